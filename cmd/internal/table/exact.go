package table

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// This file keeps the digits of bounds that a float64 cannot hold, until all are
// known and an axis can be fitted to them.

// addEnds records the ends of the item that is about to be added.
func (p *part) addEnds(b *bounds) {
	p.catchUpEnds()
	if b.ends != nil {
		p.ends = append(p.ends, b.ends[:]...)
	} else {
		p.addFloatEnds(model.Item{Low: b.low, High: b.high})
	}
}

// catchUpEnds records the ends of the items that came before any needed them.
func (p *part) catchUpEnds() {
	for _, it := range p.items[len(p.ends)/2:] {
		p.addFloatEnds(it)
	}
}

func (p *part) addFloatEnds(it model.Item) {
	p.ends = append(p.ends, value.FromFloat(it.Low), value.FromFloat(it.High))
}

func (t *Table) joinEnds(parts []*part) {
	t.ends = slices.Grow(t.ends, 2*len(t.Items))
	for _, p := range parts {
		p.catchUpEnds()
		t.ends = append(t.ends, p.ends...)
		p.ends = nil
	}
}

// fitAxis sets the table's axis. If a mapping up to the given one is exact, the
// bounds become its coordinates, and none counts as rounded.
func (t *Table) fitAxis(found *findings, upTo value.Mapping) {
	kind := value.Number
	switch {
	case t.isTime && found.hasTimeOfDay:
		kind = value.Time
	case t.isTime:
		kind = value.Date
	}
	t.Axis = value.NewAxis(kind)
	ends := t.ends
	t.ends = nil
	if ends == nil || found.tallies[roundedBound].Count == 0 {
		return
	}
	fitted, coordinates := value.Fit(kind, ends, upTo)
	if fitted == nil {
		return
	}
	t.Axis, found.tallies[roundedBound] = fitted, dialect.Tally{}
	for i := range t.Items {
		t.Items[i].Low, t.Items[i].High = coordinates[2*i], coordinates[2*i+1]
	}
}
