package unimodular

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
)

// The verdicts of Decide are tested in package integrality, with their verifier.

// cutRank returns the rank over GF(2) of the edges that leave a set of vertices, in
// a graph of fewer than 64.
func cutRank(g *fundamentalGraph, side uint64) int {
	var basis []uint64
	for rest := side; rest != 0; rest &= rest - 1 {
		row := g.neighbours[bits.TrailingZeros64(rest)][0].bits &^ side
		for _, earlier := range basis {
			row = min(row, row^earlier)
		}
		if row != 0 {
			basis = append(basis, row)
		}
	}
	return len(basis)
}

func anySetSeparates(g *fundamentalGraph, kind separationKind) bool {
	vertices := len(g.lineOf)
	for side := range uint64(1) << (vertices - 1) {
		size := bits.OnesCount64(side)
		if min(size, vertices-size) >= kind.leastFar && cutRank(g, side) <= kind.rank {
			return true
		}
	}
	return false
}

func requireSeparation(t *testing.T, g *fundamentalGraph, kind separationKind, near []int32) {
	t.Helper()
	var side uint64
	for _, v := range near {
		side |= 1 << v
	}
	require.Equal(t, kind.rank, cutRank(g, side))
	require.GreaterOrEqual(t, bits.OnesCount64(side), kind.leastNear)
	require.GreaterOrEqual(t, len(g.lineOf)-len(near), kind.leastFar)
}

func TestSeparationsAgainstEverySet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := newSearch(effort.New(t.Context(), effort.Unlimited))
	separated := make(map[separationKind]int)
	inseparable := 0
	for range 400 {
		a := matrices.Random(random, 6+random.IntN(2), 6+random.IntN(2), 0.35+0.2*random.Float64(), 0)
		m := ternary.FromLinear(a.Linear())
		if breadthFirst(m, line{ternary.Row, 0}, newPerLine[bool](m)).count() < a.Rows+a.Columns {
			continue
		}
		g := s.newFundamentalGraph(m)
		kind := twoSeparation
		if !anySetSeparates(g, kind) {
			require.Nil(t, g.exhaust(kind))
			kind = threeSeparation
		}
		if guessed := g.guess(kind); guessed != nil {
			requireSeparation(t, g, kind, guessed)
		}
		near := g.exhaust(kind)
		if near == nil {
			require.False(t, anySetSeparates(g, kind))
			inseparable++
			continue
		}
		requireSeparation(t, g, kind, near)
		separated[kind]++
	}
	assert.Greater(t, min(separated[twoSeparation], separated[threeSeparation], inseparable), 5, "%v %d", separated, inseparable)
}
