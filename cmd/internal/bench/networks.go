package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/pindown-opt/pindown/backends/flow/flowtest"
	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// networkProgram is a linear program that is a min-cost flow in disguise.
type networkProgram struct {
	name string
	*model.Linear
}

func (b *bench) networkPrograms() []networkProgram {
	return []networkProgram{
		{"assignment, 300 by 300", workload.Shuffled(workload.Assignment(300, b.seed), b.seed)},
		{"transportation, 300 by 300", workload.Shuffled(workload.Transportation(300, b.seed), b.seed)},
		{"uncapacitated, 3000 nodes", workload.Shuffled(workload.Transshipment(3000, b.seed), b.seed)},
		{"shifts, 3000 rows", workload.Shuffled(workload.Shifts(3000, b.seed), b.seed)},
	}
}

// networkCommand times the whole of "pindown solve" beside the highs command.
func (b *bench) networkCommand() error {
	header("Model", "Rows × columns", "pindown solve", "highs", "Ratio")
	for _, p := range b.networkPrograms() {
		path := filepath.Join(b.work, "network.mps")
		err := atomicfile.Write(path, func(w io.Writer) error { return lpfile.Write(context.Background(), w, p.Linear, lpfile.MPS) })
		if err != nil {
			return err
		}
		ours, theirs, err := b.inTurns(
			func() (timing, error) { return b.once(pure, "solve", path) },
			func() (timing, error) { return b.highsOnce(path) })
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		size := fmt.Sprintf("%d × %d", len(p.Rows), len(p.Vars))
		row(p.name, size, seconds(ours.total), seconds(theirs.total), times(theirs.total/ours.total))
	}
	return nil
}

// networkSimplex times the network simplex alone beside LEMON's, on the same networks.
func (b *bench) networkSimplex() error {
	header("Network", "Nodes × arcs", "pindown", "LEMON", "Ratio")
	for _, p := range b.networkPrograms() {
		g, err := flowtest.NetworkOf(context.Background(), p.Linear)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		if err := b.compareSimplex(p.name, g); err != nil {
			return err
		}
	}
	crowd, items := workload.Family("crowd"), b.items/10
	_, problem, err := crowd.Ask(context.Background(), crowd.Items(items, b.seed))
	if err != nil {
		return err
	}
	return b.compareSimplex(fmt.Sprintf("crowd, %d items, without sift", items), networkForm(problem, 1))
}

func (b *bench) compareSimplex(name string, g *flowtest.Network) error {
	ours, theirs, err := b.inTurns(
		func() (timing, error) { return simplexOnce(g) },
		func() (timing, error) { return b.lemonOnce(g) })
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	size := fmt.Sprintf("%d × %d", len(g.Supply), len(g.Arcs))
	row(name, size, seconds(ours.solve), seconds(theirs.solve), times(theirs.solve/ours.solve))
	return nil
}

// inTurns runs pindown and a peer alternately, and returns their medians. It fails
// unless they agree on the optimum each time.
func (b *bench) inTurns(pindown, peer func() (timing, error)) (ours, theirs timing, err error) {
	var ourRuns, theirRuns []timing
	for range 3 * b.runs {
		ours, ourErr := pindown()
		theirs, theirErr := peer()
		if err := errors.Join(ourErr, theirErr, agree(ours, theirs)); err != nil {
			return timing{}, timing{}, err
		}
		ourRuns, theirRuns = append(ourRuns, ours), append(theirRuns, theirs)
	}
	return medianOf(ourRuns), medianOf(theirRuns), nil
}

func simplexOnce(g *flowtest.Network) (timing, error) {
	start := time.Now()
	solution, err := flowtest.Solve(context.Background(), g)
	t := timing{solve: time.Since(start).Seconds()}
	if err != nil || solution.Potential == nil {
		return t, err
	}
	t.status = "optimal"
	for a, flow := range solution.Flow {
		t.cost += float64(flow) * float64(g.Arcs[a].Cost)
	}
	return t, nil
}

var highsOptimum = regexp.MustCompile(`(?s)Model status\s*: Optimal.*Objective value\s*:\s*(\S+)`)

// highsOnce times the highs command, with its default options.
func (b *bench) highsOnce(path string) (timing, error) {
	command := exec.Command("highs", path)
	command.Dir = b.work // where it leaves its log
	start := time.Now()
	output, err := command.Output()
	t := timing{total: time.Since(start).Seconds(), status: "optimal"}
	if err != nil {
		return t, fmt.Errorf("highs: %w", err)
	}
	match := highsOptimum.FindSubmatch(output)
	if match == nil {
		return t, fmt.Errorf("highs found no optimum: %s", output)
	}
	t.cost, err = strconv.ParseFloat(string(match[1]), 64)
	return t, err
}
