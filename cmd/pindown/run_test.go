package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/reference"
)

// The median is 20.5, and δ = 2 needs hall and porch.
const rooms = `id,low,high,cost,value
attic,18,26,5,24
cellar,9,14,1,11
hall,15,24,2,20.5
porch,5,25,3,21
study,19,22,4,20
`

// ran is the JSON of a run.
type ran struct {
	Status  string
	Items   int
	Targets []struct{ Rank, Low, High float64 }
	Width   float64
	Cost    float64
	Queries []string
	Rounds  int
	Resumed int
	Error   string
}

func (o outcome) ran(t *testing.T, code int) (r ran) {
	t.Helper()
	require.Equal(t, code, o.code, o.stderr)
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &r), o.stdout)
	return r
}

// meters is a table of 60 wide items and a server that knows their values.
type meters struct {
	table, url string

	mutex sync.Mutex
	asked map[string]int
}

// newMeters calls before, if there is one, with the number of each request.
func newMeters(t *testing.T, before func(request int)) *meters {
	m, table, requests := &meters{asked: make(map[string]int)}, "id,low,high,cost\n", 0
	for i := range 60 {
		table += fmt.Sprintf("%d,%d,%d,%d\n", i, i%10, 100+i%7, 1+i%5)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.mutex.Lock()
		m.asked[r.URL.Path[1:]]++
		requests++
		request := requests
		m.mutex.Unlock()
		if before != nil {
			before(request)
		}
		i, _ := strconv.Atoi(r.URL.Path[1:])
		fmt.Fprintf(w, `{"value": %d}`, 10+i*37%90)
	}))
	t.Cleanup(server.Close)
	m.table, m.url = tempFile(t, "meters.csv", table), server.URL+"/{id}"
	return m
}

func (m *meters) args(more ...string) []string {
	return append([]string{"run", m.table, "--source", m.url, "--json"}, more...)
}

// repeats returns how many requests were for an item that had been asked before.
func (m *meters) repeats() (n int) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for _, times := range m.asked {
		n += times - 1
	}
	return n
}

func TestRunSummary(t *testing.T) {
	got := invoke(t, rooms, "run", "-", "--delta", "2")
	assert.Equal(t, outcome{stdout: `Target       rank 3 of 5, the median
Before       15 to 24, width 9
Now          19 to 21, width 2
Queries      2 of 5 items, in 2 rounds
             hall, porch
Cost         5, against 15 for querying everything
Status       resolved to a width of at most 2
`}, got)
}

func TestRunJSONAndOutput(t *testing.T) {
	output := filepath.Join(t.TempDir(), "asked.csv")
	got := invoke(t, "", "run", tempFile(t, "rooms.csv", rooms), "--delta", "2", "--json", "--output", output)
	assert.JSONEq(t, `{"status": "resolved", "items": 5, "delta": 2, "targets": [{"rank": 3, "low": 19, "high": 21}],
		"quantiles": [{"quantile": 0.5, "low": 19, "high": 21}],
		"width": 2, "cost": 5, "queries": ["hall", "porch"], "rounds": 2,
		"answers": [{"id": "hall", "values": [20.5]}, {"id": "porch", "values": [21]}], "attempts": 2}`, got.stdout)
	written, err := os.ReadFile(output)
	require.NoError(t, err)
	assert.Equal(t, "id,low,high,cost,value,answer\nhall,15,24,2,20.5,20.5\nporch,5,25,3,21,21\n", string(written))
}

func TestRunPlotsEvenWhenItStopsEarly(t *testing.T) {
	got := invoke(t, rooms, "run", "-", "--budget", "5", "--plot", "-")
	assert.Equal(t, exitStopped, got.code)
	assert.Contains(t, got.stdout, "<svg")
	assert.Contains(t, got.stdout, "Pinning down rank 3 of 5, the median")
	assert.Contains(t, got.stderr, "19 to 21")
}

