package cache

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"time"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Drift is how fast values can change: by at most Amount in each time Per.
type Drift struct {
	Amount float64
	Per    time.Duration

	// Amounts, if not nil, has an amount for each item, in place of Amount.
	Amounts []float64
}

func (d Drift) amount(item int) float64 {
	if d.Amounts != nil {
		return d.Amounts[item]
	}
	return d.Amount
}

func (d Drift) validate(items int) error {
	switch {
	case d.Per < tick || d.Per%tick != 0:
		return fmt.Errorf("%w: the drift is per %v; that must be a positive number of microseconds", model.ErrInvalid, d.Per)
	case d.Amounts != nil && len(d.Amounts) != items:
		return fmt.Errorf("%w: the drift has %d amounts for %d items", model.ErrInvalid, len(d.Amounts), items)
	}
	for item := range items {
		if amount := d.amount(item); !(amount >= 0 && amount <= math.MaxFloat64) {
			return fmt.Errorf("%w: the drift of item %d is %v; it must be finite, and 0 or more", model.ErrInvalid, item+1, amount)
		}
	}
	return nil
}

// covering returns the least amount of drift that moves a value from one range to
// another in a given time, rounded up to four digits.
func (d Drift) covering(from, to model.Range, elapsed instant) float64 {
	gap := new(big.Rat).Sub(decimal.Rat(max(from.Low, to.Low)), decimal.Rat(min(from.High, to.High)))
	if elapsed == 0 {
		return math.Inf(1)
	}
	amount := gap.Mul(gap, big.NewRat(int64(d.Per/tick), int64(elapsed)))

	const digits = 4
	nearest := min(max(decimal.Above(amount), math.SmallestNonzeroFloat64), math.MaxFloat64)
	unit := decimal.Join(1, int(math.Floor(math.Log10(nearest)))+1-digits)
	amount.Quo(amount, unit)
	units := new(big.Int).Div(new(big.Int).Neg(amount.Num()), amount.Denom()) // −⌈amount⌉
	return decimal.Above(amount.SetInt(units.Neg(units)).Mul(amount, unit))
}

// widener returns a function that gives where an item's value can lie, some time from
// when it lay in a range. The ends are exact decimals if they have at most 14 digits,
// and are otherwise rounded outward. The function is not safe for concurrent use.
func (d Drift) widener() func(item int, r model.Range, age instant) model.Range {
	per := uint64(d.Per / tick)
	var last rate // splitting a decimal is slow, and most items have the same
	return func(item int, r model.Range, age instant) model.Range {
		amount := d.amount(item)
		if amount == 0 || age == 0 {
			return r
		}
		if amount != last.amount {
			last = rate{amount: amount, per: per}
			last.digits, last.exponent = decimal.Split(amount)
		}
		if widened, ok := last.widenInIntegers(r, uint64(age)); ok {
			return widened
		}
		margin := new(big.Rat).Mul(decimal.Rat(amount), big.NewRat(int64(age), int64(per)))
		low, high := decimal.Rat(r.Low), decimal.Rat(r.High)
		return model.Range{Low: max(decimal.Below(low.Sub(low, margin)), -math.MaxFloat64), High: min(decimal.Above(high.Add(high, margin)), math.MaxFloat64)}
	}
}

// rate is an amount, which is digits·10^exponent, per so many ticks.
type rate struct {
	amount   float64
	digits   int64
	exponent int
	per      uint64
}

// widenInIntegers counts in the unit that gives the result 14 digits. It serves all
// but extreme magnitudes, about a hundred times as fast as fractions do.
func (a rate) widenInIntegers(r model.Range, age uint64) (widened model.Range, ok bool) {
	const digits, exactPowers, powersIn64Bits = 14, 22, 19
	magnitude := max(-r.Low, r.High) + a.amount*float64(age)/float64(a.per)
	places := digits - 1 - int(math.Floor(math.Log10(min(magnitude, math.MaxFloat64))))
	shift := places + a.exponent
	if places < 0 || places > exactPowers || shift < -powersIn64Bits || shift > powersIn64Bits {
		return r, false
	}

	// The margin is ⌈digits·10^shift·age/per⌉ units. Rounding up twice gives the same as once.
	overflow, amount := bits.Mul64(uint64(a.digits), uint64(math.Pow10(max(shift, 0))))
	high, low := bits.Mul64(amount, age)
	if overflow != 0 || high >= a.per {
		return r, false
	}
	margin, rest := bits.Div64(high, low, a.per)
	margin += min(rest, 1)
	divisor := uint64(math.Pow10(max(-shift, 0)))
	margin = margin/divisor + min(margin%divisor, 1)

	scale := math.Pow10(places)
	return model.Range{Low: (unitsBelow(r.Low, scale) - float64(margin)) / scale, High: (float64(margin) - unitsBelow(-r.High, scale)) / scale}, true
}

// unitsBelow returns ⌊x·scale⌋ for the decimal that x stands for, if that has at most 15 digits.
func unitsBelow(x, scale float64) float64 {
	units := math.Round(x * scale)
	if units/scale > x {
		return units - 1
	}
	return units
}
