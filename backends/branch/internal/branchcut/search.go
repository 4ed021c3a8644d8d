package branchcut

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/pindown-opt/pindown/backends/branch/internal/pseudocost"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/internal/base/pqueue"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// Memory is counted in cells of a tableau. A node is left open if its own
// tableau outgrows maxTableauCells, which also bounds the time of a pivot, or if
// all that are in use outgrow maxTotalCells.
const (
	maxTableauCells  = 4 << 20
	maxTotalCells    = 32 << 20
	cellsPerVariable = 8
)

// Work is counted in units of about one multiply-add on a cell. These weights
// estimate the other steps in that unit. They bear only on when a search stops.
const (
	nodeWorkPerCell   = 2  // copying and compacting a tableau
	nodeWorkPerColumn = 40 // rounding, fixing and branching
	attachWork        = 4  // for each column, when a row is added
	scanWork          = 8  // for each element of a loop that cannot be vectorised
	lookupWork        = 100
)

// solver is the state of one branch and cut.
type solver struct {
	problem
	ctx             context.Context
	work, workLimit int64
	onIncumbent     func(cost *big.Rat) (stop bool)

	found     bool
	incumbent []int64
	gap       float64
	cutoff    float64 // only solutions that cost at most this are wanted
	openBound float64 // the least bound of the nodes that were left open

	costMagnitude float64
	perturbedCost []float64 // what the tableaus use, against stalling
	perturbation  float64   // the most that this adds to an objective value
	ratioBias     float64   // see breakpointsOf

	levels       []*tableau // the memory for each depth of the tree
	removedValue []float64  // the values of the columns that the current tableau lacks
	pseudocosts  pseudocost.Costs[variableID]
	classes      []int64 // see weightClasses

	// Rows and cardinalities are made on first use, and take so many cells.
	rows          []variable
	cardinalities map[variableID]*linearForm
	cachedCells   int

	// Scratch space.
	x, reducedCost []float64
	activity       runsum.Differences[float64]
	rounded        []int64
	keptColumns    []int
	breakpoints    []breakpoint
	byRatio        *pqueue.Queue[breakpoint]
	flips          []int
	candidates     []candidate
}

func newSolver(ctx context.Context, p *model.Interval, options Options) *solver {
	columns, rows := len(p.Columns), len(p.Demand)
	s := &solver{
		problem:       newProblem(p),
		ctx:           ctx,
		workLimit:     options.Work,
		onIncumbent:   options.OnIncumbent,
		cutoff:        math.MaxFloat64,
		openBound:     math.Inf(1),
		removedValue:  make([]float64, columns),
		rows:          make([]variable, rows),
		cardinalities: make(map[variableID]*linearForm),
		x:             make([]float64, columns),
		reducedCost:   make([]float64, columns),
		activity:      runsum.New[float64](rows),
		rounded:       make([]int64, columns),
		byRatio:       pqueue.New(func(a, b breakpoint) bool { return a.ratio < b.ratio }),
	}
	if options.Below != nil {
		s.cutoff = s.nextBetter(s.scale(options.Below))
	}
	s.gap = s.scaleGap(options.Gap)
	s.costMagnitude = s.magnitude(s.cost)
	s.classes = s.weightClasses()
	s.perturbCosts()
	return s
}

// perturbCosts raises the costs at random, which breaks dual degeneracy, by too
// little to change what a bound decides.
func (s *solver) perturbCosts() {
	const (
		maxIntegralPerturbation = 0.01 // well below the objective's step of 1
		relativePerturbation    = 1e-6
		biasPerPerturbation     = 1000
	)
	s.perturbation = optimalityTolerance / 10 * s.costMagnitude
	if s.integralObjective {
		s.perturbation = min(maxIntegralPerturbation, relativePerturbation*(1+s.costMagnitude))
	}
	units := 1.0
	for j := range s.Columns {
		units += float64(s.UpperOf(j))
	}
	perUnit := s.perturbation / units
	s.ratioBias = perUnit / biasPerPerturbation

	random := rand.New(rand.NewPCG(1, 1))
	s.perturbedCost = make([]float64, len(s.cost))
	for j, cost := range s.cost {
		s.perturbedCost[j] = cost + perUnit*random.Float64()
	}
}

func (s *solver) addWork(work int) { s.work += int64(work) }

