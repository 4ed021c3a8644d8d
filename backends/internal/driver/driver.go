// Package driver makes a backend of a floating-point solver. It validates and
// scales what goes in, solves the trivial parts itself, and passes on no verdict
// on a linear program until it has seen the proof.
package driver

import (
	"context"
	"errors"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/exact"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// Engine is one call of a solver, with one choice of settings.
//
// It answers Optimal with X, and with Duals if p is continuous. It answers
// Infeasible, with a Ray if it has one, or Unbounded, and may confuse the two.
// If ctx ends it answers Limit, with the best X and Bound of a search, and if
// p.Monitor stops a search it answers Feasible, with X. After an error that
// matches [backends.ErrUnsupported] or is [Final], no other engine is tried.
type Engine func(ctx context.Context, p *Problem) (*backends.Result, error)

// Final marks an engine's error as one that other settings would not mend.
func Final(err error) error { return finalError{err} }

type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

func isFinal(err error) bool { return errors.As(err, new(finalError)) }

// New returns a backend that tries the engines in turn until an answer is confirmed.
func New(info backends.Info, engines ...Engine) backends.Backend {
	return &backend{info, engines}
}

// Missing returns the stand-in for a backend that needs cgo, the build tag of
// its name, and the given Debian packages.
func Missing(info backends.Info, packages string) backends.Backend {
	info.Missing = fmt.Sprintf("build with cgo and -tags %s, after installing the Debian packages %s", info.Name, packages)
	return &backend{info: info}
}

type backend struct {
	info    backends.Info
	engines []Engine
}

func (b *backend) Info() backends.Info { return b.info }

func (b *backend) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if err := b.precheck(p.Validate()); err != nil {
		return nil, err
	}
	// A plan has to be right down to its cheapest column, not just to a tolerance.
	var costs costRange
	for _, c := range p.Columns {
		costs.add(c.Cost)
	}
	if costs.tooWide() {
		return nil, b.refuse(costs.String())
	}
	if !p.Weighted() { // its vertices are integral, and rounding makes them exact
		settings.RelativeGap = max(settings.RelativeGap, tolerance)
	}
	result, err := backends.SolveNetwork(ctx, b, p, settings)
	if err != nil {
		return nil, err
	}
	for j, x := range result.X {
		result.X[j] = integer.Round(x)
	}
	return result, nil
}

func (b *backend) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if err := b.precheck(p.Validate()); err != nil {
		return nil, err
	}
	if p.IsMIP() && !b.info.Integer {
		return nil, b.refuse("integer variables without branch and bound")
	}
	if ctx.Err() != nil {
		return &backends.Result{Status: backends.Limit}, nil
	}
	if result := triviallyInfeasible(p); result != nil {
		return result, nil
	}
	r := reduce(ctx, p)
	if r == nil {
		return &backends.Result{Status: backends.Limit}, nil
	}
	if r.outOfRange != "" {
		return nil, b.refuse(r.outOfRange)
	}
	result, err := b.solveCore(ctx, r.core, r.settings(settings))
	if err != nil && !isFinal(err) {
		return b.afterFailure(ctx, r, err)
	}
	if err != nil {
		return nil, err
	}
	if number := r.overlooked(result); number != "" {
		return nil, b.refuse(number)
	}
	result = r.restore(result)
	if !p.IsMIP() && !settings.AllowsGap() {
		return exact.Finish(ctx, p, result), nil
	}
	return result, nil
}

// afterFailure names a number that is to blame. If it is only their range, and the program
// is a small linear one, it is solved in fractions.
func (b *backend) afterFailure(ctx context.Context, r *reduction, failure error) (*backends.Result, error) {
	if cause := r.likelyCause(); cause != "" {
		return nil, b.refuse(cause)
	}
	if p := r.source; errors.Is(failure, backends.ErrFailed) && !p.IsMIP() && r.core.isBadlyScaled() {
		if result := exact.Solve(ctx, p, make([]float64, len(p.Vars))); result != nil {
			result.Note = b.info.Name + " failed on the model's range of numbers, so it was solved in fractions"
			return result, nil
		}
	}
	return nil, failure
}

// solveCore solves a reduced program. A solver's own search has no time limit by default.
func (b *backend) solveCore(ctx context.Context, p *Problem, settings backends.Settings) (*backends.Result, error) {
	search := func(ctx context.Context) (*backends.Result, error) { return b.solveInteger(ctx, p, settings) }
	switch {
	case len(p.Integers) == 0:
		return b.solve(ctx, p)
	case settings.TimeLimit == 0:
		return search(ctx)
	}
	return settings.Search(ctx, b.info.Name, search)
}

// precheck returns the error that stops a call before it starts.
func (b *backend) precheck(invalid error) error {
	if b.info.Missing != "" {
		return fmt.Errorf("%w: %s: %s", backends.ErrUnavailable, b.info.Name, b.info.Missing)
	}
	return invalid
}

func (b *backend) refuse(what string) error {
	return refusal{fmt.Errorf("%w: %s cannot work with %s", backends.ErrUnsupported, b.info.Name, what)}
}

// A refusal is the driver's own, and so every solver behind it would give the same.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// SharedLimit tells package solve to advise no other backend.
func (refusal) SharedLimit() {}
