package parquet

import (
	"context"
	"io"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
)

// File is one Parquet file, wherever it is stored.
type File = files.File

// Reader reads ranges of a [File].
type Reader = files.Reader

// ErrSource is matched by the error of a file that could not be read, changed
// while in use, or failed a checksum. Bad input matches [model.ErrInvalid].
var ErrSource = node.ErrSource

// Find returns the files at the given paths, each a file, a folder or a glob. See [files.Find].
func Find(ctx context.Context, paths ...string) ([]File, error) { return files.Find(ctx, paths...) }

// NewFile returns the file that r reads. It must not change while it is in use.
func NewFile(name string, r io.ReaderAt, size int64) File { return files.New(name, r, size) }
