package backendtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

func checkInvalidInput(ctx context.Context, b backends.Backend) error {
	column := func(from, to int32, cost float64) []model.Column {
		return []model.Column{{From: from, To: to, Cost: cost}}
	}
	one := []int64{1}
	for _, p := range []*model.Interval{
		nil,
		{Demand: one, Columns: column(0, 2, 1)},
		{Demand: one, Columns: column(-1, 1, 1)},
		{Demand: one, Columns: column(1, 0, 1)},
		{Demand: one, Columns: column(0, 1, math.NaN())},
		{Demand: one, Columns: column(0, 1, inf)},
		{Demand: one, Columns: column(0, 1, 1), Upper: []int64{-1}},
		{Demand: one, Columns: column(0, 1, 1), Upper: []int64{1, 1}},
		{Demand: one, Columns: column(0, 1, 1), Equal: []bool{}},
	} {
		if err := refusedWith(model.ErrInvalid)(b.SolveInterval(ctx, p, backends.Settings{})); err != nil {
			return fmt.Errorf("%w\nproblem: %+v", err, p)
		}
	}
	if !b.Info().Linear {
		return nil
	}
	for _, p := range []*model.Linear{
		nil,
		minimise(vars{positive(math.NaN())}, row(1, inf, 1)),
		minimise(vars{positive(inf)}, row(1, inf, 1)),
		minimise(vars{bounded(1, math.NaN(), 1)}, row(1, inf, 1)),
		minimise(vars{bounded(1, inf, inf)}, row(1, inf, 1)),
		minimise(vars{positive(1)}, row(1, inf, math.NaN())),
		minimise(vars{positive(1)}, row(math.NaN(), inf, 1)),
		minimise(vars{positive(1)}, row(1, inf, 1, 1)),
		minimise(vars{positive(1)}, model.Row{Terms: []model.Term{{Var: -1, Coef: 1}}}),
		minimise(vars{positive(1)}, model.Row{Terms: []model.Term{{Coef: 1}, {Coef: 1}}}),
	} {
		if err := refusedWith(model.ErrInvalid)(b.SolveLinear(ctx, p, backends.Settings{})); err != nil {
			return fmt.Errorf("%w\nproblem: %+v", err, p)
		}
	}
	return nil
}

// tiesFor returns a problem with many optima that b has to take.
func tiesFor(ctx context.Context, b backends.Backend) *model.Interval {
	if takesOnlyKnapsacks(ctx, b) {
		return &model.Interval{Demand: []int64{3}, Columns: slices.Repeat([]model.Column{{To: 1, Cost: 1}}, 9)}
	}
	return overlappingTies()
}

// overlappingTies returns a problem of unit costs with many optima.
func overlappingTies() *model.Interval {
	p := &model.Interval{Demand: []int64{2, 1, 3, 2}}
	for from := range int32(4) {
		for to := from + 1; to <= min(from+3, 4); to++ {
			p.Columns = append(p.Columns, model.Column{From: from, To: to, Cost: 1})
		}
	}
	return p
}

func checkEndedContext(ctx context.Context, b backends.Backend) error {
	ties := tiesFor(ctx, b)
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	stopped := func(p *model.Linear, result *backends.Result, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("want the status %q, got the error: %w", backends.Limit, err)
		case result == nil || result.Status != backends.Limit:
			return fmt.Errorf("want the status %q, got %+v", backends.Limit, result)
		case result.X != nil:
			return verifyFeasible(p, result.X)
		}
		return nil
	}
	result, err := b.SolveInterval(ctx, ties, backends.Settings{})
	if err := stopped(asLinear(ties), result, err); err != nil || !b.Info().Linear {
		return err
	}
	result, err = b.SolveLinear(ctx, furniture(), backends.Settings{})
	return stopped(furniture(), result, err)
}

func checkDeterminism(ctx context.Context, b backends.Backend) error {
	ties := tiesFor(ctx, b)
	first, err := b.SolveInterval(ctx, ties, backends.Settings{})
	if err != nil {
		return err
	}
	for range 10 {
		again, err := b.SolveInterval(ctx, ties, backends.Settings{})
		if err != nil {
			return err
		}
		if !reflect.DeepEqual(first, again) {
			return fmt.Errorf("one problem gave %+v and then %+v", first, again)
		}
	}
	return nil
}

// checkGoroutines has each goroutine solve problems of its own.
func checkGoroutines(ctx context.Context, b backends.Backend) error {
	faults := make([]error, 8)
	var group sync.WaitGroup
	for g := range faults {
		group.Go(func() {
			random := rand.New(rand.NewPCG(uint64(g), 3))
			for i := 0; i < len(intervalFamilies) && faults[g] == nil; i++ {
				faults[g] = solveInterval(ctx, b, intervalFamilies[i].draw(random))
				if faults[g] == nil && b.Info().Linear {
					p, want := []func(*rand.Rand) (*model.Linear, outcome){drawContinuous, drawInteger}[i%2](random)
					faults[g] = solveLinear(ctx, b, p, want)
				}
			}
		})
	}
	group.Wait()
	return errors.Join(faults...)
}
