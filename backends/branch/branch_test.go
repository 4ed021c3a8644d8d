package branch_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/sift"
	"github.com/pindown-opt/pindown/backends/simplex"
)

func onFlow() backends.Backend { return branch.New(sift.New(flow.New())) }

func TestConformance(t *testing.T) {
	t.Run("flow", func(t *testing.T) { backendtest.Run(t, onFlow()) })
	t.Run("warm", func(t *testing.T) { backendtest.Run(t, branch.New(simplex.New())) })
	t.Run("cold", func(t *testing.T) { backendtest.Run(t, branch.New(cold())) })
}

func TestInfoGainsOnlyIntegers(t *testing.T) {
	want := flow.New().Info()
	want.Integer = true
	assert.Equal(t, want, branch.New(flow.New()).Info())
}
