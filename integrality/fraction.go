package integrality

import (
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// fraction is not kept in lowest terms, as a big.Rat is by a gcd at each step. The
// coordinates of a vertex have nearly the same denominator, so their sums seldom need one.
type fraction struct{ numerator, denominator *big.Int }

func fractionOf(x *big.Rat) fraction { return fraction{x.Num(), x.Denom()} }

func fractionOfSum(s *decimal.Sum) (f fraction) {
	f.numerator, f.denominator = s.Fraction()
	return f
}

func (f fraction) sign() int { return f.numerator.Sign() }

func (f fraction) rat() *big.Rat { return new(big.Rat).SetFrac(f.numerator, f.denominator) }

// fractionSum adds up products. It starts at 0, and must not be copied after use.
type fractionSum struct {
	numerator, denominator      big.Int
	above, below, factor, spare big.Int
}

func (s *fractionSum) addProduct(a, b fraction) {
	if a.sign() == 0 || b.sign() == 0 {
		return
	}
	s.above.Mul(a.numerator, b.numerator)
	s.below.Mul(a.denominator, b.denominator)
	if s.numerator.Sign() == 0 {
		s.numerator.Set(&s.above)
		s.denominator.Set(&s.below)
		return
	}
	if s.factor.QuoRem(&s.denominator, &s.below, &s.spare); s.spare.Sign() != 0 {
		s.factor.Quo(&s.below, s.spare.GCD(nil, nil, &s.spare, &s.below))
		s.numerator.Mul(&s.numerator, &s.factor)
		s.denominator.Mul(&s.denominator, &s.factor)
		s.factor.Quo(&s.denominator, &s.below)
	}
	s.numerator.Add(&s.numerator, s.spare.Mul(&s.above, &s.factor))
}

// total is valid until the next product is added.
func (s *fractionSum) total() fraction {
	if s.numerator.Sign() == 0 {
		s.denominator.SetInt64(1)
	}
	return fraction{&s.numerator, &s.denominator}
}

// words returns its size in machine words.
func (f fraction) words() int { return len(f.numerator.Bits()) + len(f.denominator.Bits()) }
