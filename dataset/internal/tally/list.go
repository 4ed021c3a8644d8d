package tally

import (
	"iter"
	"math/bits"
	"sync"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// chunkSize is the most keys in one allocation. Lists of such chunks grow without
// copying, and what one cell drops another reuses, so they leave no garbage.
const chunkSize = 256

// Pool is what the tallies of one column share. It is safe for concurrent use.
type Pool[K node.Ordered] struct {
	domain Span[K]
	mutex  sync.Mutex
	free   *chunk[K]

	scratch parallel.Scratch[K]
}

// NewPool returns a pool for keys within the domain.
func NewPool[K node.Ordered](domain Span[K]) *Pool[K] { return &Pool[K]{domain: domain} }

type chunk[K node.Ordered] struct {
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
type list[K node.Ordered] struct {
	tail []K
	full *chunk[K]
}

// grow makes space in a full tail, for so many keys if it can, and returns by how much the capacity grew.
func (l *list[K]) grow(pool *Pool[K], wanted int) int64 {
	const smallest = 4
	size := cap(l.tail)
	if size < chunkSize {
		powerOfTwo := 1 << bits.Len(uint(size+wanted-1))
		l.tail = append(make([]K, 0, min(max(powerOfTwo, smallest), chunkSize)), l.tail...)
		return int64(cap(l.tail) - size)
	}
	c := pool.get()
	c.keys, l.tail = l.tail, c.keys[:0]
	c.next, l.full = l.full, c
	return chunkSize
}

// add appends keys, and returns by how much the capacity grew.
func (l *list[K]) add(pool *Pool[K], keys []K) (growth int64) {
	for len(keys) > 0 {
		if len(l.tail) == cap(l.tail) {
			growth += l.grow(pool, len(keys))
		}
		n := min(len(keys), cap(l.tail)-len(l.tail))
		l.tail, keys = append(l.tail, keys[:n]...), keys[n:]
	}
	return growth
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
