package delta

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/model/value"
)

// checkpoint reads chosen columns of a checkpoint or a sidecar as text, a row at a time.
type checkpoint struct {
	file    *parquet.File
	columns map[string]int // by their paths
	cells   []*cell        // by column; nil unless it is chosen
}

// cell is a column in the current row: one text, or one for each element of a list or a map. A null is empty.
type cell struct {
	texts []string
	kind  parquet.Type
}

func (c *cell) text() string {
	if len(c.texts) == 0 {
		return ""
	}
	return c.texts[0]
}

func (c *cell) number() int64 {
	n, _ := strconv.ParseInt(c.text(), 10, 64)
	return n
}

func (c *cell) list() []string {
	return slices.DeleteFunc(slices.Clone(c.texts), func(text string) bool { return text == "" })
}

func pairs(keys, values *cell) map[string]string {
	m := make(map[string]string)
	for i, key := range keys.texts {
		if key != "" {
			m[key] = values.texts[i]
		}
	}
	return m
}

func openCheckpoint(r *io.SectionReader) (*checkpoint, error) {
	const request = 256 << 10
	file, err := parquet.OpenFile(r, r.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.SkipMagicBytes(true),
		parquet.ReadBufferSize(int(min(r.Size(), request))))
	if err != nil {
		return nil, err
	}
	paths := file.Schema().Columns()
	c := &checkpoint{file: file, columns: make(map[string]int), cells: make([]*cell, len(paths))}
	for i, path := range paths {
		// Writers differ in what they call the inner levels of lists and maps.
		switch path[min(1, len(path)-1)] {
		case "partitionColumns", "readerFeatures":
			path = path[:2]
		case "partitionValues", "configuration":
			path = []string{path[0], path[1], path[len(path)-1]}
		}
		c.columns[strings.Join(path, "\x00")] = i
	}
	return c, nil
}

// choose returns the cell of a column, which is always empty if there is no such column.
func (c *checkpoint) choose(path ...string) *cell {
	i, exists := c.columns[strings.Join(path, "\x00")]
	if !exists {
		return new(cell)
	}
	if c.cells[i] == nil {
		c.cells[i] = new(cell)
	}
	return c.cells[i]
}

// chosenColumns is a row group with only some of its columns.
type chosenColumns struct {
	parquet.RowGroup
	chunks []parquet.ColumnChunk
}

func (g chosenColumns) ColumnChunks() []parquet.ColumnChunk { return g.chunks }

// each fills the cells with one row after another.
func (c *checkpoint) each(use func() error) error {
	var cells []*cell
	for _, group := range c.file.RowGroups() {
		chosen := chosenColumns{RowGroup: group}
		for i, chunk := range group.ColumnChunks() {
			if cell := c.cells[i]; cell != nil {
				cell.kind, cells, chosen.chunks = chunk.Type(), append(cells, cell), append(chosen.chunks, chunk)
			}
		}
		if cells == nil {
			continue
		}
		if err := c.eachOf(chosen, cells, use); err != nil {
			return err
		}
		cells = nil
	}
	return nil
}

func (c *checkpoint) eachOf(group parquet.RowGroup, cells []*cell, use func() error) error {
	reader := parquet.NewRowGroupRowReader(group)
	defer reader.Close()
	rows := make([]parquet.Row, 64)
	for left := group.NumRows(); left > 0; {
		n, err := reader.ReadRows(rows)
		if left -= int64(n); (err != nil && !errors.Is(err, io.EOF)) || n == 0 {
			return errors.Join(errors.New("a row group cannot be read to its end"), err)
		}
		for _, row := range rows[:n] {
			for _, cell := range cells {
				cell.texts = cell.texts[:0]
			}
			for _, v := range row {
				cell := c.cells[v.Column()]
				cell.texts = append(cell.texts, textOf(v, cell.kind))
			}
			if err := use(); err != nil {
				return err
			}
		}
	}
	return nil
}

