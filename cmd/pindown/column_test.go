package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
)

const latencyFile = checkout + "/testdata/latency.parquet"

// columnObject has the keys of any command with --column.
type columnObject struct {
	Status, Error      string
	Group              *string
	Targets, Quantiles []columnRange
	Groups             []columnObject
	Queries, Assumes   []string
	Counted            bool
	Width              *float64

	Items, Rounds, Values, Cost, Requests int
	TotalCost                             int `json:"total_cost"`
	BytesRead                             int `json:"bytes_read"`
}

// columnRange keeps its ends as they were written.
type columnRange struct {
	Rank      int
	Low, High json.RawMessage
	Above     []float64
	AtMost    []float64 `json:"at_most"`
}

func (r columnRange) holds(t *testing.T, want float64) (low, high float64) {
	t.Helper()
	low, high = math.Inf(-1), math.Inf(1) // null leaves them so
	require.NoError(t, json.Unmarshal(r.Low, &low))
	require.NoError(t, json.Unmarshal(r.High, &high))
	assert.True(t, low <= want && want <= high, "%v is not within %v to %v", want, low, high)
	return low, high
}

func (r columnRange) exact(t *testing.T) string {
	t.Helper()
	assert.Equal(t, string(r.Low), string(r.High))
	return strings.Trim(string(r.Low), `"`)
}

func (o outcome) onColumn(t *testing.T, code int) (object columnObject) {
	t.Helper()
	require.Equal(t, code, o.code, o.stderr)
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &object), o.stdout)
	return object
}

// askColumn runs a command with --json on the column latency_ms at a path.
func askColumn(t *testing.T, command, path, flags string) outcome {
	t.Helper()
	return invoke(t, "", append([]string{command, path, "--column", "latency_ms", "--json"}, shellWords(flags)...)...)
}

// latencies returns the sample's values in the rows that pass, in order.
func latencies(keep func(parquetgen.SampleRow) bool) (values []float64) {
	for _, row := range parquetgen.SampleRows() {
		if keep == nil || keep(row) {
			values = append(values, float64(row.Latency))
		}
	}
	slices.Sort(values)
	return values
}

func percentile(sorted []float64, percent int) float64 { return sorted[(len(sorted)*percent+99)/100-1] }

func TestColumnReproducesTheReference(t *testing.T) {
	for _, line := range reference.Expected(t, "parquet") {
		flags := []string{"--mode=online", "--scan"}
		if line["quantile"] == "0.99" {
			flags = append(flags, "--mode=offline")
		}
		for _, flag := range flags {
			got := invoke(t, "", "run", reference.Path(t, "parquet/"+line["file"]), "--column", line["column"], "--quantile", line["quantile"], flag, "--json").onColumn(t, exitDone)
			assert.Empty(t, got.Assumes, line)
			assert.Equal(t, canonical(line["answer"]), canonical(got.Targets[0].exact(t)), "%v %s", line, flag)
			assert.Equal(t, line["values"], strconv.Itoa(got.Values), "%v %s", line, flag)
		}
	}
}

// canonical gives equal numbers, and equal times, the same text.
func canonical(text string) string {
	if number, ok := new(big.Rat).SetString(text); ok {
		return number.String()
	}
	if instant, err := time.Parse(time.RFC3339, strings.TrimSuffix(text, "Z")+"Z"); err == nil {
		return instant.String()
	}
	return text
}

func TestColumnMeetsEveryPrecision(t *testing.T) {
	sorted := latencies(nil)
	p99 := percentile(sorted, 99)
	for _, mode := range []string{"online", "offline"} {
		ask := func(flags string) columnObject {
			return askColumn(t, "run", latencyFile, "--quantile 0.99 --mode "+mode+" "+flags).onColumn(t, exitDone)
		}
		exact := ask("")
		assert.Equal(t, fmt.Sprint(p99), exact.Targets[0].exact(t))

		low, high := ask("--delta 300").Targets[0].holds(t, p99)
		assert.LessOrEqual(t, high-low, 300.0)
		low, high = ask("--delta 40%").Targets[0].holds(t, p99)
		assert.LessOrEqual(t, high-low, 0.4*low)
		assert.Zero(t, ask("--delta 1% --min-delta 2000").Cost)

		settled := ask(fmt.Sprintf("--threshold %v --threshold %v --threshold 5000", p99, p99-0.5)).Targets[0]
		assert.Equal(t, []float64{p99 - 0.5}, settled.Above)
		assert.Equal(t, []float64{p99, 5000}, settled.AtMost)
		assert.Zero(t, ask("--threshold 5000").Cost)
	}

	// 1 + 0.99999·129,599 = 129,598.70401
	got := askColumn(t, "run", latencyFile, "--quantile 0.99999 --interpolate").onColumn(t, exitDone)
	below, above := sorted[129_597], sorted[129_598]
	require.Less(t, below, above)
	interpolated, err := strconv.ParseFloat(got.Quantiles[0].exact(t), 64)
	require.NoError(t, err)
	assert.InDelta(t, below+0.70401*(above-below), interpolated, 1e-9)
}

