package reduce

import (
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// Median is an interval problem as a median problem with the same optimal cost.
type Median struct {
	Instance

	columns     []int // that the first items stand for
	columnCount int
}

// AsMedian embeds an interval problem in a median problem [7.2]. It must be
// feasible, with 0/1 columns, no negative cost and no equations: see
// [ForceEqual]. Weights become counts [7.4].
//
// Row i of k becomes the obstruction [i, i+1]·2(k+1), and a column the item that
// spans its rows. The other items cost nothing. Points inside an obstruction lower
// its demand to the row's, and items that span everything put the median there.
func AsMedian(p *model.Interval) (*Median, error) {
	if err := checkEmbeddable(p); err != nil {
		return nil, err
	}
	rows, weighted := len(p.Demand), p.Weighted()
	points := p.MaxSurplus() // for each row, how many points go inside its obstruction
	values := int64(rows)    // how many values the items so far stand for
	for j, c := range p.Columns {
		if c.From < c.To {
			values += p.WeightOf(j)
		}
	}
	limit := int64(MaxItems)
	if weighted {
		limit = model.MaxCount
	}
	for i, demand := range p.Demand {
		if points[i] < 0 {
			return nil, invalidf("row %d demands %d and can have only %d; a median problem is always feasible", i, demand, demand+points[i])
		}
		points[i] += min(demand, 0) // a negative demand counts as 0
		values += points[i]
		if values >= limit/2 || 2*rows+len(p.Columns) >= MaxItems {
			return nil, invalidf("the median problem would have more than %d items or %d values", MaxItems, limit)
		}
	}

	unit := float64(2 * (rows + 1))
	m := &Median{Instance: Instance{Target: model.Median(), Delta: unit - 1}, columnCount: len(p.Columns)}
	for j, c := range p.Columns {
		if c.From < c.To {
			m.columns = append(m.columns, j)
			m.Items = append(m.Items, model.Item{Low: float64(c.From) * unit, High: float64(c.To) * unit, Cost: c.Cost, Count: p.WeightOf(j)})
		}
	}
	addFree := func(low, high float64, copies int64) {
		if weighted && copies > 0 {
			m.Items = append(m.Items, model.Item{Low: low, High: high, Count: copies})
		} else {
			m.Items = append(m.Items, slices.Repeat([]model.Item{{Low: low, High: high}}, int(copies))...)
		}
	}
	for i := range rows {
		end := float64(i+1) * unit
		point := end - float64(2*(i+1)) // within δ of both ends, and of the next point
		addFree(end-unit, end, 1)
		addFree(point, point, points[i])
	}
	addFree(0, float64(rows)*unit, values+1)
	return m, nil
}

func checkEmbeddable(p *model.Interval) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if i := slices.Index(p.Equal, true); i >= 0 {
		return invalidf("row %d is an equation; ForceEqual removes those", i)
	}
	for j, c := range p.Columns {
		if c.Cost < 0 || p.UpperOf(j) != 1 {
			return invalidf("column %d costs %v and goes up to %d; a query is made once, at no negative cost", j, c.Cost, p.UpperOf(j))
		}
	}
	return nil
}

// Back turns a plan into values for the columns.
func (m *Median) Back(queries []int) ([]float64, error) {
	queried, err := queriedSet(queries, len(m.Items))
	if err != nil {
		return nil, err
	}
	x := make([]float64, m.columnCount)
	for item, j := range m.columns {
		if queried[item] {
			x[j] = 1
		}
	}
	return x, nil
}
