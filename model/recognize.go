package model

import "github.com/pindown-opt/pindown/internal/base/runsum"

// Recognized is a program restated as an interval problem with the same optima.
type Recognized struct {
	Problem *Interval

	source  *Linear
	origins []origin // of the first columns; any others are slacks
	surplus []int32  // for each row, the variable that is its surplus, or −1

	// Row i of the problem is row i of the source times rowSigns[i], or, if that
	// is nil, the sum of the source's rows up to i.
	rowSigns []float64
}

// origin says that a variable is anchor + column/divisor.
type origin struct {
	variable        int32
	anchor, divisor float64
}

// Recognize restates a valid program as an interval problem in linear time, or
// returns nil. It knows two forms, with the rows in the order given:
//
//   - Each variable has one coefficient throughout a run of consecutive rows.
//     Rows may be ≥, ≤, = or ranges, and may be negated.
//   - All rows are equations, and each variable is an arc: it has w in one row and
//     −w in at most one other. [Interval.Network] writes this.
//
// Coefficients and the bounds of rows and variables must be integers.
func Recognize(p *Linear) *Recognized {
	for _, read := range []func(*Linear) *runForm{readRuns, readArcs} {
		form := read(p)
		if form == nil {
			continue
		}
		if r := form.restate(p); r != nil && r.Problem.Validate() == nil {
			return r
		}
	}
	return nil
}

// Values turns a solution of the interval problem into one of the program.
func (r *Recognized) Values(columns []float64) []float64 {
	p := r.Problem
	runs := runsum.New[float64](len(p.Demand))
	for j, c := range p.Columns {
		runs.Add(c.From, c.To, columns[j]*float64(p.WeightOf(j)))
	}
	activities := runs.Sums()
	x := make([]float64, len(r.source.Vars))
	for j, o := range r.origins {
		x[o.variable] = o.anchor + columns[j]/o.divisor
	}
	for i, variable := range r.surplus {
		if variable >= 0 {
			x[variable] = activities[i] - float64(p.Demand[i])
		}
	}
	return x
}

// Ray turns multipliers of the interval problem's rows into those of the program's.
func (r *Recognized) Ray(multipliers []float64) []float64 {
	y := make([]float64, len(multipliers))
	var sum float64
	for i := len(y) - 1; i >= 0; i-- {
		sum += multipliers[i]
		if r.rowSigns == nil {
			y[i] = sum
		} else {
			y[i] = r.rowSigns[i] * multipliers[i]
		}
	}
	return y
}

// Duals turns duals of the interval problem into those of the program.
func (r *Recognized) Duals(duals []float64) []float64 {
	y := r.Ray(duals)
	for i := range y {
		y[i] *= r.source.Sense()
	}
	return y
}

// Objective turns an objective of the interval problem into that of the program.
func (r *Recognized) Objective(cost float64) float64 {
	total := r.source.Offset
	for _, o := range r.origins {
		total += r.source.Vars[o.variable].Cost * o.anchor
	}
	return total + r.source.Sense()*cost
}
