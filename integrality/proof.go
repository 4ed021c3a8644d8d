package integrality

// Proof says whether a matrix is totally unimodular, that is, whether every
// square submatrix has the determinant 0 or ±1, and holds the evidence.
type Proof struct {
	Verdict Verdict
	Reason  string // one line for a person

	// For Yes: once these lines are removed, in this order, all remaining
	// nonzeros lie in the blocks, which share no line.
	Removed []Removal
	Blocks  []Block

	// For No: a submatrix that is not totally unimodular, although all of its own
	// submatrices are. It is a single entry, or has the determinant ±2.
	Witness *Minor
}

// Minor is a square submatrix, with its lines in increasing order.
type Minor struct {
	Rows, Columns []int
	Determinant   float64 // exact
}

// Removal is a row or column that has at most one nonzero left, or that repeats
// another up to sign.
type Removal struct {
	Column bool
	Index  int
	Twin   int // the line that it repeats, or −1
}

// Block is a submatrix that has a known form once some of its lines are negated.
type Block struct {
	Form                        Form
	Rows, Columns               []int // in the order that shows the form
	NegatedRows, NegatedColumns []int

	// For Network and TransposedNetwork: the arc of each of Rows and of Columns.
	RowArcs, ColumnArcs []Arc

	// For TwoSum and ThreeSum.
	Sum *Sum
}

// Form is a reason for a matrix to be totally unimodular.
type Form string

// The forms.
const (
	ColumnRuns Form = "consecutive ones in each column"
	RowRuns    Form = "consecutive ones in each row"

	// In a two-colouring the negated lines are one colour, and leave at most one
	// +1 and one −1 in each line that crosses them.
	RowColours    Form = "at most two ±1 in each column, and a two-colouring of the rows"
	ColumnColours Form = "at most two ±1 in each row, and a two-colouring of the columns"

	// In a network matrix the arcs of the m rows are a tree on the nodes 0 to m.
	// Each column is the tree's path from the tail of its arc to the head: +1
	// where that passes a row's arc forwards, and −1 where backwards.
	Network           Form = "a network matrix"
	TransposedNetwork Form = "the transpose of a network matrix"

	// R10 is a 5 by 5 matrix that is neither of those, and is no sum.
	R10 Form = "a matrix of R10"

	TwoSum   Form = "a 2-sum"
	ThreeSum Form = "a 3-sum"
)

// Arc leads from one node of a graph to another.
type Arc struct{ Tail, Head int }

// Sum splits the lines of a block between two parts, so that the block is
//
//	⎡ A   a·b ⎤
//	⎣ d·c  B  ⎦
//
// where a and d are the parts' marker columns, and c and b their marker rows. The
// block is totally unimodular if the matrices of both parts are. In a 3-sum those
// are, with ε the Sign,
//
//	⎡ A  a  a ⎤     ⎡ B  d  d ⎤
//	⎣ c  0  ε ⎦     ⎣ b  0  ε ⎦
//
// In a 2-sum one of a·b and d·c is absent, and each part has only its one marker.
type Sum struct {
	// The block has the form above after a pivot on this entry, p, unless both are
	// −1. The pivot negates p, and subtracts p times the product of p's column and
	// p's row from the entries outside those two. It keeps total unimodularity.
	PivotRow, PivotColumn int

	Sign  int // ±1 in a 3-sum, and 0 in a 2-sum
	Parts [2]Part
}

// Part is one of the two terms of a [Sum].
type Part struct {
	Rows, Columns []int // numbered as those of the sum's block are

	// The entries of the marker column in Rows, and of the marker row in Columns.
	// Each is nil if the part has no such marker.
	MarkerColumn, MarkerRow []int

	// The evidence for the part's matrix, as in a [Proof]. Here a line's number is
	// its position in Rows or Columns, and the markers come after those.
	Removed []Removal
	Blocks  []Block
}
