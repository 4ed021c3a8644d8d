package sift

import (
	"math"
	"slices"
	"sort"

	"github.com/pindown-opt/pindown/model"
)

// potentials returns the running total of the duals, from 0.
func potentials(y []float64) []float64 {
	potential := make([]float64, len(y)+1)
	for i, dual := range y {
		potential[i+1] = potential[i] + dual
	}
	return potential
}

func reducedCost(c model.Column, potential []float64) float64 {
	return c.Cost - (potential[c.To] - potential[c.From])
}

// misplaced reports whether a column with the reduced cost r should move from
// x. Neither product is positive for most columns, so the branch is predictable.
func misplaced(r, x, upper float64) bool {
	return r*x > 0 || r*(x-upper) > 0
}

// favoured returns the bound that the sign of r asks for, without a branch.
func favoured(r float64, upper int64) int64 {
	return upper & (int64(math.Float64bits(r)) >> 63)
}

// scatter picks an offset below stride that follows no period of the input.
func scatter(n, stride int) int { return int(uint32(n)*0x9E3779B9>>12) % stride }

// neighbourhood is an estimate of how near zero the nearest reduced costs lie.
type neighbourhood struct {
	radius     float64
	inside, on int // columns nearer than the radius, and exactly at it
}

// nearest estimates from a sample the radius that holds size of the n columns.
func nearest(n, size int, distance func(j int) float64) neighbourhood {
	const hits = 48 // probes inside the radius, which makes the size good to 15%
	stride := max(size/hits, 1)
	if size >= n-stride {
		return neighbourhood{radius: math.MaxFloat64, inside: n}
	}
	probes := make([]float64, n/stride)
	for k := range probes {
		probes[k] = distance(k*stride + scatter(k, stride))
	}
	slices.Sort(probes)
	radius := min(probes[size/stride], math.MaxFloat64)
	inside := sort.SearchFloat64s(probes, radius)
	through := sort.Search(len(probes), func(k int) bool { return probes[k] > radius })
	return neighbourhood{radius, inside * stride, (through - inside) * stride}
}
