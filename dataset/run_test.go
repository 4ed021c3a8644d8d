package dataset_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

const null = math.MinInt64

// integers returns an orderly table of the columns v and k.
func integers(rows, leafRows int, row func(i int64) (v, k int64)) *table {
	t := &table{columns: []node.Column{{Name: "v"}, {Name: "k"}}, leafRows: leafRows, orderly: true}
	cells := make([]cell, 0, 2*rows)
	for i := range rows {
		v, k := row(int64(i))
		cells = append(cells, cell{node.Key{Uint: node.IntKey(v)}, v == null}, cell{node.Key{Uint: node.IntKey(k)}, k == null})
		t.rows = append(t.rows, cells[2*i:2*i+2])
	}
	return t
}

func parse(texts ...string) (list []expr.Expr) {
	for _, text := range texts {
		list = append(list, expr.FromText(text))
	}
	return list
}

func run(t *testing.T, data node.Dataset, query dataset.Query) *dataset.Report {
	t.Helper()
	if query.Of == nil {
		query.Of = parse("v")
	}
	report, err := dataset.Run(t.Context(), data, query)
	require.NoError(t, err)
	return report
}

// describe writes each group's keys, its number of values and its statistics.
func describe(report *dataset.Report) (lines []string) {
	for _, g := range report.Columns[0].Groups {
		line := fmt.Sprintf("%q %d", g.Keys, g.Values)
		for _, s := range g.Statistics {
			line += " " + s.Low.String()
		}
		lines = append(lines, line)
	}
	return lines
}

var percentiles = pindown.Together(pindown.Median(), pindown.Quantile(0.95), pindown.Quantile(0.99))

// requirePercentiles holds a report by k, or of all rows, against sorting.
func requirePercentiles(t *testing.T, data *table, report *dataset.Report) {
	t.Helper()
	groups := make(map[string][]int64)
	for _, row := range data.rows {
		name := "[]"
		if len(report.By) > 0 {
			name = fmt.Sprintf(`["%d"]`, int64(row[1].key.Uint^node.SignBit))
		}
		groups[name] = append(groups[name], int64(row[0].key.Uint^node.SignBit))
	}
	var want []string
	for name, v := range groups {
		slices.Sort(v)
		n := len(v)
		want = append(want, fmt.Sprint(name, " ", n, v[(n+1)/2-1], v[(95*n+99)/100-1], v[(99*n+99)/100-1]))
	}
	require.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(describe(report))))
}

func TestAGroupWhoseValuesAreAllNullIsListed(t *testing.T) {
	for _, leafRows := range []int{2, 6} { // by summaries, and by reading
		data := integers(6, leafRows, func(i int64) (v, k int64) { return [...]int64{5, null, 7}[i/2], [...]int64{1, 2, null}[i/2] })
		assert.Equal(t, []string{`["1"] 2 5`, `["2"] 0`, `[""] 2 7`}, describe(run(t, data, dataset.Query{By: parse("k")})))
	}
}

func TestKeysThatAreNotUTF8AreKeptApart(t *testing.T) {
	data := integers(4, 4, func(i int64) (v, k int64) { return i, 0 })
	data.columns[1] = node.Column{Name: "k", Type: value.Type{Kind: value.Text}, Encoding: node.Encoding{Form: node.Bytes}}
	for i, name := range []string{"M\xfcller", "M\xf6ller", "M\ufffdller", "M\xfcller"} {
		data.rows[i][1].key = node.Key{String: name}
	}
	assert.Equal(t, []string{"[\"M\ufffdller\"] 1 2", `["M\xf6ller"] 1 1`, `["M\xfcller"] 2 0`}, describe(run(t, data, dataset.Query{By: parse("k")})))
}

