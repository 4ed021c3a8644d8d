package revised

import (
	"math"
	"slices"
)

// matrix is the given program, scaled. A variable's value in the caller's units is its
// own times its scale, which is a power of two and so loses nothing. A logical's scale
// is negative, which makes that value its row's activity.
type matrix struct {
	columnCount int
	columns     [][]Entry // of every variable
	rows        [][]Entry // without the logicals
	entries     int

	given     []Bounds
	givenCost []float64
	scale     []float64
	costScale float64
}

func newMatrix(p *Program) matrix {
	rowScale, columnScale := scaleFactors(p)
	m := matrix{columnCount: len(p.Columns), costScale: costScale(p, columnScale)}
	for _, c := range p.Columns {
		m.entries += len(c.Entries)
	}
	size := len(p.Columns) + len(p.Rows)
	m.columns, m.given = make([][]Entry, 0, size), make([]Bounds, 0, size)
	m.scale, m.givenCost = make([]float64, 0, size), make([]float64, 0, size)
	all := make([]Entry, 0, m.entries+len(p.Rows))
	for j, c := range p.Columns {
		from := len(all)
		for _, e := range c.Entries {
			if e.Value != 0 {
				all = append(all, Entry{Index: e.Index, Value: e.Value * rowScale[e.Index] * columnScale[j]})
			}
		}
		m.insertVariable(j, slices.Clip(all[from:]), c.Bounds, c.Cost, columnScale[j])
	}
	for i, bounds := range p.Rows {
		all = append(all, Entry{Index: int32(i), Value: 1})
		m.insertVariable(len(m.columns), slices.Clip(all[len(all)-1:]), bounds, 0, -1/rowScale[i])
	}
	m.fillRows()
	return m
}

func (m *matrix) insertVariable(j int, scaled []Entry, bounds Bounds, cost, scale float64) {
	m.columns = slices.Insert(m.columns, j, scaled)
	m.scale = slices.Insert(m.scale, j, scale)
	m.given = slices.Insert(m.given, j, bounds.over(scale))
	m.givenCost = slices.Insert(m.givenCost, j, cost*scale*m.costScale)
}

// over divides by a scale, and swaps the bounds if that is negative.
func (b Bounds) over(scale float64) Bounds {
	if scale < 0 {
		return Bounds{b.Upper / scale, b.Lower / scale}
	}
	return Bounds{b.Lower / scale, b.Upper / scale}
}

// fillRows copies the columns into the rows.
func (m *matrix) fillRows() {
	lengths := make([]int, len(m.columns)-m.columnCount)
	m.entries = 0
	for _, column := range m.columns[:m.columnCount] {
		for _, e := range column {
			lengths[e.Index]++
		}
		m.entries += len(column)
	}
	all := make([]Entry, m.entries)
	m.rows = make([][]Entry, len(lengths))
	for i, length := range lengths {
		m.rows[i], all = all[:0:length], all[length:]
	}
	for j, column := range m.columns[:m.columnCount] {
		for _, e := range column {
			m.rows[e.Index] = append(m.rows[e.Index], Entry{Index: int32(j), Value: e.Value})
		}
	}
}

// extremes collects the least and the greatest of some magnitudes.
type extremes struct{ least, greatest float64 }

func (e *extremes) add(x float64) {
	if x = math.Abs(x); x == 0 {
		return
	}
	if e.least == 0 || x < e.least {
		e.least = x
	}
	e.greatest = max(e.greatest, x)
}

// centring returns the factor that makes their geometric mean 1.
func (e extremes) centring() float64 {
	if e.least == 0 {
		return 1
	}
	return 1 / (math.Sqrt(e.least) * math.Sqrt(e.greatest))
}

// powerOfTwo returns the one nearest to x, within limits that keep a tolerance meaningful.
func powerOfTwo(x float64) float64 {
	const mostBits = 20
	return math.Exp2(min(max(math.Round(math.Log2(x)), -mostBits), mostBits))
}

// scaleFactors centres the magnitudes in each row and each column on 1, in turns. A
// matrix whose entries are all near 1 is left as it is.
func scaleFactors(p *Program) (rowScale, columnScale []float64) {
	const passes, nearOne = 6, 5
	rowScale, columnScale = slices.Repeat([]float64{1}, len(p.Rows)), slices.Repeat([]float64{1}, len(p.Columns))
	var all extremes
	for _, c := range p.Columns {
		for _, e := range c.Entries {
			all.add(e.Value)
		}
	}
	if all.least >= 1.0/nearOne && all.greatest <= nearOne {
		return rowScale, columnScale
	}
	inRow := make([]extremes, len(p.Rows))
	for range passes {
		clear(inRow)
		for j, c := range p.Columns {
			var inColumn extremes
			for _, e := range c.Entries {
				inColumn.add(e.Value * rowScale[e.Index])
			}
			columnScale[j] = inColumn.centring()
			for _, e := range c.Entries {
				inRow[e.Index].add(e.Value * columnScale[j])
			}
		}
		for i := range rowScale {
			rowScale[i] = inRow[i].centring()
		}
	}
	for _, factors := range [...][]float64{rowScale, columnScale} {
		for k, factor := range factors {
			factors[k] = powerOfTwo(factor)
		}
	}
	return rowScale, columnScale
}

// costScale brings the geometric mean of the costs near 1, since the tolerance is absolute.
func costScale(p *Program, columnScale []float64) float64 {
	var logarithms, count float64
	for j, c := range p.Columns {
		if c.Cost != 0 {
			logarithms += math.Log2(math.Abs(c.Cost * columnScale[j]))
			count++
		}
	}
	return math.Exp2(-math.Round(logarithms / max(count, 1)))
}
