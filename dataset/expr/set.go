package expr

import (
	"slices"
	"sort"

	"github.com/pindown-opt/pindown/model/value"
)

// Set is a union of ranges of values. Going up through the values, membership
// changes at each cut.
type Set struct {
	StartsIn bool  // the values below the first cut are members
	Cuts     []Cut // in increasing order
}

// Cut lies just before a value, or just after it.
type Cut struct {
	Value value.Value
	After bool
}

// passed returns how many cuts lie below a value.
func (s Set) passed(v value.Value) int {
	return sort.Search(len(s.Cuts), func(i int) bool {
		order := s.Cuts[i].Value.Compare(v)
		return order > 0 || (order == 0 && s.Cuts[i].After)
	})
}

// Has reports whether a value, which is not null, is a member.
func (s Set) Has(v value.Value) bool { return s.StartsIn == (s.passed(v)%2 == 0) }

// span returns the cuts on either side of the values whose bucket, if there is one, is v.
// Where no bucket starts at v, they coincide.
func span(v value.Value, bucket *Bucket) (before, after Cut) {
	if bucket == nil || v.IsInf() {
		return Cut{Value: v}, Cut{Value: v, After: true}
	}
	end := Cut{Value: bucket.End(v)}
	if bucket.Start(v).Compare(v) != 0 {
		return end, end
	}
	return Cut{Value: v}, end
}

// related returns the values that stand so to a constant.
func related(relation Relation, v value.Value, bucket *Bucket) Set {
	if !relation.isOrder() {
		s := members([]value.Value{v}, bucket)
		s.StartsIn = relation == NotEqual
		return s
	}
	cut, after := span(v, bucket)
	if relation == AtMost || relation == Above {
		cut = after
	}
	return Set{StartsIn: relation.Holds(-1), Cuts: []Cut{cut}}
}

// members returns the values that equal one of the constants.
func members(constants []value.Value, bucket *Bucket) Set {
	slices.SortFunc(constants, value.Value.Compare)
	var s Set
	for _, v := range slices.CompactFunc(constants, func(v, w value.Value) bool { return v.Compare(w) == 0 }) {
		before, after := span(v, bucket)
		s.Add(before)
		s.Add(after)
	}
	return s
}

// Add appends a cut, which lies at or above the others. Two in one place cancel.
func (s *Set) Add(cut Cut) {
	last := len(s.Cuts) - 1
	if last >= 0 && s.Cuts[last].After == cut.After && s.Cuts[last].Value.Compare(cut.Value) == 0 {
		s.Cuts = s.Cuts[:last]
		return
	}
	s.Cuts = append(s.Cuts, cut)
}
