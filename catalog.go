package pindown

import (
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
)

// Backends returns every backend that pindown has. Those that are not in this
// build say so in their Info.
func Backends() []backends.Backend {
	return slices.Concat([]backends.Backend{flow.New()}, generalSolvers(), paperAlgorithms())
}
