package column

import (
	"context"

	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/parquet"
)

// Survey is what the first file at an address has to offer.
type Survey struct {
	Names []string // of all its columns

	// Choices is the error for naming no column. It lists those that would do.
	Choices error
}

// Inspect reads the footer of the first file at an address. It fails unless that is a Parquet file.
func Inspect(ctx context.Context, address string, options store.Options) (*Survey, error) {
	found, err := store.Find(ctx, []string{address}, options)
	if err != nil {
		return nil, err
	}
	names, err := parquet.ColumnNames(ctx, found.Files[0])
	if err != nil {
		return nil, err
	}
	survey := &Survey{Names: names}
	_, survey.Choices = parquet.OpenFiles(ctx, found.Files[:1], "")
	return survey, nil
}
