package parquet

import (
	"context"
	"strings"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
)

// Outcome is a [dataset.Report] on one column.
type Outcome struct {
	// Answer is that of the column. With groups it has only Resolved, Values and
	// Counted, for all of them together.
	dataset.Answer
	Groups []Group // in the order of their keys, with nulls last

	Blocks []int // those of [Column.Blocks] that were read, in the order of their use
	Cost   int64 // their bytes

	// BytesRead and Requests count all that was transferred: also metadata,
	// dictionaries, other columns, and blocks that were read again.
	BytesRead, Requests int64
	Rounds              int

	Notes   []string // what a person should know, such as statistics that proved wrong
	Assumes []string // what [WithTrust] took on trust
}

// Group is the answer for the rows that share their keys.
type Group struct {
	Name string // the keys as text, with commas between them
	Null bool   // the rows have no key, and Name is empty
	dataset.Group
}

// Run reads blocks until the target's ranks are pinned to the width delta, which is
// in seconds for dates and times. With 0 the answer is exact. Its errors are those
// of [dataset.Run].
func (c *Column) Run(ctx context.Context, target model.Target, delta float64, options ...RunOption) (*Outcome, error) {
	query := c.query
	query.Target, query.Delta = target, delta
	apply(&query, options)
	report, err := c.selection.Run(ctx, query)
	if report == nil {
		return nil, err
	}
	outcome := newOutcome(report)
	outcome.Resolved = err == nil
	return outcome, err
}

func newOutcome(report *dataset.Report) *Outcome {
	column := report.Columns[0]
	o := &Outcome{
		Answer: dataset.Answer{Values: column.Values, Counted: column.Counted},
		Blocks: report.Blocks, Cost: int64(report.Cost), BytesRead: report.Traffic.Bytes, Requests: report.Traffic.Requests,
		Rounds: report.Rounds, Notes: report.Notes, Assumes: report.Assumes,
	}
	for _, g := range column.Groups {
		if len(g.Keys) == 0 {
			o.Answer = g.Answer
			break
		}
		var names []string
		for _, key := range g.Keys {
			names = append(names, key.String())
		}
		o.Groups = append(o.Groups, Group{strings.Join(names, ", "), len(g.Keys) == 1 && g.Keys[0].IsNull(), g})
	}
	return o
}
