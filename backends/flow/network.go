package flow

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// network is an interval problem as a min-cost flow, with a basis. The columns' arcs
// come first, then the surplus arc of each row.
type network struct {
	rows, columns int
	arcs          []mincost.Arc
	mincost.Basis
	potential []int64 // once the basis is optimal
}

// allocate returns a network whose tree is the path of surplus arcs. That is strongly
// feasible, since they lead to node 0 and are unlimited.
func allocate(rows, columns int) *network {
	g := &network{rows: rows, columns: columns, arcs: make([]mincost.Arc, columns+rows)}
	g.Flow, g.TreeArc = make([]int64, columns+rows), make([]int32, rows+1)
	for i := range rows {
		g.TreeArc[i+1] = int32(columns + i)
	}
	return g
}

// newNetwork takes every column in full, which meets all demands if anything does.
func newNetwork(p *model.Interval) *network {
	g := allocate(len(p.Demand), len(p.Columns))
	for j, c := range p.Columns {
		g.arcs[j] = mincost.Arc{Tail: c.From, Head: c.To, Capacity: p.UpperOf(j)}
		g.Flow[j] = p.UpperOf(j)
	}
	for i := range g.rows {
		g.arcs[g.columns+i] = mincost.Arc{Tail: int32(i + 1), Head: int32(i), Capacity: mincost.Unlimited}
	}
	g.balance(p)
	return g
}

// balance sets the flow on the surplus arcs from that on the columns.
func (g *network) balance(p *model.Interval) {
	activity := runsum.New[int64](g.rows)
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, g.Flow[j])
	}
	surplus := g.surplus()
	for i, supply := range activity.Sums() {
		surplus[i] = supply - p.Demand[i]
	}
}

func (g *network) surplus() []int64 { return g.Flow[g.columns:] }

// penalise puts a cost on the surplus of the equality rows.
func (g *network) penalise(p *model.Interval, penalty int64) {
	for i, equal := range p.Equal {
		if equal {
			g.arcs[g.columns+i].Cost = penalty
		}
	}
}

func (g *network) violatesEquation(p *model.Interval) bool {
	for i, equal := range p.Equal {
		if equal && g.surplus()[i] > 0 {
			return true
		}
	}
	return false
}

// solve makes the flow of a new, feasible network optimal. The guess at the duals may
// be nil. The only error is that of the context.
//
// The path of surplus arcs is a deep tree, in which every pivot is slow. It is the
// start only if few pivots remain, or if the network can be cut into short pieces.
func (g *network) solve(ctx context.Context, p *model.Interval, guess []float64) error {
	if guess != nil {
		g.warmStart(p, guess)
		return g.optimise(ctx)
	}
	if g.rows <= maxUncutRows || g.worthCutting() {
		return g.optimise(ctx)
	}
	supply, fits := supplies(p.Demand)
	if !fits {
		return g.optimise(ctx)
	}
	solution, err := mincost.Solve(ctx, &mincost.Network{Supply: supply, Arcs: g.arcs})
	if err != nil {
		return err
	}
	g.Flow, g.potential = solution.Flow, solution.Potential
	return nil
}

// supplies returns the differences of the demands, and whether their total is within
// the limit of a start from a star. Flows along the path never add them up.
func supplies(demands []int64) (supply []int64, fits bool) {
	supply = make([]int64, len(demands)+1)
	var total float64
	for i, demand := range demands {
		supply[i] += demand
		supply[i+1] -= demand
		total += math.Abs(float64(supply[i]))
	}
	return supply, total <= mincost.MaxFlow/2
}

func (g *network) values() []float64 {
	x := make([]float64, g.columns)
	for j := range x {
		x[j] = float64(g.Flow[j])
	}
	return x
}

// duals returns the reduced cost of each surplus arc, less its penalty.
func (g *network) duals(value func(units int64) float64) []float64 {
	y := make([]float64, g.rows)
	for i := range y {
		y[i] = value(g.potential[i+1] - g.potential[i])
	}
	return y
}
