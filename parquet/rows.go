package parquet

import (
	"context"
	"io"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Rows reads the flat columns of a file as text, a row at a time.
type Rows struct {
	Names   []string // a field of a struct is named a.b
	Numbers []bool   // for each name, whether its cells are numbers
	Skipped []string // columns that are repeated, or of a type that has no text

	name    string
	columns []cellReader
	chunks  [][]*layout.Chunk // by column; the first is being read
	row     int64             // within its row group
	rows    int64             // of that row group
	cells   []string
}

// cellReader gives the cells of one chunk after another.
type cellReader interface {
	start(ctx context.Context, chunk *layout.Chunk) error
	cell(ctx context.Context, row int64) (string, error)
}

// ColumnNames returns the names of all of a file's columns. It reads only the footer.
func ColumnNames(ctx context.Context, file File) ([]string, error) {
	metadata, err := layout.ReadMetadata(ctx, &layout.File{Name: file.Name, Reader: file.Reader, Remote: file.Remote}, layout.NewTraffic())
	if err != nil {
		return nil, err
	}
	names := make([]string, len(metadata.Leaves))
	for i, leaf := range metadata.Leaves {
		names[i] = leaf.Path
	}
	return names, nil
}

// OpenRows reads the file's metadata.
func OpenRows(ctx context.Context, file File) (*Rows, error) {
	const requestSize = 256 << 10
	traffic, limits := layout.NewTraffic(), layout.Limits{Request: requestSize, Page: layout.DefaultPageLimit}
	metadata, err := layout.ReadMetadata(ctx, &layout.File{Name: file.Name, Reader: file.Reader, Remote: file.Remote}, traffic)
	if err != nil {
		return nil, err
	}
	r := &Rows{name: file.Name}
	for i, leaf := range metadata.Leaves {
		t := datatype.Of(leaf.SchemaElement)
		if leaf.Repeated || t.Kind == datatype.Unsupported {
			r.Skipped = append(r.Skipped, leaf.Path)
			continue
		}
		chunks, err := metadata.Chunks(ctx, i)
		if err != nil {
			return nil, err
		}
		r.Names, r.Numbers, r.chunks = append(r.Names, leaf.Path), append(r.Numbers, t.Numeric() && !t.Temporal()), append(r.chunks, chunks)
		if t.StringKeys() {
			r.columns = append(r.columns, newColumn[string](t, traffic, limits))
		} else {
			r.columns = append(r.columns, newColumn[uint64](t, traffic, limits))
		}
	}
	if len(r.columns) == 0 {
		return nil, layout.Invalid("%s: it has no flat column", file.Name)
	}
	r.cells = make([]string, len(r.columns))
	return r, nil
}

// Next returns the next row, or io.EOF. The next call reuses the slice. A null is
// empty, a number has every digit, and dates and times are as in RFC 3339.
func (r *Rows) Next(ctx context.Context) (cells []string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			cells, err = nil, layout.Invalid("%s: it cannot be decoded: %v", r.name, cause)
		}
	}()
	if r.row == r.rows {
		if err := r.nextRowGroup(ctx); err != nil {
			return nil, err
		}
	}
	for i, c := range r.columns {
		if r.cells[i], err = c.cell(ctx, r.row); err != nil {
			return nil, err
		}
	}
	r.row++
	return r.cells, nil
}

func (r *Rows) nextRowGroup(ctx context.Context) error {
	if len(r.chunks[0]) == 0 {
		return io.EOF
	}
	r.row, r.rows = 0, r.chunks[0][0].Rows()
	for i, c := range r.columns {
		if err := c.start(ctx, r.chunks[i][0]); err != nil {
			return err
		}
		r.chunks[i] = r.chunks[i][1:]
	}
	return nil
}

type typedColumn[K datatype.Ordered] struct {
	dataType datatype.Type
	cursor   *layout.Cursor[K]
	batch    layout.Batch[K] // what is left of it
}

func newColumn[K datatype.Ordered](t datatype.Type, traffic *layout.Traffic, limits layout.Limits) cellReader {
	cursor := layout.NewCursor[K](traffic, limits)
	cursor.KeepNaNs = true
	return &typedColumn[K]{dataType: t, cursor: cursor}
}

func (c *typedColumn[K]) start(ctx context.Context, chunk *layout.Chunk) error {
	all := make([]int, len(chunk.Blocks))
	for i := range all {
		all[i] = i
	}
	return c.cursor.Start(ctx, chunk, all, new(layout.Dictionary))
}

func (c *typedColumn[K]) cell(ctx context.Context, row int64) (text string, err error) {
	b := &c.batch
	if b.Rows == 0 {
		if *b, err = c.cursor.Next(ctx, row, layout.BatchRows); err != nil {
			return "", err
		}
	}
	b.Rows--
	if b.Present != nil {
		present := b.Present[0]
		b.Present = b.Present[1:]
		if !present {
			return "", nil
		}
	}
	key := b.Keys[0]
	b.Keys = b.Keys[1:]
	return c.dataType.Format(datatype.KeyOf(key)), nil
}
