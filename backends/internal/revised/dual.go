package revised

import (
	"context"
	"math"
)

// dual makes the basis feasible, while the reduced costs keep their right signs. If
// it has to shift costs to begin with, the primal method will have work left.
func (s *Solver) dual(ctx context.Context, isFirst bool) Status {
	if s.isCold {
		s.isCold = false
		s.flipToRightSigns()
		s.perturbCosts()
	}
	if s.flipToRightSigns() > 0 && isFirst {
		if status := s.dualPhaseOne(ctx); status == Stopped || status == Failed {
			return status
		}
	}
	return s.dualIterations(ctx)
}

// flipToRightSigns moves boxed variables to the bound that suits their reduced cost,
// and returns how many others have the wrong sign.
func (s *Solver) flipToRightSigns() (wrong int) {
	for j := range int32(len(s.x)) {
		switch {
		case s.gain(j) <= s.options.Tolerance:
		case s.isBoxed(j):
			s.placeAtBound(j, s.move[j] > 0)
		default:
			wrong++
		}
	}
	return wrong
}

// dualPhaseOne minimises the sum of the wrong signs. That is the program with all finite
// bounds at 0 and the others near it, in which every variable can be flipped (Fourer, 1994).
func (s *Solver) dualPhaseOne(ctx context.Context) Status {
	const freeRange = 1000 // so that free variables enter the basis first
	for j := range int32(len(s.x)) {
		var box Bounds
		switch {
		case s.isFree(j):
			box = Bounds{-freeRange, freeRange}
		case math.IsInf(s.lower[j], -1):
			box.Lower = -1
		case math.IsInf(s.upper[j], 1):
			box.Upper = 1
		}
		s.setWorkingBounds(j, box)
	}
	s.boundsAreShifted = true
	status := s.dualIterations(ctx)
	s.restoreBounds()
	return status
}

// restartDual recomputes all that the iterations update, and mends the signs that rounding has spoiled.
func (s *Solver) restartDual(anew bool) {
	if anew {
		s.factorize()
	}
	if !s.hasDuals {
		s.computeDuals()
	}
	if s.flipToRightSigns() > 0 {
		for j := range int32(len(s.x)) {
			if s.gain(j) > s.options.Tolerance {
				margin := float64(s.move[j]) * s.options.Tolerance * (1 + s.random.Float64())
				s.shiftCost(j, margin-s.reduced[j])
			}
		}
	}
	s.computeValues()
	s.infeasible.reset(len(s.rows))
	for i := range s.basic {
		s.noteValue(int32(i))
	}
}

func (s *Solver) dualIterations(ctx context.Context) Status {
	const (
		stallingPivots = 30 // in a row that do not move the duals
		cutoffInterval = 4
	)
	s.restartDual(false)
	for stalled := 0; ; {
		if status, must := s.mustStop(ctx); must {
			return status
		}
		if s.isWorn() {
			s.restartDual(true)
		}
		r := s.chooseLeaving()
		if r == nonbasic {
			return Optimal
		}
		s.price()
		q := s.chooseEntering(r)
		if q == nonbasic {
			if s.isProofOfInfeasibility(r) {
				return Infeasible
			}
			s.restartDual(true)
			continue
		}
		s.computeColumn(q)
		if !s.pivotsAgree(r, q) {
			s.avoid(r)
			continue
		}
		if stalled++; math.Abs(s.reduced[q]) > s.options.Tolerance {
			stalled = 0
		}
		s.dualPivot(r, q)
		if stalled == stallingPivots {
			s.perturbCosts()
			stalled = -10 * stallingPivots
		}
		if s.iterations%cutoffInterval == 0 && s.isCutOff() {
			return CutOff
		}
	}
}

// avoid gives up a pivot that cannot be trusted. If new factors cannot help, the row is made unattractive.
func (s *Solver) avoid(r int32) {
	if s.factors.Updates() == 0 {
		s.noteTrouble()
		s.weight[s.basic[r]] *= 1e6
	}
	s.restartDual(true)
}

// isProofOfInfeasibility is asked of a row for which no variable can enter, and sets the ray if so.
func (s *Solver) isProofOfInfeasibility(r int32) bool {
	const clearViolation = 1e-4
	leaving := s.basic[r]
	if s.factors.Updates() > 0 && (s.options.Refine || s.ratio.remainder < clearViolation || s.ratio.passedOver) {
		return false
	}
	sign := math.Copysign(1, s.violation(leaving))
	s.ray = s.solveForDuals(func(j int32) float64 {
		if j == leaving {
			return sign
		}
		return 0
	})
	return true
}

// isCutOff bounds the given program's objective by the current duals.
func (s *Solver) isCutOff() bool {
	if s.options.Cutoff == nil || s.boundsAreShifted {
		return false
	}
	bound := 0.0
	for j, x := range s.x {
		reduced := s.reduced[j] - (s.cost[j] - s.givenCost[j])
		switch {
		case reduced > s.options.Tolerance:
			x = s.lower[j]
		case reduced < -s.options.Tolerance:
			x = s.upper[j]
		}
		bound += reduced * x
	}
	return bound > *s.options.Cutoff*s.costScale
}

func (s *Solver) dualPivot(r, q int32) {
	p := s.basic[r]
	leavesAtUpper := s.violation(p) > 0
	s.updateWeights(r, q)
	s.flip(s.ratio.flips)
	if s.gain(q) > 0 { // within the tolerance, but the step would go backwards
		s.shiftCost(q, -s.reduced[q])
	}
	bound := s.lower[p]
	if leavesAtUpper {
		bound = s.upper[p]
	}
	step := (s.x[p] - bound) / s.column.Values[r]
	s.x[q] += step
	s.moveBasics(-step, &s.column)
	s.exchange(r, q, leavesAtUpper)
	s.noteValue(r)
}

// flip moves variables to their other bounds.
func (s *Solver) flip(variables []int32) {
	if len(variables) == 0 {
		return
	}
	s.flipped.Reset(len(s.rows))
	for _, j := range variables {
		before := s.x[j]
		s.placeAtBound(j, s.move[j] > 0)
		s.flipped.AddMultiple(s.x[j]-before, s.columns[j])
	}
	s.factors.Solve(&s.flipped)
	s.moveBasics(-1, &s.flipped)
}
