package solve

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/sift"
	"github.com/pindown-opt/pindown/model"
)

// wrap gives a backend sifting, and branch and bound if it has none.
func (o Options) wrap(b backends.Backend) backends.Backend {
	info := b.Info()
	if info.Special {
		return b
	}
	if !o.NoPresolve {
		b = sift.New(b)
	}
	if !info.Integer {
		b = branch.New(b)
	}
	return b
}

// call has a backend solve p, as an interval problem if one was recognized in it,
// and returns the result in terms of p.
func (o Options) call(ctx context.Context, b backends.Backend, p *model.Linear, r *model.Recognized) (*backends.Result, error) {
	switch info := b.Info(); {
	case ctx.Err() != nil:
		return &backends.Result{Status: backends.Limit}, nil
	case info.Missing != "":
		return nil, unavailable(info)
	case r == nil, info.Linear && r.Problem.Weighted(): // a general search does best on the model as written
		return o.callLinear(ctx, b, p)
	}
	return o.callRecognized(ctx, b, p, r)
}

func (o Options) callRecognized(ctx context.Context, b backends.Backend, p *model.Linear, r *model.Recognized) (*backends.Result, error) {
	o.Settings = o.Settings.Affine(p.Sense(), r.Objective(0))
	result, err := o.callInterval(ctx, b, r.Problem)
	if err != nil {
		return nil, err
	}
	restored := &backends.Result{Status: result.Status, ClaimedBy: result.ClaimedBy, Note: result.Note}
	if result.X != nil {
		if len(result.X) != len(r.Problem.Columns) {
			return nil, fmt.Errorf("%w: %s gave %d values for %d columns", backends.ErrFailed, b.Info().Name, len(result.X), len(r.Problem.Columns))
		}
		dropUnneeded(ctx, r.Problem, result.X)
		restored.X = r.Values(result.X)
	}
	if len(result.Duals) == len(p.Rows) {
		restored.Duals = r.Duals(result.Duals)
	}
	if len(result.Ray) == len(p.Rows) {
		restored.Ray = r.Ray(result.Ray)
	}
	if result.Bound != nil {
		restored.Bound = new(r.Objective(*result.Bound))
	}
	return restored, nil
}

func (o Options) callInterval(ctx context.Context, b backends.Backend, p *model.Interval) (*backends.Result, error) {
	result, err := o.wrap(b).SolveInterval(ctx, p, o.Settings)
	return requireResult(b, result, err)
}

// requireResult makes an error of a call that gave neither a result nor an error.
func requireResult(b backends.Backend, result *backends.Result, err error) (*backends.Result, error) {
	switch {
	case err != nil:
		return nil, err
	case result == nil:
		return nil, fmt.Errorf("%w: %s gave no result", backends.ErrFailed, b.Info().Name)
	}
	return result, nil
}

func unavailable(info backends.Info) error {
	return fmt.Errorf("%w: %s: %s", backends.ErrUnavailable, info.Name, info.Missing)
}
