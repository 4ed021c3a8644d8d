package pindown

import "github.com/pindown-opt/pindown/backends"

// generalSolvers returns the solvers of general programs, the strongest first.
func generalSolvers() []backends.Backend { return nil }
