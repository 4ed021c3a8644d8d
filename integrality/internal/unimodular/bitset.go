package unimodular

import "math/bits"

const wordBits = 64

// bitSet is a set of vertices, and so a vector over GF(2).
type bitSet []uint64

func newBitSet(vertices int) bitSet { return make(bitSet, (vertices+wordBits-1)/wordBits) }

func (s bitSet) has(v int32) bool { return s[uint32(v)/wordBits]&bitOf(v) != 0 }
func (s bitSet) add(v int32)      { s[uint32(v)/wordBits] |= bitOf(v) }

func bitOf(v int32) uint64 { return 1 << (uint32(v) % wordBits) }

// toggle adds a vector.
func (s bitSet) toggle(other sparseSet) {
	for _, w := range other {
		s[w.index] ^= w.bits
	}
}

// moveTo appends the words of s at which a pattern has words, and clears them in s.
func (s bitSet) moveTo(set, pattern sparseSet) sparseSet {
	for _, w := range pattern {
		if s[w.index] != 0 {
			set = append(set, word{index: w.index, bits: s[w.index]})
			s[w.index] = 0
		}
	}
	return set
}

// sparseSet lists the words of a bitSet that are not zero. A pass over it is as
// quick as over a list if the matrix is sparse, and as over a bitSet if it is dense.
type sparseSet []word

type word struct {
	index int32
	bits  uint64
}

// addGreatest adds a vertex that is greater than all in the set.
func (s *sparseSet) addGreatest(v int32) {
	if len(*s) == 0 || (*s)[len(*s)-1].index != v/wordBits {
		*s = append(*s, word{index: v / wordBits})
	}
	(*s)[len(*s)-1].bits |= bitOf(v)
}

// least returns the vertex of the lowest of some bits of this word.
func (w word) least(some uint64) int32 {
	return w.index*wordBits + int32(bits.TrailingZeros64(some))
}
