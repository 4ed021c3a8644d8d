// Package backendtest is the conformance suite that every backend passes,
// pindown's own and anyone else's:
//
//	func TestConformance(t *testing.T) { backendtest.Run(t, mysolver.New()) }
package backendtest

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// Run holds b to the contract of [backends.Backend] and to what its Info
// promises, in one subtest for each kind of problem or behaviour.
//
// Answers are compared with exhaustive search and with optima known by
// construction, and every solution has to pass package integrality. Duals, rays
// and bounds are verified wherever they are given. With [backends.Settings], progress
// must bracket the optimum, a search may stop only within its gap or at its time limit,
// and a false start must do no harm.
//
// A Special backend must take every problem with unit costs, 0/1 columns and ≥
// rows, or else every such problem with costs of 0 or more in which each column
// lies in one row: a set of knapsacks. It may refuse any other, and may answer
// Feasible for Optimal. A backend that is Missing must refuse with
// ErrUnavailable, and the test is then skipped.
func Run(t *testing.T, b backends.Backend) {
	t.Helper()
	for _, c := range checks(b.Info()) {
		t.Run(c.name, func(t *testing.T) {
			if err := c.run(t.Context(), b); err != nil {
				t.Error(err)
			}
		})
	}
	if missing := b.Info().Missing; missing != "" {
		t.Skip(missing)
	}
}

// A check returns the first fault that it finds in a backend.
type check struct {
	name string
	run  func(context.Context, backends.Backend) error
}

func checks(info backends.Info) []check {
	all := []check{{"info", checkInfo}}
	if info.Missing != "" {
		return append(all, check{"unavailable", checkUnavailable})
	}
	all = append(all, intervalChecks()...)
	if info.Linear {
		all = append(all, linearChecks()...)
	} else {
		all = append(all, check{"linear/refused", checkLinearRefused})
	}
	for _, c := range settingsCases {
		all = append(all, check{"settings/" + c.name, c.check})
	}
	return append(all,
		check{"invalid input", checkInvalidInput},
		check{"ended context", checkEndedContext},
		check{"determinism", checkDeterminism},
		check{"eight goroutines", checkGoroutines},
	)
}

func checkInfo(_ context.Context, b backends.Backend) error {
	if info := b.Info(); info.Name == "" || info.Summary == "" {
		return fmt.Errorf("the Info needs a name and a summary: %+v", info)
	}
	return nil
}

func checkUnavailable(ctx context.Context, b backends.Backend) error {
	return errors.Join(
		refusedWith(backends.ErrUnavailable)(b.SolveInterval(ctx, &model.Interval{}, backends.Settings{})),
		refusedWith(backends.ErrUnavailable)(b.SolveLinear(ctx, &model.Linear{}, backends.Settings{})),
	)
}

// checkLinearRefused uses a program that no scaling makes a network.
func checkLinearRefused(ctx context.Context, b backends.Backend) error {
	p := maximise(vars{positive(5), positive(4)}, row(-inf, 24, 6, 4), row(-inf, 6, 1, 2))
	return refusedWith(backends.ErrUnsupported)(b.SolveLinear(ctx, p, backends.Settings{}))
}

// refusedWith returns a test that a call gave the error want and no result.
func refusedWith(want error) func(*backends.Result, error) error {
	return func(result *backends.Result, err error) error {
		if !errors.Is(err, want) || result != nil {
			return fmt.Errorf("want no result and the error %q, got %+v and %s", want.Error(), result, fmt.Sprint(err))
		}
		return nil
	}
}
