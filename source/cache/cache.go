// Package cache keeps the last reading of each item, and lets its bounds widen with
// age. A run then asks only the items whose readings have become too old to pin the
// target. This is the setting of Feder et al.: a cache whose copies drift from their
// masters. docs/cache.md has the rules.
package cache

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/internal/groupkey"
)

// The reasons for which [Open] refuses a file.
var (
	ErrInUse       = errors.New("it is in use by another run")
	ErrOtherSource = errors.New("its readings came from another source")
	ErrOtherFilter = errors.New("its readings were taken under another filter or query")
	ErrFormat      = errors.New("it is not a pindown cache, or it is damaged")
	ErrVersion     = errors.New("it needs a newer pindown")
)

const (
	// maxID leaves room for the group's keys in a key of the database.
	maxID = 16 << 10

	// A reading is dropped once its item has been in no fleet for forgetAfter, so
	// that the file does not grow as items come and go.
	forgetAfter = instant(30 * 24 * time.Hour / tick)
	forgetEvery = instant(24 * time.Hour / tick)
)

// Options say what a cache belongs to. Only a hash of Source and Filter is stored.
type Options struct {
	// Source tells the source from others, as the Identity of a remote one does.
	// Filter is anything else that decides what an id stands for.
	Source, Filter string

	// KeepAnswers uses the readings although the source or the filter has changed.
	// The cache then belongs to the new ones.
	KeepAnswers bool

	// ReadOnly is for [Cache.Bounds] alone. Source is not compared, and a file that
	// does not exist is an empty cache.
	ReadOnly bool

	// Pause is how long an item that has failed is not asked. It doubles with each
	// failure in a row, up to 16 times as long. By default there is none.
	Pause time.Duration

	// Now is the clock. The default is time.Now.
	Now func() time.Time
}

// Fleet is some items, and how fast their values can change.
type Fleet struct {
	// Items need ids. Their bounds hold at all times, and may be infinite.
	Items []model.Item
	Drift Drift

	// Keys name the group of these items, if ids are unique only within groups.
	Keys []value.Value
}

// Cache is an open cache. It is safe for concurrent use: the runs of different
// groups go side by side, and those of one group take turns.
type Cache struct {
	options Options
	store   *store
	clock   *clock

	mutex  sync.Mutex
	groups map[string]*group // by label
	tidied instant           // when readings were last forgotten
	hasRun bool
}

// group has what is known of the items with the same keys.
type group struct {
	sync.Mutex
	label   string
	entries map[string]*entry // by id
	runs    int               // how many there have been
}

// entry is what is known of one id. Only the reading is stored.
type entry struct {
	reading
	wanted instant // when it was last in a fleet
	item   int     // its position there
	pause  *pause  // nil unless its last query failed
}

// reading is the values of an item at some instant between the start and the end of a query.
type reading struct {
	model.Range       // holds all of them
	count       int64 // 0 if the item has never been read
	start, end  instant
}

// Open opens or creates a cache, and locks it against other writers. A file that it
// refuses is left as it was.
func Open(path string, options Options) (*Cache, error) {
	if options.Now == nil {
		options.Now = time.Now
	}
	c := &Cache{options: options, clock: &clock{now: options.Now}, groups: make(map[string]*group)}
	var err error
	c.store, err = openStore(path, options, c.clock, c.addGroup)
	if err != nil {
		return nil, fmt.Errorf("cannot use the cache %s: %w", path, err)
	}
	c.tidied, _ = c.clock.read()
	return c, nil
}

// addGroup takes in the stored entries of a group.
func (c *Cache) addGroup(label string, ids []string, entries []entry) {
	g := &group{label: label, entries: make(map[string]*entry, len(ids))}
	for i, id := range ids {
		g.entries[id] = &entries[i]
	}
	c.groups[label] = g
}

func (c *Cache) group(label string) *group {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.groups[label] == nil {
		c.groups[label] = &group{label: label, entries: make(map[string]*entry)}
	}
	return c.groups[label]
}

