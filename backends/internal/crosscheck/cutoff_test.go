package crosscheck

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model"
)

// withCutoff returns p with a row that asks for an objective better than the
// optimum by a share of it.
func withCutoff(p *model.Linear, optimum, share float64) *model.Linear {
	margin := share * (1 + math.Abs(optimum))
	cutoff := model.Row{Lower: -inf, Upper: optimum - p.Offset - margin}
	if p.Maximize {
		cutoff = model.Row{Lower: optimum - p.Offset + margin, Upper: inf}
	}
	for j, v := range p.Vars {
		if v.Cost != 0 {
			cutoff.Terms = append(cutoff.Terms, term(v.Cost, j))
		}
	}
	q := *p
	q.Rows = append(slices.Clone(p.Rows), cutoff)
	return &q
}

// TestReferenceFilesWithACutoff demands a Farkas ray for infeasible programs
// whose proof takes most of their rows.
func TestReferenceFilesWithACutoff(t *testing.T) {
	shares := []float64{0.01}
	if *allFiles {
		shares = []float64{1e-3, 0.01, 0.5}
	}
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		for _, want := range reference.Expected(t, "lp") {
			if want["status"] != "optimal" || want["is_mip"] == "1" {
				continue
			}
			t.Run(want["file"], func(t *testing.T) {
				p := readFile(t, want["file"])
				if b.Info().Name == "gonum" && len(p.Rows) > 100 {
					t.Skip("slow")
				}
				for _, share := range shares {
					q := withCutoff(p, number(t, want["objective"]), share)
					result, err := b.SolveLinear(t.Context(), q, backends.Settings{})
					require.NoError(t, err, share)
					require.Equal(t, backends.Infeasible, result.Status, share)
					_, err = integrality.CheckInfeasible(q, result.Ray)
					require.NoError(t, err, share)
				}
			})
		}
	})
}