func TestRunEndings(t *testing.T) {
	for _, c := range []struct {
		table, flags, status string
		code                 int
		queries              []string
		message              string
	}{
		{rooms, "--delta 2 --budget 4.9", "limit", exitStopped, []string{"hall"}, "budget"},
		{rooms, "--budget 5", "limit", exitStopped, []string{"hall", "porch"}, "budget"},
		{rooms, "--budget 99", "resolved", exitDone, []string{"hall", "porch", "study", "attic"}, ""},
		{rooms, "--budget 99 --answer-width 2", "resolved", exitDone, []string{"hall", "porch"}, ""},
		{rooms, "--budget 99 --answer-width 8 --stat sum", "resolved", exitDone, []string{"porch"}, ""},
		{rooms, "--delta 1 --answer-width 2", "infeasible", exitNoSolution, []string{}, "can guarantee"},
		{strings.Replace(rooms, ",21\n", ",26\n", 1), "--delta 2", "failed", exitSource, []string{}, `"porch", with bounds [5, 25]: bad answer: 26 is outside`},
		{strings.Replace(rooms, ",21\n", ",NULL\n", 1), "--delta 2", "failed", exitSource, []string{"hall"}, `"porch", with bounds [5, 25]`},
		{"id,low,high,count,value\na,0,9,3,1;5;7\nb,0,1,1,0\n", "--delta 0 --rank 3", "resolved", exitDone, []string{"a"}, ""},
	} {
		got := invoke(t, c.table, append([]string{"run", "-", "--json"}, strings.Fields(c.flags)...)...)
		r := got.ran(t, c.code)
		assert.Equal(t, c.status, r.Status, c.flags)
		assert.Equal(t, c.queries, r.Queries, c.flags)
		assert.Contains(t, got.stderr, c.message)
	}
}

// The server never answers, so the limit ends the run wherever it has got to.
func TestRunEndsAtItsTimeLimit(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer server.Close()
	args := []string{"run", "-", "--delta", "1", "--json", "--source", server.URL + "/{id}"}
	for _, got := range []outcome{invokeTooLate(t, rooms, args...), invoke(t, rooms, append(args, "--timeout", "5ms")...)} {
		r := got.ran(t, exitStopped)
		assert.Equal(t, "limit", r.Status)
		assert.Equal(t, []string{}, r.Queries)
		assert.Contains(t, got.stderr, "time limit")
	}
}

func TestRunPrintsWhatItPaidForWhenAFileFails(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "vanishing")
	require.NoError(t, os.Mkdir(folder, 0o700))
	m := newMeters(t, func(int) { assert.NoError(t, os.RemoveAll(folder)) })
	got := invoke(t, "", m.args("--budget", "3", "--output", filepath.Join(folder, "rows.csv"))...)
	assert.NotEmpty(t, got.ran(t, exitUsage).Queries)
	assert.Contains(t, got.stderr, "cannot write")
}

func TestRunRefusesBadUsageWithoutShowingSecrets(t *testing.T) {
	for flags, message := range map[string]string{
		"- --source truth.csv":                                 "--delta, --budget or both",
		"- --delta 1 --mode sideways":                          "--mode",
		"- --delta 1 --plot run.pdf":                           ".svg or .png",
		"- --delta 1 --batch 0":                                "--batch",
		"- --delta 1 --journal j --output ./j":                 "overwritten",
		"- --delta 1 --source mysql://ann:sesame@127.0.0.1":    "not mysql://",
		"- --delta 1 --source ann:sesame@127.0.0.1/{id}":       "must start with http",
		"- --delta 1 --source postgres://ann:sesame@127.0.0.1": "go together",
		"- --delta 1 --source http://127.0.0.1/?key=sesame":    "needs {id}",
		"- --delta 1 --source-header Key:sesame":               "needs an http",
		"- --delta 1 --source-column absent":                   `"absent"`,
		"- --delta 1 --query SELECT":                           "needs a postgres://",
		"- --delta 1 --estimate value --margin cost":           "holds the estimates",
		"- --delta 1 --rank 6":                                 "rank 6",
		"postgres://ann:sesame@127.0.0.1 --delta 1":            "needs --query",
		"https://ann:sesame@127.0.0.1 --delta 1":               "not https://",
	} {
		got := invoke(t, rooms, append([]string{"run"}, strings.Fields(flags)...)...)
		assert.Equal(t, exitUsage, got.code, flags)
		assert.Empty(t, got.stdout)
		assert.Contains(t, got.stderr, message)
		assert.NotContains(t, got.stderr, "sesame")
	}
	assert.Contains(t, invoke(t, "id,value,margin\na,1,1\n", "run", "-", "--delta", "0").stderr, "holds the estimates")
}

