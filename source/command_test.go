//go:build unix

package source

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/internal/sourcetest"
)

func runCommand(t *testing.T, line, id string, config Options) ([]model.Range, error) {
	t.Helper()
	s, err := NewCommand(line, config)
	require.NoError(t, err)
	return s.Fetch(t.Context(), id)
}

func TestCommandLinesThatAreRefused(t *testing.T) {
	for line, message := range map[string]string{
		"": "{id}", "echo sesame": "{id}", "{id} {id}": "{id}", "echo 'sesame {id}": "quote", "echo {id} | cat": "without a shell",
		"KEY=sesame echo {id}": "without a shell", "'no-such-program sesame' {id}": "cannot run no-such-program",
	} {
		_, err := NewCommand(line, Options{})
		require.ErrorContains(t, err, message)
		assert.NotContains(t, err.Error(), "sesame")
	}
}

func TestCommandGetsTheIDInsideOneArgument(t *testing.T) {
	for _, id := range sourcetest.AwkwardIDs {
		t.Setenv("WANTED", id)
		values, err := runCommand(t, `sh -c '[ "$1" = "$WANTED" ] && [ "$2" = "id=$WANTED" ] && echo $#' sh {id} id={id}`, id, Options{})
		require.NoError(t, err, id)
		assert.Equal(t, sourcetest.Points(2), values)
	}
}

func TestCommandFailuresHoldNoSecret(t *testing.T) {
	t.Setenv("METER_TOKEN", "sesame-e")
	for _, script := range []string{`echo denied: $* $METER_TOKEN >&2; exit 3`, `echo denied: $* $METER_TOKEN`} {
		_, err := runCommand(t, "sh -c '"+script+"' sh sesame-a --x=sesame-b {id} https://ann:sesame@host/{id}", "a", Options{})
		require.ErrorContains(t, err, "denied")
		assert.NotContains(t, err.Error(), "sesame")
	}
}

func TestCommandThatNeverStopsWriting(t *testing.T) {
	_, err := runCommand(t, "yes {id}", "1", Options{})
	assert.ErrorContains(t, err, "longer than the limit")
}

// A child holds a pipe open for as long as it lives, so reading the pipe to its
// end shows that the child is dead.
func TestCommandLeavesNoChild(t *testing.T) {
	t.Parallel()
	for _, ending := range []string{"wait", "echo 7"} {
		path := filepath.Join(t.TempDir(), "pipe")
		require.NoError(t, syscall.Mkfifo(path, 0o600))
		s, err := NewCommand(`sh -c 'exec 3>"$0"; sleep 3600 & echo born >&3; `+ending+`' {id}`, Options{})
		require.NoError(t, err)

		ctx, cancel := context.WithCancel(t.Context())
		var fetching sync.WaitGroup
		fetching.Go(func() {
			values, err := s.Fetch(ctx, path)
			if ending == "wait" {
				assert.ErrorIs(t, err, context.Canceled)
			} else {
				assert.Equal(t, sourcetest.Points(7), values, "%v", err)
			}
		})
		pipe, err := os.Open(path)
		require.NoError(t, err)
		lines := bufio.NewReader(pipe)
		line, _ := lines.ReadString('\n')
		assert.Equal(t, "born\n", line)
		if ending == "wait" {
			cancel()
		}
		_, err = io.ReadAll(lines)
		assert.NoError(t, err)
		fetching.Wait()
		cancel()
		pipe.Close()
	}
}

func TestCommandTimesOut(t *testing.T) {
	_, err := runCommand(t, "sleep {id}", "3600", Options{Timeout: 20 * time.Millisecond})
	assert.EqualError(t, err, "no answer within 20ms")
}

func TestCommandGetsTheGroupOnlyInAGroupedRun(t *testing.T) {
	const line = `sh -c '[ "$1 $2" = "$WANTED" ] && echo 1' sh {group} {id}`
	for wanted, config := range map[string]Options{"{id} {group}": {Keys: 1}, "{group} {group}": {}} {
		t.Setenv("WANTED", wanted)
		s, err := NewCommand(line, config)
		require.NoError(t, err)
		_, err = s.In([]value.Value{value.FromText("{id}")}[:config.Keys]...).Fetch(t.Context(), "{group}")
		assert.NoError(t, err, wanted)
	}
}
