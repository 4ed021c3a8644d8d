package integrality

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/integrality/internal/unimodular"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/model"
)

// The steps that [QuickUnimodularity] may take: enough to decide a small matrix,
// and to recognise a network matrix or its transpose of any size.
const (
	quickSteps           = 1 << 22
	quickStepsPerElement = 96 // for each line and each nonzero
)

// Unimodularity decides whether the matrix of p's rows is totally unimodular, by
// Seymour's decomposition, and verifies the evidence. The verdict is Unknown only
// with an error, such as that of the context.
//
// A network matrix or its transpose takes nearly linear time, and most matrices
// that are not totally unimodular little more. The worst case is polynomial, but
// slow for thousands of rows: give the context a deadline, or see
// [QuickUnimodularity].
func Unimodularity(ctx context.Context, p *model.Linear) (Proof, error) {
	if err := p.Validate(); err != nil {
		return Proof{Verdict: Unknown}, err
	}
	return decideUnimodularity(ctx, p, func(m *ternary.Matrix) (*unimodular.Decomposition, unimodular.Lines) {
		limit := effort.New(ctx, effort.Unlimited)
		decomposition, violator := unimodular.Decide(limit, m)
		if decomposition != nil {
			decomposition.Simplify(limit, m)
		}
		return decomposition, violator
	})
}

// QuickUnimodularity is the verdict of [Unimodularity], if that takes no more than
// a fixed number of steps in proportion to the matrix. Otherwise, and if p is not
// valid, it is Unknown. It is the verdict in a [Certificate].
func QuickUnimodularity(ctx context.Context, p *model.Linear) Verdict {
	if p.Validate() != nil {
		return Unknown
	}
	return quickUnimodularity(ctx, p)
}

func quickUnimodularity(ctx context.Context, p *model.Linear) Verdict {
	search := func(m *ternary.Matrix) (*unimodular.Decomposition, unimodular.Lines) {
		return unimodular.Decide(effort.New(ctx, quickSteps+quickStepsPerElement*int64(m.Size())), m)
	}
	proof, _ := decideUnimodularity(ctx, p, search) // with an error, it is Unknown
	return proof.Verdict
}

// evidenceSearch returns a decomposition, or a minimal violator, or neither if it
// was stopped.
type evidenceSearch func(*ternary.Matrix) (*unimodular.Decomposition, unimodular.Lines)

// decideUnimodularity runs a search, and passes on only what the verifier confirms.
func decideUnimodularity(ctx context.Context, p *model.Linear, search evidenceSearch) (Proof, error) {
	if i, t := nonSignEntry(p); i != none {
		return Proof{
			Verdict: No, Witness: &Minor{Rows: []int{i}, Columns: []int{t.Var}, Determinant: t.Coef},
			Reason: fmt.Sprintf("%s has the coefficient %v in row %s", p.VarName(t.Var), t.Coef, p.RowName(i)),
		}, nil
	}
	stopped := Proof{Verdict: Unknown, Reason: "the search was stopped"}
	if ctx.Err() != nil {
		return stopped, ctx.Err()
	}
	decomposition, violator := search(ternary.FromLinear(p))

	var proof Proof
	var err error
	switch {
	case decomposition != nil:
		proof.Verdict = Yes
		proof.Removed, proof.Blocks = exportDecomposition(decomposition)
		err = signsOf(p).verifyDecomposition(proof.Removed, proof.Blocks)
	case !violator.IsEmpty():
		proof.Verdict = No
		proof.Witness = &Minor{Rows: toInts(violator[ternary.Row]), Columns: toInts(violator[ternary.Column])}
		proof.Witness.Determinant, err = signsOf(p).verifyViolator(ctx, proof.Witness.Rows, proof.Witness.Columns)
	default:
		return stopped, ctx.Err()
	}
	switch {
	case err == nil:
		proof.Reason = proof.explain()
		return proof, nil
	case ctx.Err() != nil:
		return stopped, ctx.Err()
	}
	return Proof{Verdict: Unknown, Reason: "the evidence of the search is false"},
		fmt.Errorf("%w: the evidence on total unimodularity is false: %w", ErrRejected, err)
}

// nonSignEntry returns a coefficient other than 0 and ±1: beyond ±1, if there is
// one. The row is none if there is no such coefficient.
func nonSignEntry(p *model.Linear) (row int, term model.Term) {
	row = none
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			size := math.Abs(t.Coef)
			if size > 1 {
				return i, t
			}
			if isFraction := 0 < size && size < 1; isFraction && row == none {
				row, term = i, t
			}
		}
	}
	return row, term
}