// Bounds returns the fleet's items with the bounds that their readings give, and the
// instant at which those hold. It fetches nothing.
func (c *Cache) Bounds(fleet Fleet) ([]model.Item, time.Time, error) {
	g := c.group(groupkey.Label(fleet.Keys))
	g.Lock()
	defer g.Unlock()
	at, wall := c.clock.read()
	entries, err := g.entriesOf(fleet, at)
	if err != nil {
		return nil, wall, err
	}
	return fleet.boundsAt(entries, at), wall, nil
}

// entriesOf returns the entry of each item.
func (g *group) entriesOf(fleet Fleet, now instant) ([]*entry, error) {
	if err := fleet.Drift.validate(len(fleet.Items)); err != nil {
		return nil, err
	}
	entries := make([]*entry, len(fleet.Items))
	for i := range fleet.Items {
		id := fleet.Items[i].ID
		if id == "" || len(id)+len(g.label) > maxID {
			return nil, fmt.Errorf("%w: a cached item needs an id, of at most %d bytes; item %d has %d", model.ErrInvalid, maxID, i+1, len(id))
		}
		e := g.entries[id]
		if e == nil {
			e = new(entry)
			g.entries[strings.Clone(id)] = e // the id may be part of a large buffer
		}
		entries[i], e.item, e.wanted = e, i, now
	}
	return entries, nil
}

func (f Fleet) boundsAt(entries []*entry, at instant) []model.Item {
	items := slices.Clone(f.Items)
	widen := f.Drift.widener()
	for i, e := range entries {
		it := &items[i]
		if e.count != it.Size() || !(it.Low <= it.High) { // invalid bounds stay, for the planner to refuse
			continue
		}
		drifted := widen(i, e.Range, e.ageAt(at))
		if own := boundsOf(it); overlap(e.Range, own) {
			drifted = cut(drifted, own)
		} else { // either may be the false one
			drifted = hull(drifted, own)
		}
		it.Low, it.High = drifted.Low, drifted.High
	}
	return items
}

// ageAt returns the longest time that can lie between the reading and an instant.
func (r reading) ageAt(at instant) instant { return max(at-r.start, r.end-at) }

func boundsOf(it *model.Item) model.Range { return model.Range{Low: it.Low, High: it.High} }

func isFinite(r model.Range) bool {
	return -math.MaxFloat64 <= r.Low && r.Low <= r.High && r.High <= math.MaxFloat64
}

func overlap(a, b model.Range) bool { return a.Low <= b.High && b.Low <= a.High }

func hull(a, b model.Range) model.Range {
	return model.Range{Low: min(a.Low, b.Low), High: max(a.High, b.High)}
}

// cut returns the part of r that lies within the limits, or else their nearest end.
func cut(r, limits model.Range) model.Range {
	return model.Range{Low: min(max(r.Low, limits.Low), limits.High), High: max(min(r.High, limits.High), limits.Low)}
}

// forget drops what has been in no fleet for long. It does so once in a while, or
// at once when the cache is closing.
func (c *Cache) forget(isClosing bool) error {
	now, _ := c.clock.read()
	c.mutex.Lock()
	isDue := c.hasRun && (isClosing || now-c.tidied > forgetEvery)
	var groups []*group
	if isDue {
		c.tidied, groups = now, slices.Collect(maps.Values(c.groups))
	}
	c.hasRun = true
	c.mutex.Unlock()
	for _, g := range groups {
		if !g.TryLock() {
			continue // it is being run
		}
		for id, e := range g.entries {
			if now-e.wanted > forgetAfter {
				delete(g.entries, id)
				c.store.queue(g.label, id, reading{})
			}
		}
		g.Unlock()
	}
	return c.store.flush(0)
}

// Close releases the cache.
func (c *Cache) Close() error { return errors.Join(c.forget(true), c.store.close()) }