func (s *solver) mustStop() bool { return s.work > s.workLimit || s.ctx.Err() != nil }

func (s *solver) run() {
	root := s.rootTableau()
	trivialBound := 0.0
	for j, cost := range s.cost {
		trivialBound += min(cost, 0) * float64(s.UpperOf(j))
	}
	s.searchSubtree(0, 0, trivialBound*(1+s.roundoff(root)), nil)
}

// rootTableau returns the tableau of level 0, with every column and no row.
func (s *solver) rootTableau() *tableau {
	root := s.level(0)
	root.nonbasic = make([]variable, len(s.Columns))
	for j := range root.nonbasic {
		root.nonbasic[j] = variable{variableID: variableID{columnKind, int32(j)}, upper: float64(s.UpperOf(j))}
	}
	root.rebuild(s.perturbedCost)
	return root
}

func (s *solver) level(depth int) *tableau {
	for len(s.levels) <= depth {
		s.levels = append(s.levels, new(tableau))
	}
	return s.levels[depth]
}

// searchSubtree searches below the node whose tableau is at the given depth, and
// whose solutions cost at least bound. Its ancestors' tableaus take heldCells.
// The branching that made the node is nil at the root.
//
// The first child gets a copy of the tableau and a recursive call. The second
// takes over the tableau itself, in the next turn of the loop.
func (s *solver) searchSubtree(depth, heldCells int, bound float64, madeBy *branching) {
	t := s.level(depth)
	for bound <= s.cutoff {
		s.addWork(nodeWorkPerCell*t.memory() + nodeWorkPerColumn*len(s.Columns))
		cells := heldCells + t.memory()
		outOfMemory := len(t.cells) >= maxTableauCells || cells+s.cachedCells > maxTotalCells
		if outOfMemory || s.mustStop() {
			s.openBound = min(s.openBound, bound)
			return
		}

		lpBound, solved := s.solveNode(t, madeBy)
		bound = max(bound, lpBound)
		if bound > s.cutoff {
			return
		}
		if s.mustStop() {
			continue // to leave the node open, with its new bound
		}
		if solved {
			s.fixByReducedCost(t, s.cutoff-lpBound)
		}
		s.compact(t)

		child := s.level(depth + 1)
		first, found := s.chooseBranching(t, child, solved)
		if !found {
			s.tryFixedNode(t)
			return
		}
		child.copyFrom(t)
		if s.apply(child, first) {
			s.searchSubtree(depth+1, cells, bound, &first)
		}
		second := first.opposite()
		if !s.apply(t, second) {
			return
		}
		madeBy = &second
	}
}

// solveNode solves the node's relaxation, with cuts at the root, and tries its
// solution, rounded up, as an incumbent. It returns as solveRelaxation does.
func (s *solver) solveNode(t *tableau, madeBy *branching) (bound float64, solved bool) {
	before := t.objective
	bound, solved = s.solveRelaxation(t)
	switch {
	case madeBy != nil:
		s.recordGain(*madeBy, before, t.objective, bound > s.cutoff)
	case solved:
		bound, solved = s.cutRoot(t, bound)
	}
	if solved {
		s.tryRounding(func(x float64) float64 { return math.Ceil(x - integralityTolerance) })
	}
	return bound, solved
}

// tryRounding makes s.x, rounded, the incumbent if that is feasible and within
// the cutoff.
func (s *solver) tryRounding(round func(float64) float64) {
	cost := 0.0
	for j, x := range s.x {
		s.rounded[j] = int64(round(x))
		if s.rounded[j] < 0 || s.rounded[j] > s.UpperOf(j) {
			return
		}
		cost += s.cost[j] * float64(s.rounded[j])
	}
	if cost > s.cutoff || !model.Meets(s.Interval, s.rounded) {
		return
	}
	s.found = true
	s.incumbent = append(s.incumbent[:0], s.rounded...)
	s.cutoff = s.nextBetter(cost) - s.gap
	if s.onIncumbent != nil && s.onIncumbent(s.unscale(cost)) {
		s.workLimit = 0
	}
}

// tryFixedNode tries the one point of a node whose columns are all fixed.
func (s *solver) tryFixedNode(t *tableau) {
	for v := range t.variables {
		v.value = v.lower
	}
	s.loadSolution(t)
	s.tryRounding(integer.Round)
}
