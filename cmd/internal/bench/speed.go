package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"testing"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// splitCliffs sets apart the three hard cases on which pindown's lead over LEMON
// is least. Every run measures those.
func splitCliffs() (worst, rest []workload.Case) {
	for _, c := range workload.Cliffs() {
		switch c.Name {
		case "cost is overlap", "δ at 99%", "rank at 90%":
			worst = append(worst, c)
		default:
			rest = append(rest, c)
		}
	}
	return worst, rest
}

func (b *bench) solveStep() error {
	worst, _ := splitCliffs()
	if err := b.besideLemon(append(workload.Families(), worst...)); err != nil {
		return err
	}
	banded := instance{path: filepath.Join(b.work, "banded.mps"), problem: workload.Banded(b.items/10, b.seed)}
	err := atomicfile.Write(banded.path, func(w io.Writer) error {
		return lpfile.WriteInterval(context.Background(), w, banded.problem, nil, lpfile.Network, lpfile.MPS)
	})
	if err != nil {
		return err
	}
	return b.compare("banded", banded, "solve")
}

func (b *bench) cliffs() error {
	_, rest := splitCliffs()
	return b.besideLemon(rest)
}

func (b *bench) besideLemon(cases []workload.Case) error {
	header("Instance", "Rows × columns", "pindown", "LEMON", "Ratio")
	for _, c := range cases {
		in, err := b.generate(c, b.items)
		if err != nil {
			return err
		}
		if err := b.compare(c.Name, in, "plan"); err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
	}
	return nil
}

func (b *bench) compare(name string, in instance, command string) error {
	ours, err := b.pindown(pure, in.command(command, "--timings")...)
	if err != nil {
		return err
	}
	lemon, err := b.timeLemon(in.path, in.problem)
	if err != nil {
		return err
	}
	row(name, in.size(), seconds(ours.solve), seconds(lemon.solve), times(lemon.solve/ours.solve))
	return agree(ours, lemon)
}

func (b *bench) endToEnd() error {
	in, err := b.generate(workload.Family("crowd"), b.items)
	if err != nil {
		return err
	}
	lemon, err := b.timeLemon(in.path, in.problem)
	if err != nil {
		return err
	}
	planLarge, err := b.tenTimesAsMany()
	if err != nil {
		return err
	}
	medians, err := b.interleaved(in.command("plan"), planLarge, []string{"curve", in.path, "--points", "50"})
	if err != nil {
		return err
	}
	plan, large, curve := medians[0], medians[1], medians[2]
	if large.status != "optimal" || curve.status != "optimal" {
		return fmt.Errorf("the large plan is %s, and the curve %s", large.status, curve.status)
	}
	header("Command", "Items", "Time", "Against")
	row("plan", fmt.Sprint(b.items), seconds(plan.total), fmt.Sprintf("1/%.0f of LEMON's solve alone", lemon.solve/plan.total))
	row("plan", fmt.Sprint(10*b.items), seconds(large.total),
		fmt.Sprintf("%s the first; %d bytes an item at the peak", times(large.total/plan.total), large.peak/int64(10*b.items)))
	row("curve --points 50", fmt.Sprint(b.items), seconds(curve.total), times(curve.total/plan.total)+" the first")
	return agree(plan, lemon)
}

// tenTimesAsMany writes a large table, and returns the command that plans it.
func (b *bench) tenTimesAsMany() ([]string, error) {
	path := filepath.Join(b.work, "large.csv")
	if err := writeTable(path, b.crowdInBatches(10*b.items, b.items)); err != nil {
		return nil, err
	}
	delta, err := b.halfWindow(path)
	return []string{"plan", path, "--delta", delta}, err
}

func (b *bench) library() error {
	header("Plan", "Time", "Allocations", "Bytes")
	for _, c := range workload.Families() {
		items := c.Items(100, b.seed)
		delta, _, err := c.Ask(context.Background(), items)
		result := testing.Benchmark(func(t *testing.B) {
			t.ReportAllocs()
			for t.Loop() {
				if _, failed := pindown.Plan(context.Background(), items, pindown.Median(), delta); failed != nil {
					err = failed
				}
			}
		})
		if err != nil {
			return err
		}
		row("100 "+c.Name+" items", fmt.Sprintf("%.0f µs", float64(result.NsPerOp())/1e3), fmt.Sprint(result.AllocsPerOp()), fmt.Sprint(result.AllocedBytesPerOp()))
	}
	return nil
}
