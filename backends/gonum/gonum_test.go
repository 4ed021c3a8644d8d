package gonum_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestConformance(t *testing.T) { backendtest.Run(t, gonum.New()) }

func TestSizeLimit(t *testing.T) {
	// The origin is optimal, so that a program within the limit takes no time.
	program := func(rows, columns int) *model.Linear {
		p := &model.Linear{Vars: make([]model.Var, columns), Rows: make([]model.Row, rows)}
		for k := range max(rows, columns) {
			p.Vars[k%columns] = model.Var{Cost: 1, Upper: 1}
			p.Rows[k%rows].Terms = append(p.Rows[k%rows].Terms, model.Term{Var: k % columns, Coef: 1})
			p.Rows[k%rows].Upper = 1
		}
		return p
	}
	result, err := gonum.New().SolveLinear(t.Context(), program(600, 10000), backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, backends.Optimal, result.Status)
	for _, p := range []*model.Linear{program(601, 10), program(10, 10001)} {
		_, err := gonum.New().SolveLinear(t.Context(), p, backends.Settings{})
		assert.ErrorIs(t, err, backends.ErrUnsupported)
		assert.ErrorContains(t, err, "takes at most")
	}
}

// BenchmarkBanded goes up to the limit on rows, with a problem in which many bind.
func BenchmarkBanded(b *testing.B) {
	for _, rows := range []int{30, 100, 300, 600} {
		p := workload.Banded(5*rows, 1)
		b.Run(fmt.Sprint(rows, " rows"), func(b *testing.B) {
			for b.Loop() {
				_, err := gonum.New().SolveInterval(b.Context(), p, backends.Settings{})
				require.NoError(b, err)
			}
		})
	}
}
