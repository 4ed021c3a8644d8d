package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Report is what is known in answer to a [Query].
type Report struct {
	By      []string // the name of each key, such as day(ts)
	Columns []Column // one for each of Query.Of, or one for a table of bounds

	// Cost is that of the items or blocks that were fetched, in so many Rounds.
	Cost   float64
	Rounds int
	Reading

	Notes   []string // what a person should know
	Assumes []string // what was taken on trust, because the query said so
}

// Reading is what a run has read of a dataset. The report's Cost is then in bytes.
type Reading struct {
	Blocks []int // those of [Selection.Blocks] that were read, in the order of their use

	// The size of the whole, as in [Info].
	Files, TotalBlocks int
	TotalCost          int64

	// Done and Due are for a progress bar: the bytes of the blocks that are done, and
	// of those in all rounds so far. A block that is read again counts again.
	Done, Due int64

	// Traffic is all that was transferred: also metadata, dictionaries and other columns.
	Traffic node.Traffic

	// Rows is how many came back from a SQL engine, whose Rounds are the statements
	// that read data. It has no other field here.
	Rows int64
}

// Column is the answers for one column's values.
type Column struct {
	Name      string
	Type      value.Type
	Precision Precision // as [Precision.For] gives it

	// Values and Counted are as in an [Answer], for all groups of a dataset together.
	Values  int64
	Counted bool

	// Groups are in the order of their keys, with nulls last. Without Query.By there is just one.
	Groups []Group
}

// Group is the answer for the rows that share their keys.
type Group struct {
	Keys []value.Value // one for each of Query.By
	Answer
}

// CompareKeys orders the keys of two groups.
func CompareKeys(a, b []value.Value) int { return slices.CompareFunc(a, b, value.Value.Compare) }

// Answer is what is known of a target among a set of values.
type Answer struct {
	Resolved bool // every statistic has its precision

	// Values is how many there are. With none, there are no statistics. Unless they are
	// Counted, that and the ranks take each row of an unread, uncounted block for a
	// value; text does not tell its rows, and adds none. The ranges hold either way.
	Values  int64
	Counted bool

	Statistics []Statistic // in the order in which they were asked for
	Windows    []Window    // of the ranks that those depend on, in increasing order
	CDF        []Count     // one for each of Query.CDF
}

// Window is the range in which the value of a rank is known to lie.
type Window struct {
	Rank int64
	value.Range
}

// Statistic is the range in which one statistic of a target is known to lie. A sum
// or a mean has the rank 0.
type Statistic struct {
	model.Position
	value.Range
}

// Count says how many values are at most At. Low equals High once that is settled.
type Count struct {
	At        value.Value
	Low, High int64
}

// NewAnswer works out the statistics of a target among so many values, from the
// windows of its ranks. It leaves Resolved to the caller.
func NewAnswer(target model.Target, values int64, counted bool, windows []Window) (Answer, error) {
	a := Answer{Values: values, Counted: counted, Windows: windows}
	if target.IsSum() || target.IsMean() {
		for _, w := range windows {
			a.Statistics = append(a.Statistics, Statistic{model.Position{Target: target, Quantile: math.NaN()}, w.Range})
		}
		return a, nil
	}
	positions, err := target.Positions(values)
	a.addStatistics(positions)
	return a, err
}

func (a *Answer) addStatistics(positions []model.Position) {
	a.Statistics = slices.Grow(a.Statistics, len(positions))
	for _, p := range positions {
		r := a.window(p.Rank)
		switch {
		case p.Fraction == nil:
		case a.Counted:
			r = r.Toward(a.window(p.Rank+1), p.Fraction)
		default:
			r.High = a.window(p.Rank + 1).High // the fraction depends on the count
		}
		a.Statistics = append(a.Statistics, Statistic{p, r})
	}
}

func (a *Answer) window(rank int64) value.Range {
	i, found := slices.BinarySearchFunc(a.Windows, rank, func(w Window, rank int64) int { return cmp.Compare(w.Rank, rank) })
	if !found {
		return value.Everything()
	}
	return a.Windows[i].Range
}
