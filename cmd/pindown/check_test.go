package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/reference"
)

func TestCheckUnimodularity(t *testing.T) {
	got := invoke(t, triangleModel, "check", "-", "--json")
	assert.Equal(t, exitDone, got.code)
	object := got.object(t)
	assert.Equal(t, "no", object["unimodular"])
	assert.Equal(t, map[string]any{"rows": []any{"ab", "bc", "ac"}, "columns": []any{"a", "b", "c"}, "determinant": 2.0}, object["witness"])

	object = invoke(t, shiftsModel, "check", "-", "--json").object(t)
	assert.Equal(t, "yes", object["unimodular"])
	assert.Equal(t, "consecutive ones in each column", object["reason"])
	assert.Len(t, object["blocks"], 1)
}

func TestCheckSolutions(t *testing.T) {
	const thirds = "min: x + y; a: 3x >= 1; b: 3y >= 2;"
	for _, c := range []struct {
		model, solution, says, status string
		code                          int
	}{
		{shiftsModel, "a 1\nb 1\nc 3", "feasible, integral, a vertex, optimal", "optimal", exitDone},
		{shiftsModel, `{"values": {"a": 1, "b": 1, "c": 2}}`, "infeasible: row noon comes to 4", "infeasible", exitNoSolution},
		{shiftsModel, "a 0.5\nb 1.5\nc 3", "fractional: a is 0.5", "infeasible", exitNoSolution},
		{shiftsModel, "b 5", "its objective is 20, and flow finds a solution of 13", "feasible", exitNoSolution},
		{workshopModel, "x 4", "not optimal: moving y", "feasible", exitNoSolution},
		{triangleModel, "a 1\nc 1", "optimal, proved by the checker", "optimal", exitDone},
		{unprovableModel, "a 1\nc 1", "claims; the checker has not proved it", "optimal", exitDone},
		{"min: x + y; c: x + y >= 1;", "x 0.5\ny 0.5", "not shown to be a vertex", "optimal", exitDone},
		{"max: x; c: x - 2y <= 1; int x;", "x 1", "unbounded", "feasible", exitNoSolution},
		{thirds, "x 0.333333\ny 0.666667", "0.000001 in a row or bound; confirmed in exact fractions", "optimal", exitDone},
		{thirds, "x 0.33\ny 0.67", "infeasible: row a", "infeasible", exitNoSolution},
		{thirds, "x 0.333343\ny 0.666667", "not optimal", "feasible", exitNoSolution},
		{"max: x; c: x + 1e9z <= 1000000005; z >= 1; int z;", "Actual values of the variables:\nx 9\nz 1", "infeasible: row c", "infeasible", exitNoSolution},
	} {
		path := tempFile(t, "model.lp", c.model)
		got := invoke(t, c.solution, "check", path, "-")
		assert.Equal(t, c.code, got.code, c.says)
		assert.Contains(t, got.stdout, c.says)
		assert.Equal(t, c.status, invoke(t, c.solution, "check", path, "-", "--json").object(t)["status"], c.says)
	}
}

func TestCheckRefutesFalseProofs(t *testing.T) {
	const byLPSolve = "Actual values of the variables:\n"
	for _, c := range []struct{ model, solution, says string }{
		{"min: 40 loan; c: in + loan - out >= 0.3; in = 70000000.5; out = 70000000.5;", `{"values": {"in": 70000000.5, "out": 70000000.5}}`, "infeasible: row c"},
		{"min: 40 loan; c: in + loan - out >= 0.3; in = 70000000.5; out = 70000000.5;", byLPSolve + "loan 0\nin 7e+07\nout 7e+07", "satisfy row c exactly"},
		{"min: a; c: a - b >= 0.02; d: b - a >= 0; e: b >= 300000000.5;", "a 300000000.5\nb 300000000.5", "satisfy row c and 1 more"},
		{"max: a + b; c: a <= 2000000000.75; d: b <= 1.5;", "a 2000000000.25\nb 1.5", "not optimal: moving a"},
		{"max: a; c: a <= 2000000000.25;", "a 2000000000", "not optimal: moving a"},
	} {
		got := invoke(t, c.solution, "check", tempFile(t, "model.lp", c.model), "-", "--json")
		assert.Equal(t, exitNoSolution, got.code, c.model)
		assert.Contains(t, got.stderr, c.says)
		assert.Equal(t, false, got.object(t)["proved"], c.model)
	}
}

