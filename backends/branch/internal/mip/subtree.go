package mip

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/backends/internal/revised"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// Deep in a core's tree, reduced costs have fixed nearly all columns, and few rows are
// active. So a subtree gets a search of its own, over what is left.

const (
	// A subtree is split off if at most this share of at least so many columns is free.
	subtreeShare   = 0.5
	subtreeColumns = 24

	// branchingName is that of a row which holds a branching on a count.
	branchingName = "branching"
)

// newSearch searches a part of the core. Each count is the sum that one of the last variables stands for.
func (c *Core) newSearch(g *goal, p *program, counts [][]model.Term) *search {
	p.describe()
	clear(p.upLocks) // so points are rounded up
	s := newSearch(g, p, nil, true)
	s.scope, s.core, s.warm.counts = core, c, counts
	s.warm.violated = func(x []float64) []model.Row {
		g.work += int64(4 * len(p.fixed))
		rows := c.Violated(p.expand(x))
		for i := range rows {
			rows[i] = restrictRow(rows[i], p.fixed, func(j int) (int, bool) { return slices.BinarySearch(p.kept[:s.columns()], j) })
		}
		return rows
	}
	g.work += 10 * s.warm.passWork()
	return s
}

// columns returns the number of variables that are not counts.
func (s *search) columns() int { return len(s.kept) - len(s.warm.counts) }

// restrictRow renumbers the terms that have a position, and moves the others into the bounds, rounding outwards.
func restrictRow(r model.Row, values []float64, position func(j int) (int, bool)) model.Row {
	terms := make([]model.Term, 0, len(r.Terms))
	constant, magnitude, isExact := 0.0, 0.0, true
	for _, t := range r.Terms {
		if k, isFree := position(t.Var); isFree {
			terms = append(terms, model.Term{Var: k, Coef: t.Coef})
		} else if product := t.Coef * values[t.Var]; product != 0 {
			constant, magnitude, isExact = constant+product, magnitude+math.Abs(product), isExact && integer.Is(t.Coef)
		}
	}
	shift := func(bound, outwards float64) float64 {
		size := magnitude + math.Abs(bound)
		if magnitude == 0 || math.IsInf(bound, 0) || isExact && integer.Is(bound) && size < model.MaxCount {
			return bound - constant
		}
		return bound - constant + outwards*0x1p-52*float64(len(r.Terms)+4)*size
	}
	return model.Row{Name: r.Name, Lower: shift(r.Lower, -1), Upper: shift(r.Upper, 1), Terms: terms}
}

// isWorthSplittingOff is asked of a solved node. The first always is, to get counts for its rows.
func (s *search) isWorthSplittingOff() bool {
	free := 0
	for j := range s.columns() {
		if !s.domain.Fixed(j) {
			free++
		}
	}
	return !s.isSubtree || s.columns() >= subtreeColumns && float64(free) <= subtreeShare*float64(s.columns())
}

// searchSubtree searches all below the node in hand, which has just been solved.
func (s *search) searchSubtree(ctx context.Context, n *node) {
	d, w, old := s.domain, s.warm, s.basis()
	p := &program{lp: &model.Linear{Vars: make([]model.Var, 0, len(s.kept))}, kept: make([]int, 0, len(s.kept)), fixed: s.expand(d.Lower)}
	basis, rowStates := make(revised.Basis, 0, len(old)), revised.Basis(nil)
	positions := slices.Repeat([]int{-1}, len(s.kept))
	for j, v := range s.lp.Vars[:s.columns()] {
		if v.Lower, v.Upper = d.Lower[j], d.Upper[j]; v.Lower < v.Upper {
			positions[j] = len(p.kept)
			p.lp.Vars, p.kept, basis = append(p.lp.Vars, v), append(p.kept, s.kept[j]), append(basis, old[j])
		}
	}
	position := func(j int) (int, bool) { return positions[j], positions[j] >= 0 }
	p.lp.Offset = -restrictRow(s.lp.ObjectiveAtMost(-s.lp.Offset), d.Lower, position).Upper

	for i, r := range w.lp.Rows {
		state := old[len(s.kept)+i]
		if last := len(r.Terms) - 1; last >= 0 && r.Terms[last].Var >= s.columns() { // it defines a count
			count := r.Terms[last].Var
			r = model.Row{Lower: d.Lower[count], Upper: d.Upper[count], Terms: r.Terms[:last]}
			if state != revised.Basic {
				state = old[count]
			}
			if r.Lower > s.lp.Vars[count].Lower || r.Upper < s.lp.Vars[count].Upper {
				r.Name = branchingName
			}
		}
		if state != revised.Basic || r.Name == branchingName {
			p.lp.Rows, rowStates = append(p.lp.Rows, restrictRow(r, d.Lower, position)), append(rowStates, state)
		}
	}
	counts := s.addCounts(p)
	inner := s.core.newSearch(s.goal, p, counts)
	inner.isSubtree, inner.workLimit, inner.pseudoCosts = true, s.workLimit, s.pseudoCosts
	inner.open.size = s.open.size // they share the limit of memory
	inner.open.push(&node{bound: n.bound, basis: slices.Concat(basis, make(revised.Basis, len(counts)), rowStates)})
	inner.searchTree(ctx)
	s.unsolvedBound = min(s.unsolvedBound, inner.bound())
}

// addCounts gives the core's own rows integer variables to branch on: for each class, the
// number of a row's units of at least that weight. That is stronger than branching on one column,
// which the relaxation just replaces by a similar one.
func (s *search) addCounts(p *program) (counts [][]model.Term) {
	for _, r := range p.lp.Rows {
		number, err := strconv.Atoi(r.Name)
		if err != nil {
			continue
		}
		for class, least := range s.core.Classes {
			terms, count := make([]model.Term, 0, len(r.Terms)+1), model.Var{Integer: true}
			for _, t := range r.Terms {
				if t.Coef >= least {
					terms = append(terms, model.Term{Var: t.Var, Coef: 1})
					count.Upper += p.lp.Vars[t.Var].Upper
				}
			}
			isNew := class == 0 || len(counts) == 0 || len(terms) != len(counts[len(counts)-1])
			if isNew && len(terms) > 1 && count.Upper < tighten.MaxBound {
				counts = append(counts, terms)
				p.lp.Vars, p.kept = append(p.lp.Vars, count), append(p.kept, len(p.fixed)+number*len(s.core.Classes)+class)
			}
		}
	}
	return counts
}
