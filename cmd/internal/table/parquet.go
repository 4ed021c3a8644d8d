package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/parquet"
)

// fromParquet converts the flat columns of a Parquet file.
func (f *format) fromParquet(ctx context.Context, data []byte, options *Options) (*grid, error) {
	file := parquet.NewFile(f.Name, bytes.NewReader(data), int64(len(data)))
	reader, err := parquet.OpenRows(ctx, file)
	if err != nil {
		return nil, namedError{err}
	}
	if err := checkParquetHeader(reader.Names, options); err != nil {
		return nil, err
	}
	g := new(grid).underHeader(reader.Names, "row")
	if len(reader.Skipped) > 0 {
		g.notes = append(g.notes, "lists, maps and other columns that make no cell are left out: "+phrase.List(reader.Skipped))
	}
	for number := 1; ; number++ {
		cells, err := reader.Next(ctx)
		if errors.Is(err, io.EOF) {
			return g, nil
		}
		if err != nil {
			return nil, namedError{err}
		}
		for i, cell := range cells {
			if cell == "" || reader.Numbers[i] {
				g.addNumber(cell)
			} else {
				g.addText(cell)
			}
		}
		g.endRow(number)
		if err := checkUnpacked(int64(len(data)), int64(len(g.text))); err != nil {
			return nil, err
		}
	}
}

// checkParquetHeader refuses a file that is no table of bounds before its rows are decoded.
func checkParquetHeader(names []string, options *Options) error {
	if len(names) > delimited.MaxColumns {
		return fmt.Errorf("it has more than the limit of %d columns", delimited.MaxColumns)
	}
	header := columns.Table{Header: names}
	if options.wantsValues || options.isHeader(header) {
		return nil
	}
	_, _, err := columns.Match(header, options.Names)
	return err
}

// namedError is an error that has the file's name on it already.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }
