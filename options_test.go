package pindown_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/model"
)

func TestAMisplacedOptionDoesNotCompile(t *testing.T) {
	takers := func(option any) (kinds []string) {
		declared := reflect.TypeOf(option).Out(0)
		for _, kind := range []reflect.Type{reflect.TypeFor[pindown.Option](), reflect.TypeFor[pindown.RunOption](), reflect.TypeFor[pindown.SolveOption]()} {
			if declared.Implements(kind) {
				kinds = append(kinds, kind.Name())
			}
		}
		return kinds
	}
	assert.Equal(t, []string{"RunOption"}, takers(pindown.WithBudget))
	assert.Equal(t, []string{"SolveOption"}, takers(pindown.WithExtraBackend))
	assert.Equal(t, []string{"Option", "RunOption"}, takers(pindown.WithRelative))
	assert.Equal(t, []string{"Option", "RunOption", "SolveOption"}, takers(pindown.WithGap))
}

func TestAnOptionThatDoesNothingIsAnError(t *testing.T) {
	ctx, items, median := t.Context(), []pindown.Item{{High: 4, Cost: 1}}, pindown.Median()
	second := func(_ any, err error) error { return err }
	extra := pindown.WithExtraBackend(gonum.New())
	for name, err := range map[string]error{
		"WithGap":            second(pindown.Guarantee(ctx, items, median, nil, pindown.WithGap(1, 0))),
		"WithTimeLimit":      second(pindown.NewSession(ctx, items, median, 0, pindown.Options(pindown.WithTimeLimit(time.Second)))),
		"WithProgressEvery":  second(pindown.NewSession(ctx, items, median, 0, pindown.WithProgressEvery(5))),
		"WithSearchProgress": second(pindown.Curve(ctx, items, median, 2, pindown.WithSearchProgress(func(_, _ float64) {}))),
		"WithExtraBackend":   second(pindown.Solve(ctx, new(model.Linear), extra, pindown.WithBackend(gonum.New()))),
	} {
		assert.ErrorIs(t, err, model.ErrInvalid, name)
		assert.ErrorContains(t, err, name+" has no effect")
	}
	assert.ErrorIs(t, second(pindown.SolveInterval(ctx, new(model.Interval), extra)), model.ErrInvalid)
	assert.NoError(t, second(pindown.NewSession(ctx, items, median, 0, pindown.WithGap(1, 0), pindown.WithMode(pindown.Offline))))
}

func TestAVariableWithoutBoundsIsRefused(t *testing.T) {
	p := &model.Linear{Maximize: true, Vars: []model.Var{{Name: "x", Cost: 3}}}
	_, err := pindown.Solve(t.Context(), p)
	require.ErrorIs(t, err, model.ErrProblem)
	assert.ErrorContains(t, err, "variable x has the bounds 0 and 0")

	p.Vars[0].Zero = true
	m := model.New(model.Maximize)
	m.Objective(m.Var("x").Upper(0))
	for _, meant := range []*model.Linear{p, m.Linear()} {
		s, err := pindown.Solve(t.Context(), meant)
		require.NoError(t, err)
		assert.Equal(t, []float64{0}, s.X)
	}
}
