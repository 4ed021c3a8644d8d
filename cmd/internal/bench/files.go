package main

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// instance is a table on disk, and its problem.
type instance struct {
	path    string
	flags   []string // that ask the question
	problem *model.Interval
}

// command returns the arguments of a command on the instance.
func (in instance) command(name string, more ...string) []string {
	return slices.Concat([]string{name, in.path}, in.flags, more)
}

func (in instance) size() string {
	return fmt.Sprintf("%d × %d", len(in.problem.Demand), len(in.problem.Columns))
}

func (b *bench) generate(c workload.Case, n int) (instance, error) {
	items := c.Items(n, b.seed)
	delta, problem, err := c.Ask(context.Background(), items)
	if err != nil {
		return instance{}, err
	}
	in := instance{
		path:    filepath.Join(b.work, fmt.Sprintf("%s-%d.csv", c.Name, n)),
		flags:   []string{"--quantile", decimal.Format(c.Quantile), "--delta", decimal.Format(delta)},
		problem: problem,
	}
	var extra []column
	if items[0].Count > 0 {
		extra = append(extra, countColumn)
	}
	return in, writeTable(in.path, slices.Values(items), extra...)
}

// crowdInBatches yields n items of the crowd family, and holds only one batch
// of them at a time.
func (b *bench) crowdInBatches(n, batch int) iter.Seq[model.Item] {
	return func(yield func(model.Item) bool) {
		seed := b.seed
		for left := n; left > 0; left -= batch {
			for _, it := range workload.Items("crowd", min(left, batch), seed) {
				if !yield(it) {
					return
				}
			}
			seed++
		}
	}
}

// column is a column of a generated table, beside its ids.
type column struct {
	name       string
	appendCell func(line []byte, it model.Item) []byte
}

func appendBound(line []byte, x float64) []byte { return strconv.AppendFloat(line, x, 'f', 6, 64) }

var (
	standardColumns = []column{
		{"low", func(line []byte, it model.Item) []byte { return appendBound(line, it.Low) }},
		{"high", func(line []byte, it model.Item) []byte { return appendBound(line, it.High) }},
		{"cost", func(line []byte, it model.Item) []byte { return strconv.AppendFloat(line, it.Cost, 'f', -1, 64) }},
	}
	countColumn = column{"count", func(line []byte, it model.Item) []byte { return strconv.AppendInt(line, it.Count, 10) }}
)

// valueColumn draws each true value uniformly within its bounds.
func valueColumn(seed uint64) column {
	random := rand.New(rand.NewPCG(seed, 3))
	return column{"value", func(line []byte, it model.Item) []byte {
		return appendBound(line, it.Low+random.Float64()*(it.High-it.Low))
	}}
}

// writeTable writes items as CSV, with ids that count from 1.
func writeTable(path string, items iter.Seq[model.Item], extra ...column) error {
	columns := slices.Concat(standardColumns, extra)
	return atomicfile.Write(path, func(w io.Writer) error {
		line := []byte("id")
		for _, c := range columns {
			line = append(line, ","+c.name...)
		}
		id := int64(0)
		for it := range items {
			id++
			line = strconv.AppendInt(append(line, '\n'), id, 10)
			for _, c := range columns {
				line = c.appendCell(append(line, ','), it)
			}
			if _, err := w.Write(line); err != nil {
				return err
			}
			line = line[:0]
		}
		_, err := io.WriteString(w, "\n")
		return err
	})
}
