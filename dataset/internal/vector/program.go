// Package vector compiles bound expressions to loops over batches of keys and
// dictionary codes. It selects the rows that pass a filter, finds their groups, and
// gives the values of the terms that are asked about.
//
// Package expr says what an expression means. What has no loop here is left to it, a
// row or a dictionary's entry at a time.
package vector

import (
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// Program is a compiled query. It is not modified, and is safe for concurrent use.
type Program struct {
	Of, By []*Term
	Where  *Filter

	tree   *node.Tree
	places []int // of each of the tree's columns among those that are used
	wide   bool

	terms, leaves int // how many there are; each has buffers in an Evaluator
}

// Compile takes expressions that are bound to a tree's columns. Differences of
// integers have 64 bits unless they are to be wide; see [ErrOverflow].
func Compile(tree *node.Tree, of, by []*expr.Term, where *expr.Filter, wide bool) *Program {
	p := &Program{tree: tree, places: make([]int, len(tree.Columns)), wide: wide}
	for place, column := range tree.Used {
		p.places[column] = place
	}
	for _, t := range of {
		p.Of = append(p.Of, p.newTerm(t))
	}
	for _, t := range by {
		p.By = append(p.By, p.newTerm(t))
	}
	p.Where = p.newFilter(where)
	return p
}

// column returns one of those that are used.
func (p *Program) column(place int) *node.Column { return &p.tree.Columns[p.tree.Used[place]] }

// Known is what is known of a node's rows.
type Known struct {
	Rows      int64
	Summaries []node.Summary // for each column that is used
}

// Bounds restates a summary of so many rows in values.
func Bounds(c *node.Column, s node.Summary, rows int64) expr.Bounds {
	b := expr.Bounds{NoValues: s.Counted && s.Count == 0, NoNulls: s.Counted && s.Count == rows}
	if s.Bounded && !b.NoValues {
		b.Bounded, b.Low, b.High = true, c.Value(s.Low), c.Value(s.High)
	}
	return b
}

// bounds returns those of each of the tree's columns.
func (p *Program) bounds(known Known) func(column int) expr.Bounds {
	return func(column int) expr.Bounds {
		return Bounds(&p.tree.Columns[column], known.Summaries[p.places[column]], known.Rows)
	}
}

// Cell is the value of a key in a group.
type Cell struct {
	Key  node.Key // of a bucket, the least in it
	Null bool
}

// Compare puts cells in the order of their values, and null last.
func (c Cell) Compare(other Cell) int {
	if c.Null != other.Null {
		return integer.Bit(c.Null) - integer.Bit(other.Null)
	}
	return c.Key.Compare(other.Key)
}

// Only returns the cell that all of so many rows have, if their summary shows that there is one.
func Only(s node.Summary, rows int64) (Cell, bool) {
	if s.Counted && s.Count == 0 {
		return Cell{Null: true}, true
	}
	return Cell{Key: s.Low}, s.Counted && s.Count == rows && s.Bounded && s.Low == s.High
}

// resize returns a slice of n elements, whose contents are arbitrary.
func resize[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, max(n, node.BatchRows))
	}
	return (*buffer)[:n]
}

// Fill copies, which is several times as fast as a loop.
func Fill[T any](elements []T, element T) {
	for n := copy(elements, []T{element}); n < len(elements); {
		n += copy(elements[n:], elements[:n])
	}
}
