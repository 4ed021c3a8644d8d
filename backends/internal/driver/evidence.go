package driver

import "math"

const (
	// tolerance is how far a row may be violated or a reduced cost have the
	// wrong sign. It is a hundred times what the solvers are asked to keep.
	tolerance = 1e-7

	// rounding is the error allowed in a sum, relative to the size of its terms.
	rounding = 1e-10

	// dust is the size, relative to the largest, of a multiplier that is
	// nothing but rounding error.
	dust = 1e-14
)

// Objective returns the cost of x, and the size of its terms.
func (p *Problem) Objective(x []float64) (value, size float64) {
	for j, c := range p.Cost {
		value, size = value+c*x[j], size+math.Abs(c*x[j])
	}
	return value, size
}

// activities returns Ax, and for each row the size of its terms.
func (p *Problem) activities(x []float64) (sums, sizes []float64) {
	sums, sizes = make([]float64, len(p.RowLower)), make([]float64, len(p.RowLower))
	for j := range p.Cost {
		rows, values := p.Column(j)
		for k, i := range rows {
			sums[i] += values[k] * x[j]
			sizes[i] += math.Abs(values[k] * x[j])
		}
	}
	return sums, sizes
}

// price returns y times column j, and the size of its terms.
func (p *Problem) price(j int, y []float64) (sum, size float64) {
	rows, values := p.Column(j)
	for k, i := range rows {
		sum, size = sum+values[k]*y[i], size+math.Abs(values[k]*y[i])
	}
	return sum, size
}

// snap moves x within its bounds, rounds its integers, and reports whether the
// rows hold after that.
func (p *Problem) snap(x []float64) bool {
	if len(x) != len(p.Cost) {
		return false
	}
	for j := range x {
		x[j] = max(p.Lower[j], min(x[j], p.Upper[j])) + 0
	}
	for _, j := range p.Integers {
		x[j] = whole(x[j])
	}
	sums, sizes := p.activities(x)
	for i, sum := range sums {
		if slack := tolerance + rounding*sizes[i]; !(p.RowLower[i]-slack <= sum && sum <= p.RowUpper[i]+slack) {
			return false
		}
	}
	return true
}

// sweep zeroes the multipliers that are dust or that lean on an absent side,
// and returns the largest.
func (p *Problem) sweep(y []float64) (largest float64) {
	for _, v := range y {
		largest = max(largest, math.Abs(v))
	}
	for i, v := range y {
		if math.Abs(v) <= dust*largest && math.Abs(v) < tolerance || math.IsInf(side(v, p.RowLower[i], p.RowUpper[i]), 0) {
			y[i] = 0
		}
	}
	return largest
}

// provesOptimal reports whether the duals y, once swept, leave no gap to the
// feasible point x.
func (p *Problem) provesOptimal(x, y []float64) bool {
	if len(y) != len(p.RowLower) {
		return false
	}
	floor := tolerance + dust*p.sweep(y)
	var gap float64
	sums, sizes := p.activities(x)
	for i, v := range y {
		if v != 0 {
			gap += math.Abs(v) * max(0, math.Abs(sums[i]-side(v, p.RowLower[i], p.RowUpper[i]))-rounding*sizes[i])
		}
	}
	for j, c := range p.Cost {
		sum, size := p.price(j, y)
		if reduced := c - sum; !(math.Abs(reduced) <= floor+rounding*size) {
			gap += reduced * (x[j] - side(reduced, p.Lower[j], p.Upper[j]))
		}
	}
	_, size := p.Objective(x)
	return gap <= tolerance*(1+size)
}

// provesInfeasible reports whether the rows, times the ray y once swept, add up
// to one that no point within the bounds meets.
func (p *Problem) provesInfeasible(y []float64) bool {
	if len(y) != len(p.RowLower) {
		return false
	}
	largest := p.sweep(y)
	var gap, total float64
	add := func(factor, lower, upper float64) {
		term := factor * side(factor, lower, upper)
		gap, total = gap+term, total+math.Abs(term)
	}
	for i, v := range y {
		if v != 0 {
			add(v, p.RowLower[i], p.RowUpper[i])
		}
	}
	for j := range p.Cost {
		if sum, size := p.price(j, y); !(math.Abs(sum) <= rounding*size) {
			add(-sum, p.Lower[j], p.Upper[j])
		}
	}
	return gap > dust*total+rounding*largest
}

// reaches reports whether x costs no more than the bound.
func (p *Problem) reaches(x []float64, bound float64) bool {
	objective, size := p.Objective(x)
	return objective <= bound+tolerance+100*dust*size
}

// provesUnbounded reports whether the cost falls along the direction d, which
// the bounds allow, and no row stands in its way.
func (p *Problem) provesUnbounded(d []float64) bool {
	if slope, size := p.Objective(d); slope >= -rounding*size {
		return false
	}
	sums, sizes := p.activities(d)
	for i, sum := range sums {
		if math.Abs(sum) > 10*rounding*sizes[i] && !math.IsInf(side(-sum, p.RowLower[i], p.RowUpper[i]), 0) {
			return false
		}
	}
	return true
}

// denoised zeroes, in place, the entries that are negligible beside 1.
func denoised(v []float64) []float64 {
	for i := range v {
		if math.Abs(v[i]) < rounding {
			v[i] = 0
		}
	}
	return v
}

// side returns the bound at which factor times a value is least.
func side(factor, lower, upper float64) float64 {
	if factor < 0 {
		return upper
	}
	return lower
}
