// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what write produces. If anything fails,
// the file is left as it was. A link is followed, and a device or a pipe, which
// cannot be replaced, is written to directly.
func Write(path string, write func(io.Writer) error) error {
	err := replace(path, write)
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) && pathErr.Op != "read" {
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err) // not the temporary name
	}
	return err
}

func replace(path string, write func(io.Writer) error) error {
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(device, write), device.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}

	draft := filepath.Join(filepath.Dir(path), ".pindown-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	defer file.Close()
	if existing != nil {
		if err := file.Chmod(existing.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := fill(file, write); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
