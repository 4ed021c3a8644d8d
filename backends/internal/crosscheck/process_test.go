//go:build unix

package crosscheck

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/backends"
)

const childVariable = "PINDOWN_TEST_CHILD"

// TestQuietAndInterruptible watches a process in which each solver works in eight
// goroutines: it must print nothing, read nothing, and still hear Ctrl-C.
func TestQuietAndInterruptible(t *testing.T) {
	if os.Getenv(childVariable) != "" {
		eachSolver(t, solveAndInterrupt)
		return
	}
	command := []string{os.Args[0], "-test.run=^" + t.Name() + "$", "-test.timeout=5m"}
	if _, err := exec.LookPath("stdbuf"); err == nil {
		command = append([]string{"stdbuf", "-o0"}, command...) // Go exits without flushing C's buffers
	}
	input, err := os.Open("doc.go")
	require.NoError(t, err)
	defer input.Close()
	child := exec.CommandContext(t.Context(), command[0], command[1:]...)
	child.Env, child.Stdin = append(os.Environ(), childVariable+"=1", "GOCOVERDIR="+t.TempDir()), input
	output, err := child.CombinedOutput()
	require.NoError(t, err, "%s", output)
	output, _, _ = bytes.Cut(output, []byte("coverage:"))
	assert.Equal(t, "PASS\n", string(output))
	read, err := input.Seek(0, io.SeekCurrent)
	require.NoError(t, err)
	assert.Zero(t, read, "bytes read from standard input")
}

func solveAndInterrupt(t *testing.T, b backends.Backend) {
	ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt)
	defer stop()
	var group errgroup.Group
	for g := range uint64(8) {
		group.Go(func() error {
			random := rand.New(rand.NewPCG(g, 3))
			for i := range 8 {
				if _, err := withIntegers(b).SolveLinear(ctx, randomProgram(random, i%2 == 0), backends.Settings{}); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())

	// The signal comes once all eight searches have begun, or wait for CBC's lock.
	var searching sync.WaitGroup
	for range 8 {
		searching.Add(1)
		begun := sync.OnceFunc(searching.Done)
		settings := backends.Settings{Progress: func(_, _ float64) { begun() }}
		group.Go(func() error {
			defer begun()
			result, err := withIntegers(b).SolveLinear(ctx, marketSplit(), settings)
			if err == nil {
				assert.Equal(t, backends.Limit, result.Status)
			}
			return err
		})
	}
	searching.Wait()
	require.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGINT))
	require.NoError(t, group.Wait())
}
