package flowlp

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/base/network"
	"github.com/pindown-opt/pindown/model"
)

// RowOrder lists a program's rows anew, each with the sign that it is to be multiplied by.
type RowOrder []SignedRow

// SignedRow is a row's index, and 1 or −1.
type SignedRow struct {
	Index int
	Sign  float64
}

// IntervalOrder looks for an order of the rows in which [model.Recognize] would find
// an interval problem, where that is worth more than a network: the network form of
// one can be sifted, and one with weights can be searched. It may return nil.
func IntervalOrder(ctx context.Context, p *model.Linear) RowOrder {
	if order := alongSurpluses(p); order != nil {
		return order
	}
	if hasWeights(p) {
		return alongRuns(ctx, p)
	}
	return nil
}

// Apply returns the program with its rows in this order.
func (order RowOrder) Apply(p *model.Linear) *model.Linear {
	q := *p
	q.Rows = make([]model.Row, len(order))
	for k, from := range order {
		row := p.Rows[from.Index]
		if from.Sign < 0 {
			row.Lower, row.Upper, row.Terms = -row.Upper, -row.Lower, slices.Clone(row.Terms)
			for n := range row.Terms {
				row.Terms[n].Coef = -row.Terms[n].Coef
			}
		}
		q.Rows[k] = row
	}
	return &q
}

// Restore turns multipliers of the rows in this order, or nil, into the program's.
func (order RowOrder) Restore(multipliers []float64) []float64 {
	if multipliers == nil {
		return nil
	}
	restored := make([]float64, len(order))
	for k, from := range order {
		restored[from.Index] += from.Sign * multipliers[k] // a sum, which is never −0
	}
	return restored
}

// alongSurpluses orders the network form of an interval problem. There the surplus of
// each row has −1 in it and +1 in the next, so the surpluses chain the rows together,
// and the last is in one row only.
func alongSurpluses(p *model.Linear) RowOrder {
	if slices.ContainsFunc(p.Rows, func(r model.Row) bool { return r.Lower != r.Upper }) {
		return nil
	}
	entries := make(map[int][]SignedRow) // of each variable that may be a surplus
	for i, row := range p.Rows {
		for _, t := range row.Terms {
			if v := &p.Vars[t.Var]; v.Cost == 0 && v.Lower == 0 && math.IsInf(v.Upper, 1) {
				entries[t.Var] = append(entries[t.Var], SignedRow{i, t.Coef})
			}
		}
	}
	if len(entries) != len(p.Rows) {
		return nil
	}
	// Walk from the last row back. The surplus that leads to a row gives its sign.
	order := make(RowOrder, 0, len(p.Rows))
	placed := make([]bool, len(p.Rows))
	terms := make([]model.Term, len(p.Vars)) // among which to look for the next surplus
	for j := range terms {
		terms[j].Var = j
	}
	for len(order) < len(p.Rows) {
		entry, found := onlyOpenEnd(terms, entries, placed)
		if !found || math.Abs(entry.Sign) != 1 {
			return nil
		}
		placed[entry.Index] = true
		order = append(order, SignedRow{entry.Index, -entry.Sign})
		terms = p.Rows[entry.Index].Terms
	}
	slices.Reverse(order)
	return order
}

// onlyOpenEnd finds among the terms a surplus with just one entry in a row that is
// not placed yet, and returns that entry.
func onlyOpenEnd(terms []model.Term, entries map[int][]SignedRow, placed []bool) (open SignedRow, found bool) {
	for _, t := range terms {
		column := entries[t.Var]
		switch {
		case len(column) == 1 && !placed[column[0].Index]:
			return column[0], true
		case len(column) == 2 && placed[column[0].Index] && !placed[column[1].Index]:
			return column[1], true
		case len(column) == 2 && placed[column[1].Index] && !placed[column[0].Index]:
			return column[0], true
		}
	}
	return SignedRow{}, false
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
func alongRuns(ctx context.Context, p *model.Linear) RowOrder {
	g := network.RealizeOnPath(effort.New(ctx, effort.Unlimited), signsOf(p))
	if g == nil {
		return nil
	}
	order := make(RowOrder, len(p.Rows))
	for i, a := range g.Rows {
		order[min(a.Tail, a.Head)] = SignedRow{i, 1}
	}
	return order
}
