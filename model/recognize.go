package model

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
// Coefficients, sides and bounds must be whole numbers.
func Recognize(p *Linear) *Recognized {
	for _, read := range []func(*Linear) *outline{readRuns, readArcs} {
		if o := read(p); o != nil {
			if r := o.restate(p); r != nil && r.Problem.Validate() == nil {
				return r
			}
		}
	}
	return nil
}

// Values turns a solution of the interval problem into one of the program.
func (r *Recognized) Values(columns []float64) []float64 {
	p := r.Problem
	change := make([]float64, len(p.Demand)+1)
	for j, c := range p.Columns {
		change[c.From] += columns[j] * float64(p.WeightOf(j))
		change[c.To] -= columns[j] * float64(p.WeightOf(j))
	}
	spare := change[:len(p.Demand)]
	var covered float64
	for i, demand := range p.Demand {
		covered += change[i]
		spare[i] = covered - float64(demand)
	}
	x := make([]float64, len(r.source.Vars))
	for j, o := range r.origins {
		x[o.variable] = o.anchor + columns[j]/o.divisor
	}
	for i, variable := range r.surplus {
		if variable >= 0 {
			x[variable] = spare[i]
		}
	}
	return x
}

// Ray turns multipliers of the interval problem's rows into those of the program's.
func (r *Recognized) Ray(multipliers []float64) []float64 {
	y := make([]float64, len(multipliers))
	var sum float64
	for i := len(y) - 1; i >= 0; i-- {
		if sum += multipliers[i]; r.rowSigns == nil {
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
		y[i] *= r.source.sense()
	}
	return y
}

// Objective turns an objective of the interval problem into that of the program.
func (r *Recognized) Objective(cost float64) float64 {
	total := r.source.Offset
	for _, o := range r.origins {
		total += r.source.Vars[o.variable].Cost * o.anchor
	}
	return total + r.source.sense()*cost
}

// sense is the factor that turns the objective into one to minimise.
func (p *Linear) sense() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}
