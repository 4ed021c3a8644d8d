// Package tally selects from more values than fit in memory.
//
// A Tally cuts the keys into cells. It counts every value exactly, and keeps the
// values only of the cells in which a wanted rank may yet fall: the bracket of
// Munro and Paterson's selection with limited storage. So whatever it says of a
// rank is a proved bound. A bracket that misses costs a second reading of one
// cell, and never a wrong answer.
//
// A Crowd does the same for so many groups that their brackets would not fit.
package tally

import (
	"math/rand/v2"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

type cellState uint8

const (
	kept    cellState = iota // it has its values
	point                    // it is one key, so its count says everything
	counted                  // its values were dropped
)

type cell[K node.Ordered] struct {
	count    int64
	values   list[K]
	state    cellState
	reopened bool // it is being filled by a second reading
}

// cellCost is the memory of a cell and its low end, in keys.
const cellCost = 7

// Tally summarises the values that have been read. It is not safe for concurrent use.
type Tally[K node.Ordered] struct {
	total    int64
	observed Span[K] // holds every value
	sieve    Sieve[K]
	capacity int64 // of the backlog and the cells' lists
	backlog  backlog[K]
	hadGaps  bool // a sieve has held back values inside the hull, so how many come depends on its age

	lows    []K // cell i runs from lows[i] to just before lows[i+1]
	cells   []cell[K]
	locator *locator[K] // nil once the cells have changed
	pool    *Pool[K]
	spread  spread

	sample []K // uniform within any one cell; it guides a second reading
	refill *refill
}

// New returns an empty tally that keeps every value.
func New[K node.Ordered](pool *Pool[K]) *Tally[K] {
	all := pool.domain
	return &Tally[K]{pool: pool, lows: []K{all.Low}, cells: make([]cell[K], 1), observed: all.Empty(), sieve: Sieve[K]{Hull: all}}
}

// Total returns how many values have been added.
func (t *Tally[K]) Total() int64 { return t.total }

// Memory returns what the tally takes beyond an empty one, in keys.
func (t *Tally[K]) Memory() int64 { return t.capacity + cellCost*int64(len(t.cells)-1) }

func (t *Tally[K]) span(i int) Span[K] {
	if i == len(t.cells)-1 {
		return Span[K]{t.lows[i], t.pool.domain.High}
	}
	return Span[K]{t.lows[i], Previous(t.lows[i+1])}
}

// Add takes values, and the counts of those that one of its sieves has held back.
// All of them lie within the bounds. It may overwrite keys.
func (t *Tally[K]) Add(keys []K, sifted Sifted[K], bounds Span[K]) {
	added := int64(len(keys)) + sifted.total()
	t.total += added
	t.observed = t.observed.Join(bounds)
	// Sifting again makes the backlog the same, however old that sieve was.
	inside, newlyBelow := keys, 0
	if t.sieve.Hull != t.pool.domain {
		inside, newlyBelow = Sift(keys[:0], keys, t.sieve.Hull)
	}

	b := &t.backlog
	b.below += int64(sifted.Below) + int64(newlyBelow)
	b.size += added
	b.batches++
	if t.hadGaps || len(b.keys)+len(inside) >= chunkSize {
		t.settle(inside, sifted.Gaps)
		return
	}
	t.capacity -= int64(cap(b.keys))
	b.keys = append(b.keys, inside...)
	t.capacity += int64(cap(b.keys))
}

// backlog is what was added and has not reached the cells. Among many tallies the
// cells are seldom in the processor's cache, so it pays to visit them less often.
type backlog[K node.Ordered] struct {
	keys                 []K // those within the hull
	below, size, batches int64
}

// settle deals the backlog, along with keys and gaps that only its size includes.
func (t *Tally[K]) settle(more []K, gaps []Gap[K]) {
	b := t.backlog
	if b.size == 0 {
		return
	}
	var space [64]int64
	before := space[:0]
	for i := range t.cells {
		before = append(before, t.cells[i].count)
	}
	above := b.size - b.below - int64(len(b.keys)+len(more))
	for _, gap := range gaps {
		i, found := slices.BinarySearch(t.lows, gap.Key)
		t.cells[i-1+integer.Bit(found)].count += int64(gap.Count)
		above -= int64(gap.Count)
	}
	t.cells[0].count += b.below
	t.cells[len(t.cells)-1].count += above
	t.deal(b.keys, t.finder(), t.cells)
	t.deal(more, t.finder(), t.cells)
	t.measure(before, b.size, b.batches)
	t.backlog = backlog[K]{keys: b.keys[:0]}
}

// flush settles the backlog and frees its memory, before the counts are used.
func (t *Tally[K]) flush() {
	t.settle(nil, nil)
	t.capacity -= int64(cap(t.backlog.keys))
	t.backlog.keys = nil
}

// AddSample takes a value that was picked at random from those that were added.
func (t *Tally[K]) AddSample(key K) { t.sample = append(t.sample, key) }

// Kept yields the values that the tally has kept, in no order.
func (t *Tally[K]) Kept(yield func([]K) bool) {
	if !yield(t.backlog.keys) {
		return
	}
	for i := range t.cells {
		for chunk := range t.cells[i].values.chunks() {
			if !yield(chunk) {
				return
			}
		}
	}
}

// Release hands the tally's memory to the others of its pool. It must not be used again.
func (t *Tally[K]) Release() {
	for i := range t.cells {
		t.drop(&t.cells[i])
	}
}

// finder returns the locator of the tally's cells.
func (t *Tally[K]) finder() *locator[K] {
	if t.locator == nil {
		t.locator = newLocator(t.lows, t.total)
	}
	return t.locator
}

// deal puts each key into its cell.
func (t *Tally[K]) deal(keys []K, finder *locator[K], cells []cell[K]) {
	var places [chunkSize]int32
	for batch := range slices.Chunk(keys, chunkSize) {
		if i, isShared := finder.sharedCell(batch); isShared {
			t.put(batch, &cells[i])
			continue
		}
		finder.locate(places[:], batch)
		t.scatter(batch, places[:], cells)
	}
}

// put adds keys to one cell.
func (t *Tally[K]) put(keys []K, c *cell[K]) {
	if c.count += int64(len(keys)); c.state == kept {
		t.capacity += c.values.add(t.pool, keys)
	}
}

func (t *Tally[K]) scatter(keys []K, places []int32, cells []cell[K]) {
	places = places[:len(keys)]
	for i, key := range keys {
		c := &cells[places[i]]
		c.count++
		if len(c.values.tail) == cap(c.values.tail) {
			if c.state != kept {
				continue
			}
			t.capacity += c.values.grow(t.pool, 1)
		}
		n := len(c.values.tail)
		c.values.tail = c.values.tail[:n+1]
		c.values.tail[n] = key
	}
}

// replace puts cells with the given low ends in the place of cell i, and returns them.
func (t *Tally[K]) replace(i int, lows []K) []cell[K] {
	t.locator = nil
	t.lows = slices.Replace(t.lows, i, i+1, lows...)
	t.cells = slices.Replace(t.cells, i, i+1, make([]cell[K], len(lows))...)
	for j := i; j < i+len(lows); j++ {
		if span := t.span(j); span.Low == span.High {
			t.cells[j].state = point
		}
	}
	return t.cells[i : i+len(lows)]
}

// split cuts a kept cell into about so many parts of equal counts.
func (t *Tally[K]) split(i, parts int) {
	const samplesPerPart = 8
	old := t.cells[i]
	stride := int(max(1, old.count/int64(samplesPerPart*parts)))
	sample := make([]K, 0, old.count/int64(stride)+1)
	next := stride / 2
	for chunk := range old.values.chunks() {
		for ; next < len(chunk); next += stride {
			sample = append(sample, chunk[next])
		}
		next -= len(chunk)
	}
	slices.Sort(sample)
	lows := cuts(t.span(i), sample, parts)
	cells, finder := t.replace(i, lows), newLocator(lows, old.count)
	t.capacity -= old.values.drain(t.pool, func(chunk []K) { t.deal(chunk, finder, cells) })
}

// cuts returns the low ends of cells that share a sorted sample evenly. A key
// that fills a share by itself gets a cell of its own, so ties never flood one.
// Either a cut separates two of the sample's keys, or they all land in a point.
func cuts[K node.Ordered](span Span[K], sample []K, parts int) []K {
	parts = min(parts, len(sample))
	lows := append(make([]K, 0, parts+1), span.Low)
	for part := range parts {
		first, last := sample[part*len(sample)/parts], sample[(part+1)*len(sample)/parts-1]
		if part > 0 || first == last {
			lows = append(lows, first)
		}
		if tied := first == last || (part > 0 && first == sample[0]); tied && first < span.High {
			lows = append(lows, Next(first))
		}
	}
	slices.Sort(lows)
	return slices.Compact(lows)
}

// Skipper picks a uniform sample from a sequence, by geometric gaps.
type Skipper struct {
	random rand.PCG
	mean   float64
	gap    int64
}

// NewSkipper returns a Skipper that picks one in about so many.
func NewSkipper(oneIn float64, seed uint64) Skipper {
	s := Skipper{random: *rand.NewPCG(seed, 0), mean: oneIn}
	s.gap = s.draw()
	return s
}

func (s *Skipper) draw() int64 {
	if s.mean <= 1 {
		return 0
	}
	return int64(rand.New(&s.random).ExpFloat64() * s.mean)
}

// Pick calls take with the index of each chosen one among the next n elements.
func (s *Skipper) Pick(n int, take func(i int)) {
	for ; s.gap < int64(n); s.gap += 1 + s.draw() {
		take(int(s.gap))
	}
	s.gap -= int64(n)
}
