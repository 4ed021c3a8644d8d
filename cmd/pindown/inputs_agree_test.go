package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/internal/testutil/trinotest"
)

// event is a row of a log. Its service may be null.
type event struct {
	at                    time.Time
	service               string
	status, size, latency int64
}

// newEvents spans the weekend on which Paris moves its clocks forward.
func newEvents() (events []event) {
	random := rand.New(rand.NewPCG(3, 4))
	start := time.Date(2026, time.March, 27, 0, 0, 0, 0, time.UTC)
	for i := range 400 {
		events = append(events, event{
			at: start.Add(time.Duration(i) * 17 * time.Minute), service: []string{"auth", "cart", "o'hare", ""}[random.IntN(4)],
			status: []int64{200, 200, 404, 503}[random.IntN(4)], size: random.Int64N(300), latency: random.Int64N(500),
		})
	}
	return events
}

func eventsAsCSV(events []event) string {
	text := "id,at,service,status,size,low,high,value\n"
	for i, e := range events {
		text += fmt.Sprintf("e%d,%s,%s,%d,%d,%d,%d,%d\n", i, e.at.Format(time.RFC3339), e.service, e.status, e.size, e.latency-9, e.latency+9, e.latency)
	}
	return text
}

// eventsAsTable returns a statement that suits PostgreSQL and Trino.
func eventsAsTable(events []event) string {
	var rows []string
	for i, e := range events {
		rows = append(rows, fmt.Sprintf("(%d, '%s UTC', '%s', %d, %d, %d)", i, e.at.Format(time.DateTime), strings.ReplaceAll(e.service, "'", "''"), e.status, e.size, e.latency))
	}
	return `CREATE TABLE events AS SELECT id, CAST(at AS timestamp with time zone) AS at, nullif(service, '') AS service, status, size, value
		FROM (VALUES ` + strings.Join(rows, ", ") + ") AS texts(id, at, service, status, size, value)"
}

func eventsAsParquet(events []event) []byte {
	column := func(name string, node parquet.Node, of func(event) any) parquetgen.Column {
		values := make([]parquet.Value, len(events))
		for i, e := range events {
			if of(e) != "" {
				values[i] = parquet.ValueOf(of(e))
			}
		}
		return parquetgen.Column{Name: name, Node: node, Next: parquetgen.Slice(values)}
	}
	return parquetgen.Bytes(len(events), parquetgen.Layout{PageRows: 25},
		column("at", parquet.Timestamp(parquet.Microsecond), func(e event) any { return e.at.UnixMicro() }),
		column("service", parquet.Optional(parquet.String()), func(e event) any { return e.service }),
		column("status", parquet.Int(64), func(e event) any { return e.status }),
		column("size", parquet.Int(64), func(e event) any { return e.size }),
		column("value", parquet.Int(64), func(e event) any { return e.latency }))
}

// eventInputs give the arguments that ask about the events in each place where they can be.
var eventInputs = map[string]func(*testing.T, []event) []string{
	"a table of bounds": func(t *testing.T, events []event) []string {
		return []string{tempFile(t, "bounds.csv", eventsAsCSV(events)), "--count", "none"}
	},
	"bounds in PostgreSQL": func(t *testing.T, events []event) []string {
		schema := postgrestest.New(t)
		schema.Exec(eventsAsTable(events))
		return []string{schema.Address, "--query", "SELECT *, value - 9 AS low, value + 9 AS high FROM events", "--count", "none"}
	},
	"PostgreSQL": func(t *testing.T, events []event) []string {
		schema := postgrestest.New(t)
		schema.Exec(eventsAsTable(events))
		return []string{schema.Address, "--query", "SELECT * FROM events", "--column", "value"}
	},
	"Trino": func(t *testing.T, events []event) []string {
		address, exec := trinotest.New(t)
		exec(eventsAsTable(events))
		return []string{address, "--query", "SELECT * FROM events", "--column", "value"}
	},
	"Parquet": func(t *testing.T, events []event) []string {
		return []string{filepath.Join(writeFolder(t, map[string][]byte{"events.parquet": eventsAsParquet(events)}), "events.parquet"), "--column", "value"}
	},
	"a CSV log": func(t *testing.T, events []event) []string {
		return []string{tempFile(t, "log.csv", eventsAsCSV(events)), "--column", "value"}
	},
}

// percentilesByKeys works out p50 and p99 row by row, for the keys that of gives to the
// events that pass.
func percentilesByKeys(events []event, of func(event) (keys []any, passes bool)) map[string][]float64 {
	groups := make(map[string][]float64)
	for _, e := range events {
		if keys, passes := of(e); passes {
			groups[fmt.Sprint(keys)] = append(groups[fmt.Sprint(keys)], float64(e.latency))
		}
	}
	for keys, values := range groups {
		slices.Sort(values)
		groups[keys] = []float64{percentile(values, 50), percentile(values, 99)}
	}
	return groups
}

