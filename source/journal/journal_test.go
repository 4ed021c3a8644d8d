package journal

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// The table and the answers of testdata/version1.journal, which must never change.
var (
	items = []model.Item{
		{ID: "a", Low: 0.1, High: 0.4, Cost: 2},
		{ID: `b "/é`, Low: math.Inf(-1), High: 5, Cost: 1},
		{ID: "block", Low: 0, High: 10, Cost: 0.5, Count: 2},
	}
	entries = []Entry{
		{"", "a", 1, []model.Range{{Low: 0.25, High: 0.25}}},
		{"", `b "/é`, 2, []model.Range{{Low: -3, High: -2.5}}},
		{"", "block", 2, []model.Range{{Low: 1, High: 1}, {Low: 7, High: 7}}},
	}
)

func ungrouped(items []model.Item) Table { return Table{Groups: map[string][]model.Item{"": items}} }

func fingerprint(t *testing.T, items []model.Item) string {
	t.Helper()
	f, err := ungrouped(items).fingerprint(t.Context())
	require.NoError(t, err)
	return f
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

func fileOf(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "journal")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestVersion1SurvivesACutAtEveryByte(t *testing.T) {
	stored := read(t, "testdata/version1.journal")
	path := fileOf(t, nil)
	for size := 0; size <= len(stored); size++ {
		require.NoError(t, os.WriteFile(path, stored[:size], 0o600))
		j, err := Open(t.Context(), path, ungrouped(items))
		require.NoError(t, err, "cut at %d", size)

		kept := max(0, bytes.Count(stored[:size], []byte("}"))-1)
		require.Equal(t, entries[:kept], append([]Entry{}, j.Entries...), "cut at %d", size)
		for _, e := range entries[kept:] {
			require.NoError(t, j.Append(e))
		}
		require.NoError(t, j.Close())
		require.Equal(t, string(stored), string(read(t, path)), "cut at %d", size)
	}
}

// The table and the answers of testdata/version2.journal, which must never change.
func TestVersion2HasGroupsAndEveryDigit(t *testing.T) {
	const epoch = 1_700_000_000_000_000_000
	for _, mapping := range []value.Mapping{value.Origin, value.Places} {
		ends := []value.Value{value.FromInt(epoch + 1), value.FromInt(epoch + 99)}
		if mapping == value.Places {
			ends = append(ends, value.FromInt(1))
		}
		a, x := value.Fit(value.Number, ends, mapping)
		require.Equal(t, mapping, a.Mapping())
		one := []model.Item{{ID: "a", Low: x[0], High: x[1], Cost: 1}}
		table := Table{Groups: map[string][]model.Item{"north": one, "": one}, Axis: a}
		answer := a.Coordinate(value.FromInt(epoch + 7))
		entry := Entry{"north", "a", 1, []model.Range{{Low: answer, High: answer}}}

		path := fileOf(t, nil)
		j, err := Open(t.Context(), path, table)
		require.NoError(t, err)
		require.NoError(t, j.Append(entry))
		require.NoError(t, j.Close())
		assert.Equal(t, string(read(t, "testdata/version2.journal")), string(read(t, path)))

		j, err = Open(t.Context(), path, table)
		require.NoError(t, err)
		require.NoError(t, j.Close())
		assert.Equal(t, []Entry{entry}, j.Entries)
		assert.Equal(t, []int{1, 0}, []int{j.Resumed("north"), j.Resumed("")})
	}
}

func TestRefusedFilesAreLeftUntouched(t *testing.T) {
	stored := string(read(t, "testdata/version1.journal"))
	for _, c := range []struct {
		content string
		want    error
		message string
	}{
		{strings.Replace(stored, `"table":"`, `"table":"0`, 1) + `{"torn`, ErrOtherTable, ""},
		{strings.Replace(stored, `"version":1`, `"version":3`, 1), ErrVersion, "version 3"},
		{strings.Replace(stored, "-2.5", "-2.6", 1), ErrDamaged, "line 3"},
		{"id,low,high\n", ErrFormat, ""},
		{"no line end", ErrFormat, ""},
		{strings.Repeat("x", 1<<16), ErrFormat, ""},
	} {
		path := fileOf(t, []byte(c.content))
		_, err := Open(t.Context(), path, ungrouped(items))
		require.ErrorIs(t, err, c.want)
		assert.ErrorContains(t, err, c.message)
		assert.Equal(t, c.content, string(read(t, path)))
	}
}

func TestOneRunAtATime(t *testing.T) {
	path := fileOf(t, nil)
	first, err := Open(t.Context(), path, ungrouped(items))
	require.NoError(t, err)
	_, err = Open(t.Context(), path, ungrouped(items))
	require.ErrorIs(t, err, ErrInUse)

	var appends sync.WaitGroup
	for i := range 20 {
		appends.Go(func() { assert.NoError(t, first.Append(Entry{ID: "a", Round: i})) })
	}
	appends.Wait()
	require.NoError(t, first.Close())

	second, err := Open(t.Context(), path, ungrouped(items))
	require.NoError(t, err)
	defer second.Close()
	assert.Len(t, second.Entries, 20)
}

func TestFingerprintSeesEveryFieldButNotTheOrder(t *testing.T) {
	same := slices.Clone(items)
	same[0].Count, same[2].Low = 1, math.Copysign(0, -1)
	slices.Reverse(same)
	assert.Equal(t, fingerprint(t, items), fingerprint(t, same))

	for _, change := range []func(*model.Item){
		func(it *model.Item) { it.ID += "x" },
		func(it *model.Item) { it.Low = 0 },
		func(it *model.Item) { it.High++ },
		func(it *model.Item) { it.Cost++ },
		func(it *model.Item) { it.Count = 2 },
	} {
		other := slices.Clone(items)
		change(&other[0])
		assert.NotEqual(t, fingerprint(t, items), fingerprint(t, other))
	}
}
