// Package postgres reads from a table of bounds in PostgreSQL only the rows that can matter.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Request says which bounds are wanted. The fields that [table.Options] has too
// mean the same here.
type Request struct {
	Query  string
	Target model.Target

	Names    table.Names
	Missing  []string
	Where    expr.Expr
	By       []expr.Expr
	Zone     *time.Location
	Now      time.Time
	Dates    bool
	Mapping  value.Mapping
	KeepRows bool
}

// Table is what a query gave.
type Table struct {
	Header []string
	By     []string // the names of the keys
	Layout table.Layout
	Axis   *value.Axis
	Notes  []string // what was guessed, skipped or rounded

	// Groups are in the order of their keys. Without Request.By there is one.
	Groups []*Group
}

// Group is some rows of a table, cut down to what matters for a target.
type Group struct {
	Keys []value.Value

	// Items starts with the rows that meet a window, in the order of the query.
	// The other rows lie in the gaps between and beyond the windows, and all
	// those of a gap become one more item: a point there, with their count and
	// no ID. That changes no rank, window or demand, and a point is never queried.
	Items []model.Item

	Transferred int     // how many of the items are rows
	Total       int     // how many rows the group has
	Cost        float64 // of all its rows

	Rows [][]string // the cells of the transferred rows, if they were asked for

	name    string      // its keys, as the server joins them
	values  int64       // that all its rows stand for
	ends    []string    // each item's low and high, as the server printed them
	windows [2][]string // their lows and their highs, likewise
}

// begin opens the snapshot. The settings make every statement see the rows in
// one order, and hold even behind a pooler that resets a session's.
const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
	SET LOCAL synchronize_seqscans = off; SET LOCAL max_parallel_workers_per_gather = 0;
	SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO`

// sampleSize is how many rows help to decide the roles of the columns.
const sampleSize = 1000

var errUnstable = errors.New("the query gives different rows each time it runs; it must not depend on chance or the clock")

// ReadBounds has the database filter, group and find the windows in one
// snapshot, and transfers only the rows that meet a window. A sum or a mean needs
// every row. A bad row anywhere among those that the filter keeps is an error.
func ReadBounds(ctx context.Context, d *pgpool.Database, request Request) (*Table, error) {
	t, err := readBounds(ctx, d, request)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return t, err
}

func readBounds(ctx context.Context, d *pgpool.Database, request Request) (*Table, error) {
	pooled, err := d.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	defer pooled.Release() // drops the connection, and its transaction with it
	s := &snapshot{database: d, conn: pooled.Conn().PgConn(), request: request, byName: make(map[string]*Group)}
	for _, step := range []func(context.Context) error{s.findColumns, s.defineKept, s.defineItems, s.countAndValidate, s.transfer} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return &s.Table, nil
}

// snapshot is one reading of a table.
type snapshot struct {
	Table
	database *pgpool.Database
	conn     *pgconn.PgConn
	request  Request

	types  []uint32 // of the columns
	writer sql.Writer
	keys   []*expr.Term
	byName map[string]*Group
	kind   value.Kind
	kept   statement // the WITH clause that defines the rows that the filter keeps
	sql    statement // that clause, extended to define the items
}

func (s *snapshot) scan(ctx context.Context, st statement, visit func(cells [][]byte) error) error {
	return s.database.Each(ctx, s.conn, st.text, st.parameters, visit)
}

// findColumns opens the snapshot, and decides the role of each column.
func (s *snapshot) findColumns(ctx context.Context) error {
	if err := s.conn.Exec(ctx, begin).Close(); err != nil {
		return s.database.Describe(err)
	}
	description, err := s.conn.Prepare(ctx, "", s.request.Query, nil)
	switch {
	case err != nil:
		return s.database.Describe(err)
	case len(description.ParamOIDs) > 0 || len(description.Fields) == 0:
		return errors.New("the query for the bounds must be a SELECT without parameters")
	}
	s.setColumns(description.Fields)
	s.keys, err = s.schema().Terms(s.request.By)
	if err != nil {
		return err
	}

	known := columns.Table{Header: s.Header, Mark: '.'}
	for _, key := range s.keys {
		s.By = append(s.By, key.Name)
		known.Keys = append(known.Keys, key.Column)
	}
	err = s.scan(ctx, statement{}.and("SELECT * FROM %s LIMIT %d", s.given(), sampleSize), func(cells [][]byte) error {
		known.Rows = append(known.Rows, texts(cells))
		return nil
	})
	if err != nil {
		return err
	}
	s.Layout, s.Notes, err = columns.Match(known, s.request.Names)
	return err
}

func (s *snapshot) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

func texts(cells [][]byte) []string {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = string(cell)
	}
	return row
}
