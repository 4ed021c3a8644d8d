package value

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Decimals are brought to one exponent, in an int64 where they fit and else in a big.Int.

var powersOfTen = func() (powers [19]int64) {
	for i := range powers {
		powers[i] = int64(math.Pow10(i))
	}
	return powers
}()

func bigPowerOfTen(n int) *big.Int {
	if n < len(powersOfTen) {
		return big.NewInt(powersOfTen[n])
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// scaledTo returns a finite v in units of 10^exponent, which must divide it.
func (v Value) scaledTo(exponent int16) *big.Int {
	coefficient := big.NewInt(v.coefficient)
	if v.isLong {
		coefficient.SetString(v.text, 10)
	}
	if v.exponent <= exponent {
		return coefficient
	}
	return coefficient.Mul(coefficient, bigPowerOfTen(int(v.exponent-exponent)))
}

// shortScaledTo is scaledTo, if the result is so small that a sum of two cannot overflow.
func (v Value) shortScaledTo(exponent int16) (coefficient int64, ok bool) {
	shift := int(v.exponent - exponent)
	if v.isLong || shift >= len(powersOfTen) {
		return 0, false
	}
	size := math.Abs(float64(v.coefficient)) * float64(powersOfTen[shift])
	return v.coefficient * powersOfTen[shift], size < 4e18
}

// aligned returns two finite decimals in units of 10^exponent, if both are short.
func aligned(v, w Value) (a, b int64, exponent int16, areShort bool) {
	exponent = min(v.exponent, w.exponent)
	a, isShort := v.shortScaledTo(exponent)
	b, areShort = w.shortScaledTo(exponent)
	return a, b, exponent, isShort && areShort
}

// Compare returns −1, 0 or 1 as v is less than, equal to or greater than w. Text
// goes by its bytes. Decimals of any kind come before text, booleans and null.
func (v Value) Compare(w Value) int {
	switch {
	case v.kind == Text && w.kind == Text:
		return strings.Compare(v.text, w.text)
	case v.kind != w.kind && max(v.kind, w.kind) >= Text:
		return cmp.Compare(v.kind, w.kind)
	case v.Sign() != w.Sign() || v.Sign() == 0:
		return cmp.Compare(v.Sign(), w.Sign())
	case v.IsInf() || w.IsInf():
		return v.Sign() * cmp.Compare(v.exponent, w.exponent)
	}
	a, b, exponent, areShort := aligned(v, w)
	if areShort {
		return cmp.Compare(a, b)
	}
	return v.scaledTo(exponent).Cmp(w.scaledTo(exponent))
}

// Negated returns −v.
func (v Value) Negated() Value {
	if v.isLong {
		coefficient := v.scaledTo(v.exponent)
		return FromBig(coefficient.Neg(coefficient), int(v.exponent)).As(v.kind)
	}
	return Value{coefficient: -v.coefficient, exponent: v.exponent, kind: v.kind}
}

// Add returns v + w, of v's kind. An infinite operand is the result, v before w.
func (v Value) Add(w Value) Value {
	switch {
	case v.IsInf():
		return v
	case w.IsInf():
		return w.As(v.kind)
	}
	a, b, exponent, areShort := aligned(v, w)
	if areShort {
		return FromDecimal(a+b, int(exponent)).As(v.kind)
	}
	sum := v.scaledTo(exponent)
	return FromBig(sum.Add(sum, w.scaledTo(exponent)), int(exponent)).As(v.kind)
}

// Sub returns v − w, of v's kind.
func (v Value) Sub(w Value) Value { return v.Add(w.Negated()) }

// Floor returns the greatest multiple of a positive, finite step that is at most v.
func (v Value) Floor(step Value) Value {
	if v.IsInf() {
		return v
	}
	a, b, exponent, areShort := aligned(v, step)
	if areShort {
		remainder := (a%b + b) % b
		return FromDecimal(a-remainder, int(exponent)).As(v.kind)
	}
	scaled := v.scaledTo(exponent)
	remainder := new(big.Int).Mod(scaled, step.scaledTo(exponent))
	return FromBig(scaled.Sub(scaled, remainder), int(exponent)).As(v.kind)
}

// Float64 returns the nearest float64.
func (v Value) Float64() float64 {
	x, _ := v.Float()
	return x
}

// Float returns the nearest float64, and whether [FromFloat] reads that as v.
func (v Value) Float() (x float64, exact bool) {
	// A decimal of 15 digits is the shortest one for its float64, and powers of ten up
	// to 10^22 are float64s, so one operation rounds correctly (Clinger, 1990).
	const shortCoefficient, exactPowers = 1e15, 22
	isShort := !v.isLong && max(v.coefficient, -v.coefficient) < shortCoefficient
	switch exponent := int(v.exponent); {
	case v.IsInf():
		return math.Inf(v.Sign()), true
	case isShort && exponent >= 0 && exponent <= exactPowers:
		return float64(v.coefficient) * math.Pow10(exponent), true
	case isShort && exponent < 0 && exponent >= -exactPowers:
		return float64(v.coefficient) / math.Pow10(-exponent), true
	}
	x, _ = strconv.ParseFloat(v.digits()+"e"+strconv.Itoa(int(v.exponent)), 64) // infinite if out of range
	return x, FromFloat(x).Compare(v.As(Number)) == 0
}

// digits returns the coefficient, with its sign.
func (v Value) digits() string {
	if v.isLong {
		return v.text
	}
	return strconv.FormatInt(v.coefficient, 10)
}
