package pindown_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// tinyQuestion is a tinyTable whose values may be negative, and a precision for it.
type tinyQuestion struct {
	tinyTable
	floor      int // in tenths, or unbounded
	percent    int
	thresholds []int
	byPlaces   bool // the library sees places, and asks for their values
}

func eachTinyQuestion(n int, counts bool, property func(q tinyQuestion, random *rand.Rand)) {
	for seed := range uint64(n) {
		random := rand.New(rand.NewPCG(seed, 7))
		q := tinyQuestion{tinyTable: newTinyTable(random, counts && seed%3 == 0), byPlaces: seed%4 == 1}
		shift := random.IntN(22) - 14
		for i := range q.items {
			q.items[i].low += shift
			q.items[i].high += shift
		}
		for range random.IntN(3) * random.IntN(2) {
			q.thresholds = append(q.thresholds, shift+random.IntN(10))
		}
		q.floor, q.percent = random.IntN(3), []int{0, 10, 20, 25, 50, 100, 150}[random.IntN(7)]
		if len(q.thresholds) > 0 && random.IntN(2) == 0 {
			q.floor, q.percent = unbounded, 0
		}
		property(q, random)
	}
}

// place is how the library sees a number of tenths.
func (q tinyQuestion) place(n int) float64 {
	if x := tenths(n); !q.byPlaces || math.IsInf(x, 0) {
		return x
	}
	return float64(3*n + 100)
}

func (q tinyQuestion) input() ([]pindown.Item, pindown.Target, []pindown.Option) {
	items, target := q.tinyTable.input()
	for i, it := range q.items {
		items[i].Low, items[i].High = q.place(it.low), q.place(it.high)
	}
	options := []pindown.Option{pindown.WithRelative(float64(q.percent) / 100), pindown.WithMinDelta(tenths(q.floor))}
	for _, threshold := range q.thresholds {
		options = append(options, pindown.WithThresholds(q.place(threshold)))
	}
	if q.byPlaces {
		options = append(options, pindown.WithExactValues(func(place float64) *big.Rat { return big.NewRat(int64(place)-100, 30) }))
	}
	return items, target, options
}

// tinyWorst is the worst that a set of queries can leave.
type tinyWorst struct {
	relative float64 // of the windows that are wider than the floor
	open     bool
}

// measure is the definition of the precision, for a range in units of 1/scale tenths.
func (q tinyQuestion) measure(worst *tinyWorst, low, high, scale int) {
	for _, threshold := range q.thresholds {
		worst.open = worst.open || low <= scale*threshold && scale*threshold < high
	}
	switch {
	case high-low <= scale*q.floor || q.floor == unbounded:
	case high-low > scale*unbounded/5: // only an unbounded item makes it so wide
		worst.relative = math.Inf(1)
	default:
		worst.relative = max(worst.relative, float64(high-low)/float64(max(low, -high, 0)))
	}
}

func (q tinyQuestion) worstCases() []tinyWorst {
	worst := make([]tinyWorst, 1<<len(q.items))
	for set := range worst {
		q.eachOutcome(set, func(lows, highs []int) {
			for _, k := range q.ranks {
				q.measure(&worst[set], lows[k-1], highs[k-1], 1)
			}
		})
	}
	return worst
}

func (w tinyWorst) meets(relative float64) bool { return !w.open && w.relative <= relative }

func (q tinyQuestion) relative() float64 { return float64(q.percent) / 100 }

func (q tinyQuestion) cheapest(worst []tinyWorst, relative float64) float64 {
	least := math.Inf(1)
	for set, w := range worst {
		if w.meets(relative) {
			least = min(least, tenths(q.cost(set)))
		}
	}
	return least
}

// requireRoundedUp allows for the library's rounding up where a quotient rounds to nearest.
func requireRoundedUp(t *testing.T, want, got float64, about string) {
	t.Helper()
	require.Contains(t, []float64{want, math.Nextafter(want, math.Inf(1))}, got, about)
}

