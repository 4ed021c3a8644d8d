// Package flowtest lets a benchmark time the network simplex of package flow by
// itself, beside another implementation on the same network.
package flowtest

import (
	"context"
	"errors"

	"github.com/pindown-opt/pindown/backends/flow/internal/flowlp"
	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
	"github.com/pindown-opt/pindown/model"
)

// Network is a min-cost flow problem in integers.
type Network = mincost.Network

// Arc is an arc of a [Network].
type Arc = mincost.Arc

// Unlimited is the capacity of an arc that has no upper bound.
const Unlimited = mincost.Unlimited

// NetworkOf returns the network that flow solves for a linear program.
func NetworkOf(ctx context.Context, p *model.Linear) (*Network, error) {
	problem := flowlp.Recognize(ctx, p)
	if problem == nil {
		return nil, errors.New("no network was found")
	}
	return problem.Network()
}

// Solve runs the network simplex.
func Solve(ctx context.Context, g *Network) (*mincost.Solution, error) { return mincost.Solve(ctx, g) }
