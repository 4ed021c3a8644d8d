package solve

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/model"
)

// rowOrder lists a program's rows anew, each with the sign that it is to be multiplied by.
type rowOrder []signedRow

// signedRow is a row's index, and 1 or −1.
type signedRow struct {
	index int
	sign  float64
}

// intervalOrder looks for an order of the rows in which [model.Recognize] would find
// an interval problem, where that is worth more than a network: the network form of
// one can be sifted, and one with weights can be searched. It may return nil.
func intervalOrder(ctx context.Context, p *model.Linear) rowOrder {
	if order := alongSurpluses(p); order != nil {
		return order
	}
	if hasWeights(p) {
		return alongRuns(ctx, p)
	}
	return nil
}

// apply returns the program with its rows in this order.
func (order rowOrder) apply(p *model.Linear) *model.Linear {
	q := *p
	q.Rows = make([]model.Row, len(order))
	for k, from := range order {
		row := p.Rows[from.index]
		if from.sign < 0 {
			row.Lower, row.Upper, row.Terms = -row.Upper, -row.Lower, slices.Clone(row.Terms)
			for n := range row.Terms {
				row.Terms[n].Coef = -row.Terms[n].Coef
			}
		}
		q.Rows[k] = row
	}
	return &q
}

// restore turns multipliers of the rows in this order, or nil, into the program's.
func (order rowOrder) restore(multipliers []float64) []float64 {
	if multipliers == nil {
		return nil
	}
	restored := make([]float64, len(order))
	for k, from := range order {
		restored[from.index] += from.sign * multipliers[k] // a sum, which is never −0
	}
	return restored
}

// alongSurpluses orders the network form of an interval problem. There the surplus of
// each row has −1 in it and +1 in the next, so the surpluses chain the rows together,
// and the last is in one row only.
func alongSurpluses(p *model.Linear) rowOrder {
	if slices.ContainsFunc(p.Rows, func(r model.Row) bool { return r.Lower != r.Upper }) {
		return nil
	}
	entries := make(map[int][]signedRow) // of each variable that may be a surplus
	for i, row := range p.Rows {
		for _, t := range row.Terms {
			if v := &p.Vars[t.Var]; v.Cost == 0 && v.Lower == 0 && math.IsInf(v.Upper, 1) {
				entries[t.Var] = append(entries[t.Var], signedRow{i, t.Coef})
			}
		}
	}
	if len(entries) != len(p.Rows) {
		return nil
	}
	// Walk from the last row back. The surplus that leads to a row gives its sign.
	order := make(rowOrder, 0, len(p.Rows))
	placed := make([]bool, len(p.Rows))
	terms := make([]model.Term, len(p.Vars)) // among which to look for the next surplus
	for j := range terms {
		terms[j].Var = j
	}
	for len(order) < len(p.Rows) {
		entry, found := onlyOpenEnd(terms, entries, placed)
		if !found || math.Abs(entry.sign) != 1 {
			return nil
		}
		placed[entry.index] = true
		order = append(order, signedRow{entry.index, -entry.sign})
		terms = p.Rows[entry.index].Terms
	}
	slices.Reverse(order)
	return order
}

// onlyOpenEnd finds among the terms a surplus with just one entry in a row that is
// not placed yet, and returns that entry.
func onlyOpenEnd(terms []model.Term, entries map[int][]signedRow, placed []bool) (open signedRow, found bool) {
	for _, t := range terms {
		column := entries[t.Var]
		switch {
		case len(column) == 1 && !placed[column[0].index]:
			return column[0], true
		case len(column) == 2 && placed[column[0].index] && !placed[column[1].index]:
			return column[1], true
		case len(column) == 2 && placed[column[1].index] && !placed[column[0].index]:
			return column[0], true
		}
	}
	return signedRow{}, false
}

// hasWeights reports whether each column has one coefficient, up to sign, and that of
// some integer variable is not 1.
func hasWeights(p *model.Linear) (found bool) {
	weights := make([]float64, len(p.Vars))
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			weight := math.Abs(t.Coef)
			if weight == 0 || weight == weights[t.Var] {
				continue
			}
			if weights[t.Var] != 0 {
				return false
			}
			weights[t.Var] = weight
			found = found || (weight != 1 && p.Vars[t.Var].Integer)
		}
	}
	return found
}

// alongRuns orders the rows so that each column is one run. It leaves their signs.
func alongRuns(ctx context.Context, p *model.Linear) rowOrder {
	pattern := make([][]ternary.Entry, len(p.Rows))
	for i, row := range p.Rows {
		for _, t := range row.Terms {
			if t.Coef != 0 {
				pattern[i] = append(pattern[i], ternary.Entry{Index: int32(t.Var), Sign: int8(math.Copysign(1, t.Coef))})
			}
		}
	}
	g := network.RealizeOnPath(effort.New(ctx, effort.Unlimited), ternary.New(pattern, len(p.Vars)))
	if g == nil {
		return nil
	}
	order := make(rowOrder, len(p.Rows))
	for i, a := range g.Rows {
		order[min(a.Tail, a.Head)] = signedRow{i, 1}
	}
	return order
}
