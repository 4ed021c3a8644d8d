package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// unimodularity times check on matrices that are totally unimodular by their
// construction, as they are and with one entry spoiled.
func (b *bench) unimodularity() error {
	random := rand.New(rand.NewPCG(b.seed, 0))
	if err := b.checkNetworks(random); err != nil {
		return err
	}
	fmt.Println()
	return b.checkSums(random)
}

func (b *bench) checkNetworks(random *rand.Rand) error {
	const (
		depthRatio = 30 // of the rows to the reach of a deep tree
		longestRun = 20
	)
	families := []struct {
		name string
		make func(rows int) *matrices.Matrix
	}{
		{"shallow tree", func(rows int) *matrices.Matrix { return matrices.Network(random, rows, 2*rows, rows) }},
		{"deep tree", func(rows int) *matrices.Matrix { return matrices.Network(random, rows, 2*rows, 1+rows/depthRatio) }},
		{"path", func(rows int) *matrices.Matrix { return matrices.Runs(random, rows, 2*rows, longestRun) }},
	}
	header("Network", "Size", "Read", "Sound", "Spoiled, median", "Spoiled, worst", "Worst ÷ read")
	for _, size := range []struct{ rows, spoiled int }{{b.items / 1000, 20}, {b.items / 100, 4}} {
		for _, family := range families {
			a := family.make(max(size.rows, 1))
			t, err := b.timeChecks(random, a, size.spoiled)
			if err != nil {
				return fmt.Errorf("%s: %w", family.name, err)
			}
			row(family.name, fmt.Sprintf("%d × %d", a.Rows, a.Columns), seconds(t.read), seconds(t.sound),
				seconds(t.median), seconds(t.worst), times(max(t.sound, t.worst)/t.read))
		}
	}
	return nil
}

func (b *bench) checkSums(random *rand.Rand) error {
	const (
		rows       = 300
		rowsPerR10 = 4
		spoiled    = 12
	)
	pivoted := func(a *matrices.Matrix) *matrices.Matrix {
		a.PivotAtRandom(random, rows)
		return a
	}
	header("Sum", "Size", "Sound", "Spoiled, median", "Spoiled, worst")
	for _, family := range []struct {
		name   string
		matrix *matrices.Matrix
	}{
		{"chain of R10", matrices.R10Chain(random, rows/rowsPerR10)},
		{"chain of R10, pivoted", pivoted(matrices.R10Chain(random, rows/rowsPerR10))},
		{"2- and 3-sums, pieces of 20 rows", matrices.Sums(random, rows, 20, 0.5)},
		{"3-sums, pieces of 6 rows", matrices.Sums(random, rows, 6, 0)},
		{"3-sums, pieces of 20 rows, pivoted", pivoted(matrices.Sums(random, rows, 20, 0))},
		{"3-sum, pieces of 150 rows", matrices.Sums(random, rows, rows/2, 0)},
	} {
		a := family.matrix
		t, err := b.timeChecks(random, a, spoiled)
		if err != nil {
			return fmt.Errorf("%s: %w", family.name, err)
		}
		row(family.name, fmt.Sprintf("%d × %d", a.Rows, a.Columns), seconds(t.sound), seconds(t.median), seconds(t.worst))
	}
	return nil
}

// checkTimes are the seconds of whole commands on scrambled copies of one matrix.
type checkTimes struct {
	read          float64 // with a first coefficient of 2, which check sees as soon as it has read the file
	sound         float64 // the slower of the matrix and its transpose
	median, worst float64 // of the spoiled copies, half of them transposed
}

func (b *bench) timeChecks(random *rand.Rand, a *matrices.Matrix, spoiled int) (t checkTimes, err error) {
	const sound = 2
	var spoiledTimes []float64
	for k := range sound + spoiled {
		scrambled := a.Scramble(random)
		if k%2 == 1 {
			scrambled = scrambled.Transpose()
		}
		if k >= sound {
			scrambled.Spoil(random)
		}
		run, err := b.timeCheck(scrambled)
		switch {
		case err != nil:
			return t, err
		case k >= sound:
			spoiledTimes = append(spoiledTimes, run.total)
		case run.status != string(integrality.Yes):
			return t, fmt.Errorf("the verdict on a sound matrix is %s", run.status)
		default:
			t.sound = max(t.sound, run.total)
		}
	}
	slices.Sort(spoiledTimes)
	t.median, t.worst = spoiledTimes[spoiled/2], spoiledTimes[spoiled-1]

	plainlyNot := a.Scramble(random)
	plainlyNot.Set(0, 0, 2)
	run, err := b.timeCheck(plainlyNot)
	t.read = run.total
	return t, err
}

// timeCheck returns the verdict as the status. It fails unless that is yes, or is
// no with a witness whose determinant gonum confirms.
func (b *bench) timeCheck(a *matrices.Matrix) (timing, error) {
	path, p := filepath.Join(b.work, "matrix.lp"), a.Linear()
	write := func(w io.Writer) error { return lpfile.Write(context.Background(), w, p, lpfile.CPLEX) }
	if err := atomicfile.Write(path, write); err != nil {
		return timing{}, err
	}
	return b.median(func() (timing, error) {
		start := time.Now()
		stdout, err := exec.Command(filepath.Join(b.bin, pure), "check", path, "--json").Output()
		total := time.Since(start).Seconds()
		if err != nil {
			return timing{}, fmt.Errorf("check: %w", err)
		}
		var report struct {
			Unimodular integrality.Verdict
			Witness    witness
		}
		if err := json.Unmarshal(stdout, &report); err != nil {
			return timing{}, err
		}
		if report.Unimodular != integrality.Yes && !report.Witness.refutes(a, p) {
			return timing{}, fmt.Errorf("the verdict is %s, with the witness %v", report.Unimodular, report.Witness)
		}
		return timing{total: total, status: string(report.Unimodular)}, nil
	})
}

type witness struct {
	Rows, Columns []string
	Determinant   float64
}

// refutes reports whether the witness has its determinant in a, whose names are p's.
func (w witness) refutes(a *matrices.Matrix, p *model.Linear) bool {
	if math.Abs(w.Determinant) <= 1 {
		return false
	}
	rows, columns := indexByName(a.Rows, p.RowName), indexByName(a.Columns, p.VarName)
	square := mat.NewDense(len(w.Rows), len(w.Columns), nil)
	square.Apply(func(i, j int, _ float64) float64 { return float64(a.At(rows[w.Rows[i]], columns[w.Columns[j]])) }, square)
	return math.Round(mat.Det(square)) == w.Determinant
}

func indexByName(count int, name func(int) string) map[string]int {
	indices := make(map[string]int, count)
	for index := range count {
		indices[name(index)] = index
	}
	return indices
}
