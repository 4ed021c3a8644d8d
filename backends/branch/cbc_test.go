package branch_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var cbcOptimum = regexp.MustCompile(`Result - Optimal solution found\s+Objective value:\s+(\S+)`)

// solveByCBC has the cbc program solve the network form, on which it is fastest.
func solveByCBC(t *testing.T, p *model.Interval) float64 {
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
	match := cbcOptimum.FindSubmatch(output)
	require.NotNil(t, match, "cbc said:\n%s", output)
	optimum, err := strconv.ParseFloat(string(match[1]), 64)
	require.NoError(t, err)
	return optimum
}

func TestCountsAgainstCBC(t *testing.T) {
	for _, family := range []string{"crowd", "priced", "fleet"} {
		for most, n := range map[int64]int{2: 1000, 7: 400, 100: 200} {
			p := counted(t, family, n, most, 1)
			requireOptimum(t, onFlow(), p, solveByCBC(t, p))
		}
	}
}
