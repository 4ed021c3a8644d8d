package parquet_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// FuzzAgainstSorting asks random questions of a random table. The seeds below run
// with the tests, and go test -fuzz tries others.
func FuzzAgainstSorting(f *testing.F) {
	seeds := uint64(80)
	if testing.Short() {
		seeds = 12
	}
	for seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 1))
		table := randomTable(r, 10_000)
		for range 4 {
			checkRandomQuestion(t, r, table)
		}
	})
}

// text writes the value of a code as a user would.
func (t *table) text(code int) string {
	x := t.number(code)
	if !t.temporal() {
		return x.FloatString(4)
	}
	nanoseconds := x.Mul(x, big.NewRat(1e9, 1)).Num()
	seconds, rest := new(big.Int).DivMod(nanoseconds, big.NewInt(1e9), new(big.Int))
	instant := time.Unix(seconds.Int64(), rest.Int64()).UTC()
	if t.name == "time(us)" {
		return instant.Format("15:04:05.999999")
	}
	return instant.Format(time.RFC3339Nano)
}

func (t *table) temporal() bool { return t.name == "date" || strings.HasPrefix(t.name, "time") }

// selection is filters and groups, both as options and by their definition.
type selection struct {
	options []parquet.Option
	tests   []func(row) bool
	groupOf func(row) string // nil without groups
	scan    bool
	text    string
}

