package vector

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
)

// index finds the numbers of a key's values. That of an unknown value is 0.
type index interface {
	find(key node.Key) int32

	// findAll reports whether it knew every key.
	findAll(keys *node.Vector, numbers []int32) bool

	// add numbers an unknown key, and returns the least one that shares the number.
	add(key node.Key, number int32) node.Key
}

func newIndex(t *Term) index {
	switch isText := t.Column.Encoding.StringKeys(); {
	case t.Source.Bucket != nil && isText:
		return &bucketIndex[string]{term: t}
	case t.Source.Bucket != nil:
		return &bucketIndex[uint64]{term: t}
	case isText:
		return textIndex{}
	}
	return new(wordTable)
}

type textIndex map[string]int32

func (x textIndex) find(key node.Key) int32 { return x[key.String] }

func (x textIndex) findAll(keys *node.Vector, numbers []int32) bool {
	for i := range numbers {
		numbers[i] = x[keys.Strings[i]]
	}
	return !slices.Contains(numbers, 0)
}

func (x textIndex) add(key node.Key, number int32) node.Key {
	x[key.String] = number
	return key
}

// wordTable is a hash table with linear probing, which takes a third of the time of a map.
type wordTable struct {
	slots []wordSlot
	shift uint
	size  int
}

type wordSlot struct {
	word   uint64
	number int32
}

// home is Fibonacci hashing, after a fold that brings in the words that differ only in their high bits.
func home(word uint64, shift uint) uint64 {
	return (word ^ word>>29) * 0x9e3779b97f4a7c15 >> (shift & 63)
}

func (t *wordTable) find(key node.Key) int32 {
	var number [1]int32
	t.findWords([]uint64{key.Uint}, number[:])
	return number[0]
}

func (t *wordTable) findAll(keys *node.Vector, numbers []int32) bool {
	return t.findWords(keys.Words[:len(numbers)], numbers)
}

func (t *wordTable) findWords(words []uint64, numbers []int32) bool {
	if t.size == 0 {
		clear(numbers)
		return len(words) == 0
	}
	var signs int32
	slots, shift := t.slots, t.shift
	for i, word := range words {
		at := home(word, shift)
		for slots[at].word != word && slots[at].number != 0 {
			at = (at + 1) & uint64(len(slots)-1)
		}
		numbers[i] = slots[at].number
		signs |= slots[at].number - 1
	}
	return signs >= 0
}

func (t *wordTable) add(key node.Key, number int32) node.Key {
	const leastSlots = 1 << 12 // few keys then seldom collide, which would cost a mispredicted branch
	if old := t.slots; 2*t.size >= len(old) {
		t.slots, t.size = make([]wordSlot, max(2*len(old), leastSlots)), 0
		t.shift = uint(bits.LeadingZeros64(uint64(len(t.slots) - 1)))
		for _, slot := range old {
			if slot.number != 0 {
				t.add(node.Key{Uint: slot.word}, slot.number)
			}
		}
	}
	at := home(key.Uint, t.shift)
	for t.slots[at].number != 0 {
		at = (at + 1) & uint64(len(t.slots)-1)
	}
	t.slots[at] = wordSlot{key.Uint, number}
	t.size++
	return key
}

// bucketIndex has the buckets that have turned up, as ranges of keys. New ones wait
// in a short list, so that an insertion need not move all the others.
type bucketIndex[K node.Ordered] struct {
	term            *Term
	settled, recent []bucket[K] // each in order
}

type bucket[K node.Ordered] struct {
	tally.Span[K]
	number int32
}

// search returns the bucket of a key, or else one with the number 0 that holds only the key.
func (x *bucketIndex[K]) search(key K) bucket[K] {
	for _, buckets := range [...][]bucket[K]{x.settled, x.recent} {
		first := 0
		for n := len(buckets); n > 1; n -= n / 2 {
			first += n / 2 * bit(buckets[first+n/2].Low <= key)
		}
		if first < len(buckets) && buckets[first].Low <= key && key <= buckets[first].High {
			return buckets[first]
		}
	}
	return bucket[K]{Span: tally.Span[K]{Low: key, High: key}}
}

func (x *bucketIndex[K]) find(key node.Key) int32 { return x.search(node.As[K](key)).number }

func (x *bucketIndex[K]) findAll(v *node.Vector, numbers []int32) bool {
	keys := keysOf[K](v)[:len(numbers)]
	if len(keys) == 0 {
		return true
	}
	b := x.search(keys[0])
	if v.Bounded && b.Low <= node.As[K](v.Low) && node.As[K](v.High) <= b.High {
		Fill(numbers, b.number)
		return b.number != 0
	}
	complete := b.number != 0
	for i, key := range keys {
		if key < b.Low || key > b.High {
			b = x.search(key)
			complete = complete && b.number != 0
		}
		numbers[i] = b.number
	}
	return complete
}

func (x *bucketIndex[K]) add(key node.Key, number int32) node.Key {
	const mostRecent = 1 << 10
	low, end, ends := x.term.bucket(key)
	_, high := x.term.Column.Encoding.Extremes()
	b := bucket[K]{tally.Span[K]{Low: node.As[K](low), High: node.As[K](high)}, number}
	if ends {
		b.High = tally.Previous(node.As[K](end))
	}
	at, _ := slices.BinarySearchFunc(x.recent, b, func(a, b bucket[K]) int { return cmp.Compare(a.Low, b.Low) })
	x.recent = slices.Insert(x.recent, at, b)
	if len(x.recent) > min(len(x.settled)/16, mostRecent) {
		x.merge()
	}
	return low
}

// merge moves the recent buckets among the settled ones, from the back.
func (x *bucketIndex[K]) merge() {
	old := len(x.settled)
	x.settled = append(x.settled, x.recent...)
	for at := len(x.settled) - 1; len(x.recent) > 0; at-- {
		if last := len(x.recent) - 1; old == 0 || x.recent[last].Low > x.settled[old-1].Low {
			x.settled[at], x.recent = x.recent[last], x.recent[:last]
		} else {
			old--
			x.settled[at] = x.settled[old]
		}
	}
}
