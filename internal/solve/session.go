package solve

import (
	"context"
	"math"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/model"
)

// maxReconfirmedRows is the size above which the checker's search in fractions would
// take far longer than the few pivots after a change.
const maxReconfirmedRows = 100

// Session keeps the basis of one linear program for the next.
type Session struct {
	simplex simplex.Session
	isWarm  bool
}

// solve tries the session first, if the job has one or needs a basis, and then the backends.
func (job *linearJob) solve(ctx context.Context) (*Solution, error) {
	options := job.options
	if options.Ranging && options.Session == nil {
		options.Session = new(Session)
	}
	if options.Session != nil && options.AllowsSimplex() && !job.p.IsMIP() {
		if s, err := job.solveInSession(ctx, options.Session); s != nil {
			return s, err
		}
	}
	start := time.Now()
	job.recognized = model.Recognize(job.p)
	job.timings.Model += time.Since(start)
	return job.run(ctx, job.candidates())
}

// AllowsSimplex reports whether no other backend is named.
func (o Options) AllowsSimplex() bool {
	return o.Backend == nil || o.Backend.Info().Name == simplex.New().Info().Name
}

// solveInSession returns no solution unless the session's answer ends the job.
func (job *linearJob) solveInSession(ctx context.Context, session *Session) (*Solution, error) {
	start := time.Now()
	result, err := session.simplex.Solve(ctx, job.p)
	job.timings.Solve += time.Since(start)
	if err != nil {
		return nil, err
	}
	s := job.checkWithinTolerances(session, result)
	if s == nil {
		s, err = job.verify(ctx, simplex.New(), result)
	}
	session.isWarm = true
	if s == nil || (s.Status != backends.Limit && !conclusive(job.options.Settings, s, 0)) {
		return nil, err
	}
	if job.options.Ranging && s.Status == backends.Optimal {
		s.CostRanges, s.RHSRanges = session.simplex.Ranges(ctx)
		cleanRanges(s.CostRanges)
		cleanRanges(s.RHSRanges)
	}
	return s, err
}

// checkWithinTolerances proves a further optimum of a large program, or returns nil.
// Its certificate says that it was not confirmed in fractions.
func (job *linearJob) checkWithinTolerances(session *Session, result *backends.Result) *Solution {
	if !session.isWarm || len(job.p.Rows) <= maxReconfirmedRows || result.Status != backends.Optimal {
		return nil
	}
	start := time.Now()
	x, certificate, _ := checkCleaned(effort.Ended(), job.p, integrality.Claim{X: result.X, Duals: result.Duals})
	job.timings.Verify += time.Since(start)
	if !certificate.Optimal {
		return nil
	}
	s := newSolution(simplex.New(), result, 0)
	s.X, s.Proved, s.Certificate = x, true, certificate
	return s
}

// noteMissingRanges says why a solution has none, if they were asked for.
func (job *linearJob) noteMissingRanges(ctx context.Context, s *Solution) {
	switch {
	case !job.options.Ranging || s.X == nil || s.CostRanges != nil:
	case job.p.IsMIP():
		job.note("an integer program has no ranges; only its relaxation has")
	case ctx.Err() != nil:
		job.note("there are no ranges, since the solve was stopped")
	default:
		job.note("there are no ranges, since no basis passed the checker")
	}
}

// cleanRanges removes the noise of the last digits. An end is a difference, so its noise is that of the larger one.
func cleanRanges(ranges []model.Range) {
	clean := func(end, other float64) float64 {
		if math.Abs(end) <= sumNoise*math.Abs(other) && !math.IsInf(other, 0) {
			return 0
		}
		return shortDecimal(end, sumNoise) + 0 // −0 + 0 is 0
	}
	for k, r := range ranges {
		ranges[k] = model.Range{Low: clean(r.Low, r.High), High: clean(r.High, r.Low)}
	}
}
