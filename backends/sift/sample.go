package sift

import (
	"github.com/pindown-opt/pindown/model"
)

const (
	sampleStride = 16  // how many rows, and columns, one in a sample stands for
	sampleRows   = 128 // up to this many rows are all kept
)

// sample is a small problem whose duals are close to those of a large one.
type sample struct {
	problem *model.Interval
	slack   []int64
	rows    []int32 // in the large problem
}

// sampleOf keeps one column in each stride, and the row with the least slack in
// each. A row demands the same share of its greatest activity as before.
func sampleOf(p *model.Interval, slack []int64) sample {
	s := sample{problem: &model.Interval{Columns: make([]model.Column, len(p.Columns)/sampleStride)}}
	stride := min(len(slack)/sampleRows+1, sampleStride)
	for from := 0; from < len(slack); from += stride {
		tightest := from
		for i := from; i < min(from+stride, len(slack)); i++ {
			if slack[i] < slack[tightest] {
				tightest = i
			}
		}
		s.rows = append(s.rows, int32(tightest))
	}
	keptBefore := func(row int32) int32 {
		n := row / int32(stride)
		if int(n) < len(s.rows) && s.rows[n] < row {
			n++
		}
		return n
	}
	for n := range s.problem.Columns {
		j := n*sampleStride + jitter(n, sampleStride)
		c := p.Columns[j]
		s.problem.Columns[n] = model.Column{From: keptBefore(c.From), To: keptBefore(c.To), Cost: c.Cost}
		if p.Upper != nil {
			s.problem.Upper = append(s.problem.Upper, p.Upper[j])
		}
	}
	s.problem.Demand = make([]int64, len(s.rows))
	s.slack = s.problem.MaxSurplus() // so far the greatest activity, as the demands are 0
	for n, i := range s.rows {
		share := float64(p.Demand[i]) / float64(p.Demand[i]+slack[i])
		s.problem.Demand[n] = int64(share * float64(s.slack[n]))
		s.slack[n] -= s.problem.Demand[n]
	}
	return s
}

// expandDuals puts the sample's duals on the rows of the large problem.
func (s sample) expandDuals(y []float64, rows int) []float64 {
	duals := make([]float64, rows)
	for n, i := range s.rows {
		duals[i] = y[n]
	}
	return duals
}