// exactQuantiles returns those of each group in a run's JSON, by its keys.
func (o outcome) exactQuantiles(t *testing.T) map[string][]float64 {
	t.Helper()
	type group struct {
		Keys      []any
		Quantiles []struct{ Low, High float64 }
	}
	var object struct {
		group
		Groups []group
	}
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &object), o.stderr)
	found := make(map[string][]float64)
	for _, g := range append(object.Groups, object.group) {
		for _, q := range g.Quantiles {
			assert.Equal(t, q.Low, q.High)
			found[fmt.Sprint(g.Keys)] = append(found[fmt.Sprint(g.Keys)], q.Low)
		}
	}
	return found
}

func TestEveryInputGivesTheSameResultsAndErrors(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	require.NoError(t, err)
	day := func(e event, zone *time.Location) string {
		year, month, day := e.at.In(zone).Date()
		return time.Date(year, month, day, 0, 0, 0, 0, zone).Format(time.RFC3339)
	}
	service := func(e event) any {
		if e.service == "" {
			return nil
		}
		return e.service
	}
	sunday := time.Date(2026, time.March, 29, 0, 0, 0, 0, time.UTC)
	questions := map[string]func(event) ([]any, bool){
		"":                                func(event) ([]any, bool) { return nil, true },
		"--by service":                    func(e event) ([]any, bool) { return []any{service(e)}, true },
		"--by status --by service":        func(e event) ([]any, bool) { return []any{e.status, service(e)}, true },
		"--by 'bucket(size, 100)'":        func(e event) ([]any, bool) { return []any{e.size / 100 * 100}, true },
		"--by day(at) --where status<500": func(e event) ([]any, bool) { return []any{day(e, time.UTC)}, e.status < 500 },
		"--by day(at) --by service --timezone Europe/Paris": func(e event) ([]any, bool) { return []any{day(e, paris), service(e)}, true },
	}
	filters := map[string]func(event) bool{
		"--where 'at >= 2026/03/29'":                         func(e event) bool { return !e.at.Before(sunday) },
		"--where 'at < 29 Mar 2026' --timezone Europe/Paris": func(e event) bool { return e.at.Before(sunday.Add(-time.Hour)) },
		"--where 'at >= now() - 2d' --now 2026-03-31":        func(e event) bool { return !e.at.Before(sunday) },
		"--where 'service != auth'":                          func(e event) bool { return e.service != "auth" && e.service != "" },
		"--where 'service is null or size > status'":         func(e event) bool { return e.service == "" || e.size > e.status },
		"--where 'not status in (404, 503) and size between 50 and 250'": func(e event) bool {
			return e.status == 200 && e.size >= 50 && e.size <= 250
		},
	}
	for flags, passes := range filters {
		questions[flags] = func(e event) ([]any, bool) { return []any{}, passes(e) }
	}
	mistakes := map[string]struct {
		code    int
		message string
	}{
		"--where 'stats < 500'":          {exitUsage, `there is no column "stats"`},
		"--where 'status < soon'":        {exitUsage, "\n  status < soon\n           ^\n"},
		"--where '(status < 500'":        {exitUsage, "\n  (status < 500\n"},
		"--where 'at > 03/04/2026'":      {exitUsage, "ambiguous"},
		"--where 'status = 999'":         {exitUsage, "keeps no row"},
		"--by day(status)":               {exitUsage, "\n  day(status)\n"},
		"--by decade(at)":                {exitUsage, "\n  decade(at)\n  ^\n"},
		"--rank 401":                     {exitUsage, "rank 401 is not between 1 and 400"},
		"--threshold soon":               {exitUsage, `a threshold: the values are numbers, and "soon" is not a number`},
		"--by status --expect-above 300": {exitGate, "expected above 300, but\n  200: p50"},
	}

	events := newEvents()
	for name, input := range eventInputs {
		t.Run(name, func(t *testing.T) {
			arguments := append([]string{"run", "--delta", "0", "--quantile", "p50,0.99", "--json"}, input(t, events)...)
			for flags, of := range questions {
				got := invoke(t, "", slices.Concat(arguments, shellWords(flags))...)
				require.Equal(t, exitDone, got.code, "%s: %s", flags, got.stderr)
				assert.Equal(t, percentilesByKeys(events, of), got.exactQuantiles(t), flags)
			}
			for flags, want := range mistakes {
				got := invoke(t, "", slices.Concat(arguments, shellWords(flags))...)
				assert.Equal(t, want.code, got.code, flags)
				assert.Contains(t, got.stderr, want.message, flags)
			}
		})
	}
}
