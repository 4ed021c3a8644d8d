package cache

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

var errDead = errors.New("no answer")

// rig is a cache with a fake clock, and sensors whose values a test sets.
type rig struct {
	*Cache
	t      *testing.T
	path   string
	now    time.Time
	delay  time.Duration // of each query
	fleet  Fleet
	values []float64 // NaN for a sensor that is dead
	asked  int
}

func newRig(t *testing.T, values ...float64) *rig {
	r := &rig{t: t, path: filepath.Join(t.TempDir(), "cache"), now: time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC), values: values}
	r.fleet = Fleet{Items: unbounded(len(values)), Drift: Drift{Amount: 0.1, Per: time.Minute}}
	r.reopen()
	t.Cleanup(func() { assert.NoError(t, r.Close()) })
	return r
}

func unbounded(n int) []model.Item {
	items := make([]model.Item, n)
	for i := range items {
		items[i] = model.Item{ID: strconv.Itoa(i), Low: math.Inf(-1), High: math.Inf(1), Cost: 1}
	}
	return items
}

// reopen drops the cache as a kill would, with nothing more written, and opens it again.
func (r *rig) reopen() {
	if r.Cache != nil {
		require.NoError(r.t, r.store.close())
	}
	var err error
	r.Cache, err = Open(r.path, Options{Pause: time.Minute, Now: func() time.Time { return r.now }})
	require.NoError(r.t, err)
	r.store.db.NoSync = true // the process lives on, and so do its writes
}

func (r *rig) read(_ context.Context, id string) (float64, error) {
	r.asked++
	r.now = r.now.Add(r.delay)
	i, _ := strconv.Atoi(id)
	if math.IsNaN(r.values[i]) {
		return 0, errDead
	}
	return r.values[i], nil
}

func (r *rig) median(after time.Duration, delta float64, options ...pindown.RunOption) (*Answer, error) {
	r.now, r.asked = r.now.Add(after), 0
	return r.Run(r.t.Context(), r.fleet, pindown.Median(), delta, pindown.SourceFunc(r.read), options...)
}

func (r *rig) mustAnswer(after time.Duration, delta float64) *Answer {
	r.t.Helper()
	answer, err := r.median(after, delta)
	require.NoError(r.t, err)
	return answer
}

func (r *rig) bounds(item int) model.Range {
	items, _, err := r.Bounds(r.fleet)
	require.NoError(r.t, err)
	return boundsOf(&items[item])
}

func between(low, high float64) model.Range { return model.Range{Low: low, High: high} }

func TestBoundsWidenInExactDecimalsAndAreCutToTheItemsOwn(t *testing.T) {
	r := newRig(t, 0.1, 20.1, 30)
	r.fleet.Items[0].Low, r.fleet.Drift.Amounts = 0, []float64{0.1, 0.1, 0}
	assert.Equal(t, between(0, math.Inf(1)), r.bounds(0))
	r.mustAnswer(0, 0)
	r.now = r.now.Add(2 * time.Minute)
	r.reopen()
	assert.Equal(t, []model.Range{between(0, 0.3), between(19.9, 20.3), between(30, 30)}, []model.Range{r.bounds(0), r.bounds(1), r.bounds(2)})
	assert.Empty(t, r.mustAnswer(0, 0.4).Queries)
	assert.Equal(t, []int{1}, r.mustAnswer(time.Second, 0.4).Queries)
}

func TestWideningEnclosesTheExactRangeTightly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() float64 {
		x, _ := decimal.Join(random.Int64N(1<<random.IntN(56))+1, random.IntN(40)-30).Float64()
		return x
	}
	for range 5000 {
		d := Drift{Amount: number(), Per: []time.Duration{time.Millisecond, time.Minute, 24 * time.Hour}[random.IntN(3)]}
		x, age := number()*float64(1-2*random.IntN(2)), instant(random.Int64N(1<<random.IntN(50))+1)
		got := d.widener()(0, between(x, x), age)
		margin := new(big.Rat).Mul(decimal.Rat(d.Amount), big.NewRat(int64(age), int64(d.Per/tick)))
		low, high := decimal.Below(new(big.Rat).Sub(decimal.Rat(x), margin)), decimal.Above(new(big.Rat).Add(decimal.Rat(x), margin))
		slack := 3e-13 * max(-low, high)
		require.True(t, got.Low <= low && low-got.Low <= slack && high <= got.High && got.High-high <= slack, "%v ± %v·%d: %v", x, d, age, got)
	}
}

func TestAClockThatGoesBackNarrowsNothing(t *testing.T) {
	r := newRig(t, 5)
	r.mustAnswer(0, 0)
	r.mustAnswer(10*time.Minute, 99)
	r.now = r.now.Add(-9 * time.Minute)
	r.reopen()
	assert.Equal(t, between(3.1, 6.9), r.bounds(0))
	r.mustAnswer(0, 0)
	r.now = r.now.Add(time.Minute) // and time goes on from there
	assert.Equal(t, between(4.9, 5.1), r.bounds(0))
}

