package vector

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// index finds the numbers of a key's values.
type index interface {
	// find sets those of the keys from the given one on. It stops at one that is unknown, and returns its place.
	find(keys *node.Vector, numbers []int32, from int) (end int)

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
		return &textIndex{seed: maphash.MakeSeed()}
	}
	return new(wordIndex)
}

// table is a hash table with linear probing. A lookup touches one line of memory and
// calls nothing, so that several overlap, and takes a fraction of the time of a map's.
type table[K comparable] struct {
	slots []slot[K]
	shift uint
	size  int
}

type slot[K comparable] struct {
	key    K
	hash   uint32
	number int32 // 0 if the slot is empty
}

// scramble is Fibonacci hashing, after a fold that brings in the words that differ only in their high bits.
func scramble(word uint64) uint32 { return uint32((word ^ word>>29) * 0x9e3779b97f4a7c15 >> 32) }

func (t *table[K]) insert(s slot[K]) {
	const leastSlots = 1 << 12 // few keys then seldom collide, which would cost a mispredicted branch
	if old := t.slots; 2*t.size >= len(old) {
		t.slots, t.size = make([]slot[K], max(2*len(old), leastSlots)), 0
		t.shift = uint(bits.LeadingZeros32(uint32(len(t.slots) - 1)))
		for _, s := range old {
			if s.number != 0 {
				t.insert(s)
			}
		}
	}
	at := int(s.hash >> t.shift)
	for t.slots[at].number != 0 {
		at = (at + 1) % len(t.slots)
	}
	t.slots[at] = s
	t.size++
}

type wordIndex struct{ table[uint64] }

func (x *wordIndex) find(keys *node.Vector, numbers []int32, from int) int {
	slots, shift, words := x.slots, x.shift&31, keys.Words[:len(numbers)]
	if len(slots) == 0 {
		return from
	}
	for i := from; i < len(words); i++ {
		at := int(scramble(words[i]) >> shift)
		for slots[at].key != words[i] && slots[at].number != 0 {
			at = (at + 1) & (len(slots) - 1)
		}
		if numbers[i] = slots[at].number; numbers[i] == 0 {
			return i
		}
	}
	return len(words)
}

func (x *wordIndex) add(key node.Key, number int32) node.Key {
	x.insert(slot[uint64]{key.Uint, scramble(key.Uint), number})
	return key
}

// textIndex knows a text by two words and its length. Those are all of a short text,
// and have a hash of a long one, which is then compared too.
type textIndex struct {
	table[[2]uint64]
	seed maphash.Seed
	long []string // by number
}

const longestShortText = 15

func (x *textIndex) digest(text string) (words [2]uint64, hash uint32) {
	switch n := len(text); {
	case n > longestShortText:
		words = [2]uint64{maphash.String(x.seed, text), 0xff}
	case n >= 8:
		words = [2]uint64{wordOf(text), wordOf(text[n-8:])&^0xff | uint64(n)}
	default:
		for i := range n {
			words[0] = words[0]<<8 | uint64(text[i])
		}
		words[1] = uint64(n)
	}
	high, low := bits.Mul64(words[0]^0xa0761d6478bd642f, words[1]^0xe7037ed1a0b428db)
	return words, scramble(high ^ low)
}

func wordOf(text string) uint64 { return binary.LittleEndian.Uint64([]byte(text[:8])) }

// find takes the texts a few at a time. It first loads the home slots of all, in a
// loop with no branch, so that their misses of the cache overlap.
func (x *textIndex) find(keys *node.Vector, numbers []int32, from int) int {
	const few = 32
	var words [few][2]uint64
	var homes [few]uint32
	for ; from < len(numbers) && x.size > 0; from = min(from+few, len(numbers)) {
		texts := keys.Strings[from:min(from+few, len(numbers))]
		for i, text := range texts {
			words[i], homes[i] = x.digest(text)
			homes[i] >>= x.shift
		}
		for i := range texts {
			numbers[from+i] = x.slots[homes[i]].number
		}
		for i, text := range texts {
			at := int(homes[i])
			for ; x.slots[at].number != 0; at = (at + 1) & (len(x.slots) - 1) {
				if s := &x.slots[at]; s.key == words[i] && (len(text) <= longestShortText || x.long[s.number] == text) {
					break
				}
			}
			if numbers[from+i] = x.slots[at].number; numbers[from+i] == 0 {
				return from + i
			}
		}
	}
	return from
}

func (x *textIndex) add(key node.Key, number int32) node.Key {
	words, hash := x.digest(key.String)
	x.insert(slot[[2]uint64]{words, hash, number})
	if len(key.String) > longestShortText {
		x.long = append(append(x.long, make([]string, int(number)-len(x.long))...), key.String)
	}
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

// search returns the bucket of a key, or else one with the number 0.
func (x *bucketIndex[K]) search(key K) bucket[K] {
	for _, buckets := range [...][]bucket[K]{x.recent, x.settled} {
		first := 0
		for n := len(buckets); n > 1; n -= n / 2 {
			first += n / 2 * integer.Bit(buckets[first+n/2].Low <= key)
		}
		if first < len(buckets) && buckets[first].Low <= key && key <= buckets[first].High {
			return buckets[first]
		}
	}
	return bucket[K]{}
}

func (x *bucketIndex[K]) find(v *node.Vector, numbers []int32, from int) int {
	keys := keysOf[K](v)[:len(numbers)]
	for from < len(keys) {
		b := x.search(keys[from])
		switch {
		case b.number == 0:
			return from
		case v.Bounded && b.Low <= node.As[K](v.Low) && node.As[K](v.High) <= b.High:
			Fill(numbers[from:], b.number)
			return len(keys)
		}
		for ; from < len(keys) && b.Low <= keys[from] && keys[from] <= b.High; from++ {
			numbers[from] = b.number
		}
	}
	return from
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
