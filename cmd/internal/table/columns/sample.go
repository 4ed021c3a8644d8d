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

// bounds returns the sample's bounds, or nil for a form that has no two columns of them.
func (m *matcher) bounds(l Layout) (lows, highs []float64) {
	if l.Form != LowHigh || l.Low < 0 || l.High < 0 {
		return nil, nil
	}
	return m.numbers(l.Low), m.numbers(l.High)
}

// containment tells how a column's values lie relative to the bounds.
type containment struct {
	rows   int // with all three numbers
	inside int // whose value is within its own bounds
	nearby int // whose value is within the next row's bounds
}

func contain(values, lows, highs []float64) (c containment) {
	var complete []int
	for i := range lows {
		if !math.IsNaN(values[i]) && !math.IsNaN(lows[i]) && !math.IsNaN(highs[i]) {
			complete = append(complete, i)
		}
	}
	within := func(i, j int) bool { return lows[j] <= values[i] && values[i] <= highs[j] }
	for at, i := range complete {
		c.rows++
		if within(i, i) {
			c.inside++
		}
		if within(i, complete[(at+1)%len(complete)]) {
			c.nearby++
		}
	}
	return c
}

// isMostlyInside allows for one row in ten that rounding or a misprint puts outside.
func (c containment) isMostlyInside() bool { return c.rows > 0 && 10*c.inside >= 9*c.rows }

func (c containment) isMostlyOutside() bool { return 2*c.inside < c.rows }

// followsBounds reports whether the values lie within their bounds, and not just
// because any row's bounds would hold them.
func (c containment) followsBounds() bool {
	return c.rows >= 2 && c.isMostlyInside() && 4*c.nearby < 3*c.inside
}
