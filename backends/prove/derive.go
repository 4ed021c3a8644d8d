package prove

import (
	"math"
	"math/big"
	"slices"
	"strings"
)

var plusOne, minusOne = big.NewInt(1), big.NewInt(-1)

// safeBound closes the node by multipliers of the rows in floating point: duals, or else a ray.
// Any multipliers give a true bound once what they leave of the costs is charged to the variables'
// bounds (Neumaier and Shcherbina, 2004), so it takes the shortest decimals that will do.
func (s *search) safeBound(multipliers []float64, isRay bool) *fact {
	if len(multipliers) != len(s.lines)-s.n {
		return nil
	}
	largest := math.SmallestNonzeroFloat64
	for _, y := range multipliers {
		largest = max(largest, math.Abs(y))
	}
	if !(1e-100 < largest && largest < 1e15) {
		largest = 1
	}
	for _, digits := range []int{3, 6, 12} {
		places := max(0, digits-int(math.Ceil(math.Log10(largest))))
		for i, y := range multipliers {
			s.multipliers[s.n+i].SetInt64(int64(math.Round(max(-1e18, min(1e18, y*math.Pow10(places))))))
		}
		denominator := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
		if f := s.combine(denominator, isRay); f != nil {
			return f
		}
	}
	return nil
}

// exactBound is safeBound for multipliers in fractions.
func (s *search) exactBound(multipliers []*big.Rat, isRay bool) *fact {
	denominator, common := big.NewInt(1), new(big.Int)
	for _, y := range multipliers {
		common.GCD(nil, nil, denominator, y.Denom())
		denominator.Mul(denominator, common.Quo(y.Denom(), common))
	}
	for i, y := range multipliers {
		s.multipliers[s.n+i].Mul(y.Num(), common.Quo(denominator, y.Denom()))
	}
	return s.combine(denominator, isRay)
}

// combine adds up the rows, each times its multiplier over the denominator, and the variables'
// bounds that make the sum the objective, or else 0. It returns nil unless that closes the node.
func (s *search) combine(denominator *big.Int, isRay bool) *fact {
	s.limit.Spend(stepsPerProduct * s.size)
	var total, product big.Int
	y := s.multipliers // afterwards all are over denominator·one
	for j := range s.n {
		y[j].SetInt64(0)
	}
	sign := big.NewInt(1)
	if !isRay {
		sign.SetInt64(int64(s.sense))
		for _, t := range s.objective {
			y[t.line].Mul(product.Mul(sign, denominator), t.units)
		}
	}
	for k, l := range slices.Backward(s.lines) {
		b := l.bounds[sideFor(y[k].Sign())]
		switch {
		case y[k].Sign() == 0:
			continue
		case b.units == nil && k < s.n:
			return nil
		case b.units == nil:
			y[k].SetInt64(0)
			continue
		case k >= s.n:
			for _, t := range l.terms {
				y[t.line].Sub(&y[t.line], product.Mul(&y[k], t.units))
			}
			y[k].Set(product.Mul(&y[k], s.one))
		}
		total.Add(&total, product.Mul(&y[k], b.units))
	}
	denominator = new(big.Int).Mul(denominator, s.one)
	f := &fact{statement: absurdity, rule: "lin"}
	if isRay && total.Sign() <= 0 {
		return nil
	}
	if !isRay {
		objective := new(big.Rat).SetFrac(&total, product.Mul(denominator, s.one))
		if !s.closes(objective) {
			return nil
		}
		s.stateObjective(f, objective)
	}
	denominator.Mul(denominator, sign)
	for k := range s.lines {
		if y[k].Sign() != 0 {
			f.add(s.lines[k].bounds[sideFor(y[k].Sign())].fact, &y[k], denominator)
		}
	}
	s.limit.Spend(stepsPerPremise * len(f.premises))
	return f
}

// closes reports whether a bound leaves no room for a solution that beats the best.
func (s *search) closes(objective *big.Rat) bool {
	switch {
	case s.best == nil:
		return false
	case s.step == nil:
		return objective.Cmp(s.bestObjective) >= 0
	}
	return objective.Cmp(s.nextObjective) > 0
}

// stateObjective makes f a bound on the objective, and no more of one than the proof needs.
func (s *search) stateObjective(f *fact, objective *big.Rat) {
	if f.objective = objective; objective.Cmp(s.bestObjective) > 0 {
		f.objective = s.bestObjective
	}
	own := new(big.Rat).Mul(f.objective, big.NewRat(int64(s.sense), 1))
	f.statement = sideFor(s.sense).sense() + " " + own.RatString() + " OBJ"
}

// round derives from a bound on terms that move in steps the next multiple of the step, which
// it returns in units. The caller states the fact.
func (s *search) round(premise *fact, terms []term, step *big.Int, d side, value *big.Rat) (*big.Int, *fact) {
	steps := divide(new(big.Int).Mul(value.Num(), s.one), new(big.Int).Mul(value.Denom(), step), d)
	units := steps.Mul(steps, step)
	inSteps := &fact{statement: stateOver(step, d.sense(), units, terms), rule: "rnd"}
	inSteps.add(premise, s.one, step)
	return units, (&fact{rule: "lin"}).add(inSteps, step, s.one)
}

