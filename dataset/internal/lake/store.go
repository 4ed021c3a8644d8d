package lake

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
)

// Store reads the files of a table's folder, and counts what that transfers.
type Store struct {
	Folder  files.Folder
	traffic files.Traffic
	*shared
}

// shared is what the queries on one table have in common.
type shared struct {
	mutex  sync.Mutex
	small  map[string][]byte // whole files, since a log is read for its schema and then for its statistics
	cached int

	resolving sync.Mutex
	roots     []string // under which the metadata knows the folder
	guessed   []string // those that it does not state
}

const (
	tailSize   = 512 << 10 // a file up to this size takes one request
	bufferSize = 2 << 20
	cacheSize  = 8 << 20
)

// NewStore returns that of a folder.
func NewStore(folder files.Folder) *Store {
	s := &Store{Folder: folder, shared: &shared{small: make(map[string][]byte)}}
	s.AddRoot(absolute(folder.Address()))
	return s
}

// fork returns a store that goes on counting by itself.
func (s *Store) fork() *Store {
	fork := &Store{Folder: s.Folder, shared: s.shared}
	fork.traffic.Add(s.traffic.Requests.Load(), s.traffic.Bytes.Load())
	return fork
}

func (s *Store) transferred() node.Traffic {
	return node.Traffic{Bytes: s.traffic.Bytes.Load(), Requests: s.traffic.Requests.Load()}
}

// File returns a file whose reads are counted.
func (s *Store) File(name string) files.File { return s.traffic.Count(s.Folder.File(name)) }

// Path returns a file's name for messages.
func (s *Store) Path(name string) string { return s.Folder.File(name).Name }

// Read gives a file to a decoder, whose errors and panics mean that the file is damaged.
func (s *Store) Read(ctx context.Context, name string, decode func(*io.SectionReader) error) (err error) {
	r := &reader{ctx: ctx, file: s.File(name)}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		switch {
		case errors.Is(r.failure, fs.ErrNotExist):
			err = files.Missing(r.file.Name)
		case r.failure != nil:
			err = r.file.ReadError(ctx, r.failure)
		case err != nil && !errors.Is(err, model.ErrInvalid) && !errors.Is(err, node.ErrSource):
			err = cmp.Or(ctx.Err(), files.Invalid("%s is damaged: %w", r.file.Name, err))
		}
	}()
	if r.failure = cmp.Or(ctx.Err(), s.readTail(r, name)); r.failure != nil {
		return r.failure
	}
	return decode(io.NewSectionReader(r, 0, r.size))
}

// Stream is Read for a decoder that goes from the start to the end.
func (s *Store) Stream(ctx context.Context, name string, decode func(*bufio.Reader) error) error {
	return s.Read(ctx, name, func(r *io.SectionReader) error {
		return decode(bufio.NewReaderSize(r, int(min(r.Size(), bufferSize))))
	})
}

func (s *Store) readTail(r *reader, name string) (err error) {
	s.mutex.Lock()
	r.tail = s.small[name]
	s.mutex.Unlock()
	if r.size = int64(len(r.tail)); r.tail != nil {
		return nil
	}
	r.tail, r.size, err = r.file.Reader.ReadTail(r.ctx, tailSize)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if err == nil && r.size <= tailSize && s.cached < cacheSize {
		s.small[name], s.cached = r.tail, s.cached+len(r.tail)
	}
	return err
}

// reader keeps the error of a read, which a decoder might take for damage.
type reader struct {
	ctx     context.Context
	file    files.File
	tail    []byte
	size    int64
	failure error
}

func (r *reader) ReadAt(p []byte, offset int64) (int, error) {
	tailStart := r.size - int64(len(r.tail))
	missing := min(max(tailStart-offset, 0), int64(len(p)))
	copy(p[missing:], r.tail[max(offset-tailStart, 0):])
	if missing > 0 && r.failure == nil {
		r.failure = cmp.Or(r.ctx.Err(), r.file.Reader.ReadRange(r.ctx, p[:missing], offset))
	}
	if r.failure != nil {
		return 0, r.failure
	}
	return len(p), nil
}

// Check fails if a data file is listed twice, or if it or one of the others is missing.
func (s *Store) Check(ctx context.Context, data, others []string) error {
	slices.Sort(data)
	for i := 1; i < len(data); i++ {
		if data[i] == data[i-1] {
			return files.Invalid("the table's log is damaged: it lists %s twice", s.Path(data[i]))
		}
	}
	all := slices.Concat(data, others)
	slices.Sort(all)
	return s.Folder.Check(ctx, slices.Compact(all))
}

// Each decodes inputs side by side, and gives the results to use in their order.
func Each[In, Out any](s *Store, inputs []In, decode func(In) (Out, error), use func(In, Out) error) error {
	const remoteRequests, run = 16, 256 // a run bounds the results that wait
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	if s.Folder.File("").Remote {
		group.SetLimit(remoteRequests)
	}
	for inputs := range slices.Chunk(inputs, run) {
		results, errs := make([]Out, len(inputs)), make([]error, len(inputs))
		for i, input := range inputs {
			group.Go(func() error {
				results[i], errs[i] = decode(input)
				return errs[i]
			})
		}
		if group.Wait() != nil {
			return cmp.Or(errs...)
		}
		for i, input := range inputs {
			if err := use(input, results[i]); err != nil {
				return err
			}
		}
	}
	return nil
}
