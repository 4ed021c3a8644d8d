package pindown

import (
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/enumerate"
	"github.com/pindown-opt/pindown/backends/greedy"
	"github.com/pindown-opt/pindown/backends/tree"
)

// paperAlgorithms returns the combinatorial algorithms of the paper.
func paperAlgorithms() []backends.Backend {
	return []backends.Backend{greedy.New(), enumerate.New(), tree.New()}
}
