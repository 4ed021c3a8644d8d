package backendtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

func linearChecks() []check {
	var all []check
	for _, c := range linearCases() {
		all = append(all, check{"linear/" + c.name, func(ctx context.Context, b backends.Backend) error {
			return solveLinear(ctx, b, c.problem, c.want)
		}})
	}
	random := func(name string, draw func(*rand.Rand) (*model.Linear, outcome)) check {
		return check{"linear/random/" + name, func(ctx context.Context, b backends.Backend) error {
			source := rand.New(rand.NewPCG(1, 2))
			for range 2 * trials {
				p, want := draw(source)
				if err := solveLinear(ctx, b, p, want); err != nil {
					return err
				}
			}
			return nil
		}}
	}
	return append(all, random("continuous", drawContinuous), random("integer", drawInteger))
}

// solveLinear has b solve p, and checks the answer against the truth.
func solveLinear(ctx context.Context, b backends.Backend, p *model.Linear, want outcome) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%w\nproblem: %+v", err, *p)
		}
	}()
	given := cloneLinear(p)
	result, err := b.SolveLinear(ctx, given, backends.Settings{})
	switch {
	case !reflect.DeepEqual(given, p):
		return errors.New("the problem was changed")
	case p.IsMIP() && !b.Info().Integer:
		return refusedWith(backends.ErrUnsupported)(result, err)
	case errors.Is(err, backends.ErrUnsupported) && extreme(p):
		return nil
	case err != nil:
		return err
	}
	if err := verify(b.Info(), p, result, want, !p.IsMIP()); err != nil || result.X == nil {
		return err
	}
	_, err = integrality.CheckLinear(ctx, p, claimOf(result))
	return err
}

// extreme reports whether p has a number so large or small that a backend may
// refuse it. It may still not be wrong.
func extreme(p *model.Linear) bool {
	outOfRange := func(x float64) bool {
		x = math.Abs(x)
		return x != 0 && x != inf && (x < 1e-15 || x > 1e15)
	}
	inVar := func(v model.Var) bool { return outOfRange(v.Cost) || outOfRange(v.Lower) || outOfRange(v.Upper) }
	inTerm := func(t model.Term) bool { return outOfRange(t.Coef) }
	inRow := func(r model.Row) bool {
		return outOfRange(r.Lower) || outOfRange(r.Upper) || slices.ContainsFunc(r.Terms, inTerm)
	}
	return slices.ContainsFunc(p.Vars, inVar) || slices.ContainsFunc(p.Rows, inRow)
}

func cloneLinear(p *model.Linear) *model.Linear {
	clone := *p
	clone.Vars, clone.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for i := range clone.Rows {
		clone.Rows[i].Terms = slices.Clone(clone.Rows[i].Terms)
	}
	return &clone
}

// drawContinuous picks a point and multipliers first, and then bounds and costs
// for which they meet the Karush–Kuhn–Tucker conditions.
func drawContinuous(random *rand.Rand) (*model.Linear, outcome) {
	// around returns bounds on value, and a multiplier that they allow.
	around := func(value float64) (lower, upper, multiplier float64) {
		gap := func() float64 { return []float64{0, 0, 1, 2.5, inf, inf}[random.IntN(6)] }
		lower, upper, multiplier = value-gap(), value+gap(), float64(random.IntN(9)-4)
		active := lower // by complementary slackness, this bound has to be tight
		if multiplier < 0 {
			active = upper
		}
		if active != value {
			multiplier = 0
		}
		return lower, upper, multiplier
	}
	p := &model.Linear{Maximize: random.IntN(2) == 0, Offset: float64(random.IntN(3))}
	x := make([]float64, 1+random.IntN(8))
	for j := range x {
		x[j] = float64(random.IntN(21)-10) / 2
		lower, upper, reduced := around(x[j])
		p.Vars = append(p.Vars, model.Var{Cost: p.Sense() * reduced, Lower: lower, Upper: upper})
	}
	for range random.IntN(8) {
		r := drawRow(random, len(x))
		var dual float64
		activity, _ := r.Activity(x)
		r.Lower, r.Upper, dual = around(activity)
		for _, t := range r.Terms {
			p.Vars[t.Var].Cost += p.Sense() * dual * t.Coef
		}
		p.Rows = append(p.Rows, r)
	}
	objective, _ := objectiveOf(p, x)
	return p, optimum(objective)
}

// drawInteger returns an integer program small enough for exhaustive search.
func drawInteger(random *rand.Rand) (*model.Linear, outcome) {
	p := &model.Linear{Maximize: random.IntN(2) == 0, Offset: float64(random.IntN(3))}
	x := make([]float64, 1+random.IntN(5))
	for j := range x {
		x[j] = float64(random.IntN(7) - 3)
		p.Vars = append(p.Vars, model.Var{
			Cost:  float64(random.IntN(41)-20) / 4,
			Lower: x[j] - float64(random.IntN(5))/2, Upper: x[j] + float64(random.IntN(5))/2,
			Integer: true,
		})
	}
	for range 1 + random.IntN(4) {
		r := drawRow(random, len(x))
		activity, _ := r.Activity(x)
		centre := activity + float64(random.IntN(3)-1)/2
		gap := func() float64 { return []float64{0, 1, 2.5, inf}[random.IntN(4)] }
		r.Lower, r.Upper = centre-gap(), centre+gap()
		p.Rows = append(p.Rows, r)
	}
	return p, enumerate(p)
}

func drawRow(random *rand.Rand, columns int) (r model.Row) {
	for _, j := range random.Perm(columns) {
		if random.IntN(3) > 0 {
			r.Terms = append(r.Terms, model.Term{Var: j, Coef: float64(random.IntN(11) - 5)})
		}
	}
	return r
}
