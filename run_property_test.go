package pindown_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/reduce"
)

// game is a small table of integers, full of ties, with its answers.
type game struct {
	items              []pindown.Item
	answers            hidden
	ranks              []int64
	delta, answerWidth float64
}

// newGame has one rank and no counts, unless it is general.
func newGame(random *rand.Rand, general bool) game {
	span := 2 + random.IntN(30)
	g := game{delta: float64(random.IntN(4))}
	g.answerWidth = float64(random.IntN(int(g.delta) + 1))
	var values int64
	for range 1 + random.IntN(25) {
		low, width := random.IntN(span), random.IntN(span)
		it := pindown.Item{Low: float64(low), High: float64(low + width), Cost: float64(random.IntN(6))}
		if general && random.IntN(3) == 0 {
			it.Count = 1 + random.Int64N(4)
		}
		var answer []model.Range
		for range it.Size() {
			x := float64(low + random.IntN(width+1))
			answer = append(answer, model.Range{Low: x, High: min(x+float64(random.IntN(int(g.answerWidth)+1)), it.High)})
		}
		if random.IntN(15) == 0 {
			it.Low = math.Inf(-1)
		}
		if random.IntN(15) == 0 {
			it.High = math.Inf(1)
		}
		g.items, g.answers, values = append(g.items, it), append(g.answers, answer), values+it.Size()
	}
	for len(g.ranks) == 0 || general && random.IntN(2) == 0 {
		g.ranks = append(g.ranks, 1+random.Int64N(values))
	}
	slices.Sort(g.ranks)
	g.ranks = slices.Compact(g.ranks)
	return g
}

func (g game) target() pindown.Target {
	var parts []pindown.Target
	for _, k := range g.ranks {
		parts = append(parts, pindown.Rank(k))
	}
	return pindown.Together(parts...)
}

// ends returns the sorted lows and highs of all values after some queries.
func (g game) ends(queries []int) (lows, highs []float64) {
	for i, it := range g.items {
		for v := range it.Size() {
			r := model.Range{Low: it.Low, High: it.High}
			if slices.Contains(queries, i) {
				r = g.answers[i][v]
			}
			lows, highs = append(lows, r.Low), append(highs, r.High)
		}
	}
	slices.Sort(lows)
	slices.Sort(highs)
	return lows, highs
}

func (g game) windows(queries []int) (windows []model.Window) {
	lows, highs := g.ends(queries)
	for _, k := range g.ranks {
		windows = append(windows, model.Window{Rank: k, Range: model.Range{Low: lows[k-1], High: highs[k-1]}})
	}
	return windows
}

// greedy is the algorithm as the paper states it.
func (g game) greedy() (queries []int) {
	for w := g.windows(nil)[0]; w.High-w.Low > g.delta; w = g.windows(queries)[0] {
		best := -1
		for i, it := range g.items {
			if it.Low <= w.Low && it.High >= w.High && !slices.Contains(queries, i) && (best < 0 || it.Cost < g.items[best].Cost) {
				best = i
			}
		}
		queries = append(queries, best)
	}
	return queries
}

func (g game) run(t *testing.T, target pindown.Target, options ...pindown.RunOption) (*pindown.Outcome, error) {
	t.Helper()
	outcome, err := pindown.Run(t.Context(), g.items, target, g.delta, g.answers, append(options, pindown.WithAnswerWidth(g.answerWidth))...)
	require.NotNil(t, outcome, "%v", err)
	cost := 0.0
	for i, item := range outcome.Queries {
		require.NotContains(t, outcome.Queries[:i], item)
		cost += g.items[item].Cost
	}
	require.Equal(t, cost, outcome.Cost)
	require.Equal(t, err == nil, outcome.Resolved, "%v", err)
	require.Equal(t, outcome.Resolved, outcome.Width <= g.delta)
	return outcome, err
}

func TestOnlineIsTheGreedyAndPaysAtMostV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		g := newGame(random, false)
		outcome, err := g.run(t, g.target())
		require.NoError(t, err)
		require.Equal(t, g.greedy(), outcome.Queries)

		plan, err := pindown.Plan(t.Context(), g.items, g.target(), g.delta)
		require.NoError(t, err)
		require.LessOrEqual(t, outcome.Cost, plan.OnlineCost)

		lows, _ := g.ends(random.Perm(len(g.items)))
		truth, w := lows[g.ranks[0]-1], outcome.Windows[0]
		require.True(t, w.Low <= truth && truth <= w.High)

		offline, err := g.run(t, g.target(), pindown.WithMode(pindown.Offline))
		require.NoError(t, err)
		require.ElementsMatch(t, plan.Queries, offline.Queries)
		require.LessOrEqual(t, offline.Rounds, 1)
	}
}

