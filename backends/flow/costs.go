package flow

import (
	"math"

	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
	"github.com/pindown-opt/pindown/model"
)

// setCosts gives the arcs their costs, capped at ceiling, in integers.
func (g *network) setCosts(p *model.Interval, ceiling float64) mincost.Scale {
	var total, costliest float64
	for _, c := range p.Columns {
		magnitude := math.Abs(min(c.Cost, ceiling))
		total += magnitude
		costliest = max(costliest, magnitude)
	}
	// No simple path or cycle costs more than maxPath, penalties aside. The
	// surplus of an equality row gets a penalty above that (the big-M method),
	// and a path may hold all the penalties.
	maxPath := min(total, costliest*float64(g.rows+1))
	penalties := 0
	for _, equal := range p.Equal {
		if equal {
			penalties++
		}
	}
	limit := mincost.MaxPathCost / 2 / float64(penalties+1) // the other half is for rounding

	cost := func(j int) float64 { return min(p.Columns[j].Cost, ceiling) }
	scale := mincost.NewScale(len(p.Columns), cost, maxPath, limit)
	for j := range p.Columns {
		g.arcs[j].Cost = scale.Apply(cost(j))
	}
	// The penalty also covers the roundoff in maxPath, and up to a unit of
	// rounding for each arc of a cycle.
	const roundoffMargin = 1 + 0x1p-20
	g.penalise(p, scale.Apply(maxPath*roundoffMargin)+int64(g.rows)+1)
	return scale
}
