package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// backends times the solve step of each backend, with sifting and without.
func (b *bench) backends() error {
	const timeLimit = "20s"
	names := []string{"flow", "simplex", "clp", "cbc", "lpsolve", "gonum"}
	header(append([]string{"crowd items", "sift"}, names...)...)
	for _, n := range []int{b.items / 1000, b.items / 100, b.items / 10} {
		in, err := b.generate(workload.Family("crowd"), n)
		if err != nil {
			return err
		}
		lemon, err := b.timeLemon(in.path, in.problem)
		if err != nil {
			return err
		}
		for _, sift := range []bool{true, false} {
			cells := []string{fmt.Sprint(n), map[bool]string{true: "with", false: "without"}[sift]}
			for _, name := range names {
				args := in.command("plan", "--timings", "--timeout", timeLimit, "--backend", name, fmt.Sprintf("--no-presolve=%v", !sift))
				t, err := b.pindown(full, args...)
				switch {
				case errors.Is(err, errRefused):
					cells = append(cells, "refused")
				case err == nil && t.status == "limit":
					cells = append(cells, "over "+timeLimit)
				default:
					if err := errors.Join(err, agree(t, lemon)); err != nil {
						return fmt.Errorf("%s: %w", name, err)
					}
					cells = append(cells, seconds(t.solve))
				}
			}
			row(cells...)
		}
	}
	return nil
}

// counts times the pure-Go branch and bound beside the cbc program.
func (b *bench) counts() error {
	header("crowd items", "Counts", "Seed", "pindown, end to end", "cbc")
	for seed := range uint64(5) {
		seeded := *b
		seeded.seed += seed
		in, err := seeded.generate(withCounts(2), 2000)
		if err != nil {
			return err
		}
		ours, err := b.pindown(pure, in.command("plan")...)
		if err != nil {
			return err
		}
		theirs, err := b.timeCBC(in)
		if err := errors.Join(err, agree(ours, theirs)); err != nil {
			return err
		}
		row("2000", "1 to 2", fmt.Sprint(seeded.seed), seconds(ours.total), seconds(theirs.total))
	}
	in, err := b.generate(withCounts(100), b.items/10)
	if err != nil {
		return err
	}
	ours, err := b.pindown(pure, in.command("plan", "--timeout", "10s")...)
	outcome := fmt.Sprintf("%s: %s, a gap of %.2g%%", seconds(ours.total), ours.status, 100*ours.gap)
	row(fmt.Sprint(b.items/10), "1 to 100", fmt.Sprint(b.seed), outcome, "not run")
	return err
}

func withCounts(most int64) workload.Case {
	c := workload.Family("crowd")
	c.Name, c.Items = "counts", func(n int, seed uint64) []model.Item {
		items, random := workload.Items("crowd", n, seed), rand.New(rand.NewPCG(seed, 2))
		for i := range items {
			items[i].Count = 1 + random.Int64N(most)
		}
		return items
	}
	return c
}

func (b *bench) timeCBC(in instance) (timing, error) {
	modelFile, solutionFile := filepath.Join(b.work, "counts.mps"), filepath.Join(b.work, "counts.txt")
	export := exec.Command(filepath.Join(b.bin, pure), in.command("export", "--format", "mps", "--form", "network", "--output", modelFile)...)
	if output, err := export.CombinedOutput(); err != nil {
		return timing{}, fmt.Errorf("export: %w: %s", err, output)
	}
	return b.median(func() (t timing, err error) {
		start := time.Now()
		if err := exec.Command("cbc", modelFile, "solve", "solution", solutionFile).Run(); err != nil {
			return t, fmt.Errorf("cbc: %w", err)
		}
		t.total = time.Since(start).Seconds()
		solution, err := os.ReadFile(solutionFile)
		if err != nil {
			return t, err
		}
		_, err = fmt.Sscanf(strings.ToLower(string(solution)), "%s - objective value %g", &t.status, &t.cost)
		return t, err
	})
}
