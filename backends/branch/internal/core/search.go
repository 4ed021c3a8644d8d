package core

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/pindown-opt/pindown/backends/branch/internal/pseudo"
)

const (
	// A node is left unsearched if its tableau outgrows maxCells, or all that
	// are in use outgrow maxMemory. The first also bounds the time of a pivot.
	maxCells  = 4 << 20
	maxMemory = 32 << 20

	// variableCells is the memory of a variable, in cells.
	variableCells = 8
)

// search is the state of one branch and cut.
type search struct {
	problem
	ctx           context.Context
	work, allowed int64

	best       []int64
	limit      float64 // only solutions that cost at most this are wanted
	unsearched float64 // the least bound of the nodes that were given up

	costSize float64
	shaken   []float64 // the costs that the tableaus use: perturbed, against stalling
	nudge    float64   // far less than the perturbation

	levels  []*tableau // the memory for each depth
	dropped []float64  // the values of the columns that the current tableau lacks
	rows    []variable // made on first use
	sums    map[name]*form
	cached  int     // the cells in rows and sums
	classes []int64 // see weightClasses
	gains   pseudo.Costs[name]

	// Scratch space.
	x, price, change []float64
	rounded          []int64
	present          []bool
	places           []int
	breakpoints      []breakpoint
	candidates       []candidate
}

// spend counts work, and reports whether the search has to stop.
func (s *search) spend(work int) bool {
	s.work += int64(work)
	return s.work > s.allowed || s.ctx.Err() != nil
}

func (s *search) run() {
	columns, rows := len(s.Columns), len(s.Demand)
	s.dropped, s.x, s.price = make([]float64, columns), make([]float64, columns), make([]float64, columns)
	s.rounded, s.change = make([]int64, columns), make([]float64, rows+1)
	s.rows, s.present, s.sums = make([]variable, rows), make([]bool, rows), make(map[name]*form)
	s.costSize, s.classes = s.size(s.cost), s.weightClasses()
	s.shake()

	root, bound := s.level(0), 0.0
	root.nonbasic = make([]variable, columns)
	for j, cost := range s.cost {
		root.nonbasic[j] = variable{name: name{columnKind, int32(j)}, upper: float64(s.UpperOf(j))}
		bound += min(cost, 0) * root.nonbasic[j].upper
	}
	root.restart(s.shaken)
	s.explore(0, 0, 0, bound*(1+s.roundoff(root)), nil)
}

// shake perturbs the costs by too little to change what a bound decides.
func (s *search) shake() {
	units := 1.0
	for j := range s.Columns {
		units += float64(s.UpperOf(j))
	}
	total := Tolerance / 10 * s.costSize
	if s.whole {
		total = min(0.01, 1e-6*(1+s.costSize))
	}
	random := rand.New(rand.NewPCG(1, 1))
	s.shaken, s.nudge = make([]float64, len(s.cost)), total/units/1000
	for j, cost := range s.cost {
		s.shaken[j] = cost + total/units*random.Float64()
	}
}

func (s *search) level(k int) *tableau {
	for len(s.levels) <= k {
		s.levels = append(s.levels, new(tableau))
	}
	return s.levels[k]
}

// explore searches the node whose tableau is at the given level, and whose
// solutions cost at least bound. The levels above hold so many cells. The node
// came of the branching from, unless that is nil.
func (s *search) explore(level, depth, held int, bound float64, from *branching) {
	t := s.level(level)
	for ; bound <= s.limit; depth++ {
		cells := len(t.cells) + variableCells*len(t.nonbasic)
		if s.spend(2*cells+40*len(s.Columns)) || len(t.cells) >= maxCells || held+cells+s.cached > maxMemory {
			s.unsearched = min(s.unsearched, bound)
			return
		}
		before := t.objective
		proven, ok := s.relax(t)
		if from != nil {
			s.learn(*from, before, t.objective, proven > s.limit)
		}
		if ok {
			proven, ok = s.strengthen(t, depth, proven)
		}
		if ok {
			s.offer(func(x float64) float64 { return math.Ceil(x - wholeTolerance) })
		}
		if bound = max(bound, proven); bound > s.limit {
			return
		}
		if s.spend(0) {
			continue
		}
		if ok {
			s.fixByPrice(t, s.limit-proven)
		}
		s.prune(t)

		first, second, found := s.choose(t, s.level(level+1), ok)
		if !found {
			s.offerFixed(t)
			return
		}
		child := s.level(level + 1)
		child.copyFrom(t)
		if s.apply(child, first) {
			s.explore(level+1, depth+1, held+cells, bound, &first)
		}
		if from = &second; !s.apply(t, second) {
			return
		}
	}
}

// offerFixed offers the one point of a node whose columns are all fixed.
func (s *search) offerFixed(t *tableau) {
	for v := range t.variables {
		v.value = v.lower
	}
	s.load(t)
	s.offer(math.Round)
}

// relax solves the node's linear program and returns its proven bound, which is
// +Inf for an empty node. If it reports true, the tableau is optimal, s.x is its
// solution and s.price its reduced costs.
func (s *search) relax(t *tableau) (bound float64, ok bool) {
	target := s.limit + s.nudge*2000*float64(len(s.Columns))
	for restarted := false; ; {
		verdict, r := s.simplex(t, target, 200+20*len(t.basic))
		switch verdict {
		case tooDear:
			if bound := s.provenBound(t); bound > s.limit {
				return bound, false
			}
			target = math.Inf(1)
			continue
		case solved:
			s.load(t)
			added, possible := s.addViolated(t)
			if !possible {
				return math.Inf(1), false
			}
			if added == 0 {
				return s.provenBound(t), true
			}
			continue
		case blocked:
			if s.provenEmpty(t, r) {
				return math.Inf(1), false
			}
		}
		if restarted || s.spend(0) {
			return s.provenBound(t), false
		}
		t.restart(s.shaken)
		restarted = true
	}
}

// strengthen adds rounds of cuts for as long as they pay, and returns as relax does.
func (s *search) strengthen(t *tableau, depth int, bound float64) (float64, bool) {
	rounds := 0
	if depth == 0 {
		rounds = 10
	} else if depth%1000 == 0 {
		rounds = 1
	}
	for ok := true; rounds > 0 && bound <= s.limit; rounds-- {
		s.fixByPrice(t, s.limit-bound)
		s.prune(t)
		before := bound
		added := s.addCuts(t, 10)
		if bound, ok = s.relax(t); !ok {
			return bound, false
		}
		if added == 0 || bound-before < (min(s.limit, s.costSize)-before)/float64(100) {
			break
		}
	}
	return bound, true
}
