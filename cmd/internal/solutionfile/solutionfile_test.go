package solutionfile_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/solutionfile"
	"github.com/pindown-opt/pindown/model"
)

func named(names ...string) *model.Linear {
	p := &model.Linear{Rows: []model.Row{{Name: "cap"}, {Name: "y"}}}
	for _, name := range names {
		p.Vars = append(p.Vars, model.Var{Name: name})
	}
	return p
}

const (
	highsHead  = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 3\n"
	glpsolHead = "Problem:\nRows: 1\nColumns: 2 (1 integer, 0 binary)\nStatus: "
)

var solutions = []struct {
	name, text string
	radius     float64 // of the value 1.5
}{
	{"solve", `{"status": "optimal", "objective": 1, "values": {"x": 1.5, "z[1,2]": -2}, "certificate": {"values": 1}}`, 5e-6},
	{"solve at a limit", `{"values": {"x": 1.5, "z[1,2]": -2}, "status": "limit"}`, 5e-6},
	{"plain JSON", `{"x": 1.5, "z[1,2]": -2}`, 5e-6},
	{"spaces", "x 1.5\r\n\r\nz[1,2]\t-2e0\r\n", 5e-6},
	{"equations", "x = 1.5;\ny=0\nz[1,2]: -2", 5e-6},
	{"CSV", "name,solution\nx,1.5\n,\n\"z[1,2]\",\"-2\"\n", 5e-6},
	{"Gurobi", "# Solution for model m\n# Objective value = 3\nx 1.5\ny 0\nz[1,2] -2\n", 5e-6},
	{"SCIP", "solution status: optimal solution found\nobjective value: 3\nx  1.5 \t(obj:2)\nz[1,2] -2 \t(obj:0)\n", 5e-6},
	{"MIPLIB", "=obj= 3\nx 1.5\nz[1,2] -2\n", 5e-6},
	{"lp_solve", "\nValue of objective function: 3\n\nActual values of the variables:\nx 1.5\ny 0\nz[1,2] -2\n\n" +
		"Actual values of the constraints:\ny 7\n\nDual values with from - till limits:\nx 0 -1e+30 1e+30\n", 5e-6},
	{"lp_solve, improving", "Actual values of the variables:\ny 9\n\nSuboptimal solution\nActual values of the variables:\nx 1.5\nz[1,2] -2\n", 5e-6},
	{"cbc", "Optimal - objective value 3.0\n      0 x  1.5  0\n      2 z[1,2]  -2  1\n", 5e-8},
	{"cbc with all rows", "Optimal - objective value 3.0\n 0 cap 4 0\n 1 y 7 0\n 0 x 1.5 0\n 1 y 0 0\n** 2 z[1,2] -2 1\n", 5e-8},
	{"cbc with its own names", "Stopped on time - objective value 3.0\n 0 x0 1.5 0\n 2 x2 -2 1\n", 5e-8},
	{"HiGHS", highsHead + "# Columns 3\nx 1.5\ny 0\nz[1,2] -2\n# Rows 1\ny 7\n\n# Dual solution values\nFeasible\n# Columns 3\nx 9\n", 5e-14},
	{"HiGHS, sparse", strings.Replace(highsHead, "Optimal", "Time limit reached", 1) + "# Columns -2\r\nx 1.5 0\r\nz[1,2] -2 2\r\n", 5e-14},
	{"HiGHS's table", "Columns\n Index Status Lower Upper Primal Dual Type Name\n 0 BS 0 inf 1.5 -0 x\n 2 -inf 4 -2 Integer z[1,2]\nRows\n 0 0 9 7 y\n\nModel status: Optimal\n", 5e-6},
	{"glpsol", "c Problem:\nc\ns bas 1 3 f f 3\ni 1 u 7 1\nj 1 b 1.5 0\nj 2 l 0 4\nj 3 b -2 0\ne o f\n", 5e-13},
	{"glpsol, integers", "s mip 1 3 f 3\ni 1 7\nj 1 1.5\nj 2 0\nj 3 -2\ne o f\n", 5e-13},
	{"glpsol's report", glpsolHead + "OPTIMAL\n No. Row name\n---\n 1 y NU 7\n\n No. Column name\n---\n 1 z[1,2]\n * -2 -5\n 2 x B 1.5 0\n", 5e-6},
}

