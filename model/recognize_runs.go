package model

import (
	"math"
	"slices"
)

// runForm is a program whose columns are runs, with any bounds on its rows and variables.
type runForm struct {
	runs         []coefRun
	lower, upper []float64 // of the rows
	rowSigns     []float64
}

// coefRun is a coefficient in the rows from to to−1. It is 0 in an empty run.
type coefRun struct {
	from, to int32
	coef     float64
}

func newRunForm(p *Linear) *runForm {
	return &runForm{runs: make([]coefRun, len(p.Vars)), lower: make([]float64, len(p.Rows)), upper: make([]float64, len(p.Rows))}
}

// readRuns reads a program whose columns have consecutive ones, up to scale.
func readRuns(p *Linear) *runForm {
	f := newRunForm(p)
	f.rowSigns = make([]float64, len(p.Rows))
	for i, row := range p.Rows {
		sign := 1.0
		f.lower[i], f.upper[i] = row.Lower, row.Upper
		hasPositive := slices.ContainsFunc(row.Terms, func(t Term) bool { return t.Coef > 0 })
		if len(row.Terms) > 0 && !hasPositive {
			sign = -1
			f.lower[i], f.upper[i] = -row.Upper, -row.Lower
		}
		f.rowSigns[i] = sign
		for _, t := range row.Terms {
			switch run := &f.runs[t.Var]; {
			case t.Coef == 0:
			case run.coef == 0:
				*run = coefRun{int32(i), int32(i + 1), sign * t.Coef}
			case run.to == int32(i) && run.coef == sign*t.Coef:
				run.to++
			default:
				return nil
			}
		}
	}
	return f
}

// readArcs reads the network form, by adding to each row the rows before it.
func readArcs(p *Linear) *runForm {
	f := newRunForm(p)
	end := int32(len(p.Rows))
	var supply float64
	for i, row := range p.Rows {
		supply += row.Lower
		if row.Lower != row.Upper || !isExactInteger(row.Lower) || !isExactInteger(supply) {
			return nil
		}
		f.lower[i], f.upper[i] = supply, supply
		for _, t := range row.Terms {
			switch run := &f.runs[t.Var]; {
			case t.Coef == 0:
			case run.coef == 0:
				*run = coefRun{int32(i), end, t.Coef}
			case run.to == end && run.coef == -t.Coef:
				run.to = int32(i)
			default:
				return nil
			}
		}
	}
	return f
}

// isExactInteger reports whether x is an integer that an interval problem can hold.
func isExactInteger(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= MaxCount }

// noUpper marks a column that is yet to be given an upper bound.
const noUpper = -1

// restate shifts each variable so that one of its bounds, the anchor, is 0 and its
// coefficient positive, then turns the rows into ≥ and =. It returns nil if a number
// would not stay an exact integer.
func (f *runForm) restate(p *Linear) *Recognized {
	rows := len(p.Rows)
	r := &Recognized{
		Problem: &Interval{Columns: make([]Column, 0, len(p.Vars)), Upper: make([]int64, 0, len(p.Vars)), Weight: make([]int64, 0, len(p.Vars))},
		source:  p, origins: make([]origin, 0, len(p.Vars)), surplus: slices.Repeat([]int32{-1}, rows), rowSigns: f.rowSigns,
	}
	shift := make([]float64, rows+1) // differences of what the anchors contribute to each row
	for j, v := range p.Vars {
		run := f.runs[j]
		if f.isSurplus(v, run) {
			r.surplus[run.from] = int32(j)
			f.upper[run.from] = math.Inf(1)
			continue
		}
		anchor, ok := r.addColumn(j, run)
		shift[run.from] += run.coef * anchor
		shift[run.to] -= run.coef * anchor
		if !ok || !isExactInteger(shift[run.from]) || !isExactInteger(shift[run.to]) {
			return nil
		}
	}
	var anchored float64
	for i := range rows {
		anchored += shift[i]
		if !canShift(f.lower[i], anchored) || !canShift(f.upper[i], anchored) {
			return nil
		}
		f.lower[i] -= anchored
		f.upper[i] -= anchored
		if f.lower[i] > f.upper[i] {
			return nil
		}
	}
	r.addRows(f)
	if !r.capColumns() {
		return nil
	}
	q := r.Problem
	if !slices.Contains(q.Equal, true) {
		q.Equal = nil
	}
	if !slices.ContainsFunc(q.Upper, func(upper int64) bool { return upper != 1 }) {
		q.Upper = nil
	}
	if !q.Weighted() {
		q.Weight = nil
	}
	return r
}

