// Package postgres fetches the values of items from PostgreSQL. It stands apart from
// package source, so that only a program that imports it compiles the driver.
package postgres

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/internal/answer"
)

// arrayToJSON rewrites an array as PostgreSQL prints it.
var arrayToJSON = strings.NewReplacer("{", "[", "}", "]")

// errSlotRetired tells a query to wait for one of the remaining connections.
var errSlotRetired = errors.New("the server allows no further connection")

// driver fetches each value with a query.
type driver struct {
	lookup
	format    answer.Format
	keys      int // how many of a group's keys the query takes
	usesGroup bool

	// A query takes a slot before its timeout starts, so that the wait for a
	// connection does not count against it. Each time the server reports too many
	// connections, one slot is retired, but never the last.
	slots     *semaphore.Weighted
	slotCount atomic.Int64
}

// New returns the source that runs a query with the id bound to $1, and the keys of
// the group to any $2, $3 and so on. Each row is a value: a number, or a range. One
// row may also hold them all, as an array or as JSON.
//
// The address is a URL or a list of settings, as libpq reads them.
func New(address, query string, options source.Options) (*source.Remote, error) {
	if !strings.Contains(query, "$1") {
		return nil, errors.New("the source's query needs $1 where the id goes, as in SELECT value FROM readings WHERE id = $1")
	}
	database, err := pgpool.Open(address)
	if err != nil {
		return nil, err
	}
	s := &driver{lookup: lookup{database: database, query: query}, format: answer.NewFormat(options.Field, options.Pairs, options.Axis)}
	for s.keys < options.Keys && strings.Contains(query, fmt.Sprintf("$%d", s.keys+2)) {
		s.keys++
	}
	s.usesGroup = s.keys == options.Keys
	connections := int64(database.Connections())
	s.slots = semaphore.NewWeighted(connections)
	s.slotCount.Store(connections)
	return source.New(s, options), nil
}

func (s *driver) Identity() string { return s.database.Identity() + "\n" + s.query }
func (s *driver) UsesGroup() bool  { return s.usesGroup }
func (s *driver) Close()           { s.database.Close() }

func (s *driver) Fetch(ctx context.Context, query source.Query) ([]model.Range, error) {
	for {
		if err := s.slots.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		values, err := s.askWithRetries(ctx, query)
		if !errors.Is(err, errSlotRetired) {
			s.slots.Release(1)
			return values, err
		}
	}
}

func (s *driver) askWithRetries(ctx context.Context, query source.Query) (values []model.Range, err error) {
	err = query.Attempt(ctx, func(ctx context.Context) (err error) {
		values, err = s.ask(ctx, query)
		switch {
		case errors.Is(err, pgpool.ErrTooManyConnections) && s.retireSlot():
			return errSlotRetired
		case errors.Is(err, pgpool.ErrTransient):
			return retry.Transient(err, 0)
		}
		return err
	})
	return values, err
}

// retireSlot removes a slot unless it is the last, and reports whether it did.
func (s *driver) retireSlot() bool {
	if s.slotCount.Add(-1) > 0 {
		return true
	}
	s.slotCount.Add(1)
	return false
}

func (s *driver) ask(ctx context.Context, query source.Query) (values []model.Range, err error) {
	size := int64(0)
	parameters := [][]byte{[]byte(query.ID)}
	for _, key := range query.Group[:s.keys] {
		parameters = append(parameters, []byte(key.String()))
	}
	err = s.run(ctx, parameters, func(cells [][]byte) error {
		for _, cell := range cells {
			size += int64(len(cell))
		}
		if size > query.Limit {
			return query.TooLong()
		}
		found, err := s.parseRow(cells)
		values = append(values, found...)
		return err
	})
	if err == nil && len(values) == 0 {
		err = errors.New("the query returned no rows")
	}
	return values, err
}

func (s *driver) parseRow(cells [][]byte) ([]model.Range, error) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if cell == nil {
			return nil, errors.New("the answer is NULL, or a range that lacks an end")
		}
		texts[i] = string(cell)
	}
	format := s.format
	switch {
	case len(texts) == 2:
		format.Field, format.Pairs = "", true
	case len(texts) != 1:
		return nil, fmt.Errorf("the query returns %d columns; it needs one for a value, or two for a range", len(cells))
	case strings.HasPrefix(texts[0], "{") && !json.Valid([]byte(texts[0])):
		texts[0] = arrayToJSON.Replace(texts[0])
	}
	return format.Parse(strings.Join(texts, "\n"), s.database.Secrets())
}
