package fileset

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// column is a column of the table. In a file that does not store it, it has the
// value of the partition of that name, or else null.
type column struct {
	node.Column
	stored    map[*member]*stored // nil unless it is wanted
	partition *files.Partition
	folders   map[string]node.Key // the partition's texts, if the column is also stored
}

func (c *column) isPartition() bool { return c.partition != nil && c.Stored == c.partition.Stored }

// columns returns those of the files that are open, and then the other partitions.
func (s *set) columns() []column {
	var columns []column
	places := make(map[string]int)
	for _, e := range s.catalog.inOrder() {
		key := s.catalog.key(e.Name)
		if _, seen := places[key]; seen {
			continue
		}
		places[key] = len(columns)
		c := column{Column: e.Column}
		if e.wanted {
			s.gather(&c, key)
		}
		columns = append(columns, c)
	}
	for i := range s.partitions {
		p := &s.partitions[i]
		place, isStored := places[s.catalog.key(p.Name)]
		switch {
		case !isStored:
			columns = append(columns, column{Column: p.Column, partition: p})
		case columns[place].Type.Kind == value.Null && columns[place].Unusable == "":
			columns[place] = column{Column: p.Column, partition: p}
		default:
			columns[place].partition = p
		}
	}
	return columns
}

// found is a column in one file.
type found struct {
	*stored
	in *member
}

// gather finds a wanted column in each file, and gives it one type.
func (s *set) gather(c *column, key string) {
	all, problem := s.find(key)
	c.stored = make(map[*member]*stored)
	// A column with no values has whatever type its writer fell back on.
	all = slices.DeleteFunc(all, func(f found) bool { return f.Type.Kind == value.Null })
	for _, f := range all {
		c.stored[f.in] = f.stored
	}
	typed := slices.DeleteFunc(slices.Clone(all), func(f found) bool {
		return !slices.ContainsFunc(f.chunks, func(chunk *storage.Chunk) bool { return !chunk.Empty() })
	})
	if len(typed) == 0 {
		typed = all[:min(len(all), 1)]
	}
	if problem == "" {
		problem = conflictOfTypes(typed)
	}
	if c.Unusable = problem; problem != "" || len(typed) == 0 {
		return
	}
	fields := make([]*schema.Field, len(typed))
	for i, f := range typed {
		fields[i] = &f.Field
	}
	name := c.Name
	c.Column = schema.Unify(fields, func(narrow *node.Column) bool {
		return !slices.ContainsFunc(typed, func(f found) bool {
			return slices.ContainsFunc(f.chunks, func(chunk *storage.Chunk) bool { return !chunk.Fits(narrow) })
		})
	})
	c.Name = name
}

// find goes by the name, and in a file that lacks the name by the field id that it
// has elsewhere. It also says why the column cannot be used, if that is so.
func (s *set) find(key string) (all []found, problem string) {
	var numbered *found
	named := make(map[*member]*stored)
	for _, m := range s.members {
		for _, column := range m.stored {
			switch {
			case s.catalog.key(column.Name) != key:
				continue
			case named[m] != nil:
				return nil, "is the name of several columns in " + m.Name
			case column.ID == 0:
			case numbered == nil:
				numbered = &found{column, m}
			case column.ID != numbered.ID:
				return nil, fmt.Sprintf("has the field id %d in %s and %d in %s, so these are different columns of one name; name the files of one",
					numbered.ID, numbered.in.Name, column.ID, m.Name)
			}
			named[m] = column
		}
	}
	for _, m := range s.members {
		column := named[m]
		if column == nil && numbered != nil {
			if i := slices.IndexFunc(m.stored, func(other *stored) bool { return other.ID == numbered.ID }); i >= 0 {
				column = m.stored[i]
			}
		}
		switch {
		case column == nil:
		case column.Unusable != "":
			return nil, column.Unusable
		default:
			all = append(all, found{column, m})
		}
	}
	return all, ""
}

func conflictOfTypes(all []found) string {
	for _, f := range all {
		if first := all[0]; !schema.Compatible(&first.Column, &f.Column) {
			return fmt.Sprintf("has types that differ: %s in %s, and %s in %s", first.Stored, first.in.Name, f.Stored, f.in.Name)
		}
	}
	return ""
}

// finish states the chunks and folders of a wanted column in its type, and returns notes.
func (c *column) finish(kept []*member) (notes []string) {
	if c.Unusable != "" || c.isPartition() {
		return nil
	}
	var chunks []*storage.Chunk
	var lacking []*member
	for _, m := range kept {
		own := c.stored[m]
		switch {
		case own != nil:
			c.stored[m] = own.convert(&c.Column)
			chunks = append(chunks, c.stored[m].chunks...)
		case c.partition != nil && c.partition.Texts[m.index] != "":
			c.readFolder(m)
		case len(m.rows) > 0 && !slices.ContainsFunc(m.stored, func(s *stored) bool { return strings.EqualFold(s.Name, c.Name) }):
			lacking = append(lacking, m)
		}
	}
	if len(lacking) > 0 {
		notes = append(notes, fmt.Sprintf("column %s is missing from %d of %d files, such as %s, and is null there",
			phrase.Quote(c.Name), len(lacking), len(kept), lacking[0].Name))
	}
	return append(notes, storage.Review(c.Name, chunks)...)
}

// convert returns a copy, since a renamed column may be wanted under both names.
func (s *stored) convert(to *node.Column) *stored {
	conversion, converted := s.Convert(to), &stored{Field: s.Field}
	for _, chunk := range s.chunks {
		converted.chunks = append(converted.chunks, chunk.Converted(conversion))
	}
	return converted
}

// readFolder reads a file's partition as a value of the column that other files store.
func (c *column) readFolder(m *member) {
	text := c.partition.Texts[m.index]
	v, err := c.Type.Cell(text)
	if err == nil && v.IsNull() {
		return
	}
	var key node.Key
	var exact bool
	if err == nil {
		key, exact = c.Key(v)
	}
	if !exact {
		c.Unusable = fmt.Sprintf("is stored as %s in some files, and the folder of %s gives it the value %s", c.Stored, m.Name, phrase.Quote(text))
	}
	if c.folders == nil {
		c.folders = make(map[string]node.Key)
	}
	c.folders[text] = key
}

// constant returns the value in so many rows of a file that does not store the column.
func (c *column) constant(m *member, rows int64) node.Summary {
	switch {
	case c.partition == nil || c.Unusable != "":
		return node.AllNull
	case c.isPartition():
		return c.partition.Summary(m.index, rows)
	}
	if key, ok := c.folders[c.partition.Texts[m.index]]; ok {
		return node.Constant(key, rows)
	}
	return node.AllNull
}