func (s *selection) addRandomFilter(r *rand.Rand, t *table) {
	operator := pick(r, "=", "!=", "<", "<=", ">", ">=")
	holds := func(order int) bool {
		return map[string]bool{"=": order == 0, "!=": order != 0, "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0}[operator]
	}
	pivot := pick(r, t.rows...)
	add := func(column, value string, test func(row) bool) {
		s.options, s.tests = append(s.options, parquet.WithFilter(column, operator, value)), append(s.tests, test)
		s.text += fmt.Sprintf(" where %s %s %s", column, operator, value)
	}
	switch r.IntN(6) {
	case 0:
		add("value", t.text(pivot.code), func(x row) bool { return !x.null && !x.nan && holds(cmp.Compare(x.code, pivot.code)) })
	case 1:
		add("sequence", strconv.Itoa(pivot.sequence), func(x row) bool { return holds(cmp.Compare(x.sequence, pivot.sequence)) })
	case 2:
		add("sequence", fmt.Sprintf("%d.5", pivot.sequence), func(x row) bool { return holds(cmp.Compare(2*x.sequence, 2*pivot.sequence+1)) })
	case 3:
		add("service", pivot.service, func(x row) bool { return x.service != "" && holds(cmp.Compare(x.service, pivot.service)) })
	case 4:
		add("shift", strconv.Itoa(pivot.shift), func(x row) bool { return holds(cmp.Compare(x.shift, pivot.shift)) })
	case 5:
		add("day", pivot.day, func(x row) bool { return holds(cmp.Compare(x.day, pivot.day)) })
	}
}

func randomSelection(r *rand.Rand, t *table) *selection {
	s := &selection{scan: r.IntN(5) == 0}
	if s.scan {
		s.options = append(s.options, parquet.WithScan())
	} else if r.IntN(2) == 0 {
		s.options = append(s.options, parquet.WithTrust())
	}
	for range pick(r, 0, 0, 0, 1, 1, 2) {
		s.addRandomFilter(r, t)
	}
	by := pick(r, "", "", "", "", "service", "shift", "day")
	s.groupOf = map[string]func(row) string{
		"service": func(x row) string { return x.service },
		"shift":   func(x row) string { return strconv.Itoa(x.shift) },
		"day":     func(x row) string { return x.day },
	}[by]
	if by != "" {
		s.options = append(s.options, parquet.WithGroups(by))
	}
	s.text += fmt.Sprintf(" by %q, scan %t", by, s.scan)
	return s
}

// sortedCodes returns the selected codes of each group.
func (s *selection) sortedCodes(t *table) map[string][]int {
	groups := make(map[string][]int)
	var hasValues bool
	for _, x := range t.rows {
		if slices.ContainsFunc(s.tests, func(passes func(row) bool) bool { return !passes(x) }) {
			continue
		}
		var name string
		if s.groupOf != nil {
			name = s.groupOf(x)
		}
		groups[name] = append(groups[name], x.code)
		if x.null || x.nan {
			groups[name] = groups[name][:len(groups[name])-1]
		} else {
			hasValues = true
		}
	}
	if !hasValues {
		return nil
	}
	for _, codes := range groups {
		slices.Sort(codes)
	}
	return groups
}

// question is quantiles in thousandths, and their precision.
type question struct {
	thousandths     []int64
	interpolated    bool
	delta, relative float64
	threshold       *value.Value
	budget, memory  int64 // the budget is negative if there is none
}

func randomQuestion(t *testing.T, r *rand.Rand, table *table, column *parquet.Column) question {
	q := question{interpolated: r.IntN(4) == 0, budget: -1, memory: pick[int64](r, 1, 1, 64<<10, 256<<20)}
	for range pick(r, 1, 1, 2, 12) {
		q.thousandths = append(q.thousandths, pick(r, 0, 500, 500, 990, 1000, r.Int64N(1001), r.Int64N(1001)))
	}
	slices.Sort(q.thousandths)
	q.thousandths = slices.Compact(q.thousandths)
	switch r.IntN(8) {
	case 0:
		q.delta, _ = new(big.Rat).Sub(table.number(r.IntN(200)), table.number(0)).Float64()
	case 1:
		if !table.temporal() {
			q.relative = pick(r, 0.01, 0.2)
		}
	case 2:
		threshold, err := column.Parse(table.text(pick(r, table.rows...).code))
		require.NoError(t, err)
		q.delta, q.threshold = math.Inf(1), &threshold
	}
	if r.IntN(5) == 0 {
		q.budget = r.Int64N(2 * column.Info().Size)
	}
	return q
}

func (q question) target() pindown.Target {
	var targets []pindown.Target
	for _, thousandths := range q.thousandths {
		targets = append(targets, pindown.Quantile(float64(thousandths)/1000))
	}
	if q.interpolated {
		return pindown.Interpolated(pindown.Together(targets...))
	}
	return pindown.Together(targets...)
}

func (q question) options() []parquet.RunOption {
	options := []parquet.RunOption{parquet.WithMemory(q.memory), parquet.WithRelative(q.relative)}
	if q.threshold != nil {
		options = append(options, parquet.WithThresholds(*q.threshold))
	}
	if q.budget >= 0 {
		options = append(options, parquet.WithBudget(q.budget))
	}
	return options
}

// truth returns a quantile of the sorted codes, by its definition.
func (q question) truth(t *table, codes []int, thousandths int64) *big.Rat {
	n := int64(len(codes))
	if !q.interpolated {
		return t.number(codes[max((thousandths*n+999)/1000, 1)-1])
	}
	below, fraction := thousandths*(n-1)/1000, big.NewRat(thousandths*(n-1)%1000, 1000)
	start, step := t.number(codes[below]), t.number(codes[min(below+1, n-1)])
	step.Sub(step, start)
	return start.Add(start, step.Mul(step, fraction))
}

// excuses reports whether the writer hid NaNs, and the result says that it assumes none.
func (t *table) excuses(outcome *parquet.Outcome, err error) bool {
	if outcome != nil {
		return t.hasNaN && len(outcome.Assumes) > 0
	}
	return t.hasNaN && err != nil && strings.Contains(err.Error(), "assumes")
}

func checkRandomQuestion(t *testing.T, r *rand.Rand, table *table) {
	s := randomSelection(r, table)
	want := s.sortedCodes(table)
	*table.meter = meter{}
	column, err := parquet.OpenFiles(t.Context(), table.files, "value", s.options...)
	if table.excuses(nil, err) {
		return
	}
	if err != nil {
		require.ErrorIs(t, err, model.ErrInvalid, s.text)
		require.Empty(t, want, "%s: %v", s.text, err)
		return
	}
	require.Equal(t, table.name, column.Info().Type)
	q := randomQuestion(t, r, table, column)
	name := fmt.Sprintf("%d rows of %s%s: %+v", len(table.rows), table.name, s.text, q)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if r.IntN(6) == 0 {
		table.meter.interrupt(r.IntN(12), pick(r, func() error { cancel(); return nil }, func() error { return io.ErrClosedPipe }))
	}
	outcome, err := column.Run(ctx, q.target(), q.delta, q.options()...)
	if table.excuses(outcome, err) {
		require.False(t, s.scan, name)
		return
	}
	interrupted := errors.Is(err, context.Canceled) || errors.Is(err, parquet.ErrSource)
	stopped := interrupted || errors.Is(err, pindown.ErrBudgetSpent)
	if len(want) == 0 && !stopped {
		require.ErrorIs(t, err, model.ErrInvalid, name)
		return
	}
	if !stopped {
		require.NoError(t, err, name)
	}
	require.Equal(t, !stopped, outcome.Resolved, name)
	assert.Equal(t, table.meter.bytes, outcome.BytesRead, name)
	if !interrupted {
		assert.Equal(t, table.meter.requests, outcome.Requests, name)
	}
	if q.budget >= 0 {
		assert.LessOrEqual(t, outcome.BytesRead-column.Info().BytesRead, q.budget, name)
	}

	got := map[string]dataset.Answer{"": outcome.Answer}
	if s.groupOf != nil {
		clear(got)
		for _, group := range outcome.Groups {
			require.Equal(t, group.Name == "", group.Null, name)
			got[group.Name] = group.Answer
		}
	}
	if !stopped {
		require.ElementsMatch(t, slices.Collect(maps.Keys(want)), slices.Collect(maps.Keys(got)), name)
	}
	for group, answer := range got {
		if codes := want[group]; len(codes) > 0 && (!stopped || answer.Statistics != nil) {
			q.check(t, table, codes, answer, name+", group "+group)
		}
	}
}

func (q question) check(t *testing.T, table *table, codes []int, answer dataset.Answer, name string) {
	if answer.Counted {
		require.EqualValues(t, len(codes), answer.Values, name)
	}
	require.Len(t, answer.Statistics, len(q.thousandths), name)
	for i, s := range answer.Statistics {
		truth, low, high := q.truth(table, codes, q.thousandths[i]), s.Low.Rat(), s.High.Rat()
		holds := (low == nil || low.Cmp(truth) <= 0) && (high == nil || truth.Cmp(high) <= 0)
		require.True(t, holds, "%s: %v is not in [%v, %v]", name, truth.FloatString(9), s.Low, s.High)
		switch {
		case !answer.Resolved:
		case q.threshold != nil:
			require.NotEqual(t, model.Open, s.Against(*q.threshold), name)
		default:
			width, _ := new(big.Rat).Sub(high, low).Float64()
			magnitude, _ := new(big.Rat).Abs(truth).Float64()
			const rounding = 1 + 1e-12
			require.LessOrEqual(t, width, rounding*max(q.delta, q.relative*magnitude), name)
		}
	}
}