// roundLines rounds the bounds of integer variables, and of rows that have no others.
func (s *search) roundLines() {
	for k, l := range s.lines {
		step := s.stepOf(l.terms)
		for d, b := range l.bounds {
			if step != nil && b.units != nil && new(big.Int).Rem(b.units, step).Sign() != 0 {
				if strings.HasPrefix(b.fact.statement, "E") { // only an inequality can be rounded
					inequality := &fact{statement: s.state(side(d).sense(), b.units, l.terms), rule: "lin"}
					b.fact = inequality.add(b.fact, plusOne, plusOne)
				}
				units, f := s.round(b.fact, l.terms, step, side(d), s.fraction(b.units))
				f.statement = s.state(side(d).sense(), units, l.terms)
				s.tighten(k, side(d), s.newBound(units, f))
			}
		}
	}
}

// crossing returns the absurdity that line k has crossed bounds, or nil if it has not.
func (s *search) crossing(k int) *fact {
	low, high := s.lines[k].bounds[lower], s.lines[k].bounds[upper]
	if low.units == nil || high.units == nil || low.units.Cmp(high.units) <= 0 {
		return nil
	}
	return (&fact{statement: absurdity, rule: "lin"}).add(low.fact, plusOne, plusOne).add(high.fact, minusOne, plusOne)
}

// propagate tightens the bounds of variables by the rows, starting from those of the given
// variables. It returns an absurdity if bounds cross.
func (s *search) propagate(changed ...int) *fact {
	const visitsPerLine = 4 // bounds can creep on for ever
	for visit := 0; visit < len(changed) && visit < visitsPerLine*len(s.lines) && !s.limit.Exceeded(); visit++ {
		for _, row := range s.columns[changed[visit]] {
			for _, d := range []side{lower, upper} {
				for _, t := range s.promising(row.line, d) {
					s.imply(row.line, d, t)
					if f := s.crossing(t.line); f != nil {
						return f
					}
					changed = append(changed, t.line)
				}
			}
		}
	}
	return nil
}

// farthest returns the side of a term's variable that helps most to meet that side of its row.
func farthest(t term, d side) side { return sideFor(-d.sign() * t.units.Sign()) }

// promising returns the terms whose variables, in floating point, one side of a row bounds much better.
func (s *search) promising(k int, d side) (terms []term) {
	const (
		leastShare = 0.2  // of a continuous variable's range
		noise      = 1e-9 // relative to a bound
		largest    = 1e12
	)
	l := &s.lines[k]
	if l.bounds[d].units == nil {
		return nil
	}
	s.limit.Spend(2 * len(l.terms))
	slack, infinite := -l.bounds[d].value, -1
	for _, t := range l.terms {
		switch b := &s.lines[t.line].bounds[farthest(t, d)]; {
		case b.units != nil:
			slack += t.value * b.value
		case infinite >= 0:
			return nil
		default:
			infinite = t.line
		}
	}
	for _, t := range l.terms {
		if infinite >= 0 && t.line != infinite {
			continue
		}
		far, bounds := farthest(t, d), &s.lines[t.line].bounds
		implied := -slack / t.value
		if infinite < 0 {
			implied += bounds[far].value
		}
		gain := float64(far.sign()) * (bounds[far.opposite()].value - implied)
		needed := noise * (1 + math.Abs(implied))
		if !s.p.Vars[t.line].Integer && !math.IsInf(gain, 1) {
			needed = max(needed, s.unit, leastShare*(bounds[upper].value-bounds[lower].value))
		}
		if gain > needed && math.Abs(implied) < largest {
			terms = append(terms, t)
		}
	}
	return terms
}

// imply bounds the variable of one term by a side of row k and the bounds of its other variables.
func (s *search) imply(k int, d side, target term) {
	l, near := &s.lines[k], farthest(target, d).opposite()
	s.limit.Spend(stepsPerPremise * len(l.terms))
	f := (&fact{rule: "lin"}).add(l.bounds[d].fact, s.one, target.units)
	rest, product := new(big.Int).Mul(l.bounds[d].units, s.one), new(big.Int)
	for _, t := range l.terms {
		if b := s.lines[t.line].bounds[farthest(t, d)]; t.line != target.line {
			rest.Sub(rest, product.Mul(t.units, b.units))
			f.add(b.fact, product.Neg(t.units), target.units)
		}
	}
	units := divide(rest, target.units, near.opposite()) // outwards
	if product.Mul(target.units, s.one); s.p.Vars[target.line].Integer && new(big.Int).Rem(rest, product).Sign() != 0 {
		f.rule, units = "rnd", divide(rest, product, near)
		units.Mul(units, s.one)
	}
	if old := s.lines[target.line].bounds[near].units; old == nil || units.Cmp(old) == near.sign() {
		f.statement = s.state(near.sense(), units, s.lines[target.line].terms)
		s.tighten(target.line, near, s.newBound(units, f))
	}
}