func TestSummariesSettleWhatTheyCan(t *testing.T) {
	data := integers(10_000, 100, func(i int64) (v, k int64) { return i, i })
	at := []value.Value{value.FromInt(250), value.FromInt(4999)}
	for name, c := range map[string]struct {
		query  dataset.Query
		blocks int
	}{
		"a median":            {dataset.Query{}, 1},
		"a bucket":            {dataset.Query{By: parse("bucket(k, 1000)")}, 10},
		"a list":              {dataset.Query{Where: expr.FromText("k in (5, 7, 9000)")}, 2},
		"either":              {dataset.Query{Where: expr.FromText("k < 1050 or k >= 9000")}, 1},
		"counts alone":        {dataset.Query{CDF: at, CDFOnly: true}, 1},
		"counts and a median": {dataset.Query{CDF: at}, 2},
		"two columns":         {dataset.Query{Of: parse("v", "k")}, 1},
	} {
		data.leaves.Store(0)
		report := run(t, data, c.query)
		assert.Len(t, report.Blocks, c.blocks, name)
		assert.EqualValues(t, c.blocks, data.leaves.Load(), name)
	}
}

// nested puts each ten nodes of a table under a branch.
type nested struct{ *table }

func (n nested) Open(ctx context.Context, request node.Request) (*node.Tree, error) {
	tree, err := n.table.Open(ctx, request)
	tree.Nodes = nil
	for first := 0; first < len(n.rows); first += 10 * n.leafRows {
		tree.Nodes = append(tree.Nodes, n.branch(n.leaf(nil, tree.Used, span{first, first + 10*n.leafRows}), tree.Used, 1, false))
	}
	return tree, err
}

func TestOnlyTheBranchesThatMatterAreOpened(t *testing.T) {
	data := integers(10_000, 10, func(i int64) (v, k int64) { return i, 0 })
	report := run(t, nested{data}, dataset.Query{})
	assert.Equal(t, []string{"[] 10000 4999"}, describe(report))
	assert.Equal(t, [3]int64{1, 1, 80}, [3]int64{data.branches.Load(), data.leaves.Load(), int64(report.Cost)})
}

func TestAContradictionSetsAllSummariesAside(t *testing.T) {
	data := integers(1000, 100, func(i int64) (v, k int64) { return 999 - i, 0 })
	data.edit = func(_ int, s *node.Summary) { s.High.Uint -= 50 }
	report := run(t, data, dataset.Query{Target: pindown.Max()})
	assert.Equal(t, []string{"[] 1000 999"}, describe(report))
	assert.Len(t, report.Blocks, 10)
	assert.Contains(t, report.Notes[0], "row 0 contradicts its statistics")
}

func TestDoubtfulSummariesAreUsedOnlyOnTrust(t *testing.T) {
	data := integers(1000, 100, func(i int64) (v, k int64) { return i, 0 })
	data.edit = func(_ int, s *node.Summary) { s.Doubt = &doubt }
	report := run(t, data, dataset.Query{})
	assert.Len(t, report.Blocks, 10)
	assert.Empty(t, report.Assumes)
	assert.Contains(t, report.Notes[0], "--trust-statistics skips up to 90%")

	report = run(t, data, dataset.Query{TrustStatistics: true})
	assert.Len(t, report.Blocks, 1)
	assert.Equal(t, []string{doubt}, report.Assumes)
}

func TestAThresholdIsNeverMuchMoreWorkThanTheExactAnswer(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	data := integers(40_000, 100, func(int64) (v, k int64) { return r.Int64N(1000), 0 })
	exact := run(t, data, dataset.Query{})
	for _, threshold := range []int64{100, 480, 499, 500, 900} {
		precision := dataset.Precision{Delta: math.Inf(1), Thresholds: []value.Value{value.FromInt(threshold)}}
		report := run(t, data, dataset.Query{Precision: precision})
		assert.LessOrEqual(t, report.Rounds, exact.Rounds+4, threshold)
		assert.LessOrEqual(t, report.Cost, exact.Cost, threshold)
	}
}

func TestMoreValuesThanFitInMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const rows, leafRows = 300_000, 1000
	r := rand.New(rand.NewPCG(2, 0))
	for name, c := range map[string]struct {
		row      func(i int64) (v, k int64)
		by       []expr.Expr
		readings int64
	}{
		"all rows":           {func(int64) (v, k int64) { return r.Int64N(1e6), 0 }, nil, 1},
		"a few groups":       {func(int64) (v, k int64) { return r.Int64N(1e6), r.Int64N(2) }, parse("k"), 1},
		"groups in order":    {func(i int64) (v, k int64) { return i + r.Int64N(1e3), (i + r.Int64N(3000)) / 170 }, parse("k"), 1},
		"a crowd":            {func(int64) (v, k int64) { return r.Int64N(1e6), r.Int64N(3000) }, parse("k"), 2},
		"a crowd, far apart": {func(i int64) (v, k int64) { return i%500<<40 + r.Int64N(1e6), i % 500 }, parse("k"), 3},
		"a crowd, and a tie": {func(i int64) (v, k int64) { return max(r.Int64N(1e6)-9e5, 0), i % 2 * r.Int64N(500) }, parse("k"), 2},
	} {
		data := integers(rows, leafRows, c.row)
		var reports []*dataset.Report
		for _, cores := range []int{1, 3} {
			runtime.GOMAXPROCS(cores)
			data.leaves.Store(0)
			report := run(t, data, dataset.Query{Target: percentiles, By: c.by, Memory: 3 << 20})
			assert.Equal(t, c.readings, data.leaves.Load()/(rows/leafRows), name)
			report.Traffic = node.Traffic{} // a crowd starts afresh, and some tasks were under way
			reports = append(reports, report)
		}
		requirePercentiles(t, data, reports[0])
		assert.Equal(t, reports[0], reports[1], name)
	}
}

func TestAStoppedRunLeavesOutMostOfAMillionStatistics(t *testing.T) {
	var targets []model.Target
	for i := range 999 {
		targets = append(targets, pindown.Quantile(float64(i+1)/1000))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	data := integers(20_000, 100, func(i int64) (v, k int64) { return i, i % 1000 })
	stop := func(r *dataset.Report) {
		if r.Done > r.Due/2 {
			cancel()
		}
	}
	report, err := dataset.Run(ctx, data, dataset.Query{Of: parse("v"), By: parse("k"), Target: pindown.Together(targets...), Progress: stop})
	require.ErrorIs(t, err, context.Canceled)
	var statistics int
	for _, g := range report.Columns[0].Groups {
		statistics += len(g.Statistics)
	}
	assert.LessOrEqual(t, statistics, 21_000)
	assert.Less(t, len(report.Blocks), 120)
}

func TestBadQueriesAreRefused(t *testing.T) {
	data := integers(10, 10, func(i int64) (v, k int64) { return i, i })
	opened, err := dataset.Open(t.Context(), data, dataset.Query{Of: parse("v")})
	require.NoError(t, err)
	_, err = opened.Run(t.Context(), dataset.Query{Of: parse("v"), By: parse("k")})
	require.ErrorContains(t, err, "selects other values")

	for cause, query := range map[string]dataset.Query{
		`no column was chosen; these columns would do: "v", "k"`: {},
		`there is no column "w"`:                                 {Of: parse("v - w")},
		"is a bucket":                                            {Of: parse("bucket(v, 2)")},
		"cannot trust them":                                      {Of: parse("v"), Scan: true, TrustStatistics: true},
		"names no value":                                         {Of: parse("v"), CDFOnly: true},
		`"fast" is not a number`:                                 {Of: parse("v"), CDF: []value.Value{value.FromText("fast")}},
		"needs dates or times":                                   {Of: parse("v"), By: parse("day(k)")},
		"the filter keeps no row":                                {Of: parse("v"), Where: expr.FromText("v != k")},
		"is not between 0 and 1":                                 {Of: parse("v"), Target: pindown.Quantile(2)},
	} {
		_, err := dataset.Run(t.Context(), data, query)
		require.ErrorIs(t, err, model.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
}
