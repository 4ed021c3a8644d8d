// Package node is the seam between the quantile engine and the places where rows
// live. Implement [Dataset], and dataset.Run answers every query on it.
//
// A dataset is a tree. Each [Node] has a cost, and for each column what is known
// without opening it: bounds and a count. Opening a node gives smaller nodes, or
// rows. That is the paper's query, with an answer that is narrower but need not be
// a point, and the engine opens only the nodes that the result depends on. It does
// not know whether a node is a manifest, a file, a page or a chunk of text.
//
// Values cross the seam as keys, which sort as the values do; see [Encoding].
// A NaN counts as a null.
package node

import (
	"context"
	"errors"
	"iter"
)

// Dataset is a table whose rows the engine can read.
type Dataset interface {
	// Open reads as much metadata as it takes to know the columns' types.
	Open(ctx context.Context, request Request) (*Tree, error)
}

// Request says what a query needs of a dataset.
type Request struct {
	// Wants reports whether the query may use a column. Only a schema tells a name
	// from a bare value, so it may want one that is then never read.
	Wants func(name string) bool

	// Measures reports the same of the columns whose quantiles are asked for. A dataset
	// that stores columns apart makes its leaves fit the first of them.
	Measures func(name string) bool

	// Keep, if not nil, reports whether rows with these summaries of these columns
	// may pass the filter. A dataset asks before it opens a file for its schema. The
	// summaries are of one row. If it did not know all columns then, it must ask
	// again when it does, with another slice, since a bare value may prove to be a name.
	Keep func(columns []Column, summaries []Summary) bool

	// Scan and Trust are the query's, for what a summary cannot carry a doubt about: what
	// Keep is told, and a branch's number of rows.
	Scan, Trust bool
}

// Tree is an open dataset. It does not change, and serves any number of runs.
type Tree struct {
	Name string // for messages: a file, or "the 12 files from a.csv on"

	// Columns are all that the dataset has, so that an error can list them. Only
	// those that were requested need a type.
	Columns []Column

	// Used are the indexes of the requested ones among Columns. Summaries, vectors
	// and a [ColumnSet] go by the place in this list.
	Used []int

	Nodes []Node // the roots, in their stored order
	Files int    // how many were opened

	// Remote says that a read has a latency, so that it pays to have more readers than cores.
	Remote bool

	Traffic Traffic  // of Open
	Notes   []string // what a person should know

	// Transferred, if not nil, returns Traffic and all that has been read since. It tells
	// what opening branches takes. It is safe for concurrent use.
	Transferred func() Traffic

	// Scan starts one run's access to the rows.
	Scan func(limits Limits) Scanner

	// FindColumns, if not nil, says that Columns may be incomplete. A run calls it before
	// it fails for an unknown column. It returns [ErrSchemaChanged] if it has found more.
	FindColumns func(ctx context.Context) error

	// Verify, if not nil, fails if the data has changed in a way that reading could
	// not notice. A run calls it before it gives an answer, or blames the input.
	Verify func(ctx context.Context) error
}

// Traffic is what was transferred.
type Traffic struct{ Bytes, Requests int64 }

// Unknown stands for a number that only reading can tell.
const Unknown = -1

// Node is a set of rows: a leaf, which a [Reader] reads, or a branch.
type Node struct {
	File   string // where it is stored
	Offset int64
	Cost   int64 // the bytes of opening it and all below it, without what it shares with other nodes
	Rows   int64 // at most so many, or Unknown

	// Dictionary is a part of the file that it shares with other nodes, if it needs one.
	Dictionary ByteRange

	// Summaries has one for each of [Tree.Used]. It is nil if nothing is known.
	Summaries []Summary

	// Children is nil for a leaf. For a branch it yields the nodes that share its
	// rows among them, the same ones at each call. If their summaries do not lie
	// within its own, the run sets all statistics aside.
	Children func(ctx context.Context) iter.Seq2[Node, error]

	// Stream marks a branch whose children are leaves that hold their data, as the
	// chunks of a compressed file do. Each is read at once, on any core, and then
	// dropped; a second reading calls Children again. Their costs add up to about its own.
	Stream bool

	// Ref is for the dataset's own use.
	Ref any
}

// Delete takes some rows out of a node, or an Unknown number. The bounds stay true.
// So does the count of a column in which all rows are null, or none.
func (n *Node) Delete(rows int64) {
	before := n.Rows
	if rows != Unknown && before != Unknown {
		n.Rows -= rows
	}
	for c := range n.Summaries {
		switch s := &n.Summaries[c]; {
		case rows == Unknown || (s.Count != 0 && s.Count != before):
			s.Count, s.Counted = 0, false
		case s.Count != 0:
			s.Count = n.Rows
		}
	}
}

// ByteRange is a part of a file.
type ByteRange struct{ Offset, Size int64 }

// Summary is what is known of one column of a node. The zero Summary says nothing.
type Summary struct {
	Low, High Key   // if Bounded, every value lies between them
	Count     int64 // if Counted, so many rows are not null; otherwise from none to all

	Bounded, Counted bool

	// Certain marks what is true by definition, such as a partition's value, or
	// that a file lacks the column. It holds even when statistics are set aside. If
	// it fixes every row, the column is never read.
	Certain bool

	// Doubt, if not nil, is what the summary takes on trust, as a clause that
	// follows "assumes that". It is then used only if the query trusts statistics.
	Doubt *string
}

// Constant returns the certain summary of rows that all have one value.
func Constant(key Key, rows int64) Summary {
	return Summary{Low: key, High: key, Count: rows, Bounded: true, Counted: true, Certain: true}
}

// AllNull is the certain summary of rows that have no value.
var AllNull = Summary{Counted: true, Certain: true}

// ErrSource is matched by the error of data that could not be read, or that changed
// while in use. The error of malformed data matches model.ErrInvalid.
var ErrSource = errors.New("the source failed")

// ErrSchemaChanged is matched by the error of a [Reader] that has met a value which
// the column's type cannot hold. The dataset must remember a wider type: the engine
// opens it again, and starts afresh.
var ErrSchemaChanged = errors.New("a column needs a wider type")