func TestPrecisePlansMeetTheDefinitionOnEveryBackend(t *testing.T) {
	all := pindown.Backends()
	eachTinyQuestion(1200, true, func(q tinyQuestion, random *rand.Rand) {
		items, target, options := q.input()
		worst, backend := q.worstCases(), all[random.IntN(len(all))]
		about := fmt.Sprintf("%+v on %s", q, backend.Info().Name)
		plan, err := pindown.Plan(t.Context(), items, target, 0, append(options, pindown.WithBackend(backend))...)
		if errors.Is(err, backends.ErrUnsupported) || errors.Is(err, backends.ErrUnavailable) {
			plan, err = pindown.Plan(t.Context(), items, target, 0, options...)
		}
		require.NoError(t, err, about)
		left := worst[maskOf(plan.Queries)]
		require.True(t, left.meets(q.relative()), about)
		requireRoundedUp(t, left.relative, plan.RelativeWidth, about)
		if plan.Backend != "tree" { // which approximates
			require.Equal(t, backends.Optimal, plan.Status, about)
			require.Equal(t, q.cheapest(worst, q.relative()), plan.Cost, about)
		}
	})
}

func TestGuaranteeInRelativeTerms(t *testing.T) {
	eachTinyQuestion(250, true, func(q tinyQuestion, _ *rand.Rand) {
		items, target, options := q.input()
		for set, want := range q.worstCases() {
			about := fmt.Sprintf("%+v, queries %v", q, membersOf(set))
			got, err := pindown.Guarantee(t.Context(), items, target, membersOf(set), options...)
			require.Equal(t, want.open, errors.Is(err, pindown.ErrOpen), about)
			require.Equal(t, want.open, err != nil, about)
			requireRoundedUp(t, want.relative, got, about)
		}
	})
}

func TestBudgetAndCurveInRelativeTerms(t *testing.T) {
	eachTinyQuestion(600, true, func(q tinyQuestion, random *rand.Rand) {
		items, target, options := q.input()
		worst, budget := q.worstCases(), random.IntN(9)
		about := fmt.Sprintf("%+v, budget %d", q, budget)

		points, err := pindown.Curve(t.Context(), items, target, 5, options...)
		require.NoError(t, err, about)
		requireRoundedUp(t, worst[0].relative, points[len(points)-1].Relative, about)
		for _, p := range points {
			require.Equal(t, q.cheapest(worst, p.Relative), p.Cost, "%s at %v", about, p.Relative)
		}

		var affordable []float64
		for set, w := range worst {
			if q.cost(set) <= budget && !w.open {
				affordable = append(affordable, w.relative)
			}
		}
		plan, err := pindown.PlanWithin(t.Context(), items, target, tenths(budget), options...)
		if len(affordable) == 0 {
			require.ErrorIs(t, err, pindown.ErrInfeasible, about)
			return
		}
		require.NoError(t, err, about)
		finest := max(slices.Min(affordable), min(q.relative(), worst[0].relative))
		require.Equal(t, backends.Optimal, plan.Status, about)
		requireRoundedUp(t, finest, plan.Relative, about)
		require.Equal(t, q.cheapest(worst, finest), plan.Cost, about)
	})
}

// endAnswers answers with the highs of a set of items, and the lows of the others.
func (q tinyQuestion) endAnswers(highs int) (answers []int, source hidden) {
	for i, it := range q.items {
		x := []int{it.low, it.high}[highs>>i&1]
		x = max(-unbounded/4, min(x, unbounded/4))
		answers, source = append(answers, x), append(source, []model.Range{{Low: q.place(x), High: q.place(x)}})
	}
	return answers, source
}

// gameValue is the least cost at which any strategy resolves the first rank,
// against an adversary who answers with either end.
func (q tinyQuestion) gameValue(items []tinyItem) int {
	var lows, highs []int
	for _, it := range items {
		lows, highs = append(lows, it.low), append(highs, it.high)
	}
	slices.Sort(lows)
	slices.Sort(highs)
	var now tinyWorst
	q.measure(&now, lows[q.ranks[0]-1], highs[q.ranks[0]-1], 1)
	if now.meets(q.relative()) {
		return 0
	}
	least := math.MaxInt
	for i, it := range items {
		if it.low == it.high {
			continue
		}
		most := 0
		for _, x := range []int{max(it.low, -unbounded/4), min(it.high, unbounded/4)} {
			items[i].low, items[i].high = x, x
			most = max(most, it.cost+q.gameValue(items))
		}
		items[i], least = it, min(least, most)
	}
	return least
}

