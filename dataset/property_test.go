package dataset_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// FuzzAgainstRowByRow asks random queries of a random table, and holds each report
// against package expr's evaluation of each row and a sort. The seeds below run with
// the tests, and go test -fuzz tries others.
func FuzzAgainstRowByRow(f *testing.F) {
	for seed := range uint64(90) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		data := randomTable(r, pick(r, 5, 60, 700, 700, 5000))
		for range 4 {
			check(t, r, data, randomQuery(r, data))
		}
	})
}

// kind is a type of column, with a value for each small integer.
type kind struct {
	node.Column
	value func(i int64) value.Value
}

func decimals(scale int, form node.Form, offset value.Value) kind {
	column := node.Column{Encoding: node.Encoding{Form: form, Scale: scale}}
	return kind{column, func(i int64) value.Value { return value.FromDecimal(i, -scale).Add(offset) }}
}

func floats(form node.Form) kind {
	return kind{node.Column{Encoding: node.Encoding{Form: form}}, func(i int64) value.Value {
		if i%97 == 0 && i != 0 {
			return value.Inf(int(i))
		}
		return value.FromDecimal(3*i, -1)
	}}
}

// times lie round the night on which the clocks of Berlin go back.
func times(k value.Kind, encoding node.Encoding, step time.Duration) kind {
	start := value.FromTime(time.Date(2026, 10, 25, 0, 0, 0, 0, time.UTC))
	return kind{node.Column{Type: value.Type{Kind: k}, Encoding: encoding}, func(i int64) value.Value {
		return start.Add(value.FromDuration(time.Duration(i) * step)).As(k)
	}}
}

func texts(format string) kind {
	column := node.Column{Type: value.Type{Kind: value.Text}, Encoding: node.Encoding{Form: node.Bytes}}
	return kind{column, func(i int64) value.Value { return value.FromText(fmt.Sprintf(format, i)) }}
}

var (
	numberKinds = []kind{
		decimals(0, node.Signed, value.Value{}), decimals(2, node.Signed, value.Value{}), decimals(0, node.Unsigned, value.FromInt(10_000)),
		decimals(3, node.Wide128, value.Value{}), floats(node.Float64), floats(node.Float32),
	}
	hugeKinds = []kind{
		decimals(0, node.Signed, value.FromDecimal(9, 18)), decimals(0, node.Signed, value.FromDecimal(-9, 18)), decimals(2, node.Wide256, value.FromDecimal(1, 50)),
	}
	timeKinds = []kind{
		times(value.Time, node.Encoding{Scale: 6}, 7*time.Minute), times(value.Time, node.Encoding{Form: node.Wide128, Scale: 9}, 61*time.Minute+1),
		times(value.Time, node.Encoding{Scale: 3, Infinite: math.MaxInt64}, 1500*time.Millisecond),
	}
	otherKinds = []kind{
		texts("%d"), texts("svc-\xff%d"), texts("service-%d"), texts("a name of many letters %d"),
		times(value.Date, node.Encoding{Days: true}, 24*time.Hour),
		{node.Column{Type: value.Type{Kind: value.Boolean}, Encoding: node.Encoding{Form: node.Unsigned}}, func(i int64) value.Value { return value.FromBool(i%2 == 0) }},
	}
)

// randomTable has the numbers a and b, the times s and t, and k and l of any type.
func randomTable(r *rand.Rand, rows int) *table {
	t := &table{rows: make([][]cell, rows), seed: r.Uint64(), leafRows: 1 + rows/pick(r, 1, 10, 60), orderly: r.IntN(3) == 0}
	numbers := pick(r, numberKinds, numberKinds, slices.Concat(numberKinds[:4], hugeKinds))
	for i, kinds := range [][]kind{numbers, numbers, timeKinds, timeKinds, otherKinds, slices.Concat(otherKinds, numberKinds)} {
		k := pick(r, kinds...)
		k.Name = "abstkl"[i : i+1]
		t.columns = append(t.columns, k.Column)
		distinct, noise := pick[int64](r, 1, 3, 12, 200, 2000), pick(r, 0, 0.02, 1, 1)
		nulls, nullsFrom := pick(r, 0, 0, 0, 0.05, 0.8), pick(r, rows, rows, rows*3/4)
		keys := make(map[int64]node.Key)
		for row := range t.rows {
			n := int64(((1-noise)*float64(row)/float64(rows)+noise*r.Float64())*float64(distinct)) - distinct/3
			if _, isKnown := keys[n]; !isKnown {
				keys[n], _ = k.Cut(k.value(n), false)
			}
			t.rows[row] = append(t.rows[row], cell{keys[n], row >= nullsFrom || r.Float64() < nulls})
		}
	}
	return t
}