func TestCheckSaysWhoseClaimItIs(t *testing.T) {
	object := invoke(t, "x 3\ny 1.5", "check", tempFile(t, "model.lp", workshopModel), "-", "--json").object(t)
	assert.Equal(t, true, object["proved"])
	assert.NotContains(t, object, "claimed_by")

	object = invoke(t, "a 1\nc 1", "check", tempFile(t, "model.lp", unprovableModel), "-", "--json", "--backend", "gonum").object(t)
	assert.Equal(t, false, object["proved"])
	assert.Equal(t, "pindown's branch and bound", object["claimed_by"])
}

func TestARoundedModelIsNeverProved(t *testing.T) {
	const text = "min: x; a: x + y >= 1.00000000000000000001; b: x + y <= 1;"
	for _, got := range []outcome{
		invoke(t, text, "solve", "-", "--json"),
		invoke(t, "y 1", "check", tempFile(t, "model.lp", text), "-", "--json"),
	} {
		assert.Contains(t, got.stderr, "line 1: a number has more digits than a float64")
		assert.Equal(t, false, got.object(t)["proved"])
		assert.Contains(t, got.stdout, `"feasible":false,"optimal":false`)
	}
}

// The model is too large for the checker's own search, and flow cannot solve it.
func TestCheckProvesALargeProgramByTheDualsInTheFile(t *testing.T) {
	const n = 2500
	var objective, rows, values, duals strings.Builder
	for j := range n {
		fmt.Fprintf(&objective, " + x%d", j)
		fmt.Fprintf(&rows, "r%d: x%d + 2 x%d >= 1;\n", j, j, (j+1)%n)
		fmt.Fprintf(&values, "x%d 0.3333333333333\n", j)
		fmt.Fprintf(&duals, "r%d 0.3333333333333\n", j)
	}
	path := tempFile(t, "model.lp", "min:"+objective.String()+";\n"+rows.String())
	solution := fmt.Sprintf("Model status\nOptimal\n# Primal solution values\nFeasible\n# Columns %d\n%s", n, &values)
	assert.Equal(t, "feasible", invoke(t, solution, "check", path, "-", "--json", "--backend", "flow").object(t)["status"])

	solution += fmt.Sprintf("# Dual solution values\nFeasible\n# Rows %d\n%s", n, &duals)
	object := invoke(t, solution, "check", path, "-", "--json", "--backend", "flow").object(t)
	assert.Equal(t, []any{"optimal", true}, []any{object["status"], object["proved"]})
}

func TestCheckLeavesOpenWhatItCannotSolve(t *testing.T) {
	got := invoke(t, "a 1\nc 1", "check", tempFile(t, "model.lp", triangleModel), "-", "--backend", "flow")
	assert.Equal(t, exitDone, got.code)
	assert.Contains(t, got.stdout, "neither proved optimal nor beaten")
	assert.Contains(t, got.stderr, "optimality is left open")
}

func TestCheckBadInput(t *testing.T) {
	got := invoke(t, "x 1\nw 2", "check", tempFile(t, "model.lp", workshopModel), "-")
	assert.Equal(t, exitUsage, got.code)
	assert.Contains(t, got.stderr, `standard input: line 2: the model has no variable "w"`)
	assert.Equal(t, exitUsage, invoke(t, "", "check", "-", "-").code)
}

func TestCheckTheOutputOfOtherPrograms(t *testing.T) {
	for _, program := range []string{"lp_solve", "cbc"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
	for _, name := range []string{"afiro", "adlittle"} {
		path, written := reference.Path(t, "lp/mps/highs_"+name+".mps"), filepath.Join(t.TempDir(), "cbc.txt")
		printed, err := exec.CommandContext(t.Context(), "lp_solve", "-S3", "-fmps", path).Output()
		require.NoError(t, err)
		require.NoError(t, exec.CommandContext(t.Context(), "cbc", path, "solve", "solu", written).Run())
		for _, solution := range []string{"-", written} {
			assert.Contains(t, invoke(t, string(printed), "check", path, solution).stdout, "feasible, a vertex, optimal", name)
		}
	}
}
