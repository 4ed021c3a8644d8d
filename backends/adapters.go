package backends

import (
	"cmp"
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/model"
)

// IntervalOnly is embedded by a backend that solves no general programs.
type IntervalOnly struct{}

// SolveLinear refuses with [ErrUnsupported].
func (IntervalOnly) SolveLinear(context.Context, *model.Linear, Settings) (*Result, error) {
	return nil, fmt.Errorf("%w: this backend solves interval problems only", ErrUnsupported)
}

// SolveNetwork solves an interval problem by handing its network form, which
// has two nonzeros a column, to b.SolveLinear.
func SolveNetwork(ctx context.Context, b Backend, p *model.Interval, settings Settings) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	net := p.Network()
	settings.Start, settings.StartDuals = nil, nil // the network has other columns and rows
	result, err := b.SolveLinear(ctx, net, settings)
	if err != nil || result == nil {
		return nil, cmp.Or(err, fmt.Errorf("%w: %s gave no result", ErrFailed, b.Info().Name))
	}
	if result.X != nil {
		if len(result.X) != len(net.Vars) {
			return nil, fmt.Errorf("%w: %s gave %d values for %d variables", ErrFailed, b.Info().Name, len(result.X), len(net.Vars))
		}
		result.X = result.X[:len(p.Columns)]
	}
	nodesToRows(result.Duals)
	nodesToRows(result.Ray)
	return result, nil
}

// nodesToRows turns multipliers of the nodes into multipliers of the rows.
func nodesToRows(z []float64) {
	for i := 0; i+1 < len(z); i++ {
		z[i] -= z[i+1]
	}
}