func TestFormats(t *testing.T) {
	for _, c := range solutions {
		t.Run(c.name, func(t *testing.T) {
			s, err := solutionfile.Read(t.Context(), strings.NewReader(c.text), named("x", "y", "z[1,2]"))
			require.NoError(t, err)
			assert.Equal(t, []float64{1.5, 0, -2}, s.X)
			assert.InEpsilon(t, c.radius, s.Radius[0], 1e-9)
		})
	}
}

func TestDuals(t *testing.T) {
	for _, text := range []string{
		`{"values": {"x": 1}, "duals": {"y": -0.25}}`,
		highsHead + "# Columns 1\nx 1\n# Rows 2\ncap 3\ny 7\n\n# Dual solution values\nFeasible\n# Columns 1\nx 9\n# Rows 2\nr0 0\nr1 -0.25\n\n# Basis\n",
		"Columns\n Index Status\n 0 BS 0 inf 1 -0 x\nRows\n Index Status\n 0 BS 0 9 3 0 cap\n 1 UB -inf 7 7 -0.25 y\n\nModel status: Optimal\n",
		"s bas 2 1 f f 3\ni 1 b 3 0\ni 2 u 7 -0.25\nj 1 b 1 0\ne o f\n",
		"Problem:\nRows: 2\nColumns: 1\nStatus: OPTIMAL\n No. Row name\n---\n 1 cap NL 3 3 < eps\n 2 y\n NU 7 7 -0.25\n\n No. Column name\n---\n 1 x B 1 0\n",
		"Optimal - objective value 3.0\n 0 cap 3 0\n 1 y 7 -0.25\n 0 x 1 0\n",
		"Actual values of the variables:\nx 1\n\nDual values with from - till limits:\n Dual value From Till\ncap 0 -1e+30 1e+30\ny -0.25 4 12\nx 9 0 1\n",
	} {
		s, err := solutionfile.Read(t.Context(), strings.NewReader(text), named("x"))
		require.NoError(t, err, text)
		assert.Equal(t, []float64{0, -0.25}, s.Duals, text)
	}
}

func TestOnlyDroppedDigitsEarnARadius(t *testing.T) {
	const byLPSolve = "Actual values of the variables:\n"
	for text, want := range map[string]float64{
		"x 0": 0, "x 1000000000": 0, "x 0.33": 5e-7, "x 0.000012": 5e-7, "x 33333333.33": 0.005, "x 50000000.250000": 5e-7,
		`{"values": {"x": 250000.5}}`: 0, `{"values": {"x": 0.333333}}`: 5e-7,
		byLPSolve + "x 0": 0, byLPSolve + "x 1e+09": 5000, byLPSolve + "x 1000000000": 0, byLPSolve + "x 1234567.25": 0.005,
	} {
		s, err := solutionfile.Read(t.Context(), strings.NewReader(text), named("x"))
		require.NoError(t, err, text)
		assert.InDelta(t, want, s.Radius[0], want*1e-9, text)
	}
}

