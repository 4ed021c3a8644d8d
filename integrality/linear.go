package integrality

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/model"
)

// CheckLinear verifies a solution of a linear or mixed-integer program.
//
// It returns an [*Error] if the solution is fractional where it must not be, or
// is infeasible once its integers are rounded. For a linear program that is
// claimed optimal it also does so if it finds a better solution, or if the
// duals are false. Whatever else it cannot prove is false in the certificate,
// which holds what was proved even when there is an error.
//
// The duals of a mixed-integer program are those of its relaxation. It is
// certified optimal only if their bound meets its objective, whatever the claim.
//
// Feasibility takes one pass over the program, and is checked even if the
// context has ended.
func CheckLinear(ctx context.Context, p *model.Linear, claim Claim) (Certificate, error) {
	return CheckRounded(ctx, p, claim, nil)
}

// CheckRounded is [CheckLinear] for values that were printed with few digits:
// claim.X[j] may be up to radius[j] from the value that was meant.
func CheckRounded(ctx context.Context, p *model.Linear, claim Claim, radius []float64) (Certificate, error) {
	c := Certificate{Unimodular: Unknown, Bound: math.Inf(-1)}
	if err := p.Validate(); err != nil {
		return c, err
	}
	c.Bound *= sense(p)
	if err := checkVector(claim.Duals, len(p.Rows), "duals"); claim.Duals != nil && err != nil {
		return c, err
	}
	at, err := locate(p, claim.X, radius)
	c.Objective, c.Integral = at.objective.minus(-p.Offset), at.integral
	if err != nil {
		return c, err
	}
	c.Feasible = true

	g, err := at.prove(ctx, claim)
	c.Bound = c.Objective
	if c.Optimal = g.width <= at.margin && !math.IsInf(g.width, 0); !c.Optimal {
		c.Bound -= sense(p) * g.width
	}
	c.Exact = c.Optimal && g.exact
	if ctx.Err() != nil {
		return c, ctx.Err()
	}
	vertex, _ := at.isVertex(ctx)
	c.Vertex = vertex == Yes
	c.Unimodular = unimodularity(ctx, p, at).Verdict
	if err == nil {
		err = ctx.Err()
	}
	return c, err
}

// Compare returns +1 if the rival is a better solution of p than x, −1 if it is
// worse, and 0 if they are equal within the tolerances and x's radius, which may
// be nil. It returns an [*Error] unless both are feasible.
func Compare(p *model.Linear, x, radius, rival []float64) (int, error) {
	if err := p.Validate(); err != nil {
		return 0, err
	}
	at, err := locate(p, x, radius)
	if err != nil {
		return 0, err
	}
	other, err := locate(p, rival, nil)
	if err != nil {
		return 0, err
	}
	return at.compare(other), nil
}

func (at *point) compare(other *point) int {
	gain := sense(at.p) * (at.objective.minus(other.objective.high) - other.objective.low)
	if !(math.Abs(gain) > at.margin+other.margin) {
		return 0
	}
	return int(math.Copysign(1, gain))
}

// checkVector demands so many finite numbers.
func checkVector(v []float64, length int, what string) error {
	if len(v) != length {
		return reject(Shape, none, none, "%d %s where %d are needed", len(v), what, length)
	}
	for i, value := range v {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return reject(Shape, none, none, "number %d of the %s is %v", i+1, what, value)
		}
	}
	return nil
}

// prove returns the least gap that it can show, and an error if the claim is false.
func (at *point) prove(ctx context.Context, claim Claim) (gap, error) {
	p := at.p
	duals := claim.Duals
	if duals == nil {
		duals = make([]float64, len(p.Rows))
	}
	claimed := at.narrowest(duals, sense(p))
	best := at.tighten(claimed)
	if best.width <= at.margin {
		return best, nil
	}
	derived, direction := at.explore(ctx)
	if derived != nil {
		if g := at.tighten(at.narrowest(derived, 1)); g.width < best.width {
			best = g
		}
	}
	if !claim.Optimal || p.IsMIP() {
		return best, nil
	}
	if direction != nil {
		if err := at.beaten(direction); err != nil {
			return best, err
		}
	}
	if claim.Duals != nil {
		return best, at.falseDuals(claimed)
	}
	return best, nil
}

// tighten rounds a gap down to a whole number of the objective's steps.
func (at *point) tighten(g gap) gap {
	if step := objectiveStep(at.p); step > 0 {
		doubt := integerTolerance + dualTolerance*(math.Abs(at.objective.value())+g.width)/step
		g.width = min(g.width, step*math.Floor(g.width/step+doubt))
	}
	return g
}

// beaten follows a direction as far as it can, and returns an error if that
// leads to a feasible point that is better.
func (at *point) beaten(direction []float64) error {
	p := at.p
	step := math.Inf(1)
	limit := func(value dot, rate, lower, upper float64, touched contact) {
		if side, c := pressed(-rate, lower, upper); rate != 0 && touched&c == 0 {
			step = min(step, -value.minus(side)/rate)
		}
	}
	culprit, gain := none, 0.0
	for j, v := range p.Vars {
		limit(dot{high: at.x[j]}, direction[j], v.Lower, v.Upper, at.columns[j])
		if saved := -sense(p) * v.Cost * direction[j]; saved > gain {
			culprit, gain = j, saved
		}
	}
	if culprit == none {
		return nil
	}
	for i, r := range p.Rows {
		var rate dot
		for _, t := range r.Terms {
			rate.add(t.Coef, direction[t.Var])
		}
		limit(at.activity[i], rate.value(), r.Lower, r.Upper, at.rows[i])
	}
	if math.IsInf(step, 1) {
		if checkDirection(p, direction) != nil {
			return nil
		}
		return reject(Optimality, none, culprit, "moving %s improves the objective without end", p.VarName(culprit))
	}
	x := make([]float64, len(at.x))
	for j := range x {
		if x[j] = at.x[j] + step*direction[j]; math.Abs(x[j]) <= cancellation*math.Abs(at.x[j]) {
			x[j] = 0
		}
	}
	other, err := locate(p, x, at.radius)
	if err != nil || at.compare(other) <= 0 {
		return nil
	}
	return reject(Optimality, none, culprit, "moving %s from %.12g to %.12g improves the objective from %.12g to %.12g",
		p.VarName(culprit), at.x[culprit], x[culprit], at.objective.minus(-p.Offset), other.objective.minus(-p.Offset))
}
