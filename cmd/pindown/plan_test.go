package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
)

const sensors = "../../testdata/sensors.csv"

func TestPlanReproducesTheReferenceCosts(t *testing.T) {
	for _, line := range reference.Expected(t, "intervals") {
		args := []string{"plan", reference.Path(t, "intervals/"+line["file"]), "--json", "--delta", line["delta"], "--low", line["low"], "--high", line["high"]}
		if line["cost"] != "" {
			args = append(args, "--cost", line["cost"])
		}
		for q := range strings.SplitSeq(line["quantiles"], ",") {
			args = append(args, "--quantile", q)
		}
		for _, b := range pindown.Backends() {
			info := b.Info()
			if info.Missing != "" || info.Special {
				continue
			}
			t.Run(strings.Join([]string{line["file"], line["quantiles"], line["delta"], info.Name}, " "), func(t *testing.T) {
				got := invoke(t, "", append(slices.Clip(args), "--backend", info.Name)...)
				require.Equal(t, exitDone, got.code, got.stderr)
				plan := got.object(t)
				text := func(key string) string {
					if value, present := plan[key].(float64); present {
						return strconv.FormatFloat(value, 'f', -1, 64)
					}
					return ""
				}
				assert.Equal(t, []string{line["obstructions"], line["optimal_cost"], line["online_cost"]}, []string{text("obstructions"), text("cost"), text("online_cost")})
				assert.Equal(t, info.Name, plan["backend"])
				assert.Equal(t, map[string]any{
					"unimodular": "yes", "integral": true, "vertex": true, "feasible": true, "optimal": true, "exact": true, "lower_bound": plan["cost"],
					"tolerance": map[string]any{"feasibility": 0.0, "objective": 0.0, "reduced_cost": 0.0, "unconfirmed": false},
				}, plan["certificate"])
			})
		}
	}
}

func TestPlanSmallCases(t *testing.T) {
	for name, c := range map[string]struct{ table, flags, stdout, stderr string }{
		"lower median":  {"low,high\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n8,8\n9,9\n", "--delta 0", "rank 4 of 8, the lower median\nWindow       exactly 4\n", ""},
		"counts":        {"low,high,count\n1000,1000,26\n3000,3000,11\n9000,9000,2\n", "--quantile 0.9 --delta 0", "exactly 3000", ""},
		"empty bounds":  {"id,low,high\na,1,2\nb,3,4\nc,,\n", "--stat max --delta 1 --json", `"high":null}],"obstructions":1,"cost":1,`, "unbounded"},
		"decimal width": {"low,high\n0.1,0.4\n", "--delta 0.3", "query nothing", ""},
		"huge cost":     {"low,high,cost\n0,9,1e25\n2,6,2\n4,5,1\n", "--delta 3 --json", `"queries":["2"]`, ""},
		"control codes": {"id,low,high\n\"a\x1b[2J\",0,9\n", "--delta 1", `"a\x1b[2J"`, ""},
	} {
		got := invoke(t, c.table, append([]string{"plan", "-"}, strings.Fields(c.flags)...)...)
		assert.Equal(t, exitDone, got.code, "%s: %s", name, got.stderr)
		assert.Contains(t, got.stdout, c.stdout, name)
		assert.Contains(t, got.stderr, c.stderr, name)
	}
}

func TestPlanBadInputNamesPlaceAndCause(t *testing.T) {
	const head = "id,low,high,cost\na,1,2,1\n"
	for _, c := range []struct {
		table, flags string
		says         []string
	}{
		{head + "b,5,4,1\n", "--delta 1", []string{"t.csv", "line 3", "(low)", "low 5 is above high 4"}},
		{head + "b,1,NaN,1\n", "--delta 1", []string{"t.csv", "line 3", "(high)", "NaN"}},
		{head + "b,1,2,-1\n", "--delta 1", []string{"t.csv", "line 3", "(cost)", "negative"}},
		{head + "b,1,2,inf\n", "--delta 1", []string{"t.csv", "line 3", "(cost)"}},
		{head + "a,1,2,1\n", "--delta 1", []string{"t.csv", "line 3", "line 2", `"a"`}},
		{head, "--delta 1 --high top", []string{"t.csv", "top", "cost"}},
		{"id,low,high\n", "--delta 1", []string{"t.csv", "no "}},
		{head, "--delta 1 --rank 2", []string{"rank 2 is not between 1 and 1"}},
		{head, "--delta -1", []string{"--delta", "negative"}},
		{head, "", []string{"--delta", "--budget"}},
		{head, "--delta 1 --backend barrier", []string{"barrier", "flow"}},
		{head, "--delta 1 --plot plan.gif", []string{".svg"}},
		{head, "--delta 1 --json --output -", []string{"standard output"}},
	} {
		got := invoke(t, "", append([]string{"plan", tempFile(t, "t.csv", c.table)}, strings.Fields(c.flags)...)...)
		assert.Equal(t, exitUsage, got.code, c.flags)
		assert.Empty(t, got.stdout)
		for _, part := range c.says {
			assert.Contains(t, got.stderr, part)
		}
	}
}

