package input

import (
	"math"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Refit moves items to an axis that can also hold their answers, using mappings
// up to the given one, and returns that axis. Round bounds, such as whole seconds,
// fit a float64 where the values between them do not: those of times go down to a
// nanosecond, and those of integers to 1.
func Refit(a *value.Axis, upTo value.Mapping, groups ...[]model.Item) *value.Axis {
	const (
		exactSteps     = 1 << 52 // a float64 tells this many apart, in decimal too
		largestInteger = 1 << 64 // larger numbers are measurements, and not counts or epochs
	)
	step := 1.0
	if a.Kind() == value.Time {
		step = 1e-9
	}
	low, high, areIntegers := finiteHull(groups)
	magnitude := max(-low, high)
	isCount := areIntegers && magnitude <= largestInteger
	isMeasurement := a.Kind() == value.Number && !isCount
	if magnitude < exactSteps*step || a.Mapping() == value.Places || isMeasurement {
		return a
	}
	mapping := value.Origin
	if (high-low)/2 >= exactSteps*step {
		mapping = value.Places
	}
	if mapping > upTo {
		return a
	}

	var ends []value.Value
	for _, items := range groups {
		for i := range items {
			ends = append(ends, a.Value(items[i].Low), a.Value(items[i].High))
		}
	}
	fitted, coordinates := value.FitAs(a.Kind(), ends, mapping)
	if fitted == nil {
		return a
	}
	for _, items := range groups {
		for i := range items {
			items[i].Low, items[i].High, coordinates = coordinates[0], coordinates[1], coordinates[2:]
		}
	}
	return fitted
}

// finiteHull returns the least and the greatest finite bound.
func finiteHull(groups [][]model.Item) (low, high float64, areIntegers bool) {
	low, high, areIntegers = math.Inf(1), math.Inf(-1), true
	for _, items := range groups {
		for i := range items {
			for _, x := range [...]float64{items[i].Low, items[i].High} {
				if !math.IsInf(x, 0) {
					low, high, areIntegers = min(low, x), max(high, x), areIntegers && x == math.Trunc(x)
				}
			}
		}
	}
	return low, high, areIntegers
}
