package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/model"
)

// Instruments and programs write numbers such as −999 for "no data". One of those
// is taken as it stands only if at least as many other numbers lie near it.

// sentinels gives the sentinel's nearness: a number is near it from that share of it on.
var sentinels = func() map[float64]float64 {
	const usual, rare = 0.9, 0.2 // a rare one must lie far beyond the other numbers
	near := map[float64]float64{-1: rare, -9: rare, -99: rare}
	for _, x := range []float64{
		-99.9, -99.99, -999.9, -999.99, -999.25, -9999.9, -9999.99, -99999.9, -998, -997, -9998, -9997,
		-math.MaxInt16, math.MinInt16, -math.MaxInt32, math.MinInt32,
		-3.4028235e38, -3.402823e38, -3.4028234663852886e38, 3.4028235e38, 3.4028234663852886e38, // the largest float32
		9.96921e36, 9.969209968386869e36, // netCDF's fill value
	} {
		near[x] = usual
	}
	for _, x := range []float64{999.9, 999.99, 9999.9, 9999.99, 99999.9, math.MaxInt16, math.MaxUint16, math.MaxInt32, math.MaxUint32} {
		near[x] = rare
	}
	for ones := 111.0; ones < 1e10; ones = 10*ones + 1 {
		near[-9*ones], near[-8*ones], near[-7*ones], near[-6*ones], near[9*ones] = usual, rare, rare, rare, rare
	}
	return near
}()

// sentinelHashes spares nearly every number the look-up in the map.
var sentinelHashes = func() (set [1 << 12]bool) {
	for x := range sentinels {
		set[hashOf(x)] = true
	}
	return set
}()

func hashOf(x float64) uint64 { return math.Float64bits(x) * 0x9e3779b97f4a7c15 >> 52 } // Fibonacci hashing

// mayBeSentinel judges a number, given whether it is all that its row has. Small ones
// such as −1 and 999 are common ends of a range.
func mayBeSentinel(x float64, isAlone bool) bool {
	return sentinelHashes[hashOf(x)] && sentinels[x] > 0 && (isAlone || x <= -99 || x >= 9999)
}

// standsApart reports whether a sentinel is met more often than numbers near it.
func standsApart(sentinel float64, count int, numbers func(yield func(float64) bool)) bool {
	nearness := sentinels[sentinel]
	for x := range numbers {
		share := x / sentinel
		isNear := share >= nearness && (share <= 2-nearness || nearness < 0.5) || sentinel > -99 && sentinel < 0 && x < 1
		if isNear && !math.IsInf(x, 0) && x != sentinel && !mayBeSentinel(x, false) {
			if count--; count == 0 {
				return false
			}
		}
	}
	return true
}

// checkSentinels refuses the first that stands apart.
func (t *Table) checkSentinels(found *findings) error {
	numbers := func(yield func(float64) bool) {
		for _, it := range t.Items {
			if t.layout.Estimate >= 0 {
				it.Low, it.High = math.Round((it.Low+it.High)*500)/1000, math.NaN() // the estimate, but for rounding
			}
			if !yield(it.Low) || !yield(it.High) {
				return
			}
		}
	}
	// Where bounds are not equal as a rule, two equal ones have only their like as company.
	points := func(yield func(float64) bool) {
		for i := range t.Items {
			if it := &t.Items[i]; it.Low == it.High && !yield(it.Low) {
				return
			}
		}
	}
	var first dialect.Tally
	var sentinel float64
	for x, met := range found.sentinels {
		isEarlier := first.Count == 0 || cmp.Or(met.Line-first.Line, met.Column-first.Column) < 0
		isPoint := func(it model.Item) bool { return it.Low == x && it.High == x }
		if isEarlier && (standsApart(x, met.Count, numbers) || x < -99 && standsApart(x, 1, points) && slices.ContainsFunc(t.Items, isPoint)) {
			first, sentinel = met, x
		}
	}
	if first.Count == 0 {
		return nil
	}
	return t.ask(first, "%s", sentinelAdvice(sentinel))
}

func sentinelAdvice(x float64) string {
	return "may stand for a missing number; give --missing=" + decimal.Format(x) + " if it does, or --missing none if it is a number"
}
