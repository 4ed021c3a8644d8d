package model

import (
	"math/bits"
	"slices"
)

// pool is a multiset of costs that gives the sum of its k cheapest members. A
// cursor rests where the last such sum ended, so a sweep in which k and the
// members change a little at a time costs little more than those changes.
type pool struct {
	cost     []float64 // of each class, increasing
	size     []int32   // members in each class
	occupied []uint64  // a bit for each class that has members

	cursor int32 // a class
	count  int64 // members in the classes before the cursor

	// Their cost is sum+lost, where lost is what rounding took from sum.
	sum, lost float64
}

func newPool(cost []float64, size []int32) *pool {
	p := &pool{cost: cost, size: slices.Clone(size), occupied: make([]uint64, len(cost)/64+1)}
	for class, n := range size {
		p.occupied[class/64] |= uint64(bit(n > 0)) << (class % 64)
	}
	return p
}

func (p *pool) add(class, n int32) {
	p.size[class] += n
	word, place := &p.occupied[class>>6], class&63
	*word = *word&^(1<<place) | uint64(bit(p.size[class] > 0))<<place
	p.tally(class, n*bit(class < p.cursor))
}

// tally counts n members of a class as lying before the cursor.
func (p *pool) tally(class, n int32) {
	p.count += int64(n)
	term := float64(float64(n) * p.cost[class])
	sum := p.sum + term
	absorbed := sum - p.sum
	p.lost += (p.sum - (sum - absorbed)) + (term - absorbed) // Knuth's two-sum
	p.sum = sum
}

// cheapest returns the cost of the k cheapest members, for k from 1 to all.
func (p *pool) cheapest(k int64) float64 {
	for p.count >= k {
		p.cursor = p.previous(p.cursor)
		p.tally(p.cursor, -p.size[p.cursor])
	}
	for p.count+int64(p.size[p.cursor]) < k {
		p.tally(p.cursor, p.size[p.cursor])
		p.cursor = p.next(p.cursor)
	}
	return p.sum + p.lost + float64(k-p.count)*p.cost[p.cursor]
}

// next returns the first occupied class after the given one.
func (p *pool) next(class int32) int32 {
	at := class >> 6
	word := p.occupied[at] &^ (2<<(class&63) - 1)
	for word == 0 {
		at++
		word = p.occupied[at]
	}
	return at<<6 + int32(bits.TrailingZeros64(word))
}

// previous returns the last occupied class before the given one.
func (p *pool) previous(class int32) int32 {
	at := class >> 6
	word := p.occupied[at] & (1<<(class&63) - 1)
	for word == 0 {
		at--
		word = p.occupied[at]
	}
	return at<<6 + int32(bits.Len64(word)) - 1
}
