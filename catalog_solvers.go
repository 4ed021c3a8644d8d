package pindown

import (
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/cbc"
	"github.com/pindown-opt/pindown/backends/clp"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/backends/lpsolve"
)

// generalSolvers returns the solvers of general programs, the strongest first.
func generalSolvers() []backends.Backend {
	return []backends.Backend{cbc.New(), clp.New(), lpsolve.New(), gonum.New()}
}
