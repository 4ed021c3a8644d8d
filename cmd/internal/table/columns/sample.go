package columns

import (
	"cmp"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

const digits = "0123456789"

// texts returns the sample's cells in a column.
func (m *matcher) texts(column int) []string {
	texts := make([]string, len(m.Rows))
	for i, row := range m.Rows {
		if column < len(row) {
			texts[i] = row[column]
		}
	}
	return texts
}

// numbers returns the sample's numbers in a column, with NaN for other cells.
func (m *matcher) numbers(column int) []float64 {
	mark := cmp.Or(m.Mark, '.')
	numbers := make([]float64, len(m.Rows))
	for i, text := range m.texts(column) {
		text = numeral.Bare(text)
		n, ok := numeral.Parse(text, mark)
		if !ok {
			n, ok = numeral.Parse(text, numeral.OtherMark(mark))
		}
		numbers[i] = n.Value
		if !ok {
			numbers[i] = math.NaN()
		}
	}
	return numbers
}

// hasDigits reports whether any of the sample's cells in a column could be a number or a date.
func (m *matcher) hasDigits(column int) bool {
	return slices.ContainsFunc(m.texts(column), numeral.HasDigit)
}

// hasNumbers reports whether any of the sample's cells in a column is a number.
func (m *matcher) hasNumbers(column int) bool {
	return slices.ContainsFunc(m.numbers(column), func(x float64) bool { return !math.IsNaN(x) })
}

// containment tells how a column's values lie relative to the bounds.
type containment struct {
	rows   int // with all three numbers
	inside int // whose value is within its own bounds
}

func (m *matcher) contain(column int, l Layout) (c containment) {
	if l.Form != LowHigh || min(l.Low, l.High) < 0 {
		return c
	}
	lows, highs := m.numbers(l.Low), m.numbers(l.High)
	for i, x := range m.numbers(column) {
		if !math.IsNaN(x) && !math.IsNaN(lows[i]) && !math.IsNaN(highs[i]) {
			c.rows++
		}
		if lows[i] <= x && x <= highs[i] {
			c.inside++
		}
	}
	return c
}

// isMostlyInside allows for one row in ten that rounding or a misprint puts outside.
func (c containment) isMostlyInside() bool { return c.rows > 0 && 10*c.inside >= 9*c.rows }

func (c containment) isMostlyOutside() bool { return 2*c.inside < c.rows }
