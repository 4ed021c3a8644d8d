package text

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"sync"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// chunk is a run of whole rows of a file.
type chunk struct {
	delimited.Chunk
	log          *log
	offset, cost int64 // in the file as it is stored
	buffer       *[]byte
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// release gives up the chunk's text.
func (c *chunk) release() { buffers.Put(c.buffer) }

// nodeOf returns a file as a stream of chunks. Only a reading from the start can
// tell a line break in quotes from the end of a row, or give a line its number.
func (o *opened) nodeOf(l *log) node.Node {
	children := func(ctx context.Context) iter.Seq2[node.Node, error] {
		return func(yield func(node.Node, error) bool) {
			for c, err := range o.chunks(ctx, l) {
				if err != nil {
					yield(node.Node{}, err)
					return
				}
				if !yield(node.Node{File: l.Name, Offset: c.offset, Cost: c.cost, Rows: node.Unknown, Ref: c}, nil) {
					return
				}
			}
		}
	}
	return node.Node{File: l.Name, Cost: l.size, Rows: node.Unknown, Stream: true, Children: children}
}

// chunks yields the rows of a file, and ends after an error.
func (o *opened) chunks(ctx context.Context, l *log) iter.Seq2[*chunk, error] {
	return func(yield func(*chunk, error) bool) {
		source, chunker, _, err := o.startReading(ctx, l)
		if err != nil {
			yield(nil, err)
			return
		}
		chunker.Delimiter = l.delimiter
		chunker.Skip(l.body)
		for offset := int64(0); ; {
			c := &chunk{log: l, offset: offset, buffer: buffers.Get().(*[]byte)}
			c.Chunk, err = chunker.Next(c.buffer)
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(nil, source.describe(err, chunker.Line))
				}
				return
			}
			c.cost, offset = source.given-offset, source.given
			if !yield(c, nil) {
				return
			}
		}
	}
}

// startReading opens a file as text, and returns its first lines, which are left unread.
func (o *opened) startReading(ctx context.Context, l *log) (source *stream, chunker *delimited.Chunker, head string, err error) {
	source = &stream{ctx: ctx, log: l, traffic: &o.traffic}
	text, err := textio.NewReader(source, o.options.Encoding)
	if err != nil {
		return nil, nil, "", source.describe(err, 1)
	}
	chunker = delimited.NewChunker(text)
	if head, err = chunker.Head(); err != nil {
		return nil, nil, "", source.describe(err, chunker.Line)
	}
	return source, chunker, head, nil
}

// stream reads a file from its start. Its ranges grow, so that a look at the first
// rows is cheap, and a whole file takes few requests.
type stream struct {
	ctx     context.Context
	log     *log
	traffic *files.Traffic

	buffer, ready []byte
	given         int64
	failure       error
}

const (
	firstRange   = 320 << 10 // holds the head of a plain file, and is enough for a disk
	longestRange = 4 << 20
)

func (s *stream) Read(p []byte) (int, error) {
	if len(s.ready) == 0 {
		if err := s.fill(); err != nil {
			return 0, err
		}
	}
	n := copy(p, s.ready)
	s.ready, s.given = s.ready[n:], s.given+int64(n)
	return n, nil
}

func (s *stream) fill() error {
	size := int64(firstRange)
	if s.log.Remote {
		size = min(max(s.given, firstRange), longestRange)
	}
	size = min(size, s.log.size-s.given)
	if s.failure = cmp.Or(s.failure, s.ctx.Err()); s.failure != nil || size == 0 {
		return cmp.Or(s.failure, io.EOF)
	}
	if int64(len(s.buffer)) < size {
		s.buffer = make([]byte, size)
	}
	if s.failure = s.log.Reader.ReadRange(s.ctx, s.buffer[:size], s.given); s.failure != nil {
		return errors.New("the file cannot be read") // its own error could be taken for the end of the text
	}
	s.ready = s.buffer[:size]
	s.traffic.Add(1, size)
	return nil
}

// describe tells a file that could not be read from one that is not text.
func (s *stream) describe(err error, line int) error {
	switch {
	case s.failure != nil:
		return s.log.ReadError(s.ctx, s.failure)
	case errors.Is(err, delimited.ErrRowSize):
		return s.log.locate(fault{line, err})
	case errors.Is(err, textio.ErrEncoding):
		return files.Invalid("%s: %w; name its encoding, as in --encoding windows-1252", s.log.Name, err)
	}
	return files.Invalid("%s: %w", s.log.Name, err)
}