func TestRunFindsAwkwardIDsInATable(t *testing.T) {
	ids := []string{"-x", "a/b", "a b", `say "when"`, "it's", ".."}
	bounds, values := "id,low,high\n", "value,id\n"
	for i, id := range ids {
		quoted := `"` + strings.ReplaceAll(id, `"`, `""`) + `"`
		bounds, values = bounds+quoted+",0,10\n", values+fmt.Sprintf("%d,%s\n", i, quoted)
	}
	r := invoke(t, bounds, "run", "-", "--delta", "0", "--stat", "sum", "--json", "--source", tempFile(t, "values.csv", values)).ran(t, exitDone)
	assert.Equal(t, ids, r.Queries)
	assert.Equal(t, 15.0, r.Targets[0].Low)
}

func TestRunResumesWithOtherSettings(t *testing.T) {
	m, journal := newMeters(t, nil), filepath.Join(t.TempDir(), "journal")
	var last ran
	for _, flags := range []string{"--delta 80", "--delta 40 --batch 4", "--delta 10 --mode offline", "--delta 0 --quantile 0.9", "--delta 80"} {
		r := invoke(t, "", m.args(append(strings.Fields(flags), "--journal", journal)...)...).ran(t, exitDone)
		assert.Equal(t, len(last.Queries), r.Resumed)
		assert.ElementsMatch(t, last.Queries, r.Queries[:r.Resumed])
		assert.Len(t, m.asked, len(r.Queries))
		cost := 0
		for id := range m.asked {
			i, _ := strconv.Atoi(id)
			cost += 1 + i%5
		}
		assert.EqualValues(t, cost, r.Cost)
		last = r
	}
	assert.Zero(t, m.repeats())

	other := invoke(t, rooms, "run", "-", "--delta", "1", "--journal", journal)
	assert.Equal(t, exitUsage, other.code)
	assert.Contains(t, other.stderr, "another table")
}

func TestRunOnRealTables(t *testing.T) {
	valueColumns := map[string]string{"cpu-blocks.csv": "value", "county-income.csv": "MEDHHINC_2018"}
	for _, want := range reference.Expected(t, "intervals") {
		column, hasValues := valueColumns[want["file"]]
		if !hasValues {
			continue
		}
		path := reference.Path(t, "intervals/"+want["file"])
		truth := sortedColumn(t, path, column)
		args := []string{"run", path, "--source", path, "--source-column", column, "--json"}
		for _, flag := range []string{"low", "high", "cost", "delta"} {
			args = append(args, "--"+flag, want[flag])
		}
		for q := range strings.SplitSeq(want["quantiles"], ",") {
			args = append(args, "--quantile", q)
		}
		online, offline := invoke(t, "", args...).ran(t, exitDone), invoke(t, "", append(args, "--mode", "offline")...).ran(t, exitDone)
		assert.Equal(t, want["optimal_cost"], strconv.FormatFloat(offline.Cost, 'f', -1, 64))
		if bound, err := strconv.ParseFloat(want["online_cost"], 64); err == nil {
			assert.LessOrEqual(t, online.Cost, bound)
		}
		delta, _ := strconv.ParseFloat(want["delta"], 64)
		for _, w := range slices.Concat(online.Targets, offline.Targets) {
			value := truth[int(w.Rank)-1]
			assert.True(t, w.Low <= value && value <= w.High && w.High-w.Low <= delta+1e-9, "%v in %v", value, w)
		}
	}
}

func sortedColumn(t *testing.T, path, name string) (values []float64) {
	t.Helper()
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	for _, record := range records[1:] {
		x, err := strconv.ParseFloat(strings.ReplaceAll(record[slices.Index(records[0], name)], ",", ""), 64)
		require.NoError(t, err)
		values = append(values, x)
	}
	slices.Sort(values)
	return values
}
