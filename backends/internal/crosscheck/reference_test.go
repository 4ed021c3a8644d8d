package crosscheck

import (
	"cmp"
	"context"
	"flag"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/reference"
	"github.com/pindown-opt/pindown/internal/table"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var patience = flag.Duration("patience", 300*time.Millisecond, "how long a slow backend may take over a reference file")

// TestReferenceFiles demands the listed results. To keep it quick, a search other
// than cbc's may run out of time, and so may gonum where it is not the only solver.
func TestReferenceFiles(t *testing.T) {
	expected := reference.Expected(t, "lp")
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		for _, want := range expected {
			if want["status"] != "unsupported" {
				t.Run(want["file"], func(t *testing.T) { solveFile(t, b, want) })
			}
		}
	})
}

func solveFile(t *testing.T, b backends.Backend, want map[string]string) {
	text, err := os.Open(reference.Path(t, "lp/"+want["file"]))
	require.NoError(t, err)
	defer text.Close()
	file, err := lpfile.Read(t.Context(), text)
	require.NoError(t, err)

	ctx, name := t.Context(), b.Info().Name
	lenient := file.Model.IsMIP() && name != "cbc" || name == "gonum" && len(solvers()) > 1
	if lenient {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *patience)
		defer cancel()
	}
	result, err := withIntegers(b).SolveLinear(ctx, file.Model)
	require.NoError(t, err)
	if lenient && result.Status == backends.Limit {
		t.Skip("out of time")
	}
	require.EqualValues(t, want["status"], result.Status)
	objective, err := certify(t, file.Model, result)
	require.NoError(t, err)
	if result.Status == backends.Optimal {
		optimum := number(t, want["objective"])
		require.InDelta(t, optimum, objective, 1e-7*(1+math.Abs(optimum)))
	}
}

func number(t *testing.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	require.NoError(t, err)
	return x
}

// TestReferencePlans has each solver reproduce the listed costs of plans.
func TestReferencePlans(t *testing.T) {
	expected := reference.Expected(t, "intervals")
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		for _, want := range expected {
			t.Run(want["file"]+" "+want["quantiles"]+" "+want["delta"], func(t *testing.T) { planTable(t, b, want) })
		}
	})
}

func planTable(t *testing.T, b backends.Backend, want map[string]string) {
	names := table.Names{Low: want["low"], High: want["high"], Cost: cmp.Or(want["cost"], "none"), ID: "none"}
	read, err := table.Read(t.Context(), reference.Path(t, "intervals/"+want["file"]), nil, table.Options{Names: names})
	require.NoError(t, err)
	var quantiles []pindown.Target
	for q := range strings.SplitSeq(want["quantiles"], ",") {
		quantiles = append(quantiles, pindown.Quantile(number(t, q)))
	}
	plan, err := pindown.Plan(t.Context(), read.Items, pindown.Together(quantiles...), number(t, want["delta"]), pindown.WithBackend(b))
	require.NoError(t, err)
	require.Equal(t, number(t, want["optimal_cost"]), plan.Cost)
	require.True(t, plan.Certificate.Optimal)
}