func TestRunsOfEveryKindResumeOneAnother(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for range 500 {
		g := newGame(random, true)
		var mutex sync.Mutex
		var kept []pindown.Answer
		options := func() []pindown.RunOption {
			return []pindown.RunOption{
				pindown.WithMode(pindown.Mode(random.IntN(2))), pindown.WithBatch(random.IntN(5)), pindown.WithAnswers(slices.Clone(kept)...),
				pindown.WithRecorder(func(a pindown.Answer) error {
					mutex.Lock()
					defer mutex.Unlock()
					kept = append(kept, a)
					return nil
				}),
			}
		}
		budget := float64(random.IntN(20))
		first, err := g.run(t, g.target(), append(options(), pindown.WithBudget(budget))...)
		if err != nil {
			require.ErrorIs(t, err, pindown.ErrBudgetSpent)
		}
		require.LessOrEqual(t, first.Cost, budget)
		require.Equal(t, g.windows(first.Queries), first.Windows)

		second, err := g.run(t, g.target(), options()...)
		require.NoError(t, err)
		require.ElementsMatch(t, first.Queries, second.Queries[:len(first.Queries)])
		require.Len(t, kept, len(second.Queries), "nothing is fetched twice")
		require.Equal(t, g.windows(second.Queries), second.Windows)
	}
}

func TestSessionTakesAnswersInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for range 500 {
		g := newGame(random, true)
		session, err := pindown.NewSession(t.Context(), g.items, g.target(), g.delta, pindown.WithAnswerWidth(g.answerWidth), pindown.WithBatch(3))
		require.NoError(t, err)
		order := random.Perm(len(g.items))
		for n, item := range order {
			next := session.Next()
			require.Equal(t, next, session.Next())
			require.Equal(t, session.Outcome().Resolved, len(next) == 0)
			for _, asked := range next {
				require.NotContains(t, order[:n], asked)
			}
			require.ErrorIs(t, session.Answer(item), pindown.ErrBadAnswer)
			require.NoError(t, session.Answer(item, g.answers[item]...))
			require.ErrorIs(t, session.Answer(item, g.answers[item]...), model.ErrInvalid)
			require.Equal(t, g.windows(order[:n+1]), session.Windows())
		}
	}
}

func TestManyInterpolatedQuantilesAgainstSorting(t *testing.T) {
	items := workload.Items("crowd", 1000, 1)
	answers := uniformAnswers(items, 1)
	var values []float64
	for _, answer := range answers {
		values = append(values, answer[0].Low)
	}
	slices.Sort(values)
	var quantiles []pindown.Target
	for percent := range 100 {
		quantiles = append(quantiles, pindown.Quantile(float64(percent)/100))
	}
	target := pindown.Interpolated(pindown.Together(quantiles...))
	positions, err := target.Positions(int64(len(items)))
	require.NoError(t, err)

	const delta = 0.5
	for _, option := range []pindown.RunOption{nil, pindown.WithBatch(50), pindown.WithMode(pindown.Offline)} {
		outcome, err := pindown.Run(t.Context(), items, target, delta, answers, option)
		require.NoError(t, err)
		require.LessOrEqual(t, outcome.Width, delta)
		require.Less(t, len(outcome.Queries), len(items))
		for percent, p := range positions {
			below, fraction := math.Modf(float64(percent) / 100 * float64(len(values)-1))
			truth := values[int(below)] + fraction*(values[int(below)+1]-values[int(below)])
			w := p.Window(outcome.Windows)
			require.InDelta(t, (w.Low+w.High)/2, truth, (w.High-w.Low)/2+1e-9)
			require.LessOrEqual(t, w.High-w.Low, delta)
		}
	}
}

func TestSumsAndMeansCostWhatTheirPlansCost(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	for range 300 {
		g := newGame(random, true)
		lows, _ := g.ends(nil)
		target, divisor := pindown.Sum(), 1.0
		g.delta = float64(random.IntN(100))
		if random.IntN(2) == 0 {
			target, divisor, g.delta = pindown.Mean(), float64(len(lows)), g.delta/10
		}
		plan, planErr := pindown.Plan(t.Context(), g.items, target, g.delta, pindown.WithAnswerWidth(g.answerWidth))
		outcome, err := g.run(t, target)
		if planErr != nil {
			require.ErrorIs(t, err, pindown.ErrInfeasible)
			continue
		}
		require.NoError(t, err)
		require.Subset(t, plan.Queries, outcome.Queries)
		if g.answerWidth == 0 {
			require.Equal(t, plan.Cost, outcome.Cost)
		}
		lows, highs := g.ends(outcome.Queries)
		require.InDelta(t, floats.Sum(lows)/divisor, outcome.Windows[0].Low, 1e-12)
		require.InDelta(t, floats.Sum(highs)/divisor, outcome.Windows[0].High, 1e-12)
	}
}

func TestOnlinePaysExactlyVAgainstTheAdversary(t *testing.T) {
	play := func(items []pindown.Item, target pindown.Target, delta float64) {
		plan, err := pindown.Plan(t.Context(), items, target, delta)
		require.NoError(t, err)
		adversary, err := reduce.NewAdversary(t.Context(), items, target, delta)
		require.NoError(t, err)
		outcome, err := pindown.Run(t.Context(), items, target, delta, adversary)
		require.NoError(t, err)
		require.Equal(t, plan.OnlineCost, outcome.Cost)
	}
	random := rand.New(rand.NewPCG(5, 1))
	for range 500 {
		g := newGame(random, false)
		play(g.items, g.target(), g.delta)
	}
	for _, family := range []string{"fleet", "crowd", "priced"} {
		items := workload.Items(family, 10_000, 1)
		play(items, pindown.Median(), halfTheWindow(t, items, pindown.Median()))
	}
}
