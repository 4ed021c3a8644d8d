package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// blockSize is how much is checked at a time. It is fixed, so that the outcome
// does not depend on how a pipe delivers its bytes.
const blockSize = 64 << 10

// ErrEncoding is matched by errors that naming the encoding may cure.
var ErrEncoding = errors.New("this is not UTF-8 text")

// encodingNamed returns the encoding with a name, or UTF-8 without one. That is
// passed through as it is, since its decoder would replace bad bytes in silence.
func encodingNamed(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		e, err := htmlindex.Get(spelling)
		switch {
		case name == "" || e == unicode.UTF8:
			return encoding.Nop, nil
		case err == nil && e != encoding.Replacement:
			return e, nil
		}
	}
	return nil, fmt.Errorf("there is no encoding %q; try utf-8, utf-16le, utf-16be, windows-1252 or shift_jis", name)
}

// decoder yields valid UTF-8 with LF line ends.
type decoder struct {
	input   *bufio.Reader
	lines   int
	afterCR bool
	ready   []byte
	err     error
}

// decode reads source in the given encoding, unless a byte-order mark names another.
func decode(source *bufio.Reader, e encoding.Encoding) *decoder {
	text := transform.NewReader(source, unicode.BOMOverride(e.NewDecoder()))
	return &decoder{input: bufio.NewReaderSize(text, blockSize), err: refuseForeign(source)}
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		d.ready, d.err = d.next()
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

// next returns the next block of text, and io.EOF with the last.
func (d *decoder) next() ([]byte, error) {
	text, err := d.input.Peek(blockSize)
	switch {
	case err == nil:
		text = text[:wholeCharacters(text)]
	case errors.Is(err, io.EOF):
		text = bytes.TrimSuffix(text, []byte{0x1a}) // DOS marks the end of a file so
	default:
		return nil, err
	}
	_, _ = d.input.Discard(len(text)) // it is in the buffer
	text = d.unifyLineEnds(text)
	if bytes.IndexByte(text, 0) >= 0 || !utf8.Valid(text) {
		return nil, d.firstFault(text)
	}
	if mark := []byte("\ufeff"); bytes.Contains(text, mark) { // joined files have marks in the middle too
		text = bytes.ReplaceAll(text, mark, nil)
	}
	d.lines += bytes.Count(text, []byte{'\n'})
	return text, err
}

func (d *decoder) firstFault(text []byte) error {
	for at := 0; ; {
		r, size := utf8.DecodeRune(text[at:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			line := d.lines + bytes.Count(text[:at], []byte{'\n'}) + 1
			return fmt.Errorf("line %d has the byte 0x%02x, so %w", line, text[at], ErrEncoding)
		}
		at += size
	}
}

// unifyLineEnds rewrites CRLF and CR as LF, in place.
func (d *decoder) unifyLineEnds(text []byte) []byte {
	if d.afterCR {
		text = bytes.TrimPrefix(text, []byte{'\n'})
	}
	d.afterCR = bytes.HasSuffix(text, []byte{'\r'})
	to := bytes.IndexByte(text, '\r')
	if to < 0 {
		return text
	}
	for from := to; from < len(text); { // text[from] is a CR
		if from+1 < len(text) && text[from+1] == '\n' {
			from++
		}
		text[from] = '\n'
		length := bytes.IndexByte(text[from:], '\r')
		if length < 0 {
			length = len(text) - from
		}
		to += copy(text[to:], text[from:from+length])
		from += length
	}
	return text[:to]
}

// wholeCharacters returns the length of text without a character cut short.
func wholeCharacters(text []byte) int {
	for at := len(text) - 1; at >= max(0, len(text)-utf8.UTFMax); at-- {
		if utf8.RuneStart(text[at]) && !utf8.FullRune(text[at:]) {
			return at
		}
	}
	return len(text)
}