func TestNoSolution(t *testing.T) {
	for text, want := range map[string]string{
		`{"status": "infeasible", "values": {}}`:                                        "infeasible",
		`{"status": "limit", "values": null}`:                                           "stopped",
		"Model status\nInfeasible\n\n# Primal solution values\nNone\n":                  "infeasible",
		"Model status\nTime limit reached\n\n# Primal solution values\nNone\n":          "stopped",
		"Columns\n Index Status\n 0 0 inf x\nRows\nModel status: Infeasible\n":          "infeasible",
		"s bas 1 1 f n 0\nj 1 l 0 0\n":                                                  "unbounded",
		"s bas 1 1 u u 0\nj 1 l 0 0\n":                                                  "undefined",
		"s mip 1 1 n 0\nj 1 0\n":                                                        "infeasible",
		glpsolHead + "INTEGER EMPTY\n":                                                  "infeasible",
		"This problem is infeasible\n":                                                  "infeasible",
		"set_XXXX\nThis problem is unbounded":                                           "unbounded",
		"Integer infeasible - objective value 0\n 0 x 0.5 0\n":                          "infeasible",
		"Stopped on time (no integer solution - continuous used) - objective value 0\n": "stopped",
		"solution status: infeasible\nno solution available\n":                          "infeasible",
	} {
		s, err := solutionfile.Read(t.Context(), strings.NewReader(text), named("x"))
		require.NoError(t, err, text)
		assert.Nil(t, s.X, text)
		assert.Contains(t, s.NoSolution, want, text)
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "line 1: expected a name and a value",
		"name value\n":                           "line 1: expected a name and a value",
		"x 1\nw 2\n":                             `line 2: the model has no variable "w"`,
		"x 1\n\nx 2\n":                           `line 3: "x" already has a value, on line 1`,
		"x one\n":                                `line 1: expected a finite number for "x", found "one"`,
		"x NaN\n":                                "line 1: expected a finite number",
		"y 1\nx 1,5\n":                           "line 2: the model has no variable",
		"y 1\nx\n":                               "line 2: expected a name and a value",
		"{\"values\": {\n\"x\": 1,\n\"w\": 2}}":  `line 3: the model has no variable "w"`,
		"{\"values\": {\n\"x\": null}}":          "line 2: expected a finite number",
		"{\"values\": {\n\"x\": 1":               "line 2: the JSON is not valid: unexpected end",
		"{\"values\": {\n\"x\": 1,}}":            "line 2: the JSON is not valid",
		`{"values": {}} {"values": {}}`:          "after top-level value",
		`{"status": "optimal"}`:                  `expected "values"`,
		`{"queries": ["a b"]}`:                   `no variable x_a%20b for the query "a b"`,
		"Value of objective function: 3\n":       "run it with -S3",
		"Actual values of the variables:\nw 1":   `line 2: the model has no variable "w"`,
		"Optimal - objective value 3\n 0 x 1\n":  "line 2: expected a number, a name, a value",
		"Optimal - objective value 3\n 1 x1 1 0": `line 2: the model has no variable "x1"`,
		highsHead + "# Columns 2\nx 1\n":         "line 8: expected a name and a value, and the file is cut short",
		highsHead + "# Columns 1\nw 1\n":         `line 8: the model has no variable "w"`,
		"s mip 1 3 o 0\n":                        "line 1: the file has 3 columns, and the model 2 variables",
		"s mip 1 2 o 0\nj 1 1\n":                 "expected the value of column 2",
		glpsolHead + "OPTIMAL\n":                 "expected the name and value of column 1",
		"Running HiGHS 1.15.1\n":                 "--solution_file",
		"GLPSOL--GLPK LP/MIP Solver 5.0\n":       "-w FILE",
		"Welcome to the CBC MILP Solver\n":       "solu FILE",
	} {
		_, err := solutionfile.Read(t.Context(), strings.NewReader(text), named("x", "y"))
		require.ErrorIs(t, err, model.ErrInvalid, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestNamesCutByLPSolve(t *testing.T) {
	cut := strings.Repeat("a", 24)
	p := named(cut+"_1", cut+"_2", "b"+cut)
	read := func(lines string) (*solutionfile.Solution, error) {
		return solutionfile.Read(t.Context(), strings.NewReader("Actual values of the variables:\n"+lines), p)
	}
	s, err := read(cut + " 1\n" + cut + " 2\nb" + cut[1:] + " 3\n")
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2, 3}, s.X)

	s, err = read("b" + cut[1:] + " 3\n")
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 0, 3}, s.X)

	_, err = read(cut + " 2\n")
	assert.ErrorContains(t, err, "line 2: the solver has written several names")
}

func TestPlanGivesTheSurpluses(t *testing.T) {
	problem := &model.Interval{Demand: []int64{1, 1, 0}, Columns: []model.Column{{From: 0, To: 2}, {From: 1, To: 3}, {From: 0, To: 3}}}
	p := problem.Network()
	p.Vars[0].Name, p.Vars[1].Name, p.Vars[2].Name = "x_a%20b", "x_7", "x_c"
	s, err := solutionfile.Read(t.Context(), strings.NewReader(`{"status": "optimal", "queries": ["a b", "7"]}`), p)
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 1, 0, 0, 1, 1}, s.X)
}

func TestReadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := solutionfile.Read(ctx, strings.NewReader("x 1"), named("x"))
	assert.ErrorIs(t, err, context.Canceled)
}

func FuzzRead(f *testing.F) {
	for _, c := range solutions {
		f.Add(c.text)
	}
	f.Add(`{"queries": ["a"]}`)
	p := named("x", "y", "z[1,2]", "x_a")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := solutionfile.Read(t.Context(), strings.NewReader(text), p)
		if err != nil {
			require.ErrorIs(t, err, model.ErrInvalid)
			return
		}
		require.Equal(t, s.NoSolution == "", len(s.X) == len(p.Vars))
		for _, x := range s.X {
			require.LessOrEqual(t, math.Abs(x), math.MaxFloat64)
		}
	})
}
