package mincost

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/exhaustive"
)

// draw returns a network with loops, parallel arcs, ties and negative costs. One arc
// in so many is unlimited, or none for 0.
func draw(random *rand.Rand, nodes, arcs, unlimitedOneIn int) *Network {
	g := &Network{Supply: make([]int64, nodes)}
	for range arcs {
		a := Arc{Tail: random.Int32N(int32(nodes)), Head: random.Int32N(int32(nodes)), Cost: random.Int64N(9) - 2, Capacity: random.Int64N(3)}
		if unlimitedOneIn > 0 && random.IntN(unlimitedOneIn) == 0 {
			a.Capacity = Unlimited
		}
		g.Arcs = append(g.Arcs, a)
	}
	for range random.IntN(nodes) {
		g.Supply[random.IntN(nodes)]++
		g.Supply[random.IntN(nodes)]--
	}
	return g
}

func (g *Network) cost(flow []int64) (total int64) {
	for a, arc := range g.Arcs {
		total += arc.Cost * flow[a]
	}
	return total
}

func (g *Network) isBalanced(flow []int64) bool {
	return !slices.ContainsFunc(g.Imbalances(flow), func(amount int64) bool { return amount != 0 })
}

// requireEvidence verifies a solution from the definitions, and names its kind.
func requireEvidence(t *testing.T, g *Network, s *Solution) string {
	t.Helper()
	switch {
	case s.Cycle != nil:
		once := make([]int64, len(g.Arcs))
		for _, a := range s.Cycle {
			require.EqualValues(t, int64(Unlimited), g.Arcs[a].Capacity)
			once[a]++
		}
		require.Negative(t, g.cost(once))
		require.Equal(t, g.Supply, g.Imbalances(once))
		return "cycle"
	case s.Cut != nil:
		var available int64
		for v, supply := range g.Supply {
			if s.Cut[v] {
				available += supply
			}
		}
		for _, a := range g.Arcs {
			if s.Cut[a.Head] && !s.Cut[a.Tail] {
				available += a.Capacity
				require.Negative(t, available)
			}
		}
		require.Negative(t, available)
		return "cut"
	}
	require.True(t, g.isBalanced(s.Flow))
	for k, a := range g.Arcs {
		flow, reducedCost := s.Flow[k], a.Cost+s.Potential[a.Tail]-s.Potential[a.Head]
		require.True(t, flow >= 0 && flow <= a.Capacity)
		require.True(t, reducedCost >= 0 || flow == a.Capacity)
		require.True(t, reducedCost <= 0 || flow == 0)
	}
	return "optimum"
}

func TestAgainstEnumeration(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 1))
		g := draw(random, 1+random.IntN(4), random.IntN(9), 0)
		var capacities []int64
		for _, a := range g.Arcs {
			capacities = append(capacities, a.Capacity)
		}
		want := int64(math.MaxInt64)
		for flow := range exhaustive.Points(capacities) {
			if g.isBalanced(flow) {
				want = min(want, g.cost(flow))
			}
		}
		s, err := Solve(t.Context(), g)
		require.NoError(t, err)
		got := int64(math.MaxInt64)
		if s.Cut == nil {
			got = g.cost(s.Flow)
		}
		require.Equal(t, want, got, "seed %d", seed)
	}
}

func TestEverySolutionHasItsEvidence(t *testing.T) {
	kinds := make(map[string]int)
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 2))
		nodes := 1 + random.IntN(60)
		g := draw(random, nodes, random.IntN(12*nodes), 4)
		s, err := Solve(t.Context(), g)
		require.NoError(t, err)
		kinds[requireEvidence(t, g, s)]++
		if s.Potential != nil {
			g.MakeBasic(s)
			requireEvidence(t, g, s)
		}
	}
	for _, kind := range []string{"optimum", "cut", "cycle"} {
		assert.Greater(t, kinds[kind], 50, kind)
	}
}

func TestEveryPivotKeepsTheTreeThreadedAndStronglyFeasible(t *testing.T) {
	for seed := range uint64(40) {
		s := newArtificialStart(draw(rand.New(rand.NewPCG(seed, 3)), 20, 150, 0))
		for entering := s.price(s.arcs, s.potential); entering != none; entering = s.price(s.arcs, s.potential) {
			require.True(t, s.pivot(entering))
			descendants := make([]int32, len(s.nodes))
			for v := range int32(len(s.nodes)) {
				for u := v; u != none; u = s.nodes[u].parent {
					descendants[u]++
				}
			}
			for v, n := range s.nodes {
				last := int32(v)
				for range n.size - 1 {
					last = s.next[last]
				}
				threaded := n.size == descendants[v] && n.last == last && s.previous[s.next[v]] == int32(v)
				basic := n.arc == artificial || s.arcs[n.arc].reducedCost(s.potential) == 0
				require.True(t, threaded && basic && (n.parent == none || n.up > 0), "seed %d, node %d", seed, v)
			}
		}
	}
}

func TestAtTheLimits(t *testing.T) {
	const nodes = 5
	g := &Network{Supply: []int64{MaxFlow, 0, 0, 0, -MaxFlow}}
	for v := range int32(nodes - 1) {
		g.Arcs = append(g.Arcs, Arc{Tail: v, Head: v + 1, Cost: MaxPathCost / (nodes - 1), Capacity: Unlimited})
	}
	s, err := Solve(t.Context(), g)
	require.NoError(t, err)
	assert.Equal(t, "optimum", requireEvidence(t, g, s))
	assert.EqualValues(t, int64(MaxPathCost), s.Potential[nodes-1]-s.Potential[0])
}

func TestEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Solve(ctx, &Network{})
	assert.ErrorIs(t, err, context.Canceled)
}