func TestPlanPrintsOneObjectWhenThereIsNoPlan(t *testing.T) {
	got := invoke(t, "", "plan", sensors, "--delta", "0.1", "--answer-width", "0.2", "--json")
	assert.Equal(t, exitNoSolution, got.code)
	assert.Equal(t, "infeasible", got.object(t)["status"])
	assert.Contains(t, got.stderr, "no plan can guarantee")

	got = invokeTooLate(t, "", "plan", sensors, "--delta", "0.1", "--json")
	assert.Equal(t, exitStopped, got.code)
	assert.Equal(t, "limit", got.object(t)["status"])
}

func TestWidthReadsEveryListThatPlanWrites(t *testing.T) {
	rows, picture := filepath.Join(t.TempDir(), "rows.csv"), filepath.Join(t.TempDir(), "plan.svg")
	got := invoke(t, "", "plan", sensors, "--budget", "200", "--json", "--output", rows, "--plot", picture)
	plan := got.object(t)
	require.LessOrEqual(t, plan["cost"], 200.0)
	drawn, err := os.ReadFile(picture)
	require.NoError(t, err)
	assert.Contains(t, string(drawn), "<svg")

	var ids []string
	for _, id := range plan["queries"].([]any) {
		ids = append(ids, id.(string))
	}
	want := map[string]any{"width": plan["delta"], "cost": plan["cost"], "queries": plan["queries"]}
	for _, source := range [][]string{
		ids, {"--queries", rows}, {"--queries", tempFile(t, "plan.json", got.stdout)}, {"--queries", tempFile(t, "ids", "id\r\n"+strings.Join(ids, "\r\n"))},
	} {
		assert.Equal(t, want, invoke(t, "", append([]string{"width", sensors, "--json"}, source...)...).object(t))
	}
	unknown := invoke(t, ids[0]+"\nnowhere\n", "width", sensors, "--queries", "-")
	assert.Equal(t, exitUsage, unknown.code)
	assert.Contains(t, unknown.stderr, `line 2: the table has no item "nowhere"`)
}

func TestCurvePointsAreThePlansAtThoseWidths(t *testing.T) {
	for _, stat := range []string{"median", "mean"} {
		points := invoke(t, "", "curve", sensors, "--stat", stat, "--points", "6", "--json").object(t)["points"].([]any)
		require.Len(t, points, 6)
		for _, p := range points {
			point := p.(map[string]any)
			plan := invoke(t, "", "plan", sensors, "--stat", stat, "--json", "--delta", strconv.FormatFloat(point["delta"].(float64), 'g', -1, 64)).object(t)
			assert.Equal(t, []any{plan["cost"], plan["online_cost"], "optimal"}, []any{point["cost"], point["online_cost"], point["status"]})
		}
	}
}

func TestBackendsAndCompletionListEverySolver(t *testing.T) {
	listing, completed := invoke(t, "", "backends").stdout, invoke(t, "", "__complete", "plan", "--backend", "").stdout
	for _, name := range []string{"flow", "gonum", "lpsolve", "clp", "cbc", "greedy", "enumerate", "tree"} {
		assert.Contains(t, listing, "\n"+name+" ")
		assert.Contains(t, completed, "\n"+name+"\n")
	}
}

func blocksTable(n int) string {
	table := "low,high,cost,count\n"
	for _, it := range workload.Blocks(n, 1) {
		table += fmt.Sprintf("%v,%v,%v,%d\n", it.Low, it.High, it.Cost, it.Count)
	}
	return table
}

func TestGapStopsASearchAndBoundsTheLoss(t *testing.T) {
	table := blocksTable(40)
	plan := func(flags ...string) outcome {
		got := invoke(t, table, append([]string{"plan", "-", "--delta", "5"}, flags...)...)
		require.Equal(t, exitDone, got.code, got.stderr)
		return got
	}
	best := plan("--json").object(t)
	require.Equal(t, "optimal", best["status"])
	optimum := best["cost"].(float64)

	for _, flag := range []string{"20%", fmt.Sprint(0.2 * optimum)} {
		loose := plan("--gap", flag, "--json").object(t)
		cost, gap := loose["cost"].(float64), loose["gap"].(float64)
		assert.Equal(t, "feasible", loose["status"])
		assert.LessOrEqual(t, loose["width"], 5.0)
		assert.Positive(t, gap)
		assert.LessOrEqual(t, gap, 0.2)
		assert.LessOrEqual(t, cost*(1-gap), optimum+1e-6, "the bound is valid")
		assert.Contains(t, plan("--gap", flag).stdout, "a gap of "+report.Percent(gap))
	}
}

func TestGapAppliesToEachPointOfACurve(t *testing.T) {
	table := blocksTable(40)
	args := []string{"curve", "-", "--points", "5", "--gap", "5%"}
	assert.Regexp(t, `status +gap\n`, invoke(t, table, args...).stdout)
	got := invoke(t, table, append(args, "--json")...)
	require.Equal(t, exitDone, got.code, got.stderr)
	curve := got.object(t)
	assert.Equal(t, "feasible", curve["status"])
	require.Len(t, curve["points"], 5)
	for _, point := range curve["points"].([]any) {
		assert.LessOrEqual(t, point.(map[string]any)["gap"], 0.05)
	}
}
