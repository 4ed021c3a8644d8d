package finding

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// bare is the detail of a command that has only statistics to report.
type bare struct{ *dataset.Group }

func (b bare) Members(j *report.JSON) { PutAnswer(j, report.Goal{}, b.Answer) }
func (b bare) Rows() []report.Row     { return []report.Row{{report.Count("values", b.Values)}} }

type nothingShared struct{}

func (nothingShared) Members(*report.JSON)     {}
func (nothingShared) Describe(*report.Summary) {}

func between(low, high float64) value.Range {
	return value.Range{Low: value.FromFloat(low), High: value.FromFloat(high)}
}

// newGroup has the quantiles 1/1000, 2/1000 and so on in these ranges.
func newGroup(keys []value.Value, ranges ...value.Range) *Group {
	g := &dataset.Group{Keys: keys, Answer: dataset.Answer{Values: int64(len(ranges))}}
	for i, r := range ranges {
		q := float64(i+1) / 1000
		g.Windows = append(g.Windows, dataset.Window{Rank: int64(i + 1), Range: r})
		g.Statistics = append(g.Statistics, dataset.Statistic{Position: model.Position{Target: model.Quantile(q), Quantile: q, Rank: int64(i + 1)}, Range: r})
	}
	return &Group{Group: g, Status: Resolved, Cost: math.NaN(), Detail: bare{g}}
}

func newFinding(by []string, groups ...*Group) *Finding {
	labels := report.Map(groups[0].Statistics, func(s dataset.Statistic) string { return "p" + strings.TrimSuffix(report.Percentage(s.Quantile), "%") })
	return &Finding{By: by, Labels: labels, Columns: []Column{{Groups: groups}}, Shared: nothingShared{}}
}

func texts(list ...string) []value.Value { return report.Map(list, value.FromText) }

var formats = map[string]func(*Finding, io.Writer) error{
	"text": (*Finding).Print,
	"CSV":  func(f *Finding, w io.Writer) error { return f.WriteCSV(w, false) },
	"JSON": func(f *Finding, w io.Writer) error { return report.WriteJSON(w, report.Members(f.Members)) },
}

func written(t *testing.T, f *Finding, format string) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, formats[format](f, &text))
	return text.String()
}

func TestNamesStayApartInEveryFormat(t *testing.T) {
	names := []string{"a\xfe", "a\xff", `a\xff`, "a\ufffd", `"a\xff"`, "(null)", "a", "a "}
	groups := []*Group{newGroup([]value.Value{value.None()}, between(1, 1))}
	for _, name := range names {
		groups = append(groups, newGroup(texts(name), between(1, 1)))
	}
	f := newFinding([]string{"k"}, groups...)

	var object struct{ Groups []struct{ Keys []any } }
	require.NoError(t, json.Unmarshal([]byte(written(t, f, "JSON")), &object))
	records, err := csv.NewReader(strings.NewReader(written(t, f, "CSV"))).ReadAll()
	require.NoError(t, err)
	lines, bars := strings.Split(written(t, f, "text"), "\n"), f.Picture().(chart.Groups).Groups
	distinct := make(map[[2]any]bool)
	for i := range groups {
		for format, name := range []any{object.Groups[i].Keys[0], records[i+1][0], lines[i+1], bars[i].Name} {
			distinct[[2]any{format, name}] = true
		}
	}
	assert.Len(t, distinct, 4*len(groups))
	assert.Equal(t, []any{nil, `a\xfe`}, []any{object.Groups[0].Keys[0], object.Groups[1].Keys[0]})
}

func TestAnInfiniteValueIsNoUnboundedEnd(t *testing.T) {
	inf := math.Inf(1)
	f := newFinding(nil, newGroup(nil, between(-inf, -inf), between(-inf, inf), between(inf, inf)))
	assert.Contains(t, written(t, f, "JSON"),
		`[{"rank":1,"low":"-Infinity","high":"-Infinity"},{"rank":2,"low":null,"high":null},{"rank":3,"low":"Infinity","high":"Infinity"}]`)
	assert.Equal(t, "statistic,low,high,values\nquantile 0.001,-inf,-inf,3\nquantile 0.002,,,3\nquantile 0.003,inf,inf,3\n", written(t, f, "CSV"))
}

func TestAKeyDoesNotTakeTheColumnOfAField(t *testing.T) {
	f := newFinding([]string{"values", "low"}, newGroup(texts("a", "b"), between(1, 2)), newGroup(texts("c", "d")))
	assert.Equal(t, "by values,by low,statistic,low,high,values\na,b,quantile 0.001,1,2,1\nc,d,,,,0\n", written(t, f, "CSV"))
}

func TestAGateFailsOnlyForWhatIsKnown(t *testing.T) {
	f := newFinding([]string{"k"},
		newGroup(texts("met"), between(1, 1), between(4, 5)), newGroup(texts("open"), between(1, 1), between(5, 6)),
		newGroup(texts("over"), between(5.5, 9), between(7, 7)), newGroup(texts("empty")))
	err := f.Judge([]Gate{{model.AtMost, "5"}, {model.Above, "0"}})
	require.ErrorIs(t, err, ErrGate)
	assert.Equal(t, "expected at most 5, but\n  over: p0.1 is 5.5 to 9, p0.2 is 7", err.Error())
	assert.Contains(t, written(t, f, "text"), "Expected     at most 5: NOT MET by 2 values\nExpected     above 0: met\n")

	stopped := newFinding([]string{"k"}, newGroup(texts("met"), between(1, 1)))
	stopped.Ending = Limit
	require.NoError(t, stopped.Judge([]Gate{{model.AtMost, "5"}}))
	assert.Contains(t, written(t, stopped, "JSON"), `"met":false`, "groups may be missing")
}

// BenchmarkAMillionStatistics bounds how long an interrupted command goes on printing.
func BenchmarkAMillionStatistics(b *testing.B) {
	var ranges []value.Range
	for i := range 999 {
		ranges = append(ranges, between(float64(i)+0.5, float64(i)+20))
	}
	groups := make([]*Group, 1000)
	for i := range groups {
		groups[i] = newGroup([]value.Value{value.FromInt(int64(i))}, ranges...)
	}
	f := newFinding([]string{"k"}, groups...)
	for name, write := range formats {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, write(f, io.Discard))
			}
		})
	}
}
