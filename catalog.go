package pindown

import (
	"slices"

	"github.com/pindown-opt/pindown/backends"
)

// Backends returns every backend that pindown has. Those that are not in this
// build say so in their Info.
func Backends() []backends.Backend {
	return slices.Concat(generalSolvers(), paperAlgorithms())
}