// isSurplus reports whether the variable only turns one equation into a ≥ row.
func (f *runForm) isSurplus(v Var, run coefRun) bool {
	inOneEquation := run.to == run.from+1 && f.lower[run.from] == f.upper[run.from]
	onlyNonnegative := v.Lower == 0 && math.IsInf(v.Upper, 1)
	return inOneEquation && onlyNonnegative && run.coef == -1 && v.Cost == 0
}

// canShift reports whether a row bound less the amount is infinite or an exact integer.
func canShift(bound, amount float64) bool {
	if math.IsInf(bound, 0) {
		return true
	}
	return isExactInteger(bound) && isExactInteger(amount) && isExactInteger(bound-amount)
}

// addColumn adds variable j as the column divisor·(x − anchor). The anchor is its lower
// bound or, for a negative coefficient, its upper. A continuous variable is scaled so
// that its coefficient is 1.
func (r *Recognized) addColumn(j int, run coefRun) (anchor float64, ok bool) {
	v := r.source.Vars[j]
	anchor, divisor, weight := v.Lower, 1.0, max(1, math.Abs(run.coef))
	if !v.Integer {
		divisor, weight = weight, 1
	}
	upper := (v.Upper - v.Lower) * divisor
	if run.coef < 0 {
		anchor, divisor = v.Upper, -divisor
	}
	if math.IsInf(upper, 1) {
		upper = noUpper
	} else if upper < 0 {
		return 0, false
	}
	if !isExactInteger(run.coef) || !isExactInteger(anchor) || !isExactInteger(upper) || !isExactInteger(run.coef*anchor) {
		return 0, false
	}
	r.origins = append(r.origins, origin{int32(j), anchor, divisor})
	r.Problem.appendColumn(Column{run.from, run.to, r.source.Sense() * v.Cost / divisor}, int64(upper), int64(weight))
	return anchor, true
}

func (p *Interval) appendColumn(c Column, upper, weight int64) {
	p.Columns, p.Upper, p.Weight = append(p.Columns, c), append(p.Upper, upper), append(p.Weight, weight)
}

// addRows makes an equation, with a slack column, of each row that has an upper bound.
func (r *Recognized) addRows(f *runForm) {
	p := r.Problem
	p.Demand, p.Equal = make([]int64, len(f.lower)), make([]bool, len(f.lower))
	for i, lower := range f.lower {
		upper := f.upper[i]
		if math.IsInf(upper, 1) {
			// No column is negative, so a demand of −1 never binds.
			p.Demand[i] = -1
			if !math.IsInf(lower, -1) {
				p.Demand[i] = int64(lower)
			}
			continue
		}
		p.Demand[i], p.Equal[i] = int64(upper), true
		if lower < upper {
			maxSlack := max(0, upper-max(lower, -1)) // as above, −1 is as good as no lower bound
			p.appendColumn(Column{From: int32(i), To: int32(i + 1)}, int64(maxSlack), 1)
		}
	}
}

// capColumns gives each unbounded column a bound that no optimum needs to reach:
// more than any demand. It fails if the column makes the objective unbounded.
func (r *Recognized) capColumns() bool {
	p := r.Problem
	equations := make([]int32, len(p.Demand)+1) // before each row
	var most int64
	for i, demand := range p.Demand {
		most = max(most, demand)
		equations[i+1] = equations[i]
		if p.Equal[i] {
			equations[i+1]++
		}
	}
	for j, c := range p.Columns {
		if p.Upper[j] == noUpper {
			inNoEquation := equations[c.From] == equations[c.To]
			if c.Cost < 0 && inNoEquation {
				return false
			}
			p.Upper[j] = most/p.Weight[j] + 2 // 1 to round up, and 1 so that the bound is never active
		}
	}
	return true
}
