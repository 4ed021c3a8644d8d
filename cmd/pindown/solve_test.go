package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
)

const (
	workshopModel = "max: 5x + 4y; wood: 6x + 4y <= 24; time: x + 2y <= 6;"
	shiftsModel   = "min: 3a + 4b + 2c; morning: a + b >= 2; noon: a + b + c >= 5; evening: b + c >= 4; int a, b, c;"
	triangleModel = "min: 1.5a + 1.5b + 1.5c; ab: a + b >= 1; bc: b + c >= 1; ac: a + c >= 1; int a, b, c;"
)

// solversInBuild names the backends that take any model.
func solversInBuild() (names []string) {
	for _, b := range pindown.Backends() {
		if info := b.Info(); info.Linear && info.Missing == "" {
			names = append(names, info.Name)
		}
	}
	return names
}

func TestSolveJSON(t *testing.T) {
	got := invoke(t, workshopModel, "solve", "-", "--json", "--backend", "gonum")
	assert.Equal(t, exitDone, got.code)
	assert.JSONEq(t, `{"status": "optimal", "proved": true, "backend": "gonum", "objective": 21, "values": {"x": 3, "y": 1.5},
		"certificate": {"unimodular": "no", "integral": false, "vertex": true, "feasible": true, "optimal": true, "exact": true,
		"lower_bound": 21, "upper_bound": 21, "tolerance": {"feasibility": 0, "objective": 0, "reduced_cost": 0, "unconfirmed": false}}}`, got.stdout)

	object := invoke(t, shiftsModel, "solve", "-", "--json", "--timings").object(t)
	assert.Equal(t, "flow", object["backend"])
	assert.Equal(t, map[string]any{"a": 1.0, "b": 1.0, "c": 3.0}, object["values"])
	assert.Len(t, object["seconds"], 4)
}

func TestSolveDuals(t *testing.T) {
	const maximum = "max: 5x + 4y - z; wood: 6x + 4y + z <= 24; time: x + 2y <= 6; order: x + y >= 1;"
	const minimum = "min: 2a + 3b + 7c; need: a + 2b + c >= 10; b <= 2;"
	for _, backend := range solversInBuild() {
		object := invoke(t, maximum, "solve", "-", "--json", "--duals", "--backend", backend).object(t)
		assert.Equal(t, map[string]any{"wood": 0.75, "time": 0.5}, object["duals"], backend)
		assert.Equal(t, map[string]any{"z": -1.75}, object["reduced_costs"], backend)
		assert.Equal(t, map[string]any{"wood": 24.0, "time": 6.0, "order": 4.5}, object["activities"], backend)

		object = invoke(t, minimum, "solve", "-", "--json", "--duals", "--backend", backend).object(t)
		assert.Equal(t, map[string]any{"need": 2.0}, object["duals"], backend)
		assert.Equal(t, map[string]any{"b": -1.0, "c": 5.0}, object["reduced_costs"], backend)
	}
}

func TestSolveDualsOfRowsWithOneName(t *testing.T) {
	object := invoke(t, "max: x + y; a: x + 2y <= 4; a: 3x + y <= 6;", "solve", "-", "--json", "--duals").object(t)
	assert.Equal(t, map[string]any{"a": 0.4, "a#2": 0.2}, object["duals"])
	assert.Equal(t, map[string]any{"a": 4.0, "a#2": 6.0}, object["activities"])
}

// unprovableModel gets no exact proof, since it has a number whose last digit is lost.
const unprovableModel = triangleModel + "\nspare: a <= 1.1000000000000001;"

func TestSolveSaysWhatIsClaimedAndWhatIsProved(t *testing.T) {
	got := invoke(t, unprovableModel, "solve", "-", "--backend", "gonum")
	assert.Contains(t, got.stdout, "optimal, as pindown's branch and bound claims; the checker has not proved it")
	assert.Contains(t, got.stdout, "no solution beats 2.25")

	got = invoke(t, triangleModel, "solve", "-", "--relax")
	assert.Contains(t, got.stdout, "optimal, proved by the checker")
	assert.Contains(t, got.stdout, "a = 0.5")
}

func TestSolveExitCodes(t *testing.T) {
	for _, c := range []struct {
		model, flags, status, message string
		code                          int
	}{
		{"min: x; a: x + y >= 3; b: x + y <= 2;", "", "infeasible", "rows a, b cannot all hold", exitNoSolution},
		{"max: x; a: x - y <= 2;", "", "unbounded", "moving x", exitNoSolution},
		{workshopModel, "--timeout 1ns", "limit", "time limit", exitStopped},
		{workshopModel, "--backend flow", "", "flow solves min-cost flows only", exitUsage},
		{workshopModel, "--output -", "", "can have standard output", exitUsage},
		{"min: x;\nc: x >= ;", "", "", "standard input: line 2", exitUsage},
	} {
		got := invoke(t, c.model, append([]string{"solve", "-", "--json"}, strings.Fields(c.flags)...)...)
		assert.Equal(t, c.code, got.code, c.message)
		assert.Contains(t, got.stderr, c.message)
		if c.status != "" {
			assert.Equal(t, c.status, got.object(t)["status"])
		}
	}
}

func TestSolveOutputIsASolutionFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "solution.txt")
	require.Equal(t, exitDone, invoke(t, workshopModel, "solve", "-", "--output", path).code)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "x 3\ny 1.5\n", string(text))
	assert.Contains(t, invoke(t, workshopModel, "check", "-", path).stdout, "optimal, proved")
}

func TestSolveAwkwardModelsOnEveryBackend(t *testing.T) {
	long := "Minimize\n x\nSubject To\n c: 2 x" + strings.Repeat(" + 0 y", 1700) + " + 0.5 z >= 9\nBounds\n z <= 2\nEnd"
	for text, want := range map[string]float64{
		"Minimize\n x\nSubject To\n c: x - 1 >= 2\nEnd":            3,
		"Minimize\n x\nSubject To\n c: 2 x >= 3\nInteger\n x\nEnd": 2,
		long: 4,
		"min: x + y; a: x + 2.5y >= 5; b: x + 2.5y >= 5; c: 0x >= -1; d: x - y >= -1.5; e: y >= 0.1;": 31.0 / 14,
		"min: 2e-12a + 3e-12b + 2e-12c; l: a + 1.5b >= 1.5; r: 1.5b + c >= 1.5;":                      3e-12,
		"min: 1e25a + 2b; c: a + 1.5b >= 3;":                                                          4,
		"min: 7;":                                                                                     7,
	} {
		for _, backend := range append(solversInBuild(), autoBackend) {
			got := invoke(t, text, "solve", "-", "--json", "--backend", backend)
			if got.code == exitUsage && strings.Contains(text, "1e25") {
				continue
			}
			require.Equal(t, exitDone, got.code, "%s on %.60s: %s", backend, text, got.stderr)
			assert.InEpsilon(t, want, got.object(t)["objective"], 1e-9, "%s on %.60s", backend, text)
		}
	}
}

// The third is rounded, so the rows miss each other by 3e-9. That is more than a
// tight feasibility tolerance, and far less than the rounding of the data.
func TestSolveRoundedDataAreNotInfeasible(t *testing.T) {
	const text = `min: 2 stock + 3 trucks;
		third: 0.333333333333 made - stock = 0;
		plant: made + spare <= 9000;
		order: stock - spare >= 3000;
		fleet: 700 trucks - stock >= 0;
		trucks <= 20;
		int trucks;`
	for _, backend := range append(solversInBuild(), autoBackend) {
		for relax, want := range map[string]float64{"--relax=false": 6015, "--relax=true": 6000 + 90.0/7} {
			got := invoke(t, text, "solve", "-", "--json", "--backend", backend, relax)
			if backend == "lpsolve" && strings.Contains(got.stderr, "keeps branching") {
				continue // its search fails on these rows, and says so
			}
			require.Equal(t, exitDone, got.code, "%s %s: %s", backend, relax, got.stderr)
			assert.InEpsilon(t, want, got.object(t)["objective"], 1e-9, "%s %s", backend, relax)
		}
	}
}

func TestSolveBigM(t *testing.T) {
	// Two jobs of lengths 11 and 3 share a machine. The short one goes first.
	const text = `min: long + 4 short;
		long_first: long - short - 1e10 swap <= -11;
		short_first: short - long + 1e10 swap <= 9999999997;
		bin swap;`
	for _, backend := range append(solversInBuild(), autoBackend) {
		got := invoke(t, text, "solve", "-", "--json", "--backend", backend)
		require.Equal(t, exitDone, got.code, "%s: %s", backend, got.stderr)
		object := got.object(t)
		assert.Equal(t, "optimal", object["status"], backend)
		assert.Equal(t, 3.0, object["objective"], backend)
		if backend == "cbc" || backend == "lpsolve" {
			assert.Contains(t, got.stderr, "of swap in long_first is too large for the integrality tolerance")
		}
	}
}

// TestSolveReferenceFiles has auto solve every file, or without cbc the small
// ones. Package crosscheck gives the files to each backend.
func TestSolveReferenceFiles(t *testing.T) {
	const smallMatrix = 300
	hasCBC := slices.Contains(solversInBuild(), "cbc")
	for _, want := range reference.Expected(t, "lp") {
		t.Run(want["file"], func(t *testing.T) {
			t.Parallel()
			rows, _ := strconv.Atoi(want["rows"]) // empty for a file that is refused
			columns, _ := strconv.Atoi(want["cols"])
			if !hasCBC && rows*columns > smallMatrix {
				t.Skip("slow without cbc")
			}
			got := invoke(t, "", "solve", reference.Path(t, "lp/"+want["file"]), "--json", "--duals")
			if want["status"] == "unsupported" {
				assert.Equal(t, exitUsage, got.code)
				return
			}
			var object struct {
				Status    string
				Proved    bool
				Objective float64
				Duals     map[string]float64
			}
			require.NoError(t, json.Unmarshal([]byte(got.stdout), &object), got.stderr)
			require.Equal(t, want["status"], object.Status, got.stderr)
			assert.True(t, object.Proved || want["is_mip"] == "1")
			assert.Equal(t, want["status"] == "optimal" && want["is_mip"] == "0", object.Duals != nil, got.stderr)
			if objective, err := strconv.ParseFloat(want["objective"], 64); err == nil {
				assert.InDelta(t, objective, object.Objective, 1e-7*math.Max(1, math.Abs(objective)))
			}
		})
	}
}
