package parquet

import (
	"context"
	"io"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// Rows reads the flat columns of a file as text, a row at a time.
type Rows struct {
	Names   []string // a field of a struct is named a.b
	Numbers []bool   // for each name, whether its cells are numbers
	Skipped []string // columns that are repeated, or of a type that has no text

	name    string
	columns []cellReader
	chunks  [][]*storage.Chunk // by column; the first is being read
	row     int64              // within its row group
	rows    int64              // of that row group
	cells   []string
}

// cellReader gives the cells of one chunk after another.
type cellReader interface {
	start(ctx context.Context, chunk *storage.Chunk) error
	cell(ctx context.Context, row int64) (string, error)
}

// ColumnNames returns the names of all of a file's columns. It reads only the footer.
func ColumnNames(ctx context.Context, file File) ([]string, error) {
	metadata, err := storage.ReadMetadata(ctx, &file, storage.NewTraffic())
	if err != nil {
		return nil, err
	}
	var names []string
	for _, field := range metadata.Fields {
		if !field.IsGroup() {
			names = append(names, field.Name)
		}
	}
	return names, nil
}

// OpenRows reads the file's metadata.
func OpenRows(ctx context.Context, file File) (*Rows, error) {
	const requestSize = 256 << 10
	traffic, limits := storage.NewTraffic(), storage.Limits{Request: requestSize, Page: storage.DefaultPageLimit}
	metadata, err := storage.ReadMetadata(ctx, &file, traffic)
	if err != nil {
		return nil, err
	}
	r := &Rows{name: file.Name}
	for _, field := range metadata.Fields {
		if field.IsGroup() {
			continue
		}
		if field.Unusable != "" {
			r.Skipped = append(r.Skipped, field.Name)
			continue
		}
		chunks, err := metadata.Chunks(ctx, field)
		if err != nil {
			return nil, err
		}
		r.Names, r.Numbers, r.chunks = append(r.Names, field.Name), append(r.Numbers, field.Type.Kind == value.Number), append(r.chunks, chunks)
		if field.Encoding.StringKeys() {
			r.columns = append(r.columns, newColumn[string](&field.Column, traffic, limits))
		} else {
			r.columns = append(r.columns, newColumn[uint64](&field.Column, traffic, limits))
		}
	}
	if len(r.columns) == 0 {
		return nil, files.Invalid("%s: it has no flat column", file.Name)
	}
	r.cells = make([]string, len(r.columns))
	return r, nil
}

// Next returns the next row, or io.EOF. The next call reuses the slice. A null is
// empty, a number has every digit, and dates and times are as in RFC 3339.
func (r *Rows) Next(ctx context.Context) (cells []string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			cells, err = nil, files.Invalid("%s: it cannot be decoded: %v", r.name, cause)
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

type typedColumn[K node.Ordered] struct {
	column *node.Column
	cursor *storage.Cursor[K]
	batch  storage.Batch[K] // what is left of it
}

func newColumn[K node.Ordered](column *node.Column, traffic *storage.Traffic, limits storage.Limits) cellReader {
	cursor := storage.NewCursor[K](traffic, limits)
	cursor.KeepNaNs = true
	return &typedColumn[K]{column: column, cursor: cursor}
}

func (c *typedColumn[K]) start(ctx context.Context, chunk *storage.Chunk) error {
	all := make([]int, len(chunk.Blocks))
	for i := range all {
		all[i] = i
	}
	return c.cursor.Start(ctx, chunk, all, new(storage.Dictionary))
}

func (c *typedColumn[K]) cell(ctx context.Context, row int64) (text string, err error) {
	b := &c.batch
	if b.Rows == 0 {
		if *b, err = c.cursor.Next(ctx, row, storage.BatchRows); err != nil {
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
	if schema.IsNaN(c.column.Encoding, node.KeyOf(key)) {
		return "NaN", nil
	}
	return c.column.Value(node.KeyOf(key)).String(), nil
}
