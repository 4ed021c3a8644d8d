package model

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Position is where one statistic of a target lies in the order of the values.
type Position struct {
	// Target is the statistic by itself.
	Target Target

	// Quantile is the quantile that was asked for, or NaN if a rank was.
	Quantile float64

	// The statistic is the value of this Rank, from 1, plus Fraction of the way
	// to the next. Fraction is nil unless it is strictly between 0 and 1, which
	// takes an [Interpolated] target.
	Rank     int64
	Fraction *big.Rat
}

// Positions returns the position among n values of each statistic of the target,
// in the order in which they were asked for.
func (t Target) Positions(n int64) ([]Position, error) {
	parts := t.orMedian().parts
	positions := make([]Position, len(parts))
	for i, part := range parts {
		if err := part.validateAsRank(n); err != nil {
			return nil, err
		}
		p := Position{Target: Target{[]targetPart{part}}, Quantile: part.quantile}
		switch part.kind {
		case byRank:
			p.Quantile, p.Rank = math.NaN(), part.rank
		case byInterpolation:
			p.Rank, p.Fraction = multiply(part.quantile, max(n-1, 0))
			p.Rank++
		default:
			p.Rank = quantileRank(part.quantile, n)
		}
		positions[i] = p
	}
	return positions, nil
}

func (p targetPart) validateAsRank(n int64) error {
	switch {
	case p.kind == bySum || p.kind == byMean:
		return fmt.Errorf("%w: a sum or a mean is not a rank, and cannot be joined with other targets", ErrTarget)
	case p.kind == byRank && (p.rank < 1 || p.rank > n):
		return fmt.Errorf("%w: rank %d is not between 1 and %d, the number of values", ErrTarget, p.rank, n)
	case math.IsNaN(p.quantile) || p.quantile < 0 || p.quantile > 1:
		return fmt.Errorf("%w: quantile %v is not between 0 and 1", ErrTarget, p.quantile)
	}
	return nil
}

// quantileRank returns max(1, ⌈q·n⌉).
func quantileRank(q float64, n int64) int64 {
	const mostPlaces = 18
	if digits, exponent := decimal.Split(q); exponent >= -mostPlaces { // many groups need millions of these
		high, low := bits.Mul64(uint64(digits), uint64(n))
		rank, remainder := bits.Div64(high, low, uint64(math.Pow10(-exponent)))
		return max(1, int64(rank+min(remainder, 1)))
	}
	rank, fraction := multiply(q, n)
	if fraction != nil {
		rank++
	}
	return max(1, rank)
}

// multiply returns the integer part of q·n, and the fractional part unless it is
// zero. It works in decimal: 0.07·100 is 7, where binary gives a little more.
func multiply(q float64, n int64) (integer int64, fraction *big.Rat) {
	exact := decimal.Rat(q)
	product := new(big.Int).Mul(exact.Num(), big.NewInt(n))
	quotient, remainder := product.QuoRem(product, exact.Denom(), new(big.Int))
	if remainder.Sign() != 0 {
		fraction = new(big.Rat).SetFrac(remainder, exact.Denom())
	}
	return quotient.Int64(), fraction
}

// Window returns the range in which the statistic lies, given the windows of a
// plan or a run, which are in increasing order of rank. An interpolated end that
// has more digits than a float64 holds is rounded outward, or to the nearest if
// the two ends are equal.
func (p Position) Window(windows []Window) Range {
	lower := windowOfRank(windows, p.Rank)
	if p.Fraction == nil {
		return lower
	}
	upper := windowOfRank(windows, p.Rank+1)
	low, high := decimal.Enclose(p.interpolate(lower.Low, upper.Low), p.interpolate(lower.High, upper.High))
	return Range{low, high}
}

// windowOfRank returns (−∞, ∞) for a rank that has no window.
func windowOfRank(windows []Window, rank int64) Range {
	i, found := slices.BinarySearchFunc(windows, rank, func(w Window, rank int64) int { return cmp.Compare(w.Rank, rank) })
	if !found {
		return everything
	}
	return windows[i].Range
}

// interpolate returns a + Fraction·(b − a), or nil if a or b is infinite.
func (p Position) interpolate(a, b float64) *big.Rat {
	if !finite(a) || !finite(b) {
		return nil
	}
	start, step := decimal.Rat(a), decimal.Rat(b)
	step.Sub(step, start)
	return start.Add(start, step.Mul(step, p.Fraction))
}
