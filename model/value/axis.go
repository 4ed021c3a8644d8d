package value

import (
	"fmt"
	"math"
	"math/big"
	"sync/atomic"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Mapping says how values become coordinates. Each keeps less than the one before.
type Mapping uint8

const (
	// Plain makes the value its own coordinate. That serves ordinary numbers,
	// dates, and times to a microsecond.
	Plain Mapping = iota

	// Origin subtracts a constant. Widths stay as they are; sums and relative widths do not.
	Origin

	// Places takes the value's place in the order of all bounds. Only order is kept,
	// so a plan needs [Axis.Exact] to measure a width.
	Places
)

// Axis maps values to the float64 coordinates of items, in the same order. A width
// is never a coordinate: it is in the values' own unit. The zero Axis is that of
// plain numbers. It is safe for concurrent use.
type Axis struct {
	kind    Kind
	mapping Mapping
	origin  Value
	places  *places
	rounded atomic.Int64
}

// NewAxis returns the plain axis for a kind of value.
func NewAxis(kind Kind) *Axis { return &Axis{kind: kind} }

// Fit returns an axis on which all the ends are exact, and their coordinates.
// It tries the mappings up to the given one, and returns nil if none is exact.
func Fit(kind Kind, ends []Value, upTo Mapping) (*Axis, []float64) {
	for mapping := Plain; mapping <= upTo; mapping++ {
		if a, coordinates := FitAs(kind, ends, mapping); a != nil {
			return a, coordinates
		}
	}
	return nil, nil
}

// FitAs is [Fit] for one mapping. Places needs a finite end.
func FitAs(kind Kind, ends []Value, mapping Mapping) (*Axis, []float64) {
	a := &Axis{kind: kind, mapping: mapping}
	switch mapping {
	case Origin:
		a.origin = middle(ends)
	case Places:
		a.places = newPlaces(ends)
	}
	coordinates := make([]float64, len(ends))
	if !a.fill(coordinates, ends) {
		return nil, nil
	}
	return a, coordinates
}

func (a *Axis) fill(coordinates []float64, ends []Value) (exact bool) {
	for i, v := range ends {
		coordinates[i], exact = a.coordinate(v)
		if !exact {
			return false
		}
	}
	return true
}

// middle returns an integer near the middle of the finite ends.
func middle(ends []Value) Value {
	least, greatest := Inf(1), Inf(-1)
	for _, v := range ends {
		if v.IsInf() {
			continue
		}
		if v.Compare(least) < 0 {
			least = v
		}
		if v.Compare(greatest) > 0 {
			greatest = v
		}
	}
	if least.IsInf() {
		return Value{}
	}
	return least.Add(FromFloat(greatest.Float64()/2 - least.Float64()/2)).Floor(FromInt(1))
}

// Kind returns what the values are.
func (a *Axis) Kind() Kind { return a.kind }

// Mapping returns how values become coordinates.
func (a *Axis) Mapping() Mapping { return a.mapping }

// IsIdentity reports whether the coordinates are the table's numbers themselves.
func (a *Axis) IsIdentity() bool { return a.kind == Number && a.mapping == Plain }

// Coordinate returns the coordinate of any value, such as a query's answer. One
// with too many digits for the axis is rounded, which [Axis.Rounded] counts.
func (a *Axis) Coordinate(v Value) float64 {
	x, exact := a.coordinate(v)
	if !exact {
		a.rounded.Add(1)
	}
	return x
}

func (a *Axis) coordinate(v Value) (x float64, exact bool) {
	if a.mapping == Places && !v.IsInf() {
		return a.places.coordinate(v)
	}
	if a.mapping == Origin {
		v = v.Sub(a.origin)
	}
	return v.Float()
}

// Rounded returns how many times [Axis.Coordinate] has rounded. It deserves a note.
func (a *Axis) Rounded() int { return int(a.rounded.Load()) }

// Value returns the value at a coordinate.
func (a *Axis) Value(x float64) Value {
	if a.mapping == Places && !math.IsInf(x, 0) {
		return a.places.value(x).As(a.kind)
	}
	v := FromFloat(x)
	if a.mapping == Origin && !v.IsNull() {
		v = v.Add(a.origin)
	}
	return v.As(a.kind)
}

// Range returns the values between two coordinates.
func (a *Axis) Range(r model.Range) Range { return Range{a.Value(r.Low), a.Value(r.High)} }

// Parse reads a value of the axis's kind, such as a query's answer, and returns its coordinate.
func (a *Axis) Parse(text string) (float64, error) {
	v, err := Type{Kind: a.kind}.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("the bounds are %v, and %w", a.kind, err)
	}
	if a.IsIdentity() {
		return v.Float64(), nil
	}
	return a.Coordinate(v), nil
}

// Threshold returns the last coordinate whose value is not above a finite one.
// Any coordinate is then above the one exactly if its value is above the other.
func (a *Axis) Threshold(v Value) float64 {
	if a.mapping == Places {
		return a.Coordinate(v)
	}
	return decimal.Below(v.Sub(a.origin).Rat())
}

// Exact returns the function for [model.Precision.Value], or nil if the coordinates
// give the right widths by themselves. isRelative says that magnitudes matter too.
func (a *Axis) Exact(isRelative bool) func(coordinate float64) *big.Rat {
	if a.mapping == Plain || (a.mapping == Origin && !isRelative) {
		return nil
	}
	return func(coordinate float64) *big.Rat { return a.Value(coordinate).Rat() }
}

// Format writes the value at a coordinate.
func (a *Axis) Format(x float64) string { return a.Value(x).String() }