func TestColumnOfTimes(t *testing.T) {
	ask := func(flags string) columnObject {
		return invoke(t, "", shellWords("run "+latencyFile+" --column time --json "+flags)...).onColumn(t, exitDone)
	}
	assert.Equal(t, "2026-02-14T23:59:00Z", ask("").Targets[0].exact(t))
	withinADay := ask("--delta 1d")
	assert.Zero(t, withinADay.Cost)
	assert.Equal(t, (11*time.Hour + 59*time.Minute).Seconds(), *withinADay.Width)
}

func TestColumnStopsAtItsBudget(t *testing.T) {
	p99 := percentile(latencies(nil), 99)
	for budget, bytes := range map[string]int{"0": 0, "2000": 2000, "4kB": 4000} {
		got := askColumn(t, "run", latencyFile, "--quantile 0.99 --budget "+budget).onColumn(t, exitStopped)
		assert.Equal(t, finding.Limit, got.Status)
		assert.LessOrEqual(t, got.Cost, bytes)
		assert.Equal(t, bytes > 0, got.Cost > 0)
		got.Targets[0].holds(t, p99)
	}
	askColumn(t, "run", latencyFile, "--budget 1GiB").onColumn(t, exitDone)
}

func TestColumnFiltersAndGroups(t *testing.T) {
	from, until := time.Date(2026, 1, 10, 5, 0, 0, 0, time.UTC), time.Date(2026, 1, 17, 0, 0, 0, 0, time.UTC)
	const week = "--quantile 0.95 --where 'time >= 2026-01-10T05:00:00Z' --where time<2026-01-17 "
	grouped := askColumn(t, "run", latencyFile, week+"--by service").onColumn(t, exitDone)
	assert.Less(t, grouped.Cost, grouped.TotalCost/10)
	require.Len(t, grouped.Groups, 4)
	for _, group := range grouped.Groups {
		want := latencies(func(row parquetgen.SampleRow) bool {
			return row.Service == *group.Group && !row.Time.Before(from) && row.Time.Before(until)
		})
		alone := askColumn(t, "run", latencyFile, week+"--where service="+*group.Group).onColumn(t, exitDone)
		for _, got := range []columnObject{group, alone} {
			assert.Equal(t, len(want), got.Values)
			assert.Equal(t, fmt.Sprint(percentile(want, 95)), got.Targets[0].exact(t))
		}
	}
}

// latencyPart returns a file of 100 values from first up, in pages of 10.
func latencyPart(first int64) []byte {
	next := func() parquet.Value {
		first++
		return parquet.Int64Value(first - 1)
	}
	return parquetgen.Bytes(100, parquetgen.Layout{PageRows: 10}, parquetgen.Column{Name: "latency_ms", Node: parquet.Int(64), Next: next})
}

func writeFolder(t *testing.T, files map[string][]byte) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o750))
		require.NoError(t, os.WriteFile(path, content, 0o600))
	}
	return folder
}

func TestPartitionsArePlannedAsIfAlone(t *testing.T) {
	const beyondFloat64 = 1 << 60
	partitions := map[string][]byte{"team==1+1/a": latencyPart(beyondFloat64), "team=b/a": latencyPart(0), "team=__HIVE_DEFAULT_PARTITION__/a": latencyPart(7)}
	folder := writeFolder(t, partitions)
	for _, command := range []string{"plan --delta 0", "width", "run", "run --mode offline"} {
		command, flags, _ := strings.Cut(command, " ")
		grouped := askColumn(t, command, folder, flags+" --by team").onColumn(t, exitDone)
		require.Len(t, grouped.Groups, 3)
		assert.Nil(t, grouped.Groups[2].Group)
		cost := 0
		for i, name := range []string{"=1+1", "b", "__HIVE_DEFAULT_PARTITION__"} {
			alone := askColumn(t, command, filepath.Join(folder, "team="+name), flags).onColumn(t, exitDone)
			assert.Equal(t, alone.Targets, grouped.Groups[i].Targets, command)
			assert.Equal(t, alone.Width, grouped.Groups[i].Width, command)
			assert.Equal(t, 100, grouped.Groups[i].Values, command)
			cost += alone.Cost
		}
		assert.Equal(t, cost, grouped.Cost, command)
	}
	table := invoke(t, "", "run", folder, "--column", "latency_ms", "--by", "team", "--csv").stdout
	assert.Contains(t, table, fmt.Sprintf("\n'=1+1,median,%d,%[1]d,100,resolved\n", beyondFloat64+49))
}

