package pindown

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"

	"github.com/pindown-opt/pindown/backends/prove"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Exact is the answer to a program in fractions, which no tolerance has decided.
type Exact struct {
	Objective *big.Rat   // nil unless there is an optimum
	X         []*big.Rat // nil if the program is infeasible
	Ray       []*big.Rat // nil unless the objective improves from X without end, in this direction

	proof *prove.Proof
}

// WithExact has [Solve], [SolveInterval] or [Plan] prove its answer in fractions, however
// long that takes. If the proof finds a better solution than the backend, that is the answer.
// If it cannot be finished, the backend's answer comes with an error.
func WithExact() BackendOption {
	return newBackendOption("WithExact", func(o *solve.Options) { o.Exact = true })
}

// WithoutProof leaves a search's optimum as its claim, even where a proof would be small.
// It is for those who solve very many integer programs.
func WithoutProof() BackendOption {
	return newBackendOption("WithoutProof", func(o *solve.Options) { o.ProofSteps = -1 })
}

// proving returns the solver's options, with so many steps for a proof unless it is refused.
func (s *settings) proving(steps int64) solve.Options {
	options := s.solver
	options.ProofSteps = cmp.Or(options.ProofSteps, steps)
	return options
}

// WriteCertificate writes the proof of an optimum, or of infeasibility, in the VIPR format.
// [Solve] always has one after [WithExact].
func (s *Solution) WriteCertificate(w io.Writer) error {
	if s == nil || s.Exact == nil || s.Exact.proof == nil {
		return fmt.Errorf("%w: there is no exact proof to write; solve with WithExact", model.ErrInvalid)
	}
	return s.Exact.proof.WriteVIPR(w)
}

// CheckCertificate verifies a VIPR certificate against p, and returns the optimum or the
// infeasibility that it proves. A rejection is an [*integrality.Error] with the line at fault.
func CheckCertificate(ctx context.Context, p *model.Linear, certificate io.Reader) (*Solution, error) {
	if err := p.ValidateLiteral(); err != nil {
		return nil, err
	}
	optimum, err := integrality.CheckVIPR(ctx, p, certificate)
	if err != nil {
		return nil, err
	}
	return exportSolution(solve.FromOptimum(ctx, p, optimum), p), nil
}

func exportExact(e *solve.Exact) *Exact {
	if e == nil {
		return nil
	}
	return &Exact{Objective: e.Objective, X: e.X, Ray: e.Ray, proof: e.Proof}
}