func TestOnlineCostOfAnyPrecisionIsTheValueOfTheGame(t *testing.T) {
	eachTinyQuestion(400, false, func(q tinyQuestion, _ *rand.Rand) {
		q.ranks = q.ranks[:1]
		items, target, options := q.input()
		about, value := fmt.Sprintf("%+v", q), tenths(q.gameValue(q.items))
		plan, err := pindown.Plan(t.Context(), items, target, 0, options...)
		require.NoError(t, err, about)
		require.Equal(t, value, plan.OnlineCost, about)

		costliest := 0.0
		for highs := range 1 << len(items) {
			answers, source := q.endAnswers(highs)
			outcome, err := pindown.Run(t.Context(), items, target, 0, source, pindown.Options(options...))
			require.NoError(t, err, about)
			costliest = max(costliest, outcome.Cost)

			truth := slices.Sorted(slices.Values(answers))[q.ranks[0]-1]
			for _, threshold := range q.thresholds {
				want := map[bool]model.Relation{true: model.Above, false: model.AtMost}[truth > threshold]
				require.Equal(t, want, outcome.Windows[0].Against(q.place(threshold)), about)
			}
		}
		require.Equal(t, value, costliest, about)
	})
}

func TestInterpolatedQuantilesGetTheirPrecision(t *testing.T) {
	refused := 0
	eachTinyQuestion(700, false, func(q tinyQuestion, random *rand.Rand) {
		items, _, options := q.input()
		quarters := 1 + random.IntN(3)
		target := pindown.Interpolated(pindown.Quantile(float64(quarters) / 4))
		below, weight := quarters*(len(items)-1)/4, quarters*(len(items)-1)%4
		interpolate := func(sorted []int) int { // in quarters of a tenth
			return (4-weight)*sorted[below] + weight*sorted[min(below+1, len(sorted)-1)]
		}
		about := fmt.Sprintf("%+v, %v", q, target)

		if !q.byPlaces {
			answers, source := q.endAnswers(random.IntN(1 << len(items)))
			outcome, err := pindown.Run(t.Context(), items, target, 0, source, pindown.Options(options...), pindown.WithBatch(random.IntN(3)))
			require.NoError(t, err, about)
			positions, err := target.Positions(outcome.Values)
			require.NoError(t, err)
			w, truth := positions[0].Window(outcome.Windows), float64(interpolate(slices.Sorted(slices.Values(answers))))/40
			require.True(t, w.Low <= truth && truth <= w.High, about)
			var left tinyWorst
			inQuarters := func(x float64) int { return int(math.Round(40 * max(-unbounded, min(x, unbounded)))) }
			q.measure(&left, inQuarters(w.Low), inQuarters(w.High), 4)
			require.True(t, left.meets(q.relative()), about)
		}

		plan, err := pindown.Plan(t.Context(), items, target, 0, options...)
		if err != nil {
			require.ErrorContains(t, err, "threshold of an interpolated quantile", about)
			refused++
			return
		}
		worst := make([]tinyWorst, 1<<len(items))
		for set := range worst {
			q.eachOutcome(set, func(lows, highs []int) { q.measure(&worst[set], interpolate(lows), interpolate(highs), 4) })
		}
		require.True(t, worst[maskOf(plan.Queries)].meets(q.relative()), about)
		require.LessOrEqual(t, plan.Certificate.Bound, q.cheapest(worst, q.relative()), about)
		if plan.Status == backends.Optimal || q.floor == 0 && q.percent == 0 {
			require.Equal(t, backends.Optimal, plan.Status, about)
			require.Equal(t, q.cheapest(worst, q.relative()), plan.Cost, about)
		}
	})
	assert.Positive(t, refused)
}