func (t *table) value(row, c int) value.Value {
	if t.rows[row][c].null {
		return value.None()
	}
	return t.columns[c].Value(t.rows[row][c].key)
}

func (t *table) schema(query dataset.Query) *expr.Schema {
	schema := &expr.Schema{Zone: query.Zone, Type: func(c int) (value.Type, error) { return t.columns[c].Type, nil }}
	for _, c := range t.columns {
		schema.Names = append(schema.Names, c.Name)
	}
	return schema
}

// constant returns the value of a term in some row, or next to it.
func (t *table) constant(r *rand.Rand, e expr.Expr) value.Value {
	term, _ := t.schema(dataset.Query{}).Term(e)
	row := r.IntN(len(t.rows))
	v, _ := term.Of(func(c int) value.Value {
		return t.columns[c].Value(t.rows[row][c].key)
	})
	switch {
	case v.IsNull():
		return value.Value{}
	case v.Kind().HasQuantiles() && r.IntN(4) == 0:
		return v.Add(value.FromDecimal(5, -pick(r, 1, 7)))
	}
	return v
}

func randomMeasure(r *rand.Rand) expr.Expr {
	return expr.FromText(pick(r, "a", "a", "A", "b", "t", "a - b", "t - s"))
}

func randomKey(r *rand.Rand) expr.Expr {
	return expr.FromText(pick(r, "k", "k", "l", "b", "t", "hour(t)", "day(s)", "week(t)", "bucket(s, 90m)", "bucket(a, 7)", "bucket(b, 0.25)", "bucket(a - b, 50)"))
}

func randomCondition(r *rand.Rand, t *table, depth int) expr.Expr {
	term := pick(r, randomMeasure(r), randomKey(r))
	relation := pick(r, expr.Below, expr.AtMost, expr.Above, expr.AtLeast, expr.Equal, expr.NotEqual, expr.NotEqual)
	switch choice := r.IntN(12 - 4*(depth/3)); {
	case choice < 4 || (choice == 7 && t.columns[4].Type.Kind != value.Text):
		return term.Compare(relation, t.constant(r, term))
	case choice == 4:
		return term.In(t.constant(r, term), t.constant(r, term), t.constant(r, term))
	case choice == 5:
		return term.IsNull()
	case choice == 6:
		return expr.FromText(fmt.Sprintf(pick(r, "a %v b", "s %v t", "day(s) %v t"), relation))
	case choice == 7:
		return expr.FromText(pick(r, "k like '%1%'", "k not like '%_2'", "k < 5"))
	case choice == 8:
		return expr.Not(randomCondition(r, t, depth+1))
	}
	return pick(r, expr.And, expr.Or, expr.Or)(randomCondition(r, t, depth+1), randomCondition(r, t, depth+1))
}

func randomQuery(r *rand.Rand, t *table) dataset.Query {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	q := dataset.Query{Of: []expr.Expr{randomMeasure(r)}, Zone: pick(r, nil, berlin), Memory: pick[int64](r, 1, 1, 200<<10, 0)}
	q.Scan = r.IntN(8) == 0
	q.TrustStatistics = !q.Scan && r.IntN(2) == 0
	if r.IntN(2) == 0 {
		q.Where = randomCondition(r, t, 0)
	}
	for range pick(r, 0, 0, 1, 1, 2, 3) {
		q.By = append(q.By, randomKey(r))
	}
	var targets []model.Target
	for range pick(r, 1, 1, 3, 12) {
		targets = append(targets, pindown.Quantile(pick(r, 0, 0.5, 0.5, 0.99, 1, float64(r.IntN(1001))/1000)))
	}
	if q.Target = pindown.Together(targets...); r.IntN(4) == 0 {
		q.Target = pindown.Interpolated(q.Target)
	}
	switch constant := t.constant(r, q.Of[0]); r.IntN(8) {
	case 0:
		q.Delta = pick(r, 0.5, 20, 4000)
	case 1:
		if !constant.IsInf() {
			q.Delta, q.Thresholds = math.Inf(1), []value.Value{constant}
		}
	case 2, 3:
		q.CDF, q.CDFOnly = []value.Value{constant, t.constant(r, q.Of[0]), value.Inf(1)}, r.IntN(2) == 0
	case 4:
		q.Of = append(q.Of, randomMeasure(r))
	}
	if r.IntN(8) == 0 {
		q.Budget = new(r.Int64N(int64(12 * len(t.rows))))
	}
	return q
}

// truth is the sorted values of each term in one group.
type truth struct {
	keys   []value.Value
	values [][]value.Value
}

