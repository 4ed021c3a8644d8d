package plan

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

const (
	// maxPoints is far more than a chart can show.
	maxPoints = 100_000

	// maxWorkers limits memory: each worker holds a whole problem.
	maxWorkers = 4
)

// Point has the fields of pindown.Point, which documents them.
type Point struct {
	Delta, Cost, OnlineCost float64
	Status                  backends.Status
	Certificate             integrality.Certificate
	Relative                float64
	Bound                   *float64
}

// tracer says how to trace one curve.
type tracer struct {
	// A tolerance is an allowed width, absolute or relative. The curve runs from the
	// finest to free, which needs no query. If free is infinite, the cost does not
	// change between lastFinite and it.
	finest, lastFinite, free float64

	// gaps has the relative optimality gap of each pass over the points.
	gaps []float64

	// at returns the question's precision, with the given tolerance.
	at func(tolerance float64) model.Precision

	// solve is safe for concurrent use.
	solve func(ctx context.Context, precision model.Precision, settings backends.Settings) (*Plan, error)
}

// Curve returns the cost of the cheapest plan at up to n evenly spaced tolerances.
func (q Question) Curve(ctx context.Context, n int) ([]Point, error) {
	if n < 2 || n > maxPoints {
		return nil, fmt.Errorf("%w: a curve has from 2 to %d points, not %d", model.ErrInvalid, maxPoints, n)
	}
	p, err := q.planner(ctx)
	if err != nil {
		return nil, err
	}
	t, err := p.tracer(ctx)
	if err != nil {
		return nil, err
	}
	tolerances := t.tolerances(n)
	points := make([]Point, len(tolerances))
	for i, tolerance := range tolerances {
		precision := t.at(tolerance)
		points[i] = Point{Delta: precision.Delta, Relative: precision.Relative, OnlineCost: math.NaN()}
	}
	abandoned := make([]bool, len(points))
	for _, gap := range t.gaps {
		err := t.refine(ctx, loosened(q.Solver.Settings, gap), tolerances, points, abandoned)
		if err != nil && ctx.Err() == nil {
			return nil, err
		}
		if err != nil {
			return fillStopped(points, q.Solver.Settings), err
		}
	}
	return points, nil
}

// tolerances returns up to n evenly spaced tolerances, rounded to a hundredth of
// their spacing so that they print in few digits.
func (t *tracer) tolerances(n int) []float64 {
	if t.free > t.lastFinite {
		n-- // one point is kept for the infinite tolerance
	}
	tolerances := []float64{t.finest}
	step := (t.lastFinite - t.finest) / float64(n-1)
	for i := 1; i < n-1 && step > 0; i++ {
		rounded := roundToHundredthOf(step, t.finest+float64(i)*step)
		tolerances = append(tolerances, min(max(rounded, t.finest), t.lastFinite))
	}
	if n > 1 {
		tolerances = append(tolerances, t.lastFinite)
	}
	return slices.Compact(append(tolerances, t.free))
}

// roundToHundredthOf rounds x to the third significant decimal place of step.
func roundToHundredthOf(step, x float64) float64 {
	places := 2 + int(math.Floor(math.Log10(x))-math.Floor(math.Log10(step)))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', places, 64), 64)
	return rounded
}

// refine solves the points that are not yet within the gap of the settings. A point whose
// search gives up is abandoned, since a smaller gap is harder still.
func (t *tracer) refine(ctx context.Context, settings backends.Settings, tolerances []float64, points []Point, abandoned []bool) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxWorkers))
	for turn := range points {
		// The order is 0, n−1, n−2, …, 1. The finest point goes first, since its plan
		// can stand in for any other.
		i := (len(points) - turn) % len(points)
		point := &points[i]
		if abandoned[i] || point.isWithinGap(settings) {
			continue
		}
		group.Go(func() error {
			plan, err := t.solve(ctx, t.at(tolerances[i]), settings)
			if plan != nil {
				point.improve(plan)
				abandoned[i] = gaveUp(settings, plan)
			}
			return err
		})
	}
	return group.Wait()
}

// improve takes the plan, or only its bound if it costs more than an earlier one.
func (p *Point) improve(plan *Plan) {
	if plan.Bound != nil {
		p.Bound = plan.Bound
	}
	if p.Status == "" || plan.Cost <= p.Cost {
		p.Cost, p.OnlineCost, p.Status, p.Certificate = plan.Cost, plan.OnlineCost, plan.Status, plan.Certificate
	}
}

func (p *Point) isWithinGap(settings backends.Settings) bool {
	if p.Status == "" {
		return false
	}
	return p.Status == backends.Optimal || settings.MayStop(p.Cost, lowerBound(p.Certificate, p.Bound))
}

// fillStopped completes a curve that was cut short. A plan also serves every wider
// tolerance, and a bound every finer one. Only the points before the first plan
// are left out.
func fillStopped(points []Point, settings backends.Settings) []Point {
	first := slices.IndexFunc(points, func(p Point) bool { return p.Status != "" })
	if first < 0 {
		return nil
	}
	points = points[first:]
	for i := range points {
		p := &points[i]
		if p.isWithinGap(settings) {
			continue
		}
		if i > 0 && (p.Status == "" || points[i-1].Cost < p.Cost) {
			p.Cost = points[i-1].Cost
			p.Certificate = integrality.Certificate{
				Unimodular: integrality.Unknown, Integral: true, Feasible: true, Objective: p.Cost, Bound: p.Certificate.Bound,
			}
		}
		p.Status = backends.Limit
	}
	for i := len(points) - 2; i >= 0; i-- {
		if points[i].Status == backends.Limit {
			points[i].Certificate.Bound = max(points[i].Certificate.Bound, points[i+1].Certificate.Bound)
		}
	}
	return points
}

func (p *rankPlanner) tracer(ctx context.Context) (*tracer, error) {
	if err := p.checkToleranceCarriesOver(); err != nil {
		return nil, err
	}
	if len(p.Items) >= minItemsToTile {
		var err error
		p, err = p.tiled(ctx)
		if err != nil {
			return nil, err
		}
	}
	t := &tracer{finest: p.finestTolerance(), free: p.freeTolerance(), gaps: []float64{0}, at: p.at, solve: p.solvePoint}
	t.lastFinite = t.free
	if math.IsInf(t.free, 1) {
		t.lastFinite = max(t.finest, p.selection.Plateau(p.at(math.MaxFloat64)).Low)
	}
	if p.hasCounts() {
		t.gaps = stageGaps
	}
	return t, nil
}

func (p *rankPlanner) solvePoint(ctx context.Context, precision model.Precision, settings backends.Settings) (*Plan, error) {
	onlineCost, err := p.selection.OnlineCost(ctx, precision)
	if err != nil {
		return nil, err
	}
	plan, err := p.solve(ctx, precision, settings)
	if plan != nil {
		plan.OnlineCost = onlineCost
		if plan.Cost > 0 {
			p.qualify(plan)
		}
	}
	return plan, err
}
