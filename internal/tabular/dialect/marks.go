package dialect

import (
	"fmt"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// Tally counts cells or rows of some kind, and keeps the first.
type Tally struct {
	Count, Line, Column int
	Text                string
}

// Add counts one more.
func (t *Tally) Add(line, column int, text string) {
	t.Count++
	if t.Count == 1 || line < t.Line {
		t.Line, t.Column, t.Text = line, column, strings.Clone(text)
	}
}

// Merge adds those of another part of the text.
func (t *Tally) Merge(other Tally) {
	count := t.Count + other.Count
	if t.Count == 0 || other.Count > 0 && other.Line < t.Line {
		*t = other
	}
	t.Count = count
}

// Marks gathers what the numbers of one quantity show about their decimal mark.
type Marks struct {
	Point, Comma Tally // numbers that only this mark reads, such as 0.5 or 1.234,5
	Ambiguous    Tally // such as 1.234 or 1,234

	signs sign
}

// sign is a set of things that bear on how ambiguous numbers were meant.
type sign uint8

const (
	whole         sign = 1 << iota // 7
	hundreds                       // 950, or a dollar or a pound sign
	dotted                         // 1.230
	dottedUneven                   // 1.234
	grouped                        // 1,200
	groupedUneven                  // 1,234
	unquoted                       // a program that groups digits with commas also quotes them
)

// Add takes in a cell, which has no annotation.
func (m *Marks) Add(c delimited.Cell, line, column int) {
	text := c.Trimmed()
	addIf := func(condition bool, s sign) {
		if condition {
			m.signs |= s
		}
	}
	if strings.IndexByte(text, '.') < 0 && strings.IndexByte(text, ',') < 0 {
		digits := strings.TrimLeft(text, "-0")
		addIf(numeral.HasDigit(digits), whole)
		addIf(len(digits) >= len("100") && numeral.HasDigit(digits), hundreds)
		return
	}
	switch numeral.Classify(text) {
	case numeral.WithPoint:
		m.Point.Add(line, column, text)
	case numeral.WithComma:
		m.Comma.Add(line, column, text)
	case numeral.Ambiguous:
		m.Ambiguous.Add(line, column, text)
		digits, hasComma := numeral.Plain(text, '.'), strings.Contains(text, ",")
		addIf(!hasComma, dotted)
		addIf(!hasComma && !strings.HasSuffix(digits, "0"), dottedUneven)
		addIf(hasComma, grouped)
		addIf(hasComma && !strings.HasSuffix(digits, "00"), groupedUneven)
		addIf(hasComma && !c.Quoted, unquoted)
		addIf(strings.ContainsAny(text, "$£"), hundreds)
	default:
	}
}

// AddWhole takes in that there are numbers written without a mark.
func (m *Marks) AddWhole() { m.signs |= whole }

// Merge adds what another part of the text showed.
func (m *Marks) Merge(other Marks) {
	m.Point.Merge(other.Point)
	m.Comma.Merge(other.Comma)
	m.Ambiguous.Merge(other.Ambiguous)
	m.signs |= other.signs
}

// IsShown reports whether some number has only one reading.
func (m *Marks) IsShown() bool { return m.Point.Count+m.Comma.Count > 0 }

// Mark returns the decimal mark that most numbers show, or else the one that goes
// with the delimiter.
func (m *Marks) Mark(delimiter byte) byte {
	if m.Comma.Count > m.Point.Count || !m.IsShown() && delimiter == ';' {
		return ','
	}
	return '.'
}

// IsOpen reports whether there are ambiguous numbers, and nothing that decides
// them. Without semicolons, the decimal point stands where the numbers agree with it:
// all have three decimals, not all ending in 0; or commas look like thousands.
func (m *Marks) IsOpen(delimiter byte) bool {
	has := func(s sign) bool { return m.signs&s != 0 }
	switch {
	case m.IsShown() || m.Ambiguous.Count == 0:
		return false
	case delimiter == ';' || has(unquoted) || has(dotted) && has(grouped):
		return true
	case has(dotted):
		return has(whole) || !has(dottedUneven)
	}
	return has(groupedUneven) && !has(hundreds)
}

// AmbiguousError is the error for a number that nothing decides.
func AmbiguousError(text string) error {
	a, _ := numeral.Parse(text, '.')
	b, _ := numeral.Parse(text, ',')
	return fmt.Errorf("%s could be %s or %s; give --decimal point or --decimal comma", phrase.Quote(text), decimal.Format(a.Value), decimal.Format(b.Value))
}
