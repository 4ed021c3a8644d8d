package gonum_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/gonum"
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
	result, err := gonum.New().SolveLinear(t.Context(), program(100, 200), backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, backends.Optimal, result.Status)
	for _, p := range []*model.Linear{program(291, 10), program(10, 291)} {
		_, err := gonum.New().SolveLinear(t.Context(), p, backends.Settings{})
		assert.ErrorIs(t, err, backends.ErrUnsupported)
		assert.ErrorContains(t, err, "takes at most")
	}
}
