package driver

import (
	"fmt"
	"math"
)

// Solvers compare reduced costs with a fixed tolerance, and weigh infeasibility
// at a fixed price. Costs between costFloor and costCeiling suit both.
const (
	costFloor   = 1
	costCeiling = 1 << 30

	// maxCostRatio keeps the least cost, once scaled, above the tolerance.
	maxCostRatio = 1e15
)

// span holds the least and greatest size of the costs other than zero.
type span struct{ least, most float64 }

func (s *span) add(cost float64) {
	size := math.Abs(cost)
	if size > 0 && (s.least == 0 || size < s.least) {
		s.least = size
	}
	s.most = max(s.most, size)
}

// CostRatio returns the ratio of the greatest cost to the least, by size and
// leaving out zeros. It is 0 if there are none.
func (p *Problem) CostRatio() float64 {
	var costs span
	for _, c := range p.Cost {
		costs.add(c)
	}
	if costs.most == 0 {
		return 0
	}
	return costs.most / costs.least
}

func (s span) tooWide() bool { return s.most > maxCostRatio*s.least }

// shift returns the power of two, which changes no digit, that brings the costs
// under the ceiling and, as far as that allows, over the floor.
func (s span) shift() int {
	if s.most == 0 {
		return 0
	}
	return min(max(0, math.Ilogb(costFloor)-math.Ilogb(s.least)), math.Ilogb(costCeiling)-1-math.Ilogb(s.most))
}

func (s span) String() string {
	return fmt.Sprintf("costs as far apart as %v and %v; the greatest ratio is %v", s.least, s.most, maxCostRatio)
}
