package text_test

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/text"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// event is a row of a random log. A zero field is null.
type event struct {
	at          time.Time
	site        string
	status      int
	part        int
	thousandths int64 // of v
}

// Each filter and key stands beside what it means in Go.
var (
	noon    = time.Date(2024, 3, 4, 12, 0, 0, 0, time.UTC)
	filters = []struct {
		text  string
		holds func(event) bool
	}{
		{"v is not null", func(event) bool { return true }},
		{"status < 500", func(e event) bool { return e.status != 0 && e.status < 500 }},
		{"status in (404, 500) or site is null", func(e event) bool { return e.status > 200 || e.site == "" }},
		{"site like 'b%' and part != 1", func(e event) bool { return strings.HasPrefix(e.site, "b") && e.part != 1 }},
		{"not at < 2024-03-04T13:00+01:00", func(e event) bool { return !e.at.Before(noon) }},
	}
	keys = []struct {
		text string
		of   func(event) any
	}{
		{"site", func(e event) any { return e.site }},
		{"status", func(e event) any { return cmp.Or[any](orNil(e.status), "") }},
		{"part", func(e event) any { return e.part }},
		{"hour(at)", func(e event) any { return e.at.Truncate(time.Hour).Format(time.RFC3339) }},
	}
)

func orNil[T comparable](x T) any {
	var zero T
	if x == zero {
		return nil
	}
	return x
}

// randomEvents returns those of one file. Their values are integers until near its
// end, where they may gain decimals, or more digits than a float64 holds.
func randomEvents(random *rand.Rand, part int) []event {
	events := make([]event, 200+random.IntN(12_000))
	at, lateUnit, lateSize := noon.Add(-time.Minute), []int64{1, 1000}[random.IntN(2)], []int64{1e6, 9e18}[random.IntN(2)]
	for i := range events {
		at = at.Add(time.Duration(random.Int64N(2e9)))
		thousandths := 1000 * (random.Int64N(50) - 10)
		if i >= len(events)*9/10 {
			thousandths = random.Int64N(lateSize) / lateUnit * lateUnit
		}
		site := []string{"", "api", "b, \"c\"", "b\n1,2\n", "é"}[random.IntN(5)]
		events[i] = event{at, site, []int{0, 200, 200, 404, 500}[random.IntN(5)], part, thousandths}
	}
	return events
}

// save writes events in a random format, with the columns in a random order.
func save(t *testing.T, random *rand.Rand, events []event) string {
	t.Helper()
	names := []string{"at", "site", "status", "v"}
	random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	layout := []string{time.RFC3339Nano, "2006/01/02 15:04:05.000000000 -0700", "2 Jan 2006 15:04:05.999999999Z07:00"}[random.IntN(3)]
	zone, delimiter := time.FixedZone("", 1800*random.IntN(3)), []rune{0, ',', ';', '\t'}[random.IntN(4)]
	var content strings.Builder
	rows := [][]string{strings.Split(strings.ToUpper(strings.Join(names, ",")), ",")}
	for _, e := range events {
		fields := map[string]any{"at": e.at.In(zone).Format(layout), "site": orNil(e.site), "status": orNil(e.status)}
		if v := value.FromDecimal(e.thousandths, -3); v.Sign() != 0 {
			fields["v"] = json.Number(v.WithPlaces(4 * min(1, int(e.thousandths%1000))).Positional())
		}
		if delimiter == 0 {
			require.NoError(t, json.NewEncoder(&content).Encode(fields))
			continue
		}
		row := make([]string, len(names))
		for i, name := range names {
			if row[i] = fmt.Sprint(cmp.Or[any](fields[name], "")); name == "v" && delimiter == ';' {
				row[i] = strings.ReplaceAll(row[i], ".", ",")
			}
		}
		rows = append(rows, row)
	}
	if delimiter != 0 {
		w := csv.NewWriter(&content)
		w.Comma = delimiter
		require.NoError(t, w.WriteAll(rows))
	}
	if random.IntN(4) == 0 {
		return gzipped(content.String())
	}
	return content.String()
}

