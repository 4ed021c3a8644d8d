package table

import (
	"bytes"
	"errors"
	"strings"
	"unsafe"
)

// maxDocument limits the formats that are held in memory: 2 GiB, less what lets
// one more byte be counted in a 32-bit int.
const maxDocument = 2<<30 - 2

var errDocumentSize = errors.New("it is larger than 2 GiB, the limit for JSON, xlsx and Parquet tables; save it as CSV")

// grid is JSON, a worksheet, Parquet or Prometheus's text as comma-separated text.
// Text is quoted in it and numbers are not, so a number's point is always a decimal point.
// A row may stop after its last cell that is not empty.
type grid struct {
	text       []byte
	origins    []int32 // for each line of text, the unit that it came from
	unit       string  // such as "row"
	named      bool    // the first row, and no other, is the header
	hasRecords bool    // no row is a footnote or a sub-heading
	notes      []string

	// units has, by column and then by origin from 0, what a number's format calls
	// its unit. It is nil if no format has one.
	units map[int][]string

	rowStart int
}

// printedPercent follows a number whose format only prints the sign: "7 %" is
// stored as 7, and "7%" as 0.07.
const printedPercent = " %"

func (g *grid) addNumber(text string) { g.text = append(append(g.text, text...), ',') }

func (g *grid) addText(text string) {
	g.text = append(g.text, '"')
	g.text = append(g.text, strings.ReplaceAll(text, `"`, `""`)...)
	g.text = append(g.text, '"', ',')
}

func (g *grid) endRow(origin int) {
	g.text = append(bytes.TrimSuffix(g.text, []byte{','}), '\n')
	for range bytes.Count(g.text[g.rowStart:], []byte{'\n'}) {
		g.origins = append(g.origins, int32(origin))
	}
	g.rowStart = len(g.text)
}

func (g *grid) unitAt(line, column int) string {
	if units, row := g.units[column], int(g.origins[line-1]); row < len(units) {
		return units[row]
	}
	return ""
}

// view reads bytes as a string without a copy, for as long as they stay as they are.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// underHeader returns the grid's records with a header, if there is one, on top.
func (g *grid) underHeader(header []string, unit string) *grid {
	whole := &grid{unit: unit, notes: g.notes, named: len(header) > 0, hasRecords: true}
	for _, name := range header {
		whole.addText(name)
	}
	if whole.named {
		whole.endRow(1)
	}
	whole.text = append(whole.text, g.text...)
	whole.origins = append(whole.origins, g.origins...)
	return whole
}
