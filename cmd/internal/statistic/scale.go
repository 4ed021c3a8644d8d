package statistic

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Scale says what the coordinates of an input's items stand for. It is safe for
// concurrent use.
type Scale interface {
	// IsTime reports whether the values are dates or times.
	IsTime() bool

	// Value returns the value at a coordinate.
	Value(coordinate float64) Value

	// Thresholds returns those that are asked about, distinct and in increasing
	// order, and the coordinate of each.
	Thresholds() ([]Value, []float64)

	// Exact returns the function for [model.Precision.Value]. If it is nil, a value
	// is its coordinate plus a constant, and the library needs no more.
	Exact() func(coordinate float64) *big.Rat

	// Known returns what the windows of a plan or a run say of its target.
	Known(target model.Target, values int64, windows []model.Window) (Known, error)
}

// Linear places a scale's coordinates in proportion to their values, for a picture:
// a value is origin plus its place. A nil origin is 0, and a nil function says that
// the coordinates are such places already. near is a coordinate of interest.
func Linear(s Scale, near float64) (origin *big.Rat, place func(coordinate float64) float64) {
	exact := s.Exact()
	if exact == nil {
		return OriginAt(s.Value(0)), nil
	}
	origin = OriginAt(s.Value(near))
	return origin, func(coordinate float64) float64 {
		if math.IsInf(coordinate, 0) {
			return coordinate
		}
		value := exact(coordinate)
		if value == nil {
			return s.Value(coordinate).nearest
		}
		return Value{exact: value}.Offset(origin)
	}
}

// OriginAt returns an origin for [Value.Offset] that keeps the digits of the values
// around v, or nil if a float64 does that by itself.
func OriginAt(v Value) *big.Rat {
	if v.nearest == 0 {
		return nil
	}
	return v.exact
}

// axisScale is the scale of a table.
type axisScale struct {
	axis        *value.Axis
	isRelative  bool
	thresholds  []Value
	coordinates []float64 // of the thresholds
}

// OnAxis returns the scale of a table's axis, with the thresholds that the user
// wrote. isRelative says that magnitudes matter, and not only differences.
func OnAxis(a *value.Axis, thresholds []string, isRelative bool) (Scale, error) {
	s := &axisScale{axis: a, isRelative: isRelative}
	for _, text := range thresholds {
		threshold, err := s.parse(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("--threshold: %w", err)
		}
		s.thresholds = append(s.thresholds, threshold)
	}
	slices.SortFunc(s.thresholds, Value.Compare)
	s.thresholds = slices.CompactFunc(s.thresholds, func(a, b Value) bool { return a.Compare(b) == 0 })
	for _, threshold := range s.thresholds {
		s.coordinates = append(s.coordinates, s.atOrBelow(threshold))
	}
	return s, nil
}

func (s *axisScale) parse(text string) (Value, error) {
	if s.IsTime() {
		v, err := value.ParseTime(text)
		if err != nil {
			return Value{}, fmt.Errorf("the bounds are dates, and %w", err)
		}
		return s.fromAxis(v), nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return Value{}, fmt.Errorf("the bounds are numbers, and %s is not a finite number", phrase.Quote(text))
	}
	v, fits := value.ParseDecimal(text)
	switch {
	case fits:
		return s.fromAxis(v), nil
	case s.axis.IsIdentity():
		return Number(x), nil
	}
	return Value{}, fmt.Errorf("%s has more than the limit of 36 digits before the point or 18 after it", phrase.Quote(text))
}

// atOrBelow returns the last coordinate whose value is not above the threshold.
// Any coordinate is then above the one exactly if its value is above the other.
func (s *axisScale) atOrBelow(threshold Value) float64 {
	if s.axis.Mapping() == value.Places {
		return s.axis.Coordinate(value.FromRat(threshold.Rat()))
	}
	return decimal.Below(new(big.Rat).Sub(threshold.Rat(), s.Value(0).Rat()))
}

func (s *axisScale) IsTime() bool { return s.axis.Kind() != value.Number }

func (s *axisScale) Thresholds() ([]Value, []float64) { return s.thresholds, s.coordinates }

func (s *axisScale) Value(coordinate float64) Value {
	if s.axis.IsIdentity() || math.IsInf(coordinate, 0) {
		return Number(coordinate)
	}
	return s.fromAxis(s.axis.Value(coordinate))
}

func (s *axisScale) fromAxis(v value.Value) Value {
	if s.IsTime() {
		return Time(v.As(s.axis.Kind()).String(), v.Rat())
	}
	return Exact(v.Positional(), v.Rat())
}

func (s *axisScale) Exact() func(float64) *big.Rat {
	mapping := s.axis.Mapping()
	if mapping == value.Plain || mapping == value.Origin && !s.isRelative {
		return nil
	}
	return func(coordinate float64) *big.Rat { return s.axis.Value(coordinate).Rat() }
}

func (s *axisScale) Known(target model.Target, values int64, windows []model.Window) (Known, error) {
	known := Known{Values: values, Ranks: make([]Statistic, len(windows))}
	for i, w := range windows {
		known.Ranks[i] = Statistic{model.Position{Target: target, Quantile: math.NaN(), Rank: w.Rank}, s.measure(w.Range)}
	}
	if target.IsSum() || target.IsMean() {
		known.Statistics = known.Ranks
		return known, nil
	}
	positions, err := target.Positions(values)
	for _, position := range positions {
		known.Statistics = append(known.Statistics, Statistic{position, s.locate(position, windows)})
	}
	return known, err
}

func (s *axisScale) measure(r model.Range) Range {
	return NewRange(s.Value(r.Low), s.Value(r.High), s.thresholds)
}

// locate returns a statistic's range. An interpolated one is measured exactly,
// before its ends are rounded for showing.
func (s *axisScale) locate(p model.Position, windows []model.Window) Range {
	if p.Fraction == nil {
		return s.measure(p.Window(windows))
	}
	lower, upper := model.Position{Rank: p.Rank}.Window(windows), model.Position{Rank: p.Rank + 1}.Window(windows)
	r := NewRange(s.between(lower.Low, upper.Low, p.Fraction), s.between(lower.High, upper.High, p.Fraction), s.thresholds)
	if s.axis.IsIdentity() {
		shown := p.Window(windows)
		r.Low, r.High = Number(shown.Low), Number(shown.High)
		r.Rounded = decimal.Width(shown.Low, shown.High) > r.Width
	}
	return r
}

// between returns the value that lies a fraction of the way from one coordinate's to another's.
func (s *axisScale) between(from, to float64, fraction *big.Rat) Value {
	switch {
	case math.IsInf(from, 0):
		return Number(from)
	case math.IsInf(to, 0):
		return Number(to)
	}
	start := s.Value(from).Rat()
	x := new(big.Rat).Sub(s.Value(to).Rat(), start)
	x.Add(start, x.Mul(x, fraction))
	if s.IsTime() {
		return Time(value.FromRat(x).As(s.axis.Kind()).String(), x)
	}
	places, _ := x.FloatPrec() // the fraction is a decimal, and so is x
	return Exact(x.FloatString(places), x)
}
