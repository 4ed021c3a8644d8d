package highs

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// The statuses in HiGHS's log that are an answer.
const (
	statusOptimal    = "Optimal"
	statusInfeasible = "Infeasible"
	statusUnbounded  = "Unbounded"
	statusNoOptimum  = "Primal infeasible or unbounded"
	statusTimeLimit  = "Time limit reached"
)

// engine returns the engine that runs the program by the method of that number.
func engine(program string, attempt int) driver.Engine {
	return func(ctx context.Context, p *driver.Problem) (*backends.Result, error) {
		folder, err := os.MkdirTemp("", "pindown-highs-")
		if err != nil {
			return nil, driver.Final(fmt.Errorf("it needs a temporary folder: %w", err))
		}
		defer os.RemoveAll(folder)
		j := &job{program: program, folder: folder}
		m := methodsFor(p)[attempt]
		if len(p.Integers) > 0 {
			return j.search(ctx, p, m)
		}
		return j.solveContinuous(ctx, p, m)
	}
}

// job is the work on one problem by one method.
type job struct {
	program string // its path
	folder  string
}

func (j *job) path(name string) string { return filepath.Join(j.folder, name) }

// writeModel writes the problem for the next run.
func (j *job) writeModel(ctx context.Context, p *driver.Problem, constant float64) error {
	return j.writeFile(modelFile, func(w io.Writer) error { return writeMPS(ctx, w, p, constant) })
}

// run runs the program on the problem that was written.
func (j *job) run(ctx context.Context, o options, log *runLog) error {
	o = o.with(options{"write_solution_style": rawStyle})
	err := j.writeFile(optionsFile, func(w io.Writer) error {
		var text []byte
		for _, name := range slices.Sorted(maps.Keys(o)) {
			text = fmt.Appendf(text, "%s=%v\n", name, o[name])
		}
		_, err := w.Write(text)
		return err
	})
	if err != nil {
		return err
	}
	if err := j.execute(ctx, log); err != nil {
		return err
	}
	if log.status == "" {
		return fmt.Errorf("%s gave no status%s", j.program, log.lastWords())
	}
	return nil
}

func gaveUp(log *runLog) error { return fmt.Errorf("it gave up with the status %.60q", log.status) }

// withCostsOver returns p with its costs divided by a power of two.
func withCostsOver(p *driver.Problem, scale float64) *driver.Problem {
	scaled := *p
	scaled.Cost = make([]float64, len(p.Cost))
	for j, cost := range p.Cost {
		scaled.Cost[j] = cost / scale
	}
	return &scaled
}
