// Package tighten has the reductions of a mixed-integer program that rest on the
// activity bounds of its rows: bound propagation, probing and coefficient tightening.
// It also makes a chained big M explicit, and restricts a program to given bounds,
// as a search does at each node.
//
// A number stands for its shortest decimal. Whatever is not computed exactly is
// rounded outwards, so no solution is ever lost. A point may be gained that misses
// a row in the last digit, so a solution has to be checked on the rows as given.
package tighten

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

const (
	// RowTolerance is how far a row may be violated by a point that propagation keeps.
	// Bounds that it derives for continuous variables are then no obstacle to a solver.
	RowTolerance = 1e-7

	// epsilon is twice the relative error of one floating-point operation.
	epsilon = 0x1p-52

	// MaxBound is the largest bound worth deriving: beyond it, a bound does a
	// simplex method more harm than good.
	MaxBound = 1e9
)

// Bounds has a lower and an upper bound for each variable.
type Bounds struct{ Lower, Upper []float64 }

// BoundsOf returns the variables' own bounds.
func BoundsOf(vars []model.Var) Bounds {
	b := Bounds{make([]float64, len(vars)), make([]float64, len(vars))}
	for j, v := range vars {
		b.Lower[j], b.Upper[j] = v.Lower, v.Upper
	}
	return b
}

// Clone returns a copy that shares nothing with b.
func (b Bounds) Clone() Bounds { return Bounds{slices.Clone(b.Lower), slices.Clone(b.Upper)} }

// Fixed reports whether variable j has a single value.
func (b Bounds) Fixed(j int) bool { return b.Lower[j] == b.Upper[j] }

// redundant reports whether every point within the bounds satisfies the row.
func (b Bounds) redundant(r model.Row) bool {
	atLeast := func(sign, limit float64) bool {
		if math.IsInf(limit, -1) {
			return true
		}
		least := b.minActivity(r.Terms, sign)
		return least.infinite == 0 && least.finite-least.roundoff >= limit
	}
	return atLeast(1, r.Lower) && atLeast(-1, -r.Upper)
}

// activityBound is the least value of a sum of terms.
type activityBound struct {
	finite   float64 // the sum over the terms that are bounded below
	infinite int     // the number of the others
	roundoff float64 // bounds the error of finite
}

// minActivity bounds sign·Σ terms from below.
func (b Bounds) minActivity(terms []model.Term, sign float64) activityBound {
	var least activityBound
	magnitude, integral := 0.0, true
	for _, t := range terms {
		term := b.minTerm(t.Var, sign*t.Coef)
		if math.IsInf(term, 0) {
			least.infinite++
			continue
		}
		least.finite += term
		magnitude += math.Abs(term)
		integral = integral && integer.Is(t.Coef) && integer.Is(b.Lower[t.Var]) && integer.Is(b.Upper[t.Var])
	}
	if !integral || magnitude >= model.MaxCount {
		const otherOperations = 4 // reading two decimals, their product, and the caller's difference
		least.roundoff = epsilon * float64(len(terms)+otherOperations) * magnitude
	}
	return least
}

// maximiser returns the bound at which coef·x[j] is greatest.
func (b Bounds) maximiser(j int, coef float64) float64 {
	if coef > 0 {
		return b.Upper[j]
	}
	return b.Lower[j]
}

// minTerm returns the least value of coef·x[j].
func (b Bounds) minTerm(j int, coef float64) float64 {
	if coef == 0 {
		return 0 // even at an infinite bound
	}
	return coef * b.maximiser(j, -coef)
}
