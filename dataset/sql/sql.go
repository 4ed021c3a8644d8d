// Package sql answers a dataset.Query in a SQL engine. The engine filters, groups and
// counts; pindown chooses the cuts, and verifies that the counts fix each rank. The
// last statement alone gives the answer, so it is true of one snapshot.
//
// The packages trino and postgres open such a [Dataset]. Each has its driver and its
// [Dialect], and this package imports neither.
package sql

import (
	"context"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

// Engine is a connection to a server, with its dialect.
type Engine interface {
	Dialect

	// Each runs a statement and hands each row to visit, as text with nil for NULL. If
	// ctx ends, it cancels the statement on the server. A failure of the server or of
	// the connection matches [node.ErrSource].
	Each(ctx context.Context, statement string, visit func(cells [][]byte) error) error

	Close()
}

// Dataset is the rows of a SELECT, which is run anew in each statement. It is safe for
// concurrent use.
type Dataset struct {
	Engine
	Query   string // in a form that can stand in parentheses
	Columns []Column
}

// Open returns the columns. There are no nodes, since no rows come here.
func (d *Dataset) Open(context.Context, node.Request) (*node.Tree, error) {
	tree := &node.Tree{Name: "the query"}
	for i, c := range d.Columns {
		tree.Columns = append(tree.Columns, node.Column{Name: c.Name, Type: value.Type{Kind: c.Kind}, Stored: c.Stored, Unusable: c.Unusable})
		tree.Used = append(tree.Used, i)
	}
	return tree, nil
}

// Select is for package dataset.
func (d *Dataset) Select(of, by []*expr.Term, where *expr.Filter) (bracket.Counter, error) {
	w := &Writer{Dialect: d.Engine, Columns: d.Columns}
	c := &counter{Dataset: d, of: of, by: by, where: w.Condition(where)}
	for _, t := range of {
		c.values = append(c.values, w.Term(t))
	}
	for _, t := range by {
		c.keys = append(c.keys, w.Term(t))
	}
	if w.Err != nil {
		return nil, files.Invalid("the query: %w", w.Err)
	}
	return c, nil
}