func TestPathsAreFilesFoldersAndGlobs(t *testing.T) {
	t.Chdir(writeFolder(t, map[string][]byte{"a.parquet": latencyPart(0), "more/b.parquet": latencyPart(100), "more/deep/c": latencyPart(200), "more/_SUCCESS": nil}))
	for paths, want := range map[string]string{". a.parquet": "149", "a.parquet more/deep": "99", "more": "199", "**/*.parquet": "99"} {
		got := invoke(t, "", append([]string{"run", "--column", "latency_ms", "--json"}, strings.Fields(paths)...)...).onColumn(t, exitDone)
		assert.Equal(t, want, got.Targets[0].exact(t), paths)
	}
}

func TestAColumnsPlanIsWhatTheOtherCommandsSay(t *testing.T) {
	const question = "--quantile 0.99 --delta 300 "
	listing := filepath.Join(t.TempDir(), "ranges.csv")
	plan := askColumn(t, "plan", latencyFile, question+"--output "+listing).onColumn(t, exitDone)
	require.NotEmpty(t, plan.Queries)
	assert.Equal(t, len(latencies(nil)), plan.Values)

	text, err := os.ReadFile(listing)
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	pages, listed := pageSizes(t, latencyFile, "latency_ms"), 0
	for i, row := range rows[1:] {
		assert.Equal(t, []string{plan.Queries[i], latencyFile, row[2], strconv.Itoa(pages[row[2]])}, row[:4])
		listed += pages[row[2]]
	}
	assert.Equal(t, plan.Cost, listed)
	assert.Len(t, pages, plan.Items)

	offline := askColumn(t, "run", latencyFile, question+"--mode offline").onColumn(t, exitDone)
	assert.ElementsMatch(t, plan.Queries, offline.Queries)
	assert.Equal(t, 1, offline.Rounds)

	for _, queries := range []string{"--queries " + listing, strings.Join(plan.Queries, " ")} {
		width := askColumn(t, "width", latencyFile, "--quantile 0.99 "+queries).onColumn(t, exitDone)
		assert.Equal(t, plan.Width, width.Width)
		assert.Equal(t, plan.Cost, width.Cost)
	}

	curve := askColumn(t, "curve", latencyFile, question+"--points 2").object(t)
	assert.EqualValues(t, plan.Cost, curve["points"].([]any)[0].(map[string]any)["cost"])

	model := invoke(t, "", shellWords("export "+latencyFile+" --column latency_ms --format mps "+question)...)
	assert.EqualValues(t, plan.Cost, invoke(t, model.stdout, "solve", "-", "--json").object(t)["objective"])
}

// pageSizes returns the sizes of a column's pages by their offsets, as parquet-go reads them.
func pageSizes(t *testing.T, path, column string) map[string]int {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	file, err := parquet.OpenFile(strings.NewReader(string(content)), int64(len(content)))
	require.NoError(t, err)
	leaf, _ := file.Schema().Lookup(column)
	index, err := file.RowGroups()[0].ColumnChunks()[leaf.ColumnIndex].OffsetIndex()
	require.NoError(t, err)
	sizes := make(map[string]int)
	for page := range index.NumPages() {
		sizes[strconv.FormatInt(index.Offset(page), 10)] = int(index.CompressedPageSize(page))
	}
	return sizes
}

func TestAssumptionsAreAlwaysShown(t *testing.T) {
	values := parquetgen.Slice([]float64{1, 2, 3, 4, 5, 6})
	file := parquetgen.Bytes(6, parquetgen.Layout{PageRows: 2}, parquetgen.Column{Name: "x", Node: parquet.Leaf(parquet.DoubleType), Next: values})
	t.Chdir(writeFolder(t, map[string][]byte{"day=1/a": file}))
	for _, command := range []string{
		"run", "run --json", "run --by day", "run --by day --csv", "run --by day --json", "width", "curve",
		"plan --delta 0", "plan --delta 0 --json", "plan --delta 0 --by day", "plan --delta 0 --by day --csv", "export --delta 0 --format lp",
	} {
		got := invoke(t, "", append(strings.Fields(command), ".", "--column", "x", "--trust-statistics")...)
		assert.Contains(t, got.stdout+got.stderr, "hide no NaN", command)
	}
	assert.NotContains(t, invoke(t, "", "run", ".", "--column", "x").stdout, "NaN", "nothing is assumed by default")
}
