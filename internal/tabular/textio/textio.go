// Package textio opens files as people save them, and yields UTF-8 text whose
// lines end in LF. It undoes gzip and zstd, follows a byte-order mark or the
// encoding that it is told, and refuses what is not text.
package textio

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Options adjust how a file is read. The zero value suits most files.
type Options struct {
	// Encoding names the encoding of a file without a byte-order mark, such as
	// "utf-16le" or "windows-1250". If empty, it is UTF-8.
	Encoding string

	// Progress, if set, is told how many bytes of the file have been read, and
	// its size, which is 0 for a pipe. Calls never overlap.
	Progress func(done, total int64)
}

// File is an open text file. Errors from Read do not repeat its name.
type File struct {
	// Name is what messages call the file: its path, or "standard input".
	Name string

	stored   *stored
	unpacked *bufio.Reader
	packed   bool
	text     *decoder
}

// Open opens path, or stdin if path is "-". Reads fail once ctx ends, even
// those that wait on a pipe.
func Open(ctx context.Context, path string, stdin io.Reader, options Options) (*File, error) {
	declared, err := encodingNamed(options.Encoding)
	if err != nil {
		return nil, err
	}
	f := &File{Name: path}
	if path == "-" {
		f.Name = "standard input"
	}
	f.stored, err = openStored(ctx, path, stdin, options.Progress)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, withoutPath(err))
	}
	f.unpacked, f.packed, err = unpack(f.stored, func(unpacked int64) error {
		return errors.Join(ctx.Err(), CheckUnpacked(f.stored.done, unpacked))
	})
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	f.text = decode(f.unpacked, declared)
	return f, nil
}

// NewReader reads a stream as [Open] reads a file, but with no limit on what it
// unpacks to. It is for callers that keep little of the text.
func NewReader(source io.Reader, encoding string) (io.Reader, error) {
	declared, err := encodingNamed(encoding)
	if err != nil {
		return nil, err
	}
	content, _, err := unpack(source, func(int64) error { return nil })
	if err != nil {
		return nil, err
	}
	return decode(content, declared), nil
}

// Read reads the file as UTF-8 with LF line ends.
func (f *File) Read(p []byte) (int, error) { return f.text.Read(p) }

// Close closes the file. It leaves standard input open.
func (f *File) Close() error {
	if f.stored.owned == nil {
		return nil
	}
	return f.stored.owned.Close()
}

// Zip returns the undecoded bytes if the file is a zip archive, as a workbook
// is, and nil otherwise. It must be called before Read. Progress is not told
// of an archive: reading its bytes is the least part of the work.
func (f *File) Zip() io.Reader { return f.undecodedIf(zipMagic) }

// Parquet is [File.Zip] for a Parquet file.
func (f *File) Parquet() io.Reader { return f.undecodedIf(parquetMagic) }

func (f *File) undecodedIf(magic string) io.Reader {
	if !startsWith(f.unpacked, magic) {
		return nil
	}
	f.stored.progress = nil
	return f.unpacked
}

// Size returns the size of the stored file in bytes, or 0 for a pipe.
func (f *File) Size() int64 { return f.stored.size }

// EstimateLines guesses the number of lines from samples spread over the file.
// It returns 0 for a pipe or a compressed file.
func (f *File) EstimateLines() int {
	const samples, sampleSize = 64, 4 << 10
	size := f.stored.size
	if f.packed || size == 0 {
		return 0
	}
	var ends, seen int64
	sample := make([]byte, sampleSize)
	for at := int64(0); at < size; at += max(sampleSize, size/samples) {
		n, _ := f.stored.regular.ReadAt(sample, at) // Read will report a failure
		ends += int64(max(bytes.Count(sample[:n], []byte{'\n'}), bytes.Count(sample[:n], []byte{'\r'})))
		seen += int64(n)
	}
	return int(float64(ends)/float64(max(seen, 1))*float64(size)) + 1
}

// stored reads a file's bytes as they are stored.
type stored struct {
	ctx      context.Context
	source   io.Reader
	owned    *os.File // nil for standard input
	regular  *os.File // nil for a pipe
	size     int64
	done     int64
	progress func(done, total int64)
	landing  []byte // the buffer of readPipe
	err      error  // is kept, since a terminal would wait for more after its end
}

func openStored(ctx context.Context, path string, stdin io.Reader, progress func(done, total int64)) (*stored, error) {
	s := &stored{ctx: ctx, source: stdin, progress: progress}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		s.source, s.owned = file, file
	}
	if file, ok := s.source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.regular, s.size = file, info.Size()
		}
	}
	return s, nil
}

func (s *stored) Read(p []byte) (n int, err error) {
	if err := cmp.Or(s.ctx.Err(), s.err); err != nil {
		return 0, err
	}
	if s.regular != nil {
		n, err = s.regular.Read(p)
	} else {
		n, err = s.readPipe(p)
	}
	s.done += int64(n)
	if s.progress != nil {
		s.progress(s.done, s.size)
	}
	s.err = withoutPath(err)
	return n, s.err
}

// readPipe gives up when the context ends. The read that it abandons may still
// finish, so it lands in a buffer that is not the caller's.
func (s *stored) readPipe(p []byte) (int, error) {
	if s.landing == nil {
		s.landing = make([]byte, blockSize)
	}
	var n int
	finished := make(chan error, 1)
	landing := s.landing[:min(len(p), blockSize)]
	go func() {
		var err error
		n, err = s.source.Read(landing)
		finished <- err
	}()
	select {
	case err := <-finished:
		return copy(p, landing[:n]), err
	case <-s.ctx.Done():
		return 0, s.ctx.Err()
	}
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
