package parquet

import (
	"context"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/fileset"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// Field is a column of a table format, whose schema outranks those of its files.
type Field struct {
	node.Column

	// A file has it under this field id, unless either has none. It then has it under
	// one of the paths, which are names joined by dots.
	ID    int64
	Paths []string

	Default *node.Key // its value in a file that lacks it; nil is null
}

// Projection is some fields of one file, for the readers of table formats.
type Projection struct {
	Rows   int64
	Stored []bool // for each field, whether the file has it
	HasIDs bool   // some column of the file has a field id

	fields []Field
	groups []fileset.RowGroup
}

// Project reads a file's footer, and the page indexes of the fields. Where known has
// a certain summary of a field, that gives its value and the file is not asked.
func Project(ctx context.Context, file File, fields []Field, known []node.Summary) (*Projection, error) {
	metadata, err := storage.ReadMetadata(ctx, &file, storage.NewTraffic())
	if err != nil {
		return nil, err
	}
	n := len(fields)
	p := &Projection{Stored: make([]bool, n), fields: fields}
	p.HasIDs = slices.ContainsFunc(metadata.Fields, func(f schema.Field) bool { return f.ID != 0 })
	for _, rows := range metadata.RowCounts() {
		p.Rows += rows
		p.groups = append(p.groups, fileset.RowGroup{File: &file, Rows: rows, Chunks: make([]*storage.Chunk, n), Constants: make([]node.Summary, n)})
	}
	for c := range fields {
		constant := node.AllNull
		switch field := &fields[c]; {
		case field.Unusable != "":
		case known != nil && known[c].Certain:
			constant = known[c]
		default:
			if err := p.store(ctx, metadata, file.Name, c); err != nil {
				return nil, err
			}
			if field.Default != nil && !p.Stored[c] {
				constant = node.Constant(*field.Default, 0)
			}
		}
		for _, group := range p.groups {
			if group.Constants[c] = node.AllNull; constant.Bounded {
				group.Constants[c] = node.Constant(constant.Low, group.Rows)
			}
		}
	}
	return p, nil
}

// SoundFields reads a file's footer. It says of each field whether the file has it, and
// whether its writer's statistics are listed as sound for that type.
func SoundFields(ctx context.Context, file File, fields []Field) (stored, sound []bool, err error) {
	metadata, err := storage.ReadMetadata(ctx, &file, storage.NewTraffic())
	if err != nil {
		return nil, nil, err
	}
	for _, field := range fields {
		found := field.find(metadata.Fields)
		stored = append(stored, len(found) > 0)
		sound = append(sound, len(found) > 0 && found[0].Unusable == "" && metadata.IsSound(&found[0]))
	}
	return stored, sound, nil
}

// store finds a field's chunks, if the file has any.
func (p *Projection) store(ctx context.Context, metadata *storage.Metadata, name string, c int) error {
	field := &p.fields[c]
	found := field.find(metadata.Fields)
	switch {
	case len(found) > 1:
		return files.Invalid("%s: several of its columns could be %s", name, phrase.Quote(field.Name))
	case len(found) == 0:
		return nil
	}
	stored := found[0]
	if p.Stored[c] = true; stored.Type.Kind == value.Null {
		return nil
	}
	stored.Cast(&field.Column)
	conversion := stored.Convert(&field.Column)
	if stored.Unusable != "" || !conversion.IsPossible() {
		return files.Invalid("%s: column %s is %s in the table, and %s in this file", name, phrase.Quote(field.Name), field.Stored, stored.Stored)
	}
	chunks, err := metadata.Chunks(ctx, stored)
	for g, chunk := range chunks {
		chunks[g] = chunk.Converted(conversion)
		p.groups[g].Chunks[c] = chunks[g]
	}
	storage.Review(field.Name, chunks)
	return err
}

// find goes by the id, then by the paths, and then by those in another letter case.
func (f *Field) find(stored []schema.Field) (found []schema.Field) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, s := range stored {
			matches := s.ID == f.ID
			if s.ID == 0 || f.ID == 0 {
				matches = slices.ContainsFunc(f.Paths, func(path string) bool { return same(path, s.Name) })
			}
			if matches {
				found = append(found, s)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// Leaves returns the nodes of the rows that are not deleted; the mask may be nil. They
// are the blocks of the first of the measured fields that the file has.
func (p *Projection) Leaves(measured []int, deleted Mask) (nodes []node.Node) {
	var firstRow int64
	for g := range p.groups {
		for _, l := range appendLeaves(nil, &p.groups[g], measured) {
			n := l.node(make([]node.Summary, len(p.fields)))
			if start := firstRow + l.rows.FirstRow; deleted != nil {
				if count := countIn(deleted, start, start+n.Rows); count > 0 {
					l.deleted = &groupMask{deleted, firstRow}
					n.Delete(count)
				}
			}
			if n.Rows > 0 {
				nodes = append(nodes, n)
			}
		}
		firstRow += p.groups[g].Rows
	}
	return nodes
}

// NewScanner returns one run's access to the leaves of any projections on the same fields.
func NewScanner(fields []Field, remote bool, limits node.Limits) node.Scanner {
	encodings := make([]node.Encoding, len(fields))
	for c := range fields {
		encodings[c] = fields[c].Encoding
	}
	return newScanner(encodings, remote, limits)
}

// Each gives yield the keys of each row in turn, with nil for a null. They last until it returns.
func (p *Projection) Each(ctx context.Context, yield func(row []*node.Key) error) error {
	const buffers = 16 << 20
	remote := len(p.groups) > 0 && p.groups[0].File.Remote
	reader := NewScanner(p.fields, remote, node.Limits{Readers: 4, Buffers: buffers}).NewReader(func() error { return nil })
	row, keys := make([]*node.Key, len(p.fields)), make([]node.Key, len(p.fields))
	for g := range p.groups {
		group := &p.groups[g]
		part := node.Part{Node: &node.Node{Ref: &leaf{group: group, rows: &storage.Block{Rows: group.Rows}}}}
		for c, chunk := range group.Chunks {
			if row[c] = nil; chunk != nil {
				part.Columns |= 1 << c
			} else if group.Constants[c].Bounded {
				row[c] = &group.Constants[c].Low
			}
		}
		err := reader.Read(ctx, []node.Part{part}, func(_ int, batch *node.Batch) error {
			taken := make([]int, len(row))
			for r := range batch.Rows {
				for c := range row {
					switch v := &batch.Vectors[c]; {
					case !part.Columns.Has(c):
					case v.Present != nil && !v.Present[r]:
						row[c] = nil
					default:
						keys[c], row[c] = keyAt(v, taken[c]), &keys[c]
						taken[c]++
					}
				}
				if err := yield(row); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func keyAt(v *node.Vector, i int) node.Key {
	words, texts := v.Words, v.Strings
	if v.Dictionary != nil {
		words, texts, i = v.Dictionary.Words, v.Dictionary.Strings, int(v.Codes[i])
	}
	if words != nil {
		return node.Key{Uint: words[i]}
	}
	return node.Key{String: texts[i]}
}
