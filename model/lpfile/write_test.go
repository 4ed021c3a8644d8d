package lpfile_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var (
	formats = []lpfile.Format{lpfile.LPSolve, lpfile.CPLEX, lpfile.MPS}
	forms   = []lpfile.Form{lpfile.Obstruction, lpfile.Network}
	inf     = math.Inf(1)
)

func write(t testing.TB, p *model.Linear, format lpfile.Format) string {
	t.Helper()
	for j, v := range p.Vars {
		p.Vars[j].Zero = v.Lower == 0 && v.Upper == 0
	}
	var text strings.Builder
	require.NoError(t, lpfile.Write(t.Context(), &text, p, format))
	return text.String()
}

func writeInterval(t testing.TB, p *model.Interval, ids []string, form lpfile.Form, format lpfile.Format) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, lpfile.WriteInterval(t.Context(), &text, p, ids, form, format))
	return text.String()
}

func sample(t testing.TB, name string) *model.Linear {
	t.Helper()
	text, err := os.ReadFile("../../testdata/" + name)
	require.NoError(t, err)
	file := read(t, string(text))
	require.Empty(t, file.Notes)
	return file.Model
}

func bakery(t testing.TB) *model.Linear { return sample(t, "bakery.lp") }

// randomProgram draws each number from number. Its rows have two bounds only if ranges is set.
func randomProgram(rng *rand.Rand, number func() float64, ranges bool) *model.Linear {
	bounds := func(two bool) (lower, upper float64) {
		a, b := number(), number()
		choices := [][2]float64{{0, inf}, {a, inf}, {-inf, a}, {a, a}, {-inf, inf}, {min(a, b), max(a, b)}, {0, math.Abs(a)}}
		if !two {
			choices = choices[:5]
		}
		choice := choices[rng.IntN(len(choices))]
		return choice[0], choice[1]
	}
	p := &model.Linear{Name: "model", Maximize: rng.IntN(2) == 0, Offset: number()}
	for j := range 1 + rng.IntN(12) {
		v := model.Var{Name: fmt.Sprintf("%s%d", []string{"x", "e", "E", "int", "inf", "end.", "R"}[rng.IntN(7)], j), Cost: number(), Integer: rng.IntN(3) == 0}
		v.Lower, v.Upper = bounds(true)
		p.Vars = append(p.Vars, v)
	}
	for i := range 1 + rng.IntN(6) {
		row := model.Row{Name: fmt.Sprintf("%s%d", []string{"c", "e", "bounds", "RHS"}[rng.IntN(4)], i)}
		row.Lower, row.Upper = bounds(ranges)
		for j := range p.Vars {
			if coef := number(); coef != 0 && rng.IntN(2) == 0 {
				row.Terms = append(row.Terms, model.Term{Var: j, Coef: coef})
			}
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	short := func() float64 { return float64(rng.IntN(2001)-1000) / math.Pow10(rng.IntN(4)) }
	extreme := func() float64 {
		return []float64{0, 1, -1, short(), rng.NormFloat64(), rng.NormFloat64() * math.Pow10(rng.IntN(350)-322)}[rng.IntN(6)]
	}
	for range 500 {
		for _, format := range formats {
			for _, p := range []*model.Linear{randomProgram(rng, extreme, format == lpfile.LPSolve), randomProgram(rng, short, format != lpfile.CPLEX)} {
				text := write(t, p, format)
				file := read(t, text)
				require.Equal(t, format, file.Format)
				if format != lpfile.MPS {
					file.Model.Name = p.Name // a comment
				}
				for j, v := range p.Vars {
					p.Vars[j].Zero = v.Lower == 0 && v.Upper == 0
				}
				require.Equal(t, p, file.Model, text)
			}
		}
	}
}

func TestWriteSplitsRangesThatItCannotState(t *testing.T) {
	x := []model.Term{{Var: 0, Coef: 1}}
	p := &model.Linear{Vars: []model.Var{{Name: "x", Upper: inf}}, Rows: []model.Row{
		{Name: "c", Lower: -0.12345678901234568, Upper: 0.9876543210987654, Terms: x},
		{Name: "c~2", Lower: 2, Upper: 1, Terms: x},
	}}
	for _, format := range []lpfile.Format{lpfile.CPLEX, lpfile.MPS} {
		assert.Equal(t, "min 0*x; c: 1*x [-0.12345678901234568,]; c~3: 1*x [,0.9876543210987654]; c~2: 1*x [2,]; c~2~2: 1*x [,1]",
			show(read(t, write(t, p, format)).Model))
	}
}

var awkwardIDs = []string{
	"CPT_==_1", "end", "2e3", "a b", "a_b", "a%20b", "free", "int", "inf", "st", "R1", "obj", "-1", "e5", "x_end", "東京", "a;b", "/*", `\`,
	"$a", "*", "%s%n", "a\nb", "\x00\xff", "'MARKER'", "surplus1", "x[1]", "A", "a", strings.Repeat("long ", 500) + "1", strings.Repeat("long ", 500) + "2",
}

func TestIDsCanBeRecovered(t *testing.T) {
	p := &model.Interval{Demand: []int64{1}, Columns: slices.Repeat([]model.Column{{To: 1}}, len(awkwardIDs))}
	for _, format := range formats {
		text := writeInterval(t, p, awkwardIDs, lpfile.Obstruction, format)
		for j, v := range read(t, text).Model.Vars {
			require.LessOrEqual(t, len(v.Name), 100)
			escaped := strings.TrimPrefix(v.Name, "x_")
			if strings.Contains(v.Name, "~") {
				escaped = ""
				for line := range strings.Lines(text) {
					if words := strings.Fields(line); len(words) == 3 && slices.Contains([]string{"//", `\`, "*"}, words[0]) && words[1] == v.Name {
						escaped += words[2]
					}
				}
			}
			id, err := url.PathUnescape(escaped)
			require.NoError(t, err)
			assert.Equal(t, awkwardIDs[j], id)
		}
	}
}

func randomInterval(rng *rand.Rand) *model.Interval {
	rows := 1 + rng.IntN(8)
	p := &model.Interval{}
	for range rows {
		p.Demand, p.Equal = append(p.Demand, rng.Int64N(4)), append(p.Equal, rng.IntN(5) == 0)
	}
	heaviest := 1 + 3*rng.Int64N(2)
	for range 1 + rng.IntN(30) {
		a, b := rng.Int32N(int32(rows+1)), rng.Int32N(int32(rows+1))
		p.Columns = append(p.Columns, model.Column{From: min(a, b), To: max(a, b), Cost: rng.Float64()})
		p.Upper, p.Weight = append(p.Upper, rng.Int64N(3)), append(p.Weight, 1+rng.Int64N(heaviest))
	}
	return p
}

// spelledOut is the obstruction form, straight from its definition.
func spelledOut(p *model.Interval) *model.Linear {
	want := &model.Linear{}
	for _, d := range p.Demand {
		row := model.Row{Lower: float64(d), Upper: inf}
		if p.IsEqual(len(want.Rows)) {
			row.Upper = row.Lower
		}
		want.Rows = append(want.Rows, row)
	}
	for j, c := range p.Columns {
		want.Vars = append(want.Vars, model.Var{Cost: c.Cost, Upper: float64(p.Upper[j]), Integer: p.Weighted()})
		for i := c.From; i < c.To; i++ {
			want.Rows[i].Terms = append(want.Rows[i].Terms, model.Term{Var: j, Coef: float64(p.Weight[j])})
		}
	}
	return want
}

// showUnnamed is show with numbers in place of the names.
func showUnnamed(p *model.Linear) string {
	unnamed := *p
	unnamed.Vars, unnamed.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for j := range unnamed.Vars {
		unnamed.Vars[j].Name = fmt.Sprint("v", j)
	}
	for i := range unnamed.Rows {
		unnamed.Rows[i].Name = ""
	}
	return show(&unnamed)
}

func TestWriteInterval(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		p := randomInterval(rng)
		for form, want := range map[lpfile.Form]*model.Linear{lpfile.Obstruction: spelledOut(p), lpfile.Network: p.Network()} {
			for _, format := range formats {
				file := read(t, writeInterval(t, p, nil, form, format))
				require.Empty(t, file.Notes)
				require.Equal(t, showUnnamed(want), showUnnamed(file.Model))
			}
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrors(t *testing.T) {
	ctx := t.Context()
	stopped, cancel := context.WithCancel(ctx)
	cancel()
	two := &model.Interval{Columns: make([]model.Column, 2)}
	assert.ErrorIs(t, lpfile.Write(ctx, fullDisk{}, bakery(t), lpfile.MPS), errFull)
	assert.ErrorIs(t, lpfile.Write(stopped, io.Discard, bakery(t), lpfile.MPS), context.Canceled)
	assert.ErrorIs(t, lpfile.Write(ctx, io.Discard, bakery(t), 0), model.ErrInvalid)
	assert.ErrorIs(t, lpfile.Write(ctx, io.Discard, nil, lpfile.MPS), model.ErrProblem)
	assert.ErrorContains(t, lpfile.Write(ctx, io.Discard, &model.Linear{Vars: []model.Var{{Upper: 1e30}}}, lpfile.MPS), "infinity")
	assert.ErrorIs(t, lpfile.WriteInterval(ctx, io.Discard, two, []string{"a"}, lpfile.Network, lpfile.MPS), model.ErrProblem)
	assert.ErrorIs(t, lpfile.WriteInterval(ctx, io.Discard, two, []string{"a", "a"}, lpfile.Network, lpfile.MPS), model.ErrDuplicateID)
	assert.ErrorIs(t, lpfile.WriteInterval(ctx, io.Discard, two, nil, 7, lpfile.MPS), model.ErrInvalid)
}
