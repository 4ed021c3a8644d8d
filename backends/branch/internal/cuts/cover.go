package cuts

import (
	"cmp"
	"slices"
)

// cover looks for binaries that cannot all be 1 unless other terms make room. If none
// can, that gives a lifted knapsack cover. Otherwise it gives a flow cover, as the
// rounding with those binaries complemented (Louveaux and Wolsey, 2003). It changes k.
func (r *Round) cover(k inequality) bool {
	var members []int
	isKnapsack := true
	for i := range k.terms {
		t := &k.terms[i]
		if t.coef < 0 && t.canComplement() {
			k.complement(i)
		}
		isKnapsack = isKnapsack && t.coef >= 0
		if t.canComplement() && t.span == 1 && t.value > tolerance && t.coef > tolerance {
			members = append(members, i)
		}
	}
	slices.SortStableFunc(members, func(a, b int) int {
		return cmp.Or(cmp.Compare(k.terms[b].value, k.terms[a].value), cmp.Compare(k.terms[b].coef, k.terms[a].coef))
	})
	var weight sum
	size := 0
	for ; size < len(members) && weight.below() <= k.rhs+tolerance; size++ {
		weight.add(k.terms[members[size]].coef, 1)
	}
	if size == 0 || weight.below() <= k.rhs+tolerance {
		return false
	}
	members = members[:size]
	if isKnapsack {
		return r.offer(liftedCover(k, members, weight))
	}
	heaviest := 0.0
	for _, i := range members {
		heaviest = max(heaviest, k.terms[i].coef)
		k.complement(i)
	}
	return r.offerRounded(k, heaviest)
}

// liftedCover makes a cover minimal, and says that one of its members is 0. An integer
// that weighs as much as its h heaviest members counts for h of them (Balas, 1975).
func liftedCover(k inequality, members []int, weight sum) inequality {
	var weights []float64
	isMember := make([]bool, len(k.terms))
	for _, i := range slices.Backward(members) {
		rest := weight
		if rest.add(k.terms[i].coef, -1); rest.below() > k.rhs+tolerance {
			weight = rest
			continue
		}
		weights, isMember[i] = append(weights, k.terms[i].coef), true
	}
	slices.SortFunc(weights, func(a, b float64) int { return cmp.Compare(b, a) })
	var heaviest sum
	for h := range weights {
		heaviest.add(weights[h], 1)
		weights[h] = heaviest.above()
	}
	for i, t := range k.terms {
		count, isEqual := slices.BinarySearch(weights, t.coef)
		switch {
		case isMember[i]:
			count = 1
		case !t.isInteger:
			count = 0
		case isEqual:
			count++
		}
		k.terms[i].coef = float64(count)
	}
	return inequality{k.terms, float64(len(weights) - 1)}
}
