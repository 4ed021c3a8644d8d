package crosscheck

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// randomKnapsacks returns a maximisation with three knapsack rows, and its
// optimum. Its costs need scaling, and its objective has two constant parts.
func randomKnapsacks(random *rand.Rand) (*model.Linear, float64) {
	const items = 11
	p := &model.Linear{Maximize: true, Offset: -0.5}
	for range items {
		addVar(p, binary(between(random, 10, 40)/128))
	}
	addVar(p, binary(0.25)) // in no row
	for range 3 {
		var terms []model.Term
		for j := range items {
			terms = append(terms, term(between(random, 10, 40), j))
		}
		addRow(p, -inf, 130, terms...)
	}
	optimum := -inf
	eachPoint(p.Vars, func(x []float64) {
		for _, r := range p.Rows {
			if activityAt(r.Terms, x) > r.Upper {
				return
			}
		}
		optimum = max(optimum, p.Offset+objectiveAt(p, x))
	})
	return p, optimum
}

// TestGapAndProgress demands that every report, and the result, brackets the
// optimum, and that a search which stops early is within the gap.
func TestGapAndProgress(t *testing.T) {
	const tolerance = 1e-9
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		var early, incumbents int
		for seed := range *seeds / 6 {
			p, optimum := randomKnapsacks(rand.New(rand.NewPCG(seed, 7)))
			absolute, relative := 0.25*float64(seed%2), 0.25*float64(1-seed%2)
			progress := pindown.WithSearchProgress(func(incumbent, bound float64) {
				assert.LessOrEqual(t, incumbent, optimum+tolerance, "seed %d", seed)
				assert.GreaterOrEqual(t, bound, optimum-tolerance, "seed %d", seed)
				if !math.IsInf(incumbent, 0) {
					incumbents++
				}
			})
			s, err := pindown.Solve(t.Context(), p, progress, pindown.WithBackend(b), pindown.WithGap(absolute, relative))
			require.NoError(t, err, "seed %d", seed)
			objective := s.Certificate.Objective
			if s.Status == backends.Optimal {
				require.InDelta(t, optimum, objective, tolerance, "seed %d", seed)
				continue
			}
			early++
			require.Equal(t, backends.Feasible, s.Status, "seed %d", seed)
			require.GreaterOrEqual(t, *s.Bound, optimum-tolerance, "seed %d", seed)
			require.LessOrEqual(t, *s.Bound-objective, absolute+relative*math.Abs(objective)+tolerance, "seed %d", seed)
		}
		assert.Positive(t, early)
		assert.Positive(t, incumbents)
	})
}

// Without the gap no search would finish, and auto must not go on to the next backend.
func TestGapEndsAHardSearch(t *testing.T) {
	p := marketSplit()
	p.Offset += 10_000
	s, err := pindown.Solve(t.Context(), p, pindown.WithGap(0, 0.05))
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, s.Status)
	assert.GreaterOrEqual(t, 1.05*s.Certificate.Objective, 10_000+marketSplitOptimum)
	assert.Empty(t, s.Notes)
}
