// Package files finds the files of a dataset, whatever their format and wherever
// they are stored: the rules for folders, globs, links and Hive partitions.
package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
)

// File is one file, wherever it is stored.
type File struct {
	// Name is the file's path or URL, free of secrets, for messages. A folder
	// in it of the form key=value is a Hive partition.
	Name string

	Reader Reader

	// Remote says that a read is a request with a latency, so that more and
	// larger reads are kept in flight.
	Remote bool

	// Listed says that a folder or a glob turned the file up, and nobody named it.
	// It may then be a stray, such as a README.
	Listed bool
}

// ReadError names the file in an error of reading it, and says whose fault that is.
func (f File) ReadError(ctx context.Context, err error) error {
	if errors.Is(err, model.ErrInvalid) {
		return Invalid("%s: %w", f.Name, err)
	}
	return cmp.Or(ctx.Err(), Failed("%s: %w", f.Name, err))
}

// Reader reads ranges of a file. It must be safe for concurrent use, and must
// fail if the file has changed since the first read. An error that matches
// [model.ErrInvalid] counts as bad input, and any other as a failing source.
type Reader interface {
	// ReadTail returns the last n bytes, or all of a shorter file, and the size
	// of the file. It is called before any ReadRange.
	ReadTail(ctx context.Context, n int) (tail []byte, size int64, err error)

	// ReadRange fills p with the bytes from the offset on, which lie within the file.
	ReadRange(ctx context.Context, p []byte, offset int64) error
}

// Verifier is a [Reader] that cannot tell from each read whether the file has changed.
type Verifier interface {
	// Verify fails if the reads so far were not all of one version of the file.
	Verify(ctx context.Context) error
}

// Verify asks each file whose reader is a [Verifier]. An error matches [node.ErrSource].
func Verify(ctx context.Context, files []File) error {
	for _, file := range files {
		if verifier, ok := file.Reader.(Verifier); ok {
			if err := verifier.Verify(ctx); err != nil {
				return cmp.Or(ctx.Err(), Failed("%s: %w", file.Name, err))
			}
		}
	}
	return nil
}

// classified is an error that also matches a class, without naming it.
type classified struct{ error, class error }

func (e classified) Error() string   { return e.error.Error() }
func (e classified) Unwrap() []error { return []error{e.error, e.class} }

// Invalid returns an error of bad input, which matches [model.ErrInvalid].
func Invalid(format string, args ...any) error {
	return classified{fmt.Errorf(format, args...), model.ErrInvalid}
}

// Failed returns an error that matches [node.ErrSource].
func Failed(format string, args ...any) error {
	return classified{fmt.Errorf(format, args...), node.ErrSource}
}

// New returns the file that r reads. It must not change while it is in use.
func New(name string, r io.ReaderAt, size int64) File {
	return File{Name: name, Reader: readerAt{r, size}}
}

type readerAt struct {
	io.ReaderAt
	size int64
}

func (r readerAt) ReadTail(ctx context.Context, n int) ([]byte, int64, error) {
	tail := make([]byte, max(min(int64(n), r.size), 0))
	return tail, r.size, r.ReadRange(ctx, tail, r.size-int64(len(tail)))
}

func (r readerAt) ReadRange(_ context.Context, p []byte, offset int64) error {
	_, err := io.ReadFull(io.NewSectionReader(r, offset, int64(len(p))), p)
	return err
}

// reopener reads a file of a file system. It opens the file for each read, so any
// number of them hold no descriptors, and one that is replaced is noticed.
type reopener struct {
	fsys fs.FS
	path string

	mutex sync.Mutex
	first fs.FileInfo
}

var errChanged = errors.New("the file changed while it was in use")

func (r *reopener) ReadTail(_ context.Context, n int) (tail []byte, size int64, err error) {
	err = r.use(func(file fs.File) error {
		info, err := r.check(file)
		if err != nil {
			return err
		}
		size = info.Size()
		tail = make([]byte, min(int64(n), size))
		return readAt(file, tail, size-int64(len(tail)))
	})
	if errors.Is(err, fs.ErrPermission) {
		return nil, 0, Invalid("%w", fs.ErrPermission)
	}
	return tail, size, err
}

func (r *reopener) ReadRange(_ context.Context, p []byte, offset int64) error {
	return r.use(func(file fs.File) error {
		err := readAt(file, p, offset)
		if _, changed := r.check(file); changed != nil {
			return changed
		}
		return err
	})
}

func (r *reopener) use(read func(fs.File) error) error {
	file, err := r.fsys.Open(r.path)
	if err != nil {
		return withoutPath(err)
	}
	defer file.Close()
	return withoutPath(read(file))
}

// withoutPath leaves it to the caller to name the file.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// check fails if the file's size or time is not what it first was.
func (r *reopener) check(file fs.File) (fs.FileInfo, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.first == nil {
		r.first = info
	}
	if info.Size() != r.first.Size() || !info.ModTime().Equal(r.first.ModTime()) {
		return nil, errChanged
	}
	return info, nil
}

func readAt(file fs.File, p []byte, offset int64) (err error) {
	var from io.Reader = file
	switch f := file.(type) {
	case io.ReaderAt:
		from = io.NewSectionReader(f, offset, int64(len(p)))
	case io.Seeker:
		_, err = f.Seek(offset, io.SeekStart)
	default:
		_, err = io.CopyN(io.Discard, file, offset)
	}
	if err == nil {
		_, err = io.ReadFull(from, p)
	}
	if err != nil {
		return fmt.Errorf("reading %d bytes at byte %d: %w", len(p), offset, err)
	}
	return nil
}