func TestAViolationIsKeptUsedAndReported(t *testing.T) {
	r := newRig(t, 1, 5, 9)
	r.mustAnswer(0, 0)
	r.values[1] = 11
	answer, err := r.median(2*time.Minute, 0.1)
	require.ErrorContains(t, err, `"1", so other cached bounds may be false too; a drift of 3 in 1m would have covered it`)
	assert.Equal(t, []Violation{{Item: 1, Values: between(11, 11), Amount: 3}}, answer.Violations)
	assert.Equal(t, []int{1, 2}, answer.Queries)
	assert.Equal(t, between(9, 9), answer.Windows[0].Range)
	r.reopen()
	assert.Equal(t, between(11, 11), r.bounds(1))
}

func TestAViolationCountsEvenIfTheRunThenFails(t *testing.T) {
	r := newRig(t, 5, 5, 5.05)
	_, err := r.Run(t.Context(), r.fleet, pindown.Sum(), 0, pindown.SourceFunc(r.read))
	require.NoError(t, err)
	r.values[0], r.values[1] = 20, math.NaN()
	answer, err := r.median(time.Minute, 0)
	assert.ErrorAs(t, err, new(*ViolationError))
	assert.ErrorIs(t, err, errDead)
	assert.Equal(t, between(4.95, 5.15), answer.Windows[0].Range)
}

func TestASlowRunSaysSoOrAnswersForALaterInstant(t *testing.T) {
	r := newRig(t, 1, 2, 3, 4, 6, 7, 8, 9, 5)
	began := r.now
	r.delay = time.Minute
	answer := r.mustAnswer(0, 0.3) // the median is read last, nine minutes late
	assert.Equal(t, began.Add(9*time.Minute), answer.At)
	assert.Equal(t, between(4.9, 5.1), answer.Windows[0].Range)
	assert.InDelta(t, float64(r.asked), answer.Cost, 0)

	answer, err := r.median(0, 0.1)
	require.ErrorIs(t, err, ErrTooSlow)
	assert.Equal(t, between(4.9, 5.1), answer.Windows[0].Range)
}

func TestAFailedItemRestsForAGrowingPause(t *testing.T) {
	r := newRig(t, math.NaN())
	var tried []int
	for minute := range 50 {
		_, err := r.median(time.Minute, 0, pindown.WithSkipOnFailure())
		require.ErrorIs(t, err, errDead)
		if !errors.Is(err, ErrPaused) {
			tried = append(tried, minute)
		}
	}
	assert.Equal(t, []int{0, 1, 3, 7, 15, 31, 47}, tried)
	r.values[0] = 5
	assert.True(t, r.mustAnswer(16*time.Minute, 0).Resolved)
}

func TestItemsJoinAndLeaveAndTheFileStopsGrowing(t *testing.T) {
	const days, perDay = 120, 20
	r := newRig(t, make([]float64, (days+1)*perDay)...)
	all := r.fleet.Items
	var sizes []int64
	for day := range days {
		r.fleet.Items = all[day*perDay : (day+2)*perDay]
		r.fleet.Drift.Amount = 0
		r.now = r.now.Add(25 * time.Hour)
		answer, err := r.Run(t.Context(), r.fleet, pindown.Sum(), 0, pindown.SourceFunc(r.read))
		require.NoError(t, err)
		if day > 0 {
			require.Len(t, answer.Queries, perDay)
		}
		require.NoError(t, r.store.db.View(func(tx *bolt.Tx) error {
			sizes = append(sizes, tx.Size())
			return nil
		}))
	}
	assert.Less(t, sizes[days-1], sizes[days/3]*3/2)
}

func TestFilesThatAreRefusedStayAsTheyWere(t *testing.T) {
	r := newRig(t, 5)
	r.mustAnswer(0, 0)
	_, err := Open(r.path, Options{})
	require.ErrorIs(t, err, ErrInUse)
	stored, err := os.ReadFile(r.path)
	require.NoError(t, err)
	require.NoError(t, r.store.db.Update(func(tx *bolt.Tx) error {
		return tx.Bucket([]byte(headerBucket)).Put([]byte(versionKey), []byte("2"))
	}))
	later, err := os.ReadFile(r.path)
	require.NoError(t, err)

	path := r.path + ".copy"
	for want, contents := range map[error][][]byte{
		ErrOtherSource: {stored}, ErrVersion: {later}, ErrFormat: {[]byte("id,low,high\n"), stored[:2*os.Getpagesize()]},
	} {
		for _, content := range contents {
			require.NoError(t, os.RemoveAll(path))
			require.NoError(t, os.WriteFile(path, content, 0o600))
			_, err = Open(path, Options{Source: "others"})
			assert.ErrorIs(t, err, want)
			left, _ := os.ReadFile(path)
			assert.Equal(t, content, left)
		}
	}
}

func TestEveryKeepsItsBeatAndEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 270*time.Second)
		defer cancel()
		var starts []time.Duration
		began := time.Now()
		require.NoError(t, Every(ctx, time.Minute, func(context.Context) error {
			starts = append(starts, time.Since(began))
			time.Sleep(time.Duration(len(starts)%2) * 70 * time.Second)
			return nil
		}))
		assert.Equal(t, []time.Duration{0, 2 * time.Minute, 3 * time.Minute}, starts)
	})
}
