package mincost

import "math"

// The sizes are the quickest that were measured on the networks of the benchmarks.
const (
	minBlockSize     = 10 // a block has the square root of the number of arcs, or this
	arcsPerCandidate = 10 // of a block
)

// candidate is an arc with a negative reduced cost.
type candidate struct {
	reducedCost int64
	arc         int32
}

// pricer chooses the entering arc by partial pricing with a candidate list.
//
// Each pivot scans the next block of the arcs, and keeps the steepest few of those
// and of the earlier candidates. The choice is then nearly as good as if many blocks
// had been scanned, which saves pivots, and above all those that move large subtrees.
type pricer struct {
	blockSize, cursor int
	candidates        []candidate // steepest first; the capacity is the list's limit
}

func newPricer(arcs int) pricer {
	blockSize := max(int(math.Sqrt(float64(arcs))), minBlockSize)
	return pricer{blockSize: blockSize, candidates: make([]candidate, 0, blockSize/arcsPerCandidate)}
}

// price returns the entering arc, or none if the flow is optimal.
func (p *pricer) price(arcs []residualArc, potential []int64) int32 {
	earlier := p.candidates
	p.candidates = p.candidates[:0]
	for _, c := range earlier {
		if reducedCost := arcs[c.arc].reducedCost(potential); reducedCost < 0 {
			p.insert(candidate{reducedCost, c.arc})
		}
	}
	for scanned := 0; scanned < len(arcs); {
		scanned += p.scanBlock(arcs, potential)
		if len(p.candidates) > 0 {
			return p.candidates[0].arc
		}
	}
	return none
}

// scanBlock prices the arcs of the next block for the candidate list, and returns their number.
func (p *pricer) scanBlock(arcs []residualArc, potential []int64) int {
	from, to := p.cursor, min(p.cursor+p.blockSize, len(arcs))
	p.cursor = to % len(arcs)
	for k := from; ; k++ {
		k += firstBelow(p.threshold(), arcs[k:to], potential)
		if k == to {
			return to - from
		}
		p.insert(candidate{arcs[k].reducedCost(potential), int32(k)})
	}
}

// threshold is the reduced cost below which an arc joins the list.
func (p *pricer) threshold() int64 {
	if len(p.candidates) < cap(p.candidates) {
		return 0
	}
	return p.candidates[len(p.candidates)-1].reducedCost
}

// insert puts a candidate in its place. A full list loses its last.
func (p *pricer) insert(c candidate) {
	list := p.candidates[:min(len(p.candidates)+1, cap(p.candidates))]
	k := len(list) - 1
	for ; k > 0 && list[k-1].reducedCost > c.reducedCost; k-- {
		list[k] = list[k-1]
	}
	list[k], p.candidates = c, list
}

// firstBelow returns the index of the first arc whose reduced cost is below the
// threshold, or len(arcs). Out of line, this loop keeps its variables in registers.
//
//go:noinline
func firstBelow(threshold int64, arcs []residualArc, potential []int64) int {
	for k := range arcs {
		if arcs[k].reducedCost(potential) < threshold {
			return k
		}
	}
	return len(arcs)
}