func TestSumsTakeThresholdsOnlineOnly(t *testing.T) {
	items := []pindown.Item{{High: 10, Cost: 5}, {High: 10, Cost: 1}, {High: 1, Cost: 1}}
	source := hidden{{{Low: 2, High: 2}}, {{Low: 8, High: 8}}, {{Low: 1, High: 1}}}
	for _, c := range []struct {
		target           pindown.Target
		delta, threshold float64
		want             model.Relation
		queries          []int
	}{
		{pindown.Sum(), math.Inf(1), 21, model.AtMost, nil},
		{pindown.Sum(), math.Inf(1), 7, model.Above, []int{1}},
		{pindown.Sum(), math.Inf(1), 11, model.AtMost, []int{1, 0}},
		{pindown.Sum(), math.Inf(1), 10, model.Above, []int{1, 0, 2}},
		{pindown.Sum(), 1, 7, model.Above, []int{1, 0}},
		{pindown.Mean(), math.Inf(1), 2.5, model.Above, []int{1}},
	} {
		outcome, err := pindown.Run(t.Context(), items, c.target, c.delta, source, pindown.WithThresholds(c.threshold))
		require.NoError(t, err)
		assert.Equal(t, c.want, outcome.Windows[0].Against(c.threshold), "%+v", c)
		assert.Equal(t, c.queries, outcome.Queries, "%+v", c)
	}
	outcome, err := pindown.Run(t.Context(), items, pindown.Sum(), 0, source, pindown.WithRelative(0.1))
	require.NoError(t, err)
	assert.Equal(t, model.Range{Low: 10, High: 11}, outcome.Windows[0].Range)

	_, err = pindown.Run(t.Context(), items, pindown.Sum(), math.Inf(1), source, pindown.WithThresholds(10), pindown.WithBudget(2))
	assert.ErrorIs(t, err, pindown.ErrBudgetSpent)
	_, err = pindown.Run(t.Context(), items[:1], pindown.Sum(), math.Inf(1), hidden{{{Low: 1, High: 2}}},
		pindown.WithThresholds(1.5), pindown.WithAnswerWidth(1))
	assert.ErrorIs(t, err, pindown.ErrInfeasible)

	for name, option := range map[string]pindown.Option{"a threshold": pindown.WithThresholds(7), "a relative width": pindown.WithRelative(0.1)} {
		_, planErr := pindown.Plan(t.Context(), items, pindown.Mean(), 1, option)
		_, curveErr := pindown.Curve(t.Context(), items, pindown.Mean(), 5, option)
		_, runErr := pindown.Run(t.Context(), items, pindown.Mean(), 1, source, option, pindown.WithMode(pindown.Offline))
		for _, err := range []error{planErr, curveErr, runErr} {
			assert.ErrorIs(t, err, model.ErrTarget)
			assert.ErrorContains(t, err, name+" of the mean")
		}
	}
}

func TestAnswerWidthLimitsEveryPrecision(t *testing.T) {
	items, wide := []pindown.Item{{Low: -40, High: -20, Cost: 1}}, pindown.WithAnswerWidth(1)
	plan, err := pindown.Plan(t.Context(), items, pindown.Min(), 0, wide, pindown.WithRelative(0.05))
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 0.05}, []float64{plan.Width, plan.RelativeWidth})

	plan, err = pindown.PlanWithin(t.Context(), items, pindown.Min(), 1, wide, pindown.WithRelative(0))
	require.NoError(t, err)
	assert.Equal(t, 0.05, plan.Relative)

	_, err = pindown.Plan(t.Context(), items, pindown.Min(), 0, wide, pindown.WithRelative(0.04))
	assert.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.ErrorContains(t, err, "the relative width 0.04")

	_, err = pindown.NewSession(t.Context(), items, pindown.Min(), 5, wide, pindown.WithThresholds(-50, -30))
	assert.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.ErrorContains(t, err, "the threshold -30")
}

func TestOfflineRunNarrowsWhatItCanIfThresholdsCostTooMuch(t *testing.T) {
	outcome, err := pindown.Run(t.Context(), readings, pindown.Median(), math.Inf(1),
		pindown.SourceFunc(func(_ context.Context, id string) (float64, error) {
			return map[string]float64{"hall": 19, "porch": 24}[id], nil
		}),
		pindown.WithThresholds(20), pindown.WithMode(pindown.Offline), pindown.WithBudget(5))
	require.ErrorIs(t, err, pindown.ErrBudgetSpent)
	assert.Equal(t, []int{2, 4}, outcome.Queries)
}
