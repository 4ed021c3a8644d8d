package crosscheck

import (
	"flag"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var allFiles = flag.Bool("all-files", false, "give every solver every reference file, which takes long")

// isSlow reports whether a solver takes too long over p for every run of the tests.
func isSlow(solver string, p *model.Linear) bool {
	const smallMatrix, fewRows = 300, 200
	if p.IsMIP() {
		return solver != "cbc" && solver != "highs" && len(p.Rows)*len(p.Vars) > smallMatrix
	}
	return solver == "gonum" && len(p.Rows) > fewRows
}

// TestReferenceFiles demands the listed results.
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

func readFile(t *testing.T, name string) *model.Linear {
	text, err := os.Open(reference.Path(t, "lp/"+name))
	require.NoError(t, err)
	defer text.Close()
	file, err := lpfile.Read(t.Context(), text)
	require.NoError(t, err)
	return file.Model
}

func solveFile(t *testing.T, b backends.Backend, want map[string]string) {
	p := readFile(t, want["file"])
	if isSlow(b.Info().Name, p) && !*allFiles {
		t.Skip("slow; run with -all-files")
	}
	result, err := withIntegers(b).SolveLinear(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	require.EqualValues(t, want["status"], result.Status)
	objective, err := certify(t, p, result)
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
