package pindown

import "github.com/pindown-opt/pindown/backends"

// paperAlgorithms returns the combinatorial algorithms of the paper.
func paperAlgorithms() []backends.Backend { return nil }