func TestRunAgreesWithAPlainEvaluation(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 1))
		var events []event
		logs := make(folder)
		for part := range 1 + random.IntN(3) {
			own := randomEvents(random, part)
			events, logs[fmt.Sprintf("part=%d/log", part)] = append(events, own...), save(t, random, own)
		}
		for _, filter := range filters {
			first, second := keys[random.IntN(len(keys))], keys[random.IntN(len(keys))]
			groups := make(map[string][]int64)
			for _, e := range events {
				if name := fmt.Sprintf("%v|%v", first.of(e), second.of(e)); filter.holds(e) && e.thousandths != 0 {
					groups[name] = append(groups[name], e.thousandths)
				}
			}
			want := make(map[string][]string)
			for name, values := range groups {
				slices.Sort(values)
				for _, rank := range []int{(len(values) + 1) / 2, len(values)} {
					want[name] = append(want[name], fmt.Sprint(value.FromDecimal(values[rank-1], -3).Rat(), len(values)))
				}
			}

			report, err := dataset.Run(t.Context(), text.NewDataset(logs.files(), text.Options{}), dataset.Query{
				Of: []expr.Expr{expr.Column("v")}, Target: model.Together(model.Median(), model.Max()),
				Where: expr.FromText(filter.text), By: []expr.Expr{expr.FromText(first.text), expr.FromText(second.text)},
				Memory: []int64{0, 1 << 20}[random.IntN(2)],
			})
			require.NoError(t, err, "seed %d, %s", seed, filter.text)
			got := make(map[string][]string)
			for _, group := range report.Columns[0].Groups {
				name := fmt.Sprintf("%v|%v", group.Keys[0], group.Keys[1])
				for _, statistic := range group.Statistics {
					got[name] = append(got[name], fmt.Sprint(statistic.Low.Rat(), group.Values))
				}
			}
			require.Equal(t, want, got, "seed %d, %s", seed, filter.text)
		}
	}
}

func TestAnErrorAboutATextColumnNamesTheLineThatMadeItOne(t *testing.T) {
	logs := folder{"a.csv": "at,status,v\n" + strings.Repeat("2024-03-04,200,1\n", late) + "soon,lost,1\n"}
	for _, query := range []dataset.Query{{Where: expr.FromText("status < 500")}, {By: []expr.Expr{expr.Column("at").Day()}}} {
		query.Of = []expr.Expr{expr.Column("v")}
		_, err := dataset.Run(t.Context(), text.NewDataset(logs.files(), text.Options{}), query)
		assert.ErrorContains(t, err, fmt.Sprintf("line %d of a.csv", late+2))
	}
}

func TestAQueryFindsAKeyThatFirstAppearsLate(t *testing.T) {
	logs := folder{"log": strings.Repeat(`{"ok":true}`+"\n", late) + `{"http":{"time":7},"time":"late"}`}
	report, err := dataset.Run(t.Context(), text.NewDataset(logs.files(), text.Options{}), dataset.Query{Of: []expr.Expr{expr.Column("http.time")}})
	require.NoError(t, err)
	assert.Equal(t, "7", report.Columns[0].Groups[0].Statistics[0].Low.String())
}

func TestAnExcludedPartitionIsNotRead(t *testing.T) {
	logs := folder{"day=1/a.csv": "v\n1\n", "day=2/a.csv": "v\n2\n", "day=3/a.csv": "\xff\xff"}
	query := dataset.Query{Of: []expr.Expr{expr.Column("v")}, Where: expr.Column("day").Equal(2)}
	report, err := dataset.Run(t.Context(), text.NewDataset(logs.files(), text.Options{}), query)
	require.NoError(t, err)
	assert.Equal(t, "2", report.Columns[0].Groups[0].Statistics[0].Low.String())
}
