package text

import (
	"context"
	"io"
	"os"

	"github.com/pindown-opt/pindown/dataset/files"
)

// Spool makes a file of a stream such as standard input, which a run may have to
// read twice. Unless the stream is a regular file, it is copied to a temporary one
// that only its owner can read. That lasts until release is called.
func Spool(ctx context.Context, name string, stream io.Reader) (file files.File, release func(), err error) {
	if regular, ok := stream.(*os.File); ok {
		info, err := regular.Stat()
		at, seekErr := regular.Seek(0, io.SeekCurrent)
		if err == nil && seekErr == nil && info.Mode().IsRegular() {
			size := max(info.Size()-at, 0)
			return files.New(name, io.NewSectionReader(regular, at, size), size), func() {}, nil
		}
	}
	spool, err := os.CreateTemp("", "pindown-")
	if err != nil {
		return file, nil, files.Failed("%s cannot be kept in a temporary file: %w", name, err)
	}
	// Where an open file can lose its name, even a killed process leaves nothing behind.
	isNamed := os.Remove(spool.Name()) != nil
	release = func() {
		spool.Close()
		if isNamed {
			os.Remove(spool.Name())
		}
	}
	var size int64
	copied := make(chan error, 1)
	go func() { // a read of a pipe cannot be interrupted
		var err error
		size, err = io.Copy(spool, stream)
		copied <- err
	}()
	select {
	case err = <-copied:
		if err == nil {
			return files.New(name, spool, size), release, nil
		}
		err = files.Failed("%s cannot be kept in a temporary file: %w", name, err)
	case <-ctx.Done():
		err = ctx.Err()
	}
	release()
	return file, nil, err
}
