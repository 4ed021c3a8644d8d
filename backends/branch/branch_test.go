package branch_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/backends/sift"
)

func TestConformance(t *testing.T) {
	t.Run("flow", func(t *testing.T) { backendtest.Run(t, branch.New(sift.New(flow.New()))) })
	t.Run("gonum", func(t *testing.T) { backendtest.Run(t, branch.New(gonum.New())) })
}
