// Package source fetches the values of items for [pindown.Run]: from an HTTP server, a
// command, or values that are at hand. Its package postgres adds PostgreSQL, and
// journal and cache keep what was fetched.
//
// Sources are safe for concurrent use, and their errors hold no password or token.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// An answer may have baseAnswerSize bytes, and bytesPerValue more for each
// value after the first: enough for a range in indented JSON.
const (
	baseAnswerSize = 8 << 20
	bytesPerValue  = 128
)

// ErrAbandoned is the error of a query that was not made; see [Options.FailFast].
var ErrAbandoned = errors.New("not asked, as the source had failed for another group")

// Options are the settings that all remote sources have. The zero value serves
// items that each have one plain number.
type Options struct {
	// Timeout limits one attempt at a query. By default only the context does.
	Timeout time.Duration

	// Retries is how many further attempts may follow a failure that can pass. The
	// default is none, and a command is never repeated.
	Retries int

	// Field is the path to the value in a JSON answer, such as "data.0.reading".
	Field string

	// Pairs takes an answer of two bare numbers for the ends of one range.
	Pairs bool

	// Axis turns values into the coordinates of the items' bounds. On an axis of
	// dates, a value is ISO 8601 text. Nil means plain numbers.
	Axis *value.Axis

	// Items are needed only for their counts, which allow longer answers.
	Items []model.Item

	// Keys is how many keys each group has; see [Remote.In]. With none, {group} is
	// ordinary text.
	Keys int

	// InFlight is the most queries at a time, of all groups together. By default
	// only each run limits its own.
	InFlight int

	// FailFast refuses all queries, with [ErrAbandoned], once one has failed. The
	// runs of several groups then end as a single run would.
	FailFast bool
}

// A Driver reaches one kind of server or program for a [Remote].
type Driver interface {
	// Fetch returns the values of an item. Each try goes through [Query.Attempt].
	Fetch(ctx context.Context, query Query) ([]model.Range, error)

	// Identity says what is asked, and where. It has no password or token.
	Identity() string

	// UsesGroup reports whether a query names every key of the group.
	UsesGroup() bool

	Close()
}

// Query asks for one item, whose id need be unique only within its group.
type Query struct {
	ID    string
	Group []value.Value
	Limit int64 // the most bytes that the answer may have

	remote *Remote
}

// Attempt calls try under the timeout, and again after each failure that can pass.
func (q Query) Attempt(ctx context.Context, try func(context.Context) error) error {
	return q.remote.policy.Do(ctx, func(ctx context.Context) error {
		q.remote.attempts.Add(1)
		return try(ctx)
	})
}

// TooLong returns the error for an answer that exceeds the limit.
func (q Query) TooLong() error {
	return fmt.Errorf("the answer is longer than the limit of %d MiB for an item of its count", q.Limit>>20)
}

// Remote is the [pindown.Source] of a server or a program, which is asked for one
// item at a time.
type Remote struct {
	*connection
	group    []value.Value
	attempts atomic.Int64
}

// connection is what the sources of all groups share.
type connection struct {
	driver   Driver
	field    string
	keys     int
	policy   retry.Policy
	counts   map[string]int64 // by id, of the items that have several values
	slots    *semaphore.Weighted
	failFast bool
	failed   atomic.Bool
}

// New returns the source that asks through a driver.
func New(driver Driver, options Options) *Remote {
	c := &connection{
		driver: driver, field: options.Field, keys: options.Keys, failFast: options.FailFast, counts: make(map[string]int64),
		policy: retry.Policy{Timeout: options.Timeout, Retries: options.Retries},
		slots:  semaphore.NewWeighted(int64(cmp.Or(max(options.InFlight, 0), math.MaxInt))),
	}
	for i := range options.Items {
		if it := &options.Items[i]; it.Count > 1 {
			c.counts[it.ID] = max(c.counts[it.ID], it.Count) // groups may share an id
		}
	}
	return &Remote{connection: c}
}

// In returns the source of one group's items.
func (r *Remote) In(keys ...value.Value) *Remote {
	return &Remote{connection: r.connection, group: keys}
}

// Fetch waits for its turn, and asks for the values of one item.
func (r *Remote) Fetch(ctx context.Context, id string) ([]model.Range, error) {
	if len(r.group) != r.keys {
		return nil, fmt.Errorf("%w: the group has %d keys, and Options.Keys is %d", model.ErrInvalid, len(r.group), r.keys)
	}
	if err := r.slots.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer r.slots.Release(1)
	if r.failFast && r.failed.Load() {
		return nil, ErrAbandoned
	}
	values, err := r.driver.Fetch(ctx, r.query(id))
	if err != nil {
		r.failed.Store(true)
	}
	return values, err
}

func (r *Remote) query(id string) Query {
	limit := baseAnswerSize + bytesPerValue*max(r.counts[id]-1, 0)
	return Query{ID: id, Group: r.group, Limit: limit, remote: r}
}

// Check finds, before anything is paid, an item that Fetch would refuse because a
// command could take its id for code or for an option.
func (r *Remote) Check(items []model.Item) error {
	c, isCommand := r.driver.(*command)
	for i := 0; isCommand && i < len(items); i++ {
		if err := c.line.Check(r.query(items[i].ID).texts()); err != nil {
			return err
		}
	}
	return nil
}

// Attempts returns how many requests this group's source has made, retries included.
func (r *Remote) Attempts() int { return int(r.attempts.Load()) }

// Identity tells this source from others, for a journal or a cache. It does not
// change with a password or a token.
func (r *Remote) Identity() string { return r.driver.Identity() + "\nfield " + r.field }

// UsesGroup reports whether a query names the group as well as the id.
func (r *Remote) UsesGroup() bool { return r.driver.UsesGroup() }

// Close drops the connections, for all groups.
func (r *Remote) Close() { r.driver.Close() }
