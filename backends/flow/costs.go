package flow

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// costScale maps a cost c to the integer nearest to c·2^shift·factor.
type costScale struct {
	factor float64
	shift  int
	exact  bool
}

func (s costScale) apply(cost float64) int64 {
	if s.shift != 0 {
		cost = math.Ldexp(cost, s.shift)
	}
	return int64(math.RoundToEven(cost * s.factor))
}

func (s costScale) undo(units int64) float64 {
	return math.Ldexp(float64(units)/s.factor, -s.shift)
}

// setCosts gives the arcs their costs, capped at ceiling, in integers.
func (g *network) setCosts(p *model.Interval, ceiling float64) costScale {
	var total, dearest float64
	for _, c := range p.Columns {
		size := math.Abs(min(c.Cost, ceiling))
		total, dearest = total+size, max(dearest, size)
	}
	// No simple path or cycle costs more than reach, penalties aside. A penalty
	// above that is never worth paying, and a path may hold all of them.
	reach := min(total, dearest*float64(g.rows+1))
	penalties := 0
	for _, equal := range p.Equal {
		if equal {
			penalties++
		}
	}
	room := 0x1p60 / float64(penalties+1)

	scale := chooseScale(p, ceiling, reach, room)
	for j, c := range p.Columns {
		g.arcs[j].cost = scale.apply(min(c.Cost, ceiling))
	}
	// The margin covers the rounding of reach and of each cost on a cycle.
	g.penalise(p, scale.apply(reach*(1+0x1p-20))+int64(g.rows)+1)
	return scale
}

// chooseScale returns the least power of ten that makes every cost whole, or
// else the greatest power of two, that keeps reach within room.
func chooseScale(p *model.Interval, ceiling, reach, room float64) costScale {
	const (
		maxFactor = 1e22   // the last power of ten that is a float64
		maxWhole  = 0x1p53 // above it, a float64 is whole whatever decimal it stands for
	)
	factor, fits := 1.0, reach <= room
	for j := 0; fits && j < len(p.Columns); {
		cost := min(p.Columns[j].Cost, ceiling)
		if units := math.RoundToEven(cost * factor); units/factor == cost && math.Abs(units) <= maxWhole {
			j++
			continue
		}
		factor, j = 10*factor, 0
		fits = factor <= maxFactor && reach*factor <= room
	}
	if fits {
		return costScale{factor: factor, exact: true}
	}
	return costScale{factor: 1, shift: math.Ilogb(room) - math.Ilogb(reach) - 1}
}
