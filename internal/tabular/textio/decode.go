package textio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// blockSize is how much is decoded at a time. It is fixed, so that the outcome
// does not depend on how a pipe delivers its bytes.
const blockSize = 128 << 10

// ErrEncoding is matched by errors that naming the encoding may cure.
var ErrEncoding = errors.New("the encoding is unclear")

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

const utf8Mark = "\xef\xbb\xbf"

var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{utf8Mark, unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

func encodingNamed(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, nil
		}
	}
	return nil, fmt.Errorf("there is no encoding %q; try utf-8, utf-16le, utf-16be, windows-1252 or shift_jis", name)
}

// detect returns the encoding that the head of a file shows, or nil. Without a
// mark, UTF-16 shows in the zero byte that each digit and separator has.
func detect(head []byte, declared encoding.Encoding) encoding.Encoding {
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			return mark.encoding
		}
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case declared != nil:
		return declared
	case zeros[1] > len(head)/8 && zeros[0] <= zeros[1]/8:
		return utf16LE
	case zeros[0] > len(head)/8 && zeros[1] <= zeros[0]/8:
		return utf16BE
	}
	return nil
}

// decoder turns bytes into UTF-8 with LF line ends. Unmarked text counts as
// UTF-8 or as Windows-1252 from the first block that is not plain ASCII.
type decoder struct {
	source   *bufio.Reader
	declared encoding.Encoding

	input      io.Reader // source, or its conversion to UTF-8
	isUTF8     bool
	legacyLine int // the line that showed Windows-1252, or 0
	lines      int
	afterCR    bool
	block      []byte
	held       []byte // the start of a character that the last block cut
	ready      []byte
	err        error
}

func (d *decoder) Read(p []byte) (int, error) {
	if d.input == nil && d.err == nil {
		d.err = d.start()
	}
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

func (d *decoder) start() error {
	head, err := d.source.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if err := refuseForeign(head); err != nil {
		return err
	}
	known := detect(head, d.declared)
	d.input, d.isUTF8, d.block = d.source, known != nil, make([]byte, blockSize)
	if known != nil && known != unicode.UTF8 {
		d.input = known.NewDecoder().Reader(d.source)
	}
	return nil
}

// next returns the next block of text, and io.EOF with the last.
func (d *decoder) next() ([]byte, error) {
	n, err := copy(d.block, d.held), error(nil)
	for n < len(d.block) && err == nil {
		var more int
		more, err = d.input.Read(d.block[n:])
		n += more
	}
	text := d.block[:n]
	switch {
	case err == nil:
		whole := wholeCharacters(text)
		text, d.held = text[:whole], append(d.held[:0], text[whole:]...)
	case errors.Is(err, io.EOF):
		text = bytes.TrimSuffix(text, []byte{0x1a}) // DOS marks the end of a file so
	default:
		return nil, err
	}
	text = d.unifyLineEnds(text)
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("line %d has a zero byte: this is not text, or %w", d.lineAt(text, at), ErrEncoding)
	}
	if !isASCII(text) {
		var fault error
		text, fault = d.toUTF8(text)
		if fault != nil {
			return nil, fault
		}
	}
	d.lines += bytes.Count(text, []byte{'\n'})
	return text, err
}

func (d *decoder) lineAt(text []byte, at int) int {
	return d.lines + bytes.Count(text[:at], []byte{'\n'}) + 1
}

func (d *decoder) toUTF8(text []byte) ([]byte, error) {
	if d.legacyLine == 0 && utf8.Valid(text) {
		d.isUTF8 = true
		if bytes.Contains(text, []byte(utf8Mark)) { // joined files have marks in the middle too
			text = bytes.ReplaceAll(text, []byte(utf8Mark), nil)
		}
		return text, nil
	}
	if d.legacyLine == 0 {
		at := 0
		for {
			r, size := utf8.DecodeRune(text[at:])
			if r == utf8.RuneError && size == 1 {
				break
			}
			at += size
		}
		// The line at fault does not count: Windows-1252 can look like UTF-8 by chance.
		if d.isUTF8 || !isASCII(text[:bytes.LastIndexByte(text[:at], '\n')+1]) {
			return nil, fmt.Errorf("line %d has the byte %#x, which is not UTF-8 as the text before it is: %w", d.lineAt(text, at), text[at], ErrEncoding)
		}
		d.legacyLine = d.lineAt(text, at)
	}
	return charmap.Windows1252.NewDecoder().Bytes(text)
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

func isASCII(text []byte) bool {
	var all uint64
	for order := binary.LittleEndian; len(text) >= 32; text = text[32:] {
		all |= order.Uint64(text) | order.Uint64(text[8:]) | order.Uint64(text[16:]) | order.Uint64(text[24:])
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&0x8080808080808080 == 0
}
