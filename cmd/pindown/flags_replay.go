package main

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/table"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/internal/remote/pgpool"
)

// keepPipe returns the path of a table that will be read more than once. A pipe cannot
// be, so it becomes standard input and a copy is kept.
func (f *inputFlags) keepPipe(cmd *cobra.Command, path string) (string, error) {
	if f.copied != nil {
		f.rewind(cmd)
		return "-", nil
	}
	if !input.IsPipe(path) {
		return path, nil
	}
	pipe := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		pipe = file // open until the process ends
	}
	f.copied = new(bytes.Buffer)
	cmd.SetIn(io.TeeReader(pipe, f.copied))
	return "-", nil
}

// rewind makes standard input start again, if it is a copy.
func (f *inputFlags) rewind(cmd *cobra.Command) {
	if f.copied != nil {
		cmd.SetIn(bytes.NewReader(f.copied.Bytes()))
	}
}

// copyQuery makes all the rows of --query the copy that is read. A database cannot
// tell which rows matter when their bounds are in a cache.
func (f *inputFlags) copyQuery(ctx context.Context, address string) error {
	database, err := pgpool.Open(address)
	if err != nil {
		return err
	}
	defer database.Close()
	f.copied, f.Delimiter, f.Decimal, f.Header = new(bytes.Buffer), ',', '.', table.Yes
	return database.WriteCSV(ctx, f.copied, f.query)
}
