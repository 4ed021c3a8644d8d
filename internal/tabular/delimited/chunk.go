package delimited

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unsafe"
)

// MaxRowSize is the limit on the bytes of a row.
const MaxRowSize = 16 << 20

// ChunkSize keeps a chunk and its items in one core's cache. It is fixed, so
// that no result depends on the number of cores.
const ChunkSize = 256 << 10

// ErrRowSize is the error for a row beyond the limit, which starts on [Chunker.Line].
var ErrRowSize = fmt.Errorf("the row is longer than the limit of %d MiB, or a quote is never closed", MaxRowSize>>20)

// Chunk is a run of complete rows. Its text ends in a newline.
type Chunk struct {
	Text  string
	Line  int // of the first row
	Lines int
}

// Chunker cuts text into chunks.
type Chunker struct {
	Delimiter byte // must be set before the first call of Next
	Line      int  // on which the next chunk starts

	source  io.Reader // nil once it has ended
	pending []byte    // read, and not yet handed out
}

// NewChunker returns a Chunker that reads source.
func NewChunker(source io.Reader) *Chunker { return &Chunker{source: source, Line: 1} }

// Head returns the first lines, at least two if there are two, and leaves them unread.
func (c *Chunker) Head() (string, error) {
	for size := ChunkSize; c.source != nil && countLines(c.pending) < 2; size *= 2 {
		if size > MaxRowSize {
			c.Line += countLines(c.pending)
			return "", ErrRowSize
		}
		var err error
		c.pending, err = c.extend(c.pending, size)
		if err != nil {
			return "", err
		}
	}
	end := strings.LastIndexByte(view(c.pending), '\n') + 1
	return string(c.pending[:end]), nil
}

// Skip passes over the first bytes of the head.
func (c *Chunker) Skip(length int) {
	c.Line += countLines(c.pending[:length])
	c.pending = c.pending[length:]
}

// Drained reports whether all of the source has been read.
func (c *Chunker) Drained() bool { return c.source == nil }

// Next returns the next chunk, or io.EOF. The chunk's text lives in the buffer,
// and is valid until that is used again.
func (c *Chunker) Next(buffer *[]byte) (Chunk, error) {
	text := (*buffer)[:0]
	text = append(text, c.pending...)
	end := 0
	for size := ChunkSize; end == 0; size *= 2 {
		if size > MaxRowSize {
			return Chunk{}, ErrRowSize
		}
		var err error
		text, err = c.extend(text, size)
		if err != nil {
			return Chunk{}, err
		}
		if len(text) == 0 {
			return Chunk{}, io.EOF
		}
		end = len(text)
		if c.source != nil {
			end = completeRows(view(text), c.Delimiter)
		}
	}
	*buffer = text
	c.pending = append(c.pending[:0], text[end:]...)
	chunk := Chunk{Text: view(text[:end]), Line: c.Line, Lines: countLines(text[:end])}
	c.Line += chunk.Lines
	return chunk, nil
}

// extend reads until the buffer has the given size. At the end of the text it
// makes sure of a last newline.
func (c *Chunker) extend(buffer []byte, size int) ([]byte, error) {
	buffer = slices.Grow(buffer, max(0, size-len(buffer)))
	for c.source != nil && len(buffer) < size {
		n, err := c.source.Read(buffer[len(buffer):size])
		buffer = buffer[:len(buffer)+n]
		switch {
		case errors.Is(err, io.EOF):
			c.source = nil
			if len(buffer) > 0 && buffer[len(buffer)-1] != '\n' {
				buffer = append(buffer, '\n')
			}
		case err != nil:
			return nil, err
		}
	}
	return buffer, nil
}

// view reads bytes as a string without a copy, for as long as they stay as they are.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func countLines(text []byte) int { return strings.Count(view(text), "\n") }

// completeRows returns the length of the complete rows at the start of text.
func completeRows(text string, delimiter byte) int {
	for {
		text = text[:strings.LastIndexByte(text, '\n')+1]
		opened := unclosedQuote(text, delimiter)
		if opened < 0 {
			return len(text)
		}
		text = text[:opened]
	}
}

// unclosedQuote returns where the quoted cell opens inside which text ends, or −1.
//
// It works backwards, so that a chunk can be cut without being parsed. A run of
// an even number of quotes never changes whether we are inside a quoted cell.
// An odd run at the start of a cell always does. After any other odd run we are
// outside: it closed a cell, or it was ordinary text.
func unclosedQuote(text string, delimiter byte) int {
	if strings.IndexByte(text, '"') < 0 { // far faster than a search backwards
		return -1
	}
	inside, opened := false, -1
	for at := strings.LastIndexByte(text, '"'); at >= 0; at = strings.LastIndexByte(text[:at], '"') {
		run := 1
		for at > 0 && text[at-1] == '"' {
			at--
			run++
		}
		if run%2 == 0 {
			continue
		}
		if !startsCell(text[:at], delimiter) {
			break
		}
		inside, opened = !inside, max(opened, at)
	}
	if !inside {
		return -1
	}
	return opened
}

// startsCell reports whether a cell could start after this text.
func startsCell(before string, delimiter byte) bool {
	for at := len(before) - 1; at >= 0; at-- {
		if b := before[at]; b == delimiter || !IsPadding(b, delimiter) {
			return b == delimiter || b == '\n'
		}
	}
	return true
}
