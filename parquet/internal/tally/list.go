package tally

import (
	"iter"
	"sync"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
)

// chunkSize is the most keys in one allocation. Lists of such chunks grow without
// copying, and what one cell drops another reuses, so they leave no garbage.
const chunkSize = 256

// Pool is what the tallies of one column share. It is safe for concurrent use.
type Pool[K datatype.Ordered] struct {
	domain Span[K]
	mutex  sync.Mutex
	free   *chunk[K]
}

// NewPool returns a pool for keys within the domain.
func NewPool[K datatype.Ordered](domain Span[K]) *Pool[K] { return &Pool[K]{domain: domain} }

type chunk[K datatype.Ordered] struct {
	keys []K
	next *chunk[K]
}

func (p *Pool[K]) get() *chunk[K] {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	c := p.free
	if c == nil {
		return &chunk[K]{keys: make([]K, chunkSize)}
	}
	p.free = c.next
	return c
}

func (p *Pool[K]) put(c *chunk[K]) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	c.next, p.free = p.free, c
}

// list is an unordered list of keys.
type list[K datatype.Ordered] struct {
	tail []K
	full *chunk[K]
}

// grow makes space in a full tail, and returns by how much the capacity grew.
func (l *list[K]) grow(pool *Pool[K]) int64 {
	const smallest = 4
	size := cap(l.tail)
	if size < chunkSize {
		l.tail = append(make([]K, 0, max(2*size, smallest)), l.tail...)
		return int64(cap(l.tail) - size)
	}
	c := pool.get()
	c.keys, l.tail = l.tail, c.keys[:0]
	c.next, l.full = l.full, c
	return chunkSize
}

func (l *list[K]) chunks() iter.Seq[[]K] {
	return func(yield func([]K) bool) {
		more := yield(l.tail)
		for c := l.full; more && c != nil; c = c.next {
			more = yield(c.keys)
		}
	}
}

// drain empties the list through use, and returns the capacity that it had.
func (l *list[K]) drain(pool *Pool[K], use func([]K)) int64 {
	capacity := int64(cap(l.tail))
	use(l.tail)
	for c := l.full; c != nil; capacity += chunkSize {
		next := c.next
		use(c.keys)
		pool.put(c)
		c = next
	}
	*l = list[K]{}
	return capacity
}
