// Package solve chooses a backend, has it solve a problem, and verifies the answer.
//
// [Linear] takes a general program through these steps, one to a file:
//
//	catalog.go      the backends, and the order in which they are tried
//	structure.go    the backends that suit a program's structure
//	session.go      solving from the last basis, and ranging
//	linear.go       trying one after another, and which answer is returned
//	call.go         one call of a backend, in the form of the problem that suits it
//	verify.go       from a backend's result to a solution that the checker accepts
//	clean.go        removing floating-point noise from the values
//	verdicts.go     proving or refuting "infeasible" and "unbounded"
//	start.go        a solution to begin from
//	prove.go        proving the answer in fractions
//	conflict.go     reducing a conflict until it is irreducible, with rotation.go and conflict_bounds.go
//	sensitivity.go  activities, duals and reduced costs
//
// [Interval] does the same for an interval problem, with one backend.
package solve

import (
	"cmp"
	"errors"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// The verdicts on a problem without an optimum. Package pindown exports them.
var (
	ErrInfeasible = errors.New("pindown: infeasible")
	ErrUnbounded  = errors.New("pindown: unbounded")
)

// Options adjusts a call. The zero value is the default.
type Options struct {
	Backend    backends.Backend // nil chooses automatically
	Extra      backends.Backend // nil, or one more for the automatic choice
	NoPresolve bool
	Ranging    bool
	Session    *Session // nil, or the one that has the last basis
	Settings   backends.Settings

	Exact      bool  // the answer must be proved in fractions
	ProofSteps int64 // if positive, the work for trying that on a search's claim
}

// auxiliary returns the options for a program with another objective.
func (o Options) auxiliary() Options {
	o.Settings = o.Settings.Auxiliary()
	return o
}

// Solution is a verified answer. Its fields are those of pindown.Solution, which
// documents them.
type Solution struct {
	Status                backends.Status
	Backend               string
	Proved                bool
	ClaimedBy             string
	X, Duals              []float64
	ReducedCosts          []float64
	Activities            []float64
	Bound                 *float64
	Conflict              []int
	ConflictBounds        []model.Bound
	CostRanges, RHSRanges []model.Range
	Irreducible           bool
	Certificate           integrality.Certificate
	Exact                 *Exact
	Notes                 []string
	Timings               Timings
}

// Timings converts to pindown.Timings.
type Timings struct{ Model, Solve, Verify time.Duration }

// newSolution starts a solution from a result of b, with nothing verified yet.
// The trivial bound is the infinity that no objective beats.
func newSolution(b backends.Backend, result *backends.Result, trivialBound float64) *Solution {
	name := b.Info().Name
	s := &Solution{
		Status: result.Status, Backend: name, ClaimedBy: cmp.Or(result.ClaimedBy, name),
		Certificate: integrality.Certificate{Unimodular: integrality.Unknown, Bound: trivialBound},
	}
	if result.Note != "" {
		s.Notes = []string{result.Note}
	}
	return s
}

// invalidates reports whether err means that a backend's result is of no use.
func invalidates(err error) bool {
	return errors.Is(err, backends.ErrFailed) || errors.Is(err, integrality.ErrRejected)
}
