package highs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"

	"github.com/pindown-opt/pindown/backends/internal/driver"
	"github.com/pindown-opt/pindown/internal/base/grace"
	"github.com/pindown-opt/pindown/internal/base/process"
)

// The files of a run, in its folder.
const (
	modelFile      = "model.mps"
	optionsFile    = "options.txt"
	solutionFile   = "solution.txt"
	incumbentsFile = "incumbents.txt"
	basisFile      = "basis.txt"
	startFile      = "start.txt"
)

func (j *job) writeFile(name string, write func(io.Writer) error) error {
	file, err := os.Create(j.path(name))
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err != nil {
		return driver.Final(fmt.Errorf("its input could not be written: %w", err))
	}
	return nil
}

// execute runs the program on the files in the folder, until it exits or ctx ends.
// Nothing that it started is running when execute returns.
func (j *job) execute(ctx context.Context, log *runLog) error {
	command := exec.CommandContext(ctx, j.program, "--options_file", optionsFile, "--solution_file", solutionFile, modelFile)
	command.Dir, command.Stdout, command.Stderr = j.folder, log, log
	command.WaitDelay = grace.Period / 2 // for a child of its own that holds the log open
	process.KillWithChildren(command)
	process.KillWithParent(command)
	runtime.LockOSThread() // to the kernel, the parent is the thread
	defer runtime.UnlockOSThread()

	if err := command.Start(); err != nil {
		return driver.Final(fmt.Errorf("it could not be started: %w", err))
	}
	err := command.Wait()
	process.KillOrphans(command)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case process.WasKilled(command.ProcessState):
		// By a person, or for want of memory: neither wants a second run.
		return driver.Final(fmt.Errorf("%s was stopped from outside (%w)", j.program, err))
	case command.ProcessState.ExitCode() == exitWarning && log.status != "":
		return nil
	}
	return fmt.Errorf("%s ended with %w%s", j.program, err, log.lastWords())
}

// exitWarning is the exit code of a run that has a result and a warning, such as
// that a limit was reached.
const exitWarning = 1
