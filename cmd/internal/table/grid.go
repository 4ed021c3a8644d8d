package table

import (
	"bytes"
	"errors"
	"sort"
	"strings"
	"unsafe"

	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// maxDocument limits the formats that are held in memory: 2 GiB, less what lets
// one more byte be counted in a 32-bit int.
const maxDocument = 2<<30 - 2

var errDocumentSize = errors.New("it is larger than 2 GiB, the limit for JSON, xlsx and Parquet tables; save it as CSV")

// checkUnpacked holds a document to the limits, both as stored and as text.
func checkUnpacked(stored, unpacked int64) error {
	if unpacked > maxDocument {
		return errDocumentSize
	}
	return textio.CheckUnpacked(stored, unpacked)
}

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

	// units has, for each column, the rows at which its number formats change their unit.
	units map[int][]unitRun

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

// unitRun is the unit of a column from one origin on.
type unitRun struct {
	origin int
	unit   string
}

func (g *grid) setUnit(origin, column int, unit string) {
	runs := g.units[column]
	if len(runs) == 0 && unit == "" || len(runs) > 0 && runs[len(runs)-1].unit == unit {
		return
	}
	g.units[column] = append(runs, unitRun{origin, unit})
}

// unitAt returns that of a cell that is not empty.
func (g *grid) unitAt(line, column int) string {
	runs := g.units[column]
	after := sort.Search(len(runs), func(i int) bool { return runs[i].origin > int(g.origins[line-1]) })
	if after == 0 {
		return ""
	}
	return runs[after-1].unit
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
