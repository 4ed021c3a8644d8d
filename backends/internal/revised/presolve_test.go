package revised_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends/internal/revised"
	"github.com/pindown-opt/pindown/backends/internal/revised/presolve"
)

// The way back must end at an optimal basis, or else the last solve would hide its faults.
func TestPresolveRestoresAnOptimalBasis(t *testing.T) {
	var pivots, pivotsWithout int
	for seed := range *seeds {
		p := drawProgram(rand.New(rand.NewPCG(seed, 4)))
		s, status := presolve.Solve(t.Context(), p, revised.Options{Refine: true})
		require.NoError(t, verify(p, s, status), seed)
		plain := revised.New(p)
		require.Equal(t, plain.Solve(t.Context(), revised.Options{}), status, seed)
		if status == revised.Optimal {
			pivots, pivotsWithout = pivots+s.Iterations(), pivotsWithout+plain.Iterations()
		}
	}
	require.Less(t, 20*pivots, pivotsWithout)
}

// Each row is violated at first, which is more than a pivot looks through.
func TestManyViolatedRows(t *testing.T) {
	const size = 5000
	p := &revised.Program{}
	var optimum float64
	for i := range size {
		demand := float64(1 + i%7)
		p.Rows = append(p.Rows, revised.Bounds{Lower: demand, Upper: 9})
		p.Columns = append(p.Columns, revised.Column{Bounds: revised.Bounds{Upper: 9}, Cost: 1, Entries: []revised.Entry{{Index: int32(i), Value: 1}}})
		optimum += demand
	}
	s := revised.New(p)
	require.Equal(t, revised.Optimal, s.Solve(t.Context(), revised.Options{}))
	require.Equal(t, optimum, s.Objective())
}