// textOf writes a value as the JSON of a commit would.
func textOf(v parquet.Value, t parquet.Type) string {
	const julianDayOf1970, secondsPerDay = 2440588, 24 * 60 * 60
	instant := func(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }
	switch {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Int96:
		stored := v.ByteArray()
		days := int64(int32(binary.LittleEndian.Uint32(stored[8:]))) - julianDayOf1970
		return instant(time.Unix(days*secondsPerDay, int64(binary.LittleEndian.Uint64(stored))))
	case t.LogicalType() == nil:
		return v.String()
	}
	switch logical := t.LogicalType().Value.(type) {
	case *format.DateType:
		return instant(time.Unix(int64(v.Int32())*secondsPerDay, 0))
	case *format.TimestampType:
		perSecond := int64(time.Second / logical.Unit.Value.Duration())
		return instant(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)))
	case *format.DecimalType:
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			return v.String() + "e-" + strconv.Itoa(int(logical.Scale))
		}
		return value.FromBig(lake.Integer(v.ByteArray()), -int(logical.Scale)).String()
	}
	return v.String()
}

func (h *header) readCheckpoint(r *io.SectionReader) error {
	c, err := openCheckpoint(r)
	if err != nil {
		return err
	}
	version, features := c.choose("protocol", "minReaderVersion"), c.choose("protocol", "readerFeatures")
	schema, partitions := c.choose("metaData", "schemaString"), c.choose("metaData", "partitionColumns")
	keys, values := c.choose("metaData", "configuration", "key"), c.choose("metaData", "configuration", "value")
	provider, sidecar := c.choose("metaData", "format", "provider"), c.choose("sidecar", "path")
	return c.each(func() error {
		if version.text() != "" {
			h.Protocol = &protocol{int(version.number()), features.list()}
		}
		if schema.text() != "" {
			h.Metadata = &metadata{SchemaString: schema.text(), PartitionColumns: partitions.list(), Configuration: pairs(keys, values)}
			h.Metadata.Format.Provider = provider.text()
		}
		if sidecar.text() != "" {
			h.Sidecars = append(h.Sidecars, sidecar.text())
		}
		return nil
	})
}

// readCheckpointAdds is readActions for Parquet. The removals there are only for VACUUM.
func readCheckpointAdds(r *io.SectionReader, columns []*column, yield func(*fileAction, bool) error) error {
	c, err := openCheckpoint(r)
	if err != nil {
		return err
	}
	path, size, stats := c.choose("add", "path"), c.choose("add", "size"), c.choose("add", "stats")
	keys, values := c.choose("add", "partitionValues", "key"), c.choose("add", "partitionValues", "value")
	ofVector := func(name string) *cell { return c.choose("add", "deletionVector", name) }
	storage, location, offset := ofVector("storageType"), ofVector("pathOrInlineDv"), ofVector("offset")
	bytes, cardinality := ofVector("sizeInBytes"), ofVector("cardinality")
	rows, parsed := c.choose("add", "stats_parsed", "numRecords"), make([][3]*cell, len(columns))
	for i, column := range columns {
		for j, kind := range statisticNames {
			parsed[i][j] = c.choose(append([]string{"add", "stats_parsed", kind}, column.physical...)...)
		}
	}
	return c.each(func() error {
		if path.text() == "" {
			return nil
		}
		a := &fileAction{Path: path.text(), Size: size.number(), PartitionValues: pairs(keys, values), Stats: stats.text()}
		if storage.text() != "" {
			a.DeletionVector = &deletionVector{storage.text(), location.text(), offset.number(), bytes.number(), cardinality.number()}
		}
		if a.Stats == "" {
			a.parsed = &statistics{rows: rows.text()}
			for _, cells := range parsed {
				a.parsed.columns = append(a.parsed.columns, [3]string{cells[0].text(), cells[1].text(), cells[2].text()})
			}
		}
		return yield(a, true)
	})
}
