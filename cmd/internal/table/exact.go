package table

import (
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/model/value"
)

// This file keeps the digits of bounds that a float64 cannot hold, until all are
// known and an axis can be fitted to them.

// exactRow has all the digits of the bounds on a line.
type exactRow struct {
	line int
	ends [2]value.Value
}

// fitAxis sets the table's axis. If a mapping that the options admit is exact, the
// bounds become its coordinates, and none counts as rounded.
func (t *Table) fitAxis(found *findings) {
	kind := value.Number
	switch {
	case t.isTime && found.hasTimeOfDay:
		kind = value.Time
	case t.isTime:
		kind = value.Date
	}
	t.Axis = value.NewAxis(kind)
	rows := found.exactRows
	if len(rows) == 0 || found.tallies[roundedBound].Count == 0 {
		return
	}
	ends := make([]value.Value, 0, 2*len(t.Items))
	t.places.each(0, len(t.Items), func(item int, at position) {
		for len(rows) > 1 && rows[0].line < at.line {
			rows = rows[1:]
		}
		if rows[0].line == at.line {
			ends = append(ends, rows[0].ends[:]...)
		} else {
			ends = append(ends, value.FromFloat(t.Items[item].Low), value.FromFloat(t.Items[item].High))
		}
	})
	fitted, coordinates := value.Fit(kind, ends, t.options.Mapping)
	if fitted == nil {
		return
	}
	t.Axis, found.tallies[roundedBound] = fitted, dialect.Tally{}
	for i := range t.Items {
		t.Items[i].Low, t.Items[i].High = coordinates[2*i], coordinates[2*i+1]
	}
}
