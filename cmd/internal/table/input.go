package table

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// input is a file in any format, as delimited text.
type input struct {
	file  *textio.File
	text  io.Reader
	lines int   // an estimate, or 0
	grid  *grid // nil unless the text was converted
}

func open(ctx context.Context, path string, stdin io.Reader, options Options, want wanted) (*input, error) {
	file, err := textio.Open(ctx, path, stdin, textio.Options{Encoding: options.Encoding, Progress: options.Progress})
	if err != nil {
		return nil, err
	}
	in := &input{file: file}
	if err := in.convert(ctx, options, want); err != nil {
		file.Close()
		return nil, in.nameError(ctx, err)
	}
	return in, nil
}

// convert tells the formats apart by their content.
func (in *input) convert(ctx context.Context, options Options, want wanted) error {
	if archive := in.file.Zip(); archive != nil {
		return in.convertDocument(ctx, archive, func(data []byte) (*grid, error) { return fromWorkbook(ctx, data, options, want) })
	}
	if options.Sheet != "" {
		return errors.New("--sheet is for xlsx workbooks, and this is not one")
	}
	if stored := in.file.Parquet(); stored != nil {
		return in.convertDocument(ctx, stored, func(data []byte) (*grid, error) { return fromParquet(ctx, in.file.Name, data, want) })
	}
	const headSize = 1024
	text := bufio.NewReader(in.file)
	head, _ := text.Peek(headSize) // a failure recurs when the text is read
	switch {
	case options.Delimiter == 0 && jsonStart.Match(head):
		return in.convertDocument(ctx, text, func(data []byte) (*grid, error) { return fromJSON(ctx, data, options, want) })
	case options.Delimiter == 0 && prometheusStart.Match(head):
		return in.convertDocument(ctx, text, func(data []byte) (*grid, error) { return fromPrometheus(view(data)) })
	}
	in.text, in.lines = text, in.file.EstimateLines()
	return nil
}

// convertDocument reads a format that has to be in memory as a whole. It returns
// as soon as ctx ends, although a conversion notices that only between rows.
func (in *input) convertDocument(ctx context.Context, r io.Reader, convert func([]byte) (*grid, error)) error {
	data, err := readDocument(r, in.file.Size())
	if err != nil {
		return err
	}
	var g *grid
	finished := make(chan error, 1)
	go func() {
		var err error
		g, err = convert(data)
		finished <- err
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-finished:
		if err != nil {
			return err
		}
	}
	in.grid, in.text, in.lines = g, bytes.NewReader(g.text), len(g.origins)
	g.text = nil
	return nil
}

// readDocument refuses a file that is too large before reading it, and a stream,
// whose size is given as 0, once it passes the limit.
func readDocument(r io.Reader, size int64) ([]byte, error) {
	if size > maxDocument {
		return nil, errDocumentSize
	}
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := data.ReadFrom(io.LimitReader(r, maxDocument+1))
	if data.Len() > maxDocument {
		return nil, errDocumentSize
	}
	return data.Bytes(), err
}

// nameError puts the file's name on an error.
func (in *input) nameError(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.As(err, new(namedError)):
		return err
	case errors.Is(err, textio.ErrEncoding):
		return fmt.Errorf("%s: %w; name its encoding with --encoding, such as windows-1252 or utf-16le", in.file.Name, err)
	}
	return fmt.Errorf("%s: %w", in.file.Name, err)
}
