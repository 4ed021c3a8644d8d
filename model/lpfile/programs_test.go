package lpfile_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/programs"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// eachProgram runs a test for each format and each program that reads it.
func eachProgram(t *testing.T, test func(t *testing.T, program string, format lpfile.Format)) {
	for _, format := range formats {
		for _, program := range programs.Reading[format] {
			t.Run(fmt.Sprint(program, " ", format), func(t *testing.T) { test(t, program, format) })
		}
	}
}

func TestProgramsReadEveryKindOfRowBoundAndName(t *testing.T) {
	// Each variable is pushed against one limit, so that any misreading shows.
	p := &model.Linear{}
	var want float64
	add := func(name string, v model.Var, optimum float64) {
		v.Name = name
		p.Vars, want = append(p.Vars, v), want+v.Cost*optimum
	}
	within := func(name string, lower, upper float64) {
		p.Rows = append(p.Rows, model.Row{Name: name, Lower: lower, Upper: upper, Terms: []model.Term{{Var: len(p.Vars) - 1, Coef: 1}}})
	}
	for k, name := range append(awkwardIDs, "", "a", "integer1", "info", "sos1", "sos1a", "free1", "ends", "e1", "S1", "RHS", "BND", "min", "a(1)", "a{b}'") {
		add(name, model.Var{Cost: -1, Lower: -inf, Upper: inf}, float64(k))
		within(name, -inf, float64(k))
	}
	add("low", model.Var{Cost: 1, Lower: -2.5, Upper: inf}, -2.5)
	add("high", model.Var{Cost: -1, Lower: -inf, Upper: -3}, -3)
	add("fixed", model.Var{Cost: 1, Lower: 1e-3, Upper: 1e-3}, 1e-3)
	add("integral", model.Var{Cost: -1, Upper: inf, Integer: true}, 7)
	within("range1", 1.5, 7.5)
	add("negative", model.Var{Cost: 1, Lower: -inf, Upper: inf, Integer: true}, -4)
	within("range2", -4.5, 2)
	add("equal", model.Var{Cost: 1, Upper: 9}, 6)
	within("equation", 6, 6)
	within("open", -inf, inf)
	p.Rows = append(p.Rows, model.Row{Name: "empty", Lower: -1, Upper: inf})

	eachProgram(t, func(t *testing.T, program string, format lpfile.Format) {
		text := write(t, p, format)
		require.Len(t, read(t, text).Model.Vars, len(p.Vars))
		answer := programs.Solve(t, program, format, text)
		require.True(t, answer.Optimal, answer.Solution)
		assert.InDelta(t, want, answer.Objective, 1e-6)
	})
}

func TestProgramsReadProblemsWithoutRowsOrColumns(t *testing.T) {
	eachProgram(t, func(t *testing.T, program string, format lpfile.Format) {
		for _, form := range forms {
			for want, p := range map[float64]*model.Interval{0: {}, -2: {Columns: []model.Column{{Cost: -2}}}} {
				answer := programs.Solve(t, program, format, writeInterval(t, p, nil, form, format))
				assert.True(t, answer.Optimal, answer.Solution)
				assert.Equal(t, want, answer.Objective)
			}
			answer := programs.Solve(t, program, format, writeInterval(t, &model.Interval{Demand: []int64{1}}, nil, form, format))
			assert.False(t, answer.Optimal, answer.Solution)
		}
	})
}

// randomLPSolve writes a model in the freest style that lp_solve allows.
func randomLPSolve(rng *rand.Rand) string {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	term := func() string {
		return pick(" + ", " - ", " - -", " +- ") + pick("", "2", "3 ", "1.5 * ", "2e0 ", ".5") + pick("x", "y", "z[1]", "w.2")
	}
	sum := func(most int) (text string) {
		for range 1 + rng.IntN(most) {
			text += term() + pick("", "", "", " + 2", " - 1")
		}
		return text
	}
	text := pick("min:", "max:", "", "/* */ Maximize:") + sum(5) + ";\n"
	for _, name := range []string{"x", "y", "z[1]", "w.2"} {
		text += fmt.Sprintf(pick("-3 <= %[1]s <= 4.5;\n", "-%[1]s >= -7;\n", "9 >= 2 %[1]s >= -5;\n%[1]s <= 6;\n", "%[1]s >= -1e30;\n%[2]s: -2 <= %[1]s <= 8;\n"), name, "b"+name)
	}
	for i := range 3 {
		text += pick(
			sum(3)+term()+pick(" <= 9", " < 12", " >= -8", " > -6")+";\n",
			fmt.Sprintf("c%d: 7 >= %s;\n", i, sum(3)),
			fmt.Sprintf("c%d: %s <= 5 %s;\n", i, sum(2), sum(2)),
			fmt.Sprintf("c%d: -6 <= %s <= 7;\n", i, sum(3)),
			fmt.Sprintf("c%d: %s >= -4;\nc%[1]d: <= 9;\n", i, sum(3)))
	}
	return text + "x + y + z[1] + w.2 <= 50;\n" + pick("", "int x, y;\n", "int z[1] w.2;\nbin x;\n")
}

// lp_solve writes what it made of a text as MPS, which leaves nothing to interpret.
func TestReadAgreesWithLPSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		text := randomLPSolve(rng)
		path := filepath.Join(t.TempDir(), "parsed.mps")
		programs.Solve(t, "lp_solve", lpfile.LPSolve, text, "-parse_only", "-wfmps", path)
		parsed, err := os.ReadFile(path)
		require.NoError(t, err)
		got, want := read(t, text).Model, read(t, string(parsed)).Model
		for _, row := range got.Rows {
			slices.SortFunc(row.Terms, func(a, b model.Term) int { return a.Var - b.Var })
		}
		require.Equal(t, show(want), show(got), text)
	}
}

func TestSamplesAgree(t *testing.T) {
	want := show(bakery(t))
	assert.Equal(t, want, show(sample(t, "bakery-cplex.lp")))
	assert.Equal(t, want, show(sample(t, "bakery.mps")))
}

func TestReadAgreesWithCBC(t *testing.T) {
	for _, text := range []string{
		strings.NewReplacer("1.5D1"+strings.Repeat(" ", 36)+"00000060", "  -15", "              LIM 1               2.   $ two", "    X 1       LIM 1               2.").Replace(fixedMPS),
		mps(" L c", " M 'MARKER' 'INTORG'\n a obj -1 c 1\n b obj -0.5 c 1\n M 'MARKER' 'INTEND'\nRHS\n r c 9.5 obj 3\nBOUNDS\n LO B b 2"),
		mps(" E c\n E d\n N e", " a obj 1 c 1\n b obj -1 d 1\n b e 5\nRHS\n r c -4 d 1\nRANGES\n r c -2 d 3\nBOUNDS\n UP B a -1"),
		"Minimize\n obj: - x - y + z\nSubject To\n c: x + y + z <= 7.5\nBounds\n y <= 9\n -2 <= z\nBinaries\n y\nIntegers\n x\nEnd\n",
	} {
		file := read(t, text)
		want := programs.Solve(t, "cbc", file.Format, strings.Replace(text, "NAME m\n", "NAME m FREE\n", 1))
		got := programs.Solve(t, "lp_solve", lpfile.LPSolve, write(t, file.Model, lpfile.LPSolve))
		require.True(t, want.Optimal && got.Optimal, text)
		assert.InDelta(t, want.Objective, got.Objective, 1e-6, text)
	}
}
