package journal

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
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
	answers = []pindown.Answer{
		{Item: 0, Round: 1, Values: []model.Range{{Low: 0.25, High: 0.25}}},
		{Item: 1, Round: 2, Values: []model.Range{{Low: -3, High: -2.5}}},
		{Item: 2, Round: 2, Values: []model.Range{{Low: 1, High: 1}, {Low: 7, High: 7}}},
	}
	noon = time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)
)

func atNoon() time.Time { return noon }

// reopen opens a journal, adds answers to it, and closes it. It returns the journal as it was opened.
func reopen(t *testing.T, path string, run Run, more ...pindown.Answer) *Journal {
	t.Helper()
	run.Now = atNoon
	j, err := Open(t.Context(), path, run)
	require.NoError(t, err)
	for _, a := range more {
		require.NoError(t, j.file.append(j.newRecord("", run.Items[a.Item].ID, a).encode()))
	}
	require.NoError(t, j.Close())
	return j
}

func fingerprint(t *testing.T, items []model.Item) string {
	t.Helper()
	f, err := (&Run{Groups: []Group{{Items: items}}}).fingerprint(t.Context())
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

func TestAJournalSurvivesACutAtEveryByte(t *testing.T) {
	for _, name := range []string{"version1", "version3"} {
		stored, path := read(t, "testdata/"+name+".journal"), fileOf(t, nil)
		for size := 0; size <= len(stored); size++ {
			require.NoError(t, os.WriteFile(path, stored[:size], 0o600))
			kept := max(0, bytes.Count(stored[:size], []byte("}"))-1)
			j := reopen(t, path, Run{Items: items}, answers[kept:]...)
			require.Equal(t, kept, j.Resumed().Count, "%s cut at %d", name, size)
			require.Equal(t, answers, reopen(t, path, Run{Items: items}).groups[""].answers, "%s cut at %d", name, size)
			if name == "version3" {
				require.Equal(t, string(stored), string(read(t, path)), "cut at %d", size)
			}
		}
	}
}

// The table and the answers of testdata/version2.journal, which must never change.
func TestVersion2HasGroupsAndEveryDigit(t *testing.T) {
	const epoch = 1_700_000_000_000_000_000
	for _, mapping := range []value.Mapping{value.Origin, value.Places} {
		a, x := value.FitAs(value.Number, []value.Value{value.FromInt(epoch + 1), value.FromInt(epoch + 99)}, mapping)
		one, north := []model.Item{{ID: "a", Low: x[0], High: x[1], Cost: 1}}, value.FromText("north")
		run := Run{Groups: []Group{{[]value.Value{north}, one}, {[]value.Value{value.None()}, one}}, Axis: a}
		path := fileOf(t, read(t, "testdata/version2.journal"))
		for range 2 { // before and after its migration
			j := reopen(t, path, run)
			assert.Equal(t, Resumed{Count: 1, Undated: 1}, j.Resumed(north))
			assert.Zero(t, j.Resumed(value.None()))
			assert.Equal(t, "1700000000000000007", a.Format(j.groups[`["north"]`].answers[0].Values[0].Low))
		}
	}
}

func TestMigrationReplacesTheFileInOneStep(t *testing.T) {
	stored := read(t, "testdata/version1.journal")
	path := fileOf(t, stored)
	require.NoError(t, os.Link(path, path+".old"))
	j, err := Open(t.Context(), path, Run{Items: items})
	require.NoError(t, err)
	defer j.Close()
	assert.Equal(t, stored, read(t, path+".old"), "the old contents are never written to")
	assert.Equal(t, bytes.Replace(stored, []byte(`"version":1`), []byte(`"version":3`), 1), read(t, path))
	_, err = Open(t.Context(), path, Run{Items: items})
	assert.ErrorIs(t, err, ErrInUse)
}

func TestAnswersBelongToTheirSourceAndFilter(t *testing.T) {
	path := fileOf(t, nil)
	reopen(t, path, Run{Items: items, Source: "mistyped"}) // without answers, it belongs to no source yet
	reopen(t, path, Run{Items: items, Source: "monday"}, answers...)
	assert.NotContains(t, string(read(t, path)), "monday")

	_, err := Open(t.Context(), path, Run{Items: items, Source: "tuesday"})
	require.ErrorIs(t, err, ErrOtherSource)
	filtered := Run{Items: items[:1], Source: "monday", Filter: "cost > 1"}
	_, err = Open(t.Context(), path, filtered)
	require.ErrorIs(t, err, ErrOtherFilter)

	filtered.KeepAnswers = true
	assert.Equal(t, Resumed{Count: 1, Oldest: noon}, reopen(t, path, filtered).Resumed())
	assert.Equal(t, 3, reopen(t, path, Run{Items: items, KeepAnswers: true}).Resumed().Count, "what a filter leaves out is kept")
}

func TestGroupsWithSeveralKeysAreKeptApart(t *testing.T) {
	a, empty := value.FromText("a"), value.FromText("")
	run, path := Run{}, fileOf(t, nil)
	for _, keys := range [][]value.Value{{a, empty}, {empty, a}, {a, value.None()}} {
		run.Groups = append(run.Groups, Group{keys, []model.Item{{High: 9, Cost: 1}}})
	}
	for _, answer := range []float64{0, 5} { // the second time, nothing is asked
		j, err := Open(t.Context(), path, run)
		require.NoError(t, err)
		for i, group := range run.Groups {
			source := pindown.SourceFunc(func(context.Context, string) (float64, error) { return answer + float64(i), nil })
			outcome, err := pindown.Run(t.Context(), group.Items, pindown.Median(), 0, source, j.RunOptions(group.Keys...)...)
			require.NoError(t, err)
			assert.Equal(t, float64(i), outcome.Windows[0].Low)
		}
		require.NoError(t, j.Close())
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
		{strings.Replace(stored, `"version":1`, `"version":4`, 1), ErrVersion, "version 4"},
		{strings.Replace(stored, "-2.5", "-2.6", 1), ErrDamaged, "line 3"},
		{"id,low,high\n", ErrFormat, ""},
		{"no line end", ErrFormat, ""},
		{strings.Repeat("x", 1<<16), ErrFormat, ""},
	} {
		path := fileOf(t, []byte(c.content))
		_, err := Open(t.Context(), path, Run{Items: items})
		require.ErrorIs(t, err, c.want)
		assert.ErrorContains(t, err, c.message)
		assert.Equal(t, c.content, string(read(t, path)))
	}
}

func TestOneRunAtATime(t *testing.T) {
	path := fileOf(t, nil)
	first, err := Open(t.Context(), path, Run{Items: items})
	require.NoError(t, err)
	_, err = Open(t.Context(), path, Run{Items: items})
	require.ErrorIs(t, err, ErrInUse)

	var appends sync.WaitGroup
	for range 20 {
		appends.Go(func() { assert.NoError(t, first.file.append(first.newRecord("", "a", answers[0]).encode())) })
	}
	appends.Wait()
	require.NoError(t, first.Close())

	second, err := Open(t.Context(), path, Run{Items: items})
	require.NoError(t, err)
	defer second.Close()
	assert.Equal(t, 20, second.Resumed().Count)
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
