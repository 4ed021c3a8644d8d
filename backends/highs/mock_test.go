//go:build unix

package highs_test

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/highs"
	"github.com/pindown-opt/pindown/model"
)

// mock returns the path of a shell script that stands in for highs. When the test
// ends, no file and no process of its runs may be left.
func mock(t *testing.T, script string) string {
	folder, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)

	// Each process inherits this pipe, which reads as ended once they all have.
	pipe := filepath.Join(folder, "alive")
	require.NoError(t, syscall.Mkfifo(pipe, 0o600))
	alive, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	require.NoError(t, err)
	t.Cleanup(func() {
		defer alive.Close()
		_ = alive.SetReadDeadline(time.Now().Add(time.Minute)) // where pipes have deadlines
		_, err := io.ReadAll(alive)
		assert.NoError(t, err, "a process is left")
		left, _ := os.ReadDir(temporary)
		assert.Empty(t, left)
	})

	path := filepath.Join(folder, "highs")
	text := fmt.Sprintf("#!/bin/sh\nexec 9>'%s'\necho >>\"$0.runs\"\n%s\n", pipe, script)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o700))
	return path
}

// furniture has the optimum 21 at (3, 1.5), with the duals −0.75 and −0.5 as a
// minimisation, and in integers the optimum 20 at (4, 0).
func furniture(integer bool) *model.Linear {
	m := model.New(model.Maximize)
	add := m.Var
	if integer {
		add = m.Int
	}
	tables, chairs := add("tables"), add("chairs")
	m.Objective(tables.Times(5), chairs.Times(4))
	m.AtMost("wood", 24, tables.Times(6), chairs.Times(4))
	m.AtMost("hours", 6, tables, chairs.Times(2))
	m.AtLeast("work", 1, tables.Times(2), chairs.Times(7)) // so that it is no network
	return m.Linear()
}

// answer returns the script that calls these lines of a solution optimal.
func answer(columns, rows string) string {
	return `printf '2 3 :\nT Primal solution\nT Dual solution\nT Basis\nColumns\n` + columns + `Rows\n` + rows + "' >solution.txt\n" +
		"echo 'Model status        : Optimal'\n"
}

const (
	rightColumns = `3 0 1\n1.5 0 1\n`
	rightRows    = `24 -0.75 2\n6 -0.5 2\n16.5 0 1\n`
)

func TestFaultyPrograms(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"crash":          {"ulimit -c 0; echo Presolving; kill -SEGV $$", `segmentation fault, and printed "Presolving"`},
		"killed":         {"sleep 600 & kill -KILL $$", "stopped from outside (signal: killed)"},
		"error":          {"echo 'ERROR:  no such option'; echo bye; exit 3", `exit status 3, and printed "ERROR: no such option"`},
		"silence":        {"", "gave no status, and printed nothing"},
		"settings codes": {`printf '\033[2Jhello'`, `printed "\x1b[2Jhello"`},
		"a flood":        {"head -c 3000000 /dev/zero", "gave no status"},
		"an orphan":      {"sleep 600 &", "gave no status"},
		"no file":        {"echo 'Model status : Optimal'", "it wrote no solution"},
		"a pipe":         {"mkfifo solution.txt; echo 'Model status : Optimal'", "it wrote no solution"},
		"odd status":     {"echo 'Model status : Tired'", `gave up with the status "Tired"`},
		"another format": {"echo hello >solution.txt; echo 'Model status : Optimal'", `line 1 of its solution file is "hello"`},
		"cut short":      {answer(rightColumns, `24 -0.75 2\n`), "breaks off at line 10"},
		"not a number":   {answer(`nan 0 1\n1.5 0 1\n`, rightRows), "where a number belongs"},
		"infeasible":     {answer(`9 0 1\n9 0 1\n`, rightRows), "violates a row"},
		"not optimal":    {answer(`4 0 1\n0 0 1\n`, rightRows), "do not prove"},
		"false verdict":  {"echo 'Model status : Infeasible'", "called a problem infeasible that has an optimum"},
	} {
		t.Run(name, func(t *testing.T) {
			b := highs.At(mock(t, c.script))
			result, err := b.SolveLinear(t.Context(), furniture(false), backends.Settings{})
			assert.Nil(t, result)
			require.ErrorIs(t, err, backends.ErrFailed)
			assert.ErrorContains(t, err, c.want)
		})
	}
}

func TestAKilledProgramIsNotStartedAgain(t *testing.T) {
	path := mock(t, "kill -TERM $$")
	_, err := highs.At(path).SolveLinear(t.Context(), furniture(true), backends.Settings{})
	require.ErrorIs(t, err, backends.ErrFailed)
	runs, _ := os.ReadFile(path + ".runs")
	assert.Equal(t, "\n", string(runs))
}

func TestAutomaticChoiceFallsBack(t *testing.T) {
	s, err := pindown.Solve(t.Context(), furniture(true), pindown.WithExtraBackend(highs.At(mock(t, "exit 1"))))
	require.NoError(t, err)
	assert.Equal(t, 20.0, s.Objective())
	assert.Contains(t, strings.Join(s.Notes, "\n"), "highs gave no answer")
}

func TestSettingAndPrivateFolder(t *testing.T) {
	path := mock(t, "ls -ld . | grep -q '^drwx------' || exit 9\n"+answer(rightColumns, rightRows))
	t.Chdir(filepath.Dir(path))
	t.Setenv("PINDOWN_HIGHS", "./highs")
	result, err := highs.New().SolveLinear(t.Context(), furniture(false), backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, []float64{3, 1.5}, result.X)
	assert.Equal(t, []float64{0.75, 0.5, 0}, result.Duals)
}

func TestNoTemporaryFolder(t *testing.T) {
	b := highs.At(mock(t, ""))
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	_, err := b.SolveLinear(t.Context(), furniture(false), backends.Settings{})
	assert.ErrorContains(t, err, "needs a temporary folder")
}

// The search ignores signals, has a child, and is stopped while it writes a solution.
// The one before that violates a row.
func TestStoppedSearchKeepsItsLastCompleteIncumbent(t *testing.T) {
	b := highs.At(mock(t, "grep -q 'LO B' model.mps && exit 1\nif ! grep -q INTORG model.mps; then\n"+answer(rightColumns, rightRows)+`exit; fi
		trap '' INT TERM
		printf 'Objective -5\n# Columns -1\nc0 1 0\nObjective -19\n# Columns -2\nc0 3 0\nc1 1 1\nObjective -21\n# Columns -2\nc0 3.0000001 0\nc1 2 1\nObjective -20\n# Columns -1\nc0 4 0' >incumbents.txt
		echo ' T  7  1  2  12.50%  -20.5  -19  7.89%  0  0  0  9  0.1s'
		sleep 600 & wait`))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reported []float64
	stopAtIncumbent := func(incumbent, bound float64) {
		if !math.IsInf(incumbent, 0) {
			reported = []float64{incumbent, bound}
			cancel()
		}
	}
	result, err := b.SolveLinear(ctx, furniture(true), backends.Settings{Progress: stopAtIncumbent})
	require.NoError(t, err)
	assert.Equal(t, []float64{19, 20.5}, reported)
	assert.Equal(t, backends.Limit, result.Status)
	assert.Equal(t, []float64{3, 1}, result.X)
	assert.Equal(t, 20.5, *result.Bound)
}
