package source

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
)

// arrayToJSON rewrites an array as PostgreSQL prints it.
var arrayToJSON = strings.NewReplacer("{", "[", "}", "]")

// errSlotRetired tells a query to wait for one of the remaining connections.
var errSlotRetired = errors.New("the server allows no further connection")

// Postgres fetches each value with a query.
type Postgres struct {
	config   Config
	database *pgpool.Database
	lookup   *pgpool.Lookup
	hasGroup bool

	// A query takes a slot before its timeout starts, so that the wait for a
	// connection does not count against it. Each time the server reports too many
	// connections, one slot is retired, but never the last.
	slots     *semaphore.Weighted
	slotCount atomic.Int64
}

// NewPostgres returns the source that runs a query with the id bound to $1, and the group to any $2.
// Each row is a value: a number, or a range. One row may also hold them all, as
// an array or as JSON.
func NewPostgres(address, query string, config Config) (*Postgres, error) {
	if !strings.Contains(query, "$1") {
		return nil, errors.New("the source's query needs $1 where the id goes, as in SELECT value FROM readings WHERE id = $1")
	}
	database, err := pgpool.Open(address)
	if err != nil {
		return nil, err
	}
	connections := int64(database.Connections())
	s := &Postgres{config: config, database: database, lookup: database.NewLookup(query), slots: semaphore.NewWeighted(connections)}
	s.hasGroup = config.Grouped && strings.Contains(query, "$2")
	s.slotCount.Store(connections)
	return s, nil
}

// UsesGroup reports whether the query has $2.
func (s *Postgres) UsesGroup() bool { return s.hasGroup }

// Fetch runs the query for one item.
func (s *Postgres) Fetch(ctx context.Context, key Key) ([]model.Range, error) {
	for {
		if err := s.slots.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		values, err := s.queryWithRetries(ctx, key)
		if !errors.Is(err, errSlotRetired) {
			s.slots.Release(1)
			return values, err
		}
	}
}

func (s *Postgres) queryWithRetries(ctx context.Context, key Key) (values []model.Range, err error) {
	err = s.config.Do(ctx, func(ctx context.Context) (err error) {
		values, err = s.query(ctx, key)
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
func (s *Postgres) retireSlot() bool {
	if s.slotCount.Add(-1) > 0 {
		return true
	}
	s.slotCount.Add(1)
	return false
}

func (s *Postgres) query(ctx context.Context, key Key) (values []model.Range, err error) {
	size, sizeLimit := int64(0), s.config.Counts.sizeLimit(key.ID)
	parameters := [][]byte{[]byte(key.ID)}
	if s.hasGroup {
		parameters = append(parameters, []byte(key.Group))
	}
	err = s.lookup.Run(ctx, parameters, func(cells [][]byte) error {
		for _, cell := range cells {
			size += int64(len(cell))
		}
		if size > sizeLimit {
			return tooLong(sizeLimit)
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

func (s *Postgres) parseRow(cells [][]byte) ([]model.Range, error) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if cell == nil {
			return nil, errors.New("the answer is NULL, or a range that lacks an end")
		}
		texts[i] = string(cell)
	}
	format := s.config.Format
	switch {
	case len(texts) == 2:
		format.Field, format.Pairs = "", true
	case len(texts) != 1:
		return nil, fmt.Errorf("the query returns %d columns; it needs one for a value, or two for a range", len(cells))
	case strings.HasPrefix(texts[0], "{") && !json.Valid([]byte(texts[0])):
		texts[0] = arrayToJSON.Replace(texts[0])
	}
	return format.parse(strings.Join(texts, "\n"), s.database.Secrets())
}

// Close drops the connections.
func (s *Postgres) Close() { s.database.Close() }
