package node

import "context"

// MaxColumns is the most columns that one query can use.
const MaxColumns = 64

// ColumnSet has bit i set for column i of [Tree.Used].
type ColumnSet uint64

// Has reports whether column i is in the set.
func (s ColumnSet) Has(i int) bool { return s>>i&1 != 0 }

// Part is some columns of a leaf. With none, only its rows are counted.
type Part struct {
	*Node
	Columns ColumnSet
}

// Limits is the memory of one run's readers.
type Limits struct {
	Readers int   // the most that work at once
	Buffers int64 // bytes for all of their buffers
	Cache   int64 // bytes for what is kept from one task to the next, such as dictionaries
	Total   int64 // the limit on the whole run
}

// Scanner is one run's access to a tree. It may also be a [Sharer].
type Scanner interface {
	// NewReader returns a reader for one goroutine. During a Read, that may call
	// takeTurn, which waits until all earlier tasks are done. One reader at a time
	// is past that call, so they can share a buffer that is too large to have one each.
	NewReader(takeTurn func() error) Reader

	// Traffic returns what its readers and the streams have transferred so far. It
	// is safe for concurrent use.
	Traffic() Traffic
}

// Sharer is a [Scanner] whose leaves share something, such as a dictionary or a
// request. With any other, each leaf is a task and its price is its cost.
type Sharer interface {
	// Tasks cuts parts, which are in their stored order, into runs for one Read
	// each, and returns their lengths. Tasks of about so many rows suit the engine.
	Tasks(parts []Part, rows int64) (lengths []int)

	// Affordable goes through the parts in order, and says of each whether what is
	// left of the bytes pays for it. It returns the price of the first one too.
	Affordable(parts []Part, bytes int64) (paid []bool, first int64)
}

// Reader decodes leaves.
type Reader interface {
	// Read gives all rows of each part in turn to yield, with the part's index, and
	// stops at its first error. Every reading of a leaf must give the same rows.
	Read(ctx context.Context, task []Part, yield func(part int, batch *Batch) error) error
}

// BatchRows is the most rows in a batch. Their keys fit the first-level cache.
const BatchRows = 2048

// Batch is a run of rows. It is not modified, and need last only until yield returns.
type Batch struct {
	Rows    int
	Vectors []Vector // for each of [Tree.Used]; only the part's columns are looked at

	// Contradiction, if not empty, names a place whose rows belie its summary. The
	// run then sets all statistics aside. Disproof is the same for a summary with a
	// Doubt, and matters only to a run that trusts those.
	Contradiction, Disproof string
}

// Vector is one column of a batch, with an element for each row. That of a null
// row is ignored, but a code must still lie within the dictionary.
type Vector struct {
	Present []bool // nil if no row is null
	Dense   bool   // the null rows have no element after all

	// The keys are in Words or in Strings, as [Encoding.StringKeys] says, unless
	// Dictionary is set. Then Codes has their indexes in that.
	Words      []uint64
	Strings    []string
	Dictionary *Dictionary
	Codes      []uint32

	// If Bounded, Low and High hold the keys. A reader that has them spares the engine a pass.
	Bounded   bool
	Low, High Key
}

// Dictionary is the keys that codes stand for. The engine filters and groups each
// entry once, and knows a dictionary by its address. Between batches it may grow, but
// an entry must not change. It must not be empty.
type Dictionary struct {
	Words   []uint64
	Strings []string
}
