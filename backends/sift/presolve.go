package sift

import (
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// slacks returns by how much each row exceeds its demand when every column is taken.
func slacks(p *model.Interval) []int64 {
	slack := make([]int64, len(p.Demand)+1)
	for j, c := range p.Columns {
		slack[c.From] += p.UpperOf(j)
		slack[c.To] -= p.UpperOf(j)
	}
	var cover int64
	for i, demand := range p.Demand {
		cover += slack[i]
		slack[i] = cover - demand
	}
	return slack[:len(p.Demand)]
}

// shortRow returns the first row that cannot be met, or −1.
func shortRow(slack []int64) int {
	return slices.IndexFunc(slack, func(s int64) bool { return s < 0 })
}

// presolved is a problem less the columns that are taken in any case: those
// that cost nothing, and those in a row without slack.
type presolved struct {
	whole, core *model.Interval
	slack       []int64 // of the core's rows

	// These are unset if the core is the whole.
	fixed         optimum // the columns taken, and the duals that justify that
	rows, columns []int32 // the core's, in the whole
}

func presolve(p *model.Interval, slack []int64) *presolved {
	pre := &presolved{whole: p, core: p, slack: slack}
	if !reducible(p, slack) {
		return pre
	}
	rows := len(p.Demand)
	pre.fixed = optimum{make([]float64, len(p.Columns)), make([]float64, rows)}

	nextTight := make([]int32, rows+1) // the first row without slack from here on
	nextTight[rows] = int32(rows)
	for i := rows - 1; i >= 0; i-- {
		if nextTight[i] = nextTight[i+1]; slack[i] == 0 {
			nextTight[i] = int32(i)
		}
	}
	pre.columns = make([]int32, 0, len(p.Columns))
	change := make([]int64, rows+1)
	for j, c := range p.Columns {
		if row := nextTight[c.From]; row < c.To {
			pre.fixed.y[row] = max(pre.fixed.y[row], c.Cost)
		} else if c.Cost > 0 {
			pre.columns = append(pre.columns, int32(j))
			continue
		}
		pre.fixed.x[j] = float64(p.UpperOf(j))
		change[c.From] += p.UpperOf(j)
		change[c.To] -= p.UpperOf(j)
	}

	pre.core, pre.slack = new(model.Interval), nil
	place := make([]int32, rows+1) // of each node among the rows that are left
	var cover int64
	for i, demand := range p.Demand {
		if cover += change[i]; cover < demand {
			pre.rows, pre.slack = append(pre.rows, int32(i)), append(pre.slack, slack[i])
			pre.core.Demand = append(pre.core.Demand, demand-cover)
		}
		place[i+1] = int32(len(pre.rows))
	}
	open := pre.columns
	pre.columns, pre.core.Columns = open[:0], make([]model.Column, 0, len(open))
	for _, j := range open {
		if c := p.Columns[j]; place[c.From] < place[c.To] {
			pre.columns = append(pre.columns, j)
			pre.core.Columns = append(pre.core.Columns, model.Column{From: place[c.From], To: place[c.To], Cost: c.Cost})
			if p.Upper != nil {
				pre.core.Upper = append(pre.core.Upper, p.Upper[j])
			}
		}
	}
	return pre
}

func reducible(p *model.Interval, slack []int64) bool {
	for i, s := range slack {
		if s == 0 || p.Demand[i] <= 0 {
			return true
		}
	}
	for _, c := range p.Columns {
		if c.Cost <= 0 {
			return true
		}
	}
	return false
}

// restore extends an optimum of the core to the whole.
func (pre *presolved) restore(core optimum) optimum {
	if pre.core == pre.whole {
		return core
	}
	for n, j := range pre.columns {
		pre.fixed.x[j] = core.x[n]
	}
	for n, i := range pre.rows {
		pre.fixed.y[i] = core.y[n]
	}
	return pre.fixed
}
