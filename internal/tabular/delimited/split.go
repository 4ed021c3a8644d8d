// Package delimited splits CSV and its relatives into rows and cells, without
// copying, and cuts a stream into chunks of complete rows for parallel parsing.
//
// The syntax is that of RFC 4180, except that spaces may surround a cell and a
// quote in the middle of an unquoted cell is an ordinary character. Lines end in LF.
package delimited

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"strings"
)

// MaxColumns is the limit on the cells of a row, as in a worksheet.
const MaxColumns = 1 << 14

// Faults in a row.
var (
	ErrOpenQuote  = errors.New("a quote opens here and is never closed")
	ErrAfterQuote = errors.New(`text follows the closing quote; a quote inside a quoted cell is written ""`)
	ErrColumns    = fmt.Errorf("the row has more than the limit of %d columns", MaxColumns)
)

// Cell is one field of a row. Its text is a slice of the row's, with the outer
// quotes or spaces removed.
type Cell struct {
	Text   string
	Quoted bool
}

// Value returns the text with doubled quotes made single.
func (c Cell) Value() string {
	if c.Quoted && strings.Contains(c.Text, `""`) {
		return strings.ReplaceAll(c.Text, `""`, `"`)
	}
	return c.Text
}

// Trimmed returns the text without spaces, even those inside its quotes.
func (c Cell) Trimmed() string { return strings.TrimSpace(c.Text) }

// Row is the cells of one row.
type Row []Cell

// At returns a cell, which is empty beyond either end of the row.
func (r Row) At(column int) Cell {
	if column >= 0 && column < len(r) {
		return r[column]
	}
	return Cell{}
}

// Extent returns the number of cells up to the last that is not empty.
func (r Row) Extent() int {
	n := len(r)
	for n > 0 && r[n-1].Trimmed() == "" {
		n--
	}
	return n
}

// Texts returns the trimmed values of the cells up to the last that is not empty.
func (r Row) Texts() []string {
	texts := make([]string, r.Extent())
	for i := range texts {
		texts[i] = strings.TrimSpace(r[i].Value())
	}
	return texts
}

// Filled returns how many cells are not empty, and the first of them or −1.
func (r Row) Filled() (count, first int) {
	first = -1
	for column := len(r) - 1; column >= 0; column-- {
		if r[column].Trimmed() != "" {
			count, first = count+1, column
		}
	}
	return count, first
}

// IsPadding reports whether b may surround a cell.
func IsPadding(b, delimiter byte) bool { return b == ' ' || b == '\t' && delimiter != '\t' }

// Scanner steps through rows.
type Scanner struct {
	Text      string // what is left; it ends in a newline
	Line      int    // on which that starts
	Delimiter byte
	Row       Row // the last that was read
}

// Next reads one row and returns its line. After an error, the last cell is at
// fault, and scanning resumes on the following line.
func (s *Scanner) Next() (line int, err error) {
	var length int
	s.Row, length, err = split(s.Row[:0], s.Text, s.Delimiter)
	if err != nil {
		length = strings.IndexByte(s.Text, '\n') + 1
	}
	line = s.Line
	s.Line += strings.Count(s.Text[:length], "\n")
	s.Text = s.Text[length:]
	return line, err
}

// split appends the cells of the row at the start of text, and returns the row's length.
func split(row Row, text string, delimiter byte) (_ Row, length int, err error) {
	for at := 0; ; at++ {
		if len(row) == MaxColumns {
			return append(row, Cell{}), at, ErrColumns
		}
		for IsPadding(text[at], delimiter) {
			at++
		}
		start := at
		if text[at] == '"' {
			at = closingQuote(text, at+1)
			if at < 0 {
				return append(row, Cell{}), start, ErrOpenQuote
			}
			row = append(row, Cell{text[start+1 : at], true})
			at++
			for text[at] != delimiter && IsPadding(text[at], delimiter) {
				at++
			}
			if text[at] != delimiter && text[at] != '\n' {
				return row, at, ErrAfterQuote
			}
		} else {
			at = cellEnd(text, at, delimiter)
			cell := text[start:at]
			if cell != "" && (maySpace(cell[0]) || maySpace(cell[len(cell)-1])) {
				cell = strings.TrimSpace(cell)
			}
			row = append(row, Cell{cell, false})
		}
		if text[at] == '\n' {
			return row, at + 1, nil
		}
	}
}

// maySpace reports whether a byte may be part of a space, of any kind.
func maySpace(b byte) bool { return int8(b) <= ' ' }

// cellEnd returns the place of the next delimiter or newline. It tests eight bytes as
// one word (SWAR), which avoids a mispredicted branch at the end of each cell.
func cellEnd(text string, at int, delimiter byte) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		a, b := word^ones*uint64(delimiter), word^ones*'\n'
		if zeros := ((a-ones)&^a | (b-ones)&^b) & highBits; zeros != 0 { // the lowest marks the first byte that is 0
			return at + bits.TrailingZeros64(zeros)/8
		}
	}
	for text[at] != delimiter && text[at] != '\n' {
		at++
	}
	return at
}

func closingQuote(text string, at int) int {
	for ; at < len(text); at++ {
		if text[at] == '"' {
			if text[at+1] != '"' {
				return at
			}
			at++
		}
	}
	return -1
}