func evaluate(t *table, query dataset.Query) (groups []*truth, values int, err error) {
	schema := t.schema(query)
	of, _ := schema.Terms(query.Of)
	by, _ := schema.Terms(query.By)
	where, err := schema.Filter(query.Where)
	byName := make(map[string]*truth)
	for i := 0; i < len(t.rows) && err == nil; i++ {
		row := func(c int) value.Value { return t.value(i, c) }
		var passes bool
		if passes, err = where.Holds(row); !passes {
			continue
		}
		var keys []value.Value
		for _, term := range by {
			v, _ := term.Of(row)
			keys = append(keys, term.Key(v.WithPlaces(0)))
		}
		name := nameOf(keys)
		if byName[name] == nil {
			byName[name] = &truth{keys, make([][]value.Value, len(of))}
			groups = append(groups, byName[name])
		}
		for j, term := range of {
			if v, _ := term.Of(row); !v.IsNull() {
				byName[name].values[j] = append(byName[name].values[j], v)
				values++
			}
		}
	}
	slices.SortFunc(groups, func(a, b *truth) int { return dataset.CompareKeys(a.keys, b.keys) })
	return groups, values, err
}

func nameOf(keys []value.Value) string {
	var name strings.Builder
	for _, key := range keys {
		fmt.Fprintf(&name, "%t %q, ", key.IsNull(), key.WithPlaces(0))
	}
	return name.String()
}

func check(t *testing.T, r *rand.Rand, data *table, query dataset.Query) {
	name := fmt.Sprintf("%d rows of %+v: %+v", len(data.rows), data.columns, query)
	want, values, fault := evaluate(data, query)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	data.onRead = nil
	if r.IntN(8) == 0 {
		var reads atomic.Int64
		last, cause := r.Int64N(30), pick(r, nil, io.ErrClosedPipe)
		data.onRead = func() error {
			if reads.Add(1) <= last {
				return nil
			}
			if cause == nil {
				cancel()
			}
			return cause
		}
	}
	report, err := dataset.Run(ctx, data, query)
	stopped := errors.Is(err, context.Canceled) || errors.Is(err, dataset.ErrSource) || errors.Is(err, pindown.ErrBudgetSpent)
	switch {
	case fault != nil || values == 0:
		require.True(t, stopped || errors.Is(err, model.ErrInvalid), "%s: %v", name, err)
		return
	case !stopped:
		require.NoError(t, err, name)
	}
	if query.Budget != nil {
		require.LessOrEqual(t, report.Traffic.Bytes, *query.Budget, name)
	}
	for j, column := range report.Columns {
		rest := want
		for _, g := range column.Groups {
			at := slices.IndexFunc(rest, func(w *truth) bool { return nameOf(w.keys) == nameOf(g.Keys) })
			require.True(t, at == 0 || (at > 0 && stopped), "%s: group %v", name, g.Keys)
			require.True(t, g.Resolved || stopped, name)
			if problem := verify(query, column.Precision, rest[at].values[j], g.Answer); problem != "" {
				require.Fail(t, problem, "%s: group %v: %+v", name, g.Keys, g.Answer)
			}
			rest = rest[at+1:]
		}
		require.True(t, len(rest) == 0 || stopped, "%s: groups are missing", name)
	}
}

// verify returns what is wrong with an answer, if anything is.
func verify(query dataset.Query, precision dataset.Precision, values []value.Value, a dataset.Answer) string {
	slices.SortFunc(values, value.Value.Compare)
	n := int64(len(values))
	if (a.Counted && a.Values != n) || (a.Resolved && !a.Counted) || len(a.CDF) != len(query.CDF) {
		return fmt.Sprintf("there are %d values", n)
	}
	for _, count := range a.CDF {
		atMost := int64(len(slices.DeleteFunc(slices.Clone(values), func(v value.Value) bool { return v.Compare(count.At) > 0 })))
		if count.Low > atMost || (a.Counted && count.High < atMost) || (a.Resolved && count.Low != count.High) {
			return fmt.Sprintf("%d values are at most %v", atMost, count.At)
		}
	}
	if n == 0 || query.CDFOnly || (!a.Resolved && a.Statistics == nil) {
		return ""
	}
	positions, _ := query.Target.Positions(n)
	for i, p := range positions {
		truth := value.Range{Low: values[p.Rank-1], High: values[p.Rank-1]}
		if p.Fraction != nil {
			truth = truth.Toward(value.Range{Low: values[p.Rank], High: values[p.Rank]}, p.Fraction)
		}
		if s := a.Statistics[i]; s.Low.Compare(truth.Low) > 0 || s.High.Compare(truth.Low) < 0 || (a.Resolved && precision.TooWide(s.Range)) {
			return fmt.Sprintf("the %v is %v", p.Target, truth.Low)
		}
	}
	return ""
}
