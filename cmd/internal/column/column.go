// Package column relates a Parquet column to the command: it opens one wherever
// its files are, and gives its values and blocks the forms that reports show.
package column

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

// Request says which values are wanted.
type Request struct {
	Addresses []string // as [store.Find] takes them
	Store     store.Options

	Name  string
	Where []filter.Condition
	By    string
	Scan  bool

	Thresholds []string // as the user wrote them
}

// Column is an open column.
type Column struct {
	*parquet.Column
	Info     parquet.Info
	Name, By string

	// Thresholds are distinct, and in increasing order.
	Thresholds []parquet.Value

	// Traffic counts all that has been transferred so far.
	Traffic *files.Traffic
}

// Open finds the files and reads their metadata.
func Open(ctx context.Context, r Request) (*Column, error) {
	found, err := store.Find(ctx, r.Addresses, r.Store)
	if err != nil {
		return nil, err
	}
	opened, err := parquet.OpenFiles(ctx, found.Files, r.Name, r.options()...)
	if err != nil {
		return nil, err
	}
	c := &Column{Column: opened, Info: opened.Info(), Name: r.Name, By: r.By, Traffic: &found.Traffic}
	for _, text := range r.Thresholds {
		threshold, err := c.Parse(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("--threshold: %w", err)
		}
		c.Thresholds = append(c.Thresholds, threshold)
	}
	slices.SortFunc(c.Thresholds, parquet.Value.Compare)
	c.Thresholds = slices.CompactFunc(c.Thresholds, func(a, b parquet.Value) bool { return a.Compare(b) == 0 })
	return c, nil
}

func (r Request) options() []parquet.Option {
	options := []parquet.Option{parquet.WithGroups(r.By)}
	for _, condition := range r.Where {
		options = append(options, parquet.WithFilter(condition.Column, condition.Op.String(), condition.Value))
	}
	if r.Scan {
		options = append(options, parquet.WithScan())
	}
	return options
}

// ShownThresholds returns the thresholds as reports show them.
func (c *Column) ShownThresholds() []statistic.Value {
	var shown []statistic.Value
	for _, threshold := range c.Thresholds {
		shown = append(shown, c.Show(threshold))
	}
	return shown
}

// Known returns an answer as reports show it.
func (c *Column) Known(answer parquet.Answer) statistic.Known {
	known := statistic.Known{
		Values:     answer.Values,
		Statistics: make([]statistic.Statistic, 0, len(answer.Statistics)),
		Ranks:      make([]statistic.Statistic, 0, len(answer.Windows)),
	}
	for _, s := range answer.Statistics {
		known.Statistics = append(known.Statistics, statistic.Statistic{Position: s.Position, Range: c.measure(s.Range)})
	}
	for _, w := range answer.Windows {
		known.Ranks = append(known.Ranks, statistic.Statistic{Position: model.Position{Rank: w.Rank}, Range: c.measure(w.Range)})
	}
	return known
}

func (c *Column) measure(r parquet.Range) statistic.Range {
	measured := statistic.Range{Low: c.Show(r.Low)}
	measured.High = measured.Low
	if r.Low.Compare(r.High) != 0 {
		measured.High, measured.Width = c.Show(r.High), r.Width()
	}
	for _, threshold := range c.Thresholds {
		measured.Sides = append(measured.Sides, r.Against(threshold))
	}
	return measured
}

// Show returns a value as reports show it.
func (c *Column) Show(v parquet.Value) statistic.Value {
	text, nearest := v.String(), v.Float64()
	switch {
	case text == decimal.Format(nearest): // any float or infinity, and most integers
		return statistic.Number(nearest)
	case c.Info.Temporal:
		return statistic.Time(text, v.Rat())
	}
	return statistic.Exact(text, v.Rat())
}
