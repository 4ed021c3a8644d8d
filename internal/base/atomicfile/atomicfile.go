// Package atomicfile writes a file completely or not at all: to a temporary
// file in the same folder, which is synced and then renamed.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

var (
	errProtected = errors.New("the file is write-protected")
	errFolder    = errors.New("it is a folder")
)

// Write replaces the file at path with what write produces. If write fails, the
// file is left as it was. A link is followed, the owner and the permissions are
// kept, and a write-protected file is refused. What cannot be replaced, such as
// a device, a pipe or standard output, is written to directly.
func Write(path string, write func(io.Writer) error) error {
	d := locate(path)
	if d.isStream() {
		return d.describe(d.stream(write))
	}
	return d.describe(d.replace(write))
}

// Check returns the error that [Write] would meet before it wrote anything. It
// leaves the file as it is.
func Check(path string) error {
	d := locate(path)
	if d.existing != nil && d.existing.IsDir() {
		return d.describe(&fs.PathError{Op: "open", Path: path, Err: errFolder})
	}
	if d.isStream() {
		return nil // opening a pipe would wait for its reader, and then end its input
	}
	draft, err := d.createDraft()
	if err != nil {
		return d.describe(err)
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// Replaces reports whether writing at path would replace the file at other, by
// whatever names and links the two are reached, and even if it is not there yet.
func Replaces(path, other string) bool {
	a, errA := os.Stat(path)
	if errA != nil {
		path, _ = filepath.Abs(followLinks(path))
		other, _ = filepath.Abs(followLinks(other))
		return path == other
	}
	b, errB := os.Stat(other)
	return errB == nil && a.Mode().IsRegular() && os.SameFile(a, b)
}

// destination is the file that a path leads to.
type destination struct {
	path     string      // as given
	target   string      // after following links
	existing fs.FileInfo // nil if there is no file yet
}

func locate(path string) destination {
	existing, _ := os.Stat(path) // any other fault shows when the draft is created
	return destination{path, followLinks(path), existing}
}

// followLinks returns where a chain of links leads, even if nothing is there yet.
func followLinks(path string) string {
	const maxLinks = 40 // ends a cycle
	for range maxLinks {
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(cmp.Or(folder, ".")); err == nil {
			folder = resolved + string(filepath.Separator)
			path = filepath.Join(resolved, name)
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		path = next
		if !filepath.IsAbs(next) {
			path = folder + next
		}
	}
	return path
}

// isStream reports whether the destination exists and cannot be replaced by a
// rename. Through /dev/fd a path can lead to a regular file that has no name,
// or to the one that the shell has opened for this process to print to.
func (d destination) isStream() bool {
	if d.existing == nil {
		return false
	}
	is := func(other fs.FileInfo, err error) bool { return err == nil && os.SameFile(d.existing, other) }
	hasName := is(os.Lstat(d.target))
	isStandard := is(os.Stdout.Stat()) || is(os.Stderr.Stat())
	return !d.existing.Mode().IsRegular() || !hasName || isStandard
}

// describe makes an error name the file that was asked for, and not the draft.
func (d destination) describe(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Op != "read" {
		return fmt.Errorf("cannot write %s: %w", d.path, pathErr.Err)
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return fmt.Errorf("cannot write %s: %w", d.path, linkErr.Err)
	}
	return err
}

func (d destination) stream(write func(io.Writer) error) error {
	file, err := os.OpenFile(d.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(file, write), file.Close())
}

func (d destination) replace(write func(io.Writer) error) error {
	draft, err := d.createDraft()
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	sameOwner := true
	if d.existing != nil {
		sameOwner = copyOwner(draft, d.existing) == nil
		if err := draft.Chmod(d.existing.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := fill(draft, write); err != nil {
		return err
	}
	if !sameOwner {
		return d.overwriteWith(draft)
	}
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), d.target); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(d.target))
}

// createDraft creates the draft, which is the temporary file, if the destination may be replaced.
func (d destination) createDraft() (*os.File, error) {
	if err := d.checkPermission(); err != nil {
		return nil, err
	}
	name := filepath.Join(filepath.Dir(d.target), ".pindown-"+rand.Text())
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

// checkPermission is needed because a rename asks only for the folder's
// permission. The mode is tested too, since root may open any file.
func (d destination) checkPermission() error {
	const anyWriteBit = 0o222
	if d.existing == nil {
		return nil
	}
	if d.existing.Mode().Perm()&anyWriteBit == 0 {
		return &fs.PathError{Op: "open", Path: d.path, Err: errProtected}
	}
	file, err := os.OpenFile(d.target, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

// overwriteWith copies a finished draft into the existing file. That is not
// atomic, but it is the only way to keep an owner to whom this process may not
// give a file.
func (d destination) overwriteWith(draft *os.File) error {
	if _, err := draft.Seek(0, io.SeekStart); err != nil {
		return err
	}
	file, err := os.OpenFile(d.target, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, draft)
	return errors.Join(err, file.Sync(), file.Close())
}

func fill(file *os.File, write func(io.Writer) error) error {
	const bufferSize = 64 << 10
	buffered := bufio.NewWriterSize(file, bufferSize)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
