package model

import "slices"

// Relaxed returns the linear relaxation of a weighted problem, as an unweighted
// one whose column j stands for Weight[j]·x[j]. Its rows, which it shares, have
// the same duals. The problem must be valid.
func (p *Interval) Relaxed() *Interval {
	relaxed := &Interval{Demand: p.Demand, Equal: p.Equal, Columns: slices.Clone(p.Columns), Upper: make([]int64, len(p.Columns))}
	for j := range relaxed.Columns {
		relaxed.Columns[j].Cost /= float64(p.WeightOf(j))
		relaxed.Upper[j] = p.UpperOf(j) * p.WeightOf(j)
	}
	return relaxed
}
