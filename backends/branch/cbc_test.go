package branch_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var (
	cbcOptimum = regexp.MustCompile(`Result - Optimal solution found\s+Objective value:\s+(\S+)`)
	cbcSeconds = regexp.MustCompile(`Time \(Wallclock seconds\):\s+(\S+)`)
)

// solveByCBC has the cbc program solve the network form, on which it is fastest.
// The seconds are its own figure, which leaves out reading the file.
func solveByCBC(t testing.TB, p *model.Interval) (optimum, seconds float64) {
	t.Helper()
	if _, err := exec.LookPath("cbc"); err != nil {
		t.Skip("the cbc program is not installed")
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "counts.mps"))
	require.NoError(t, err)
	require.NoError(t, lpfile.WriteInterval(t.Context(), file, p, nil, lpfile.Network, lpfile.MPS))
	require.NoError(t, file.Close())

	output, err := exec.CommandContext(t.Context(), "cbc", file.Name(), "solve").Output()
	require.NoError(t, err)
	figure := func(pattern *regexp.Regexp) float64 {
		match := pattern.FindSubmatch(output)
		require.NotNil(t, match, "cbc said:\n%s", output)
		value, err := strconv.ParseFloat(string(match[1]), 64)
		require.NoError(t, err)
		return value
	}
	return figure(cbcOptimum), figure(cbcSeconds)
}

func TestCountsAgainstCBC(t *testing.T) {
	for _, family := range []string{"crowd", "priced", "fleet"} {
		for most, n := range map[int64]int{2: 1000, 7: 400, 100: 200} {
			p := counted(t, family, n, most, 1)
			want, _ := solveByCBC(t, p)
			requireOptimum(t, onFlow(), p, want)
		}
	}
}

// BenchmarkBesideCBC proves plans optimal, and reports the median of three runs
// of cbc on the same model and how many times as long that is.
func BenchmarkBesideCBC(b *testing.B) {
	for seed := uint64(1); seed <= 5; seed++ {
		b.Run(fmt.Sprintf("crowd=2000/counts=2/seed=%d", seed), func(b *testing.B) {
			p := counted(b, "crowd", 2000, 2, seed)
			var optimum float64
			var seconds [3]float64
			for run := range seconds {
				optimum, seconds[run] = solveByCBC(b, p)
			}
			slices.Sort(seconds[:])

			var result *backends.Result
			for b.Loop() {
				var err error
				result, err = onFlow().SolveInterval(b.Context(), p)
				require.NoError(b, err)
			}
			require.Equal(b, backends.Optimal, result.Status)
			require.Equal(b, optimum, costOfPlan(b, p, result.X))
			b.ReportMetric(1000*seconds[1], "cbc-ms")
			b.ReportMetric(seconds[1]*float64(b.N)/b.Elapsed().Seconds(), "cbc/ours")
		})
	}
}

// BenchmarkTenSeconds reports how far a large plan is from its bound when time is up.
func BenchmarkTenSeconds(b *testing.B) {
	b.Run("crowd=100000/counts=100", func(b *testing.B) {
		p := counted(b, "crowd", 100_000, 100, 1)
		var result *backends.Result
		for b.Loop() {
			ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
			var err error
			result, err = onFlow().SolveInterval(ctx, p)
			cancel()
			require.NoError(b, err)
		}
		require.NotNil(b, result.Bound)
		b.ReportMetric(100*(costOfPlan(b, p, result.X) / *result.Bound - 1), "gap-%")
	})
}
