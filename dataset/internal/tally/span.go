package tally

import (
	"sort"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
)

// Span is the closed range of keys from Low to High.
type Span[K node.Ordered] struct{ Low, High K }

// Meets reports whether the spans have a key in common.
func (s Span[K]) Meets(other Span[K]) bool { return s.Low <= other.High && other.Low <= s.High }

// MeetsAny reports whether s meets one of the spans, whose lows and highs both never decrease.
func (s Span[K]) MeetsAny(spans []Span[K]) bool {
	i := sort.Search(len(spans), func(i int) bool { return spans[i].High >= s.Low })
	return i < len(spans) && spans[i].Low <= s.High
}

// Contains reports whether the other span lies within s.
func (s Span[K]) Contains(other Span[K]) bool { return s.Low <= other.Low && other.High <= s.High }

// Empty returns the ends swapped. For a domain, that holds no key and adds nothing to a join.
func (s Span[K]) Empty() Span[K] { return Span[K]{s.High, s.Low} }

// Join returns the least span that contains both.
func (s Span[K]) Join(other Span[K]) Span[K] {
	return Span[K]{min(s.Low, other.Low), max(s.High, other.High)}
}

// Next returns the key after that of a number, which must not be the greatest.
func Next[K node.Ordered](k K) K { return step(k, 1) }

// Previous returns the key before that of a number, which must not be the least.
func Previous[K node.Ordered](k K) K { return step(k, -1) }

func step[K node.Ordered](k K, by int) K {
	key := node.KeyOf(k)
	key.Uint += uint64(by)
	digits := []byte(key.String)
	for i := len(digits) - 1; i >= 0 && by != 0; i-- {
		sum := int(digits[i]) + by
		digits[i], by = byte(sum), sum>>8
	}
	key.String = string(digits)
	return node.As[K](key)
}

// Detach gives string keys their own memory, so that they do not keep their batch alive.
func Detach[K node.Ordered](keys []K) {
	texts, _ := any(keys).([]string)
	for i, s := range texts {
		texts[i] = strings.Clone(s)
	}
}

// Detached is [Detach] for one key.
func Detached[K node.Ordered](k K) K {
	key := node.KeyOf(k)
	key.String = strings.Clone(key.String)
	return node.As[K](key)
}
