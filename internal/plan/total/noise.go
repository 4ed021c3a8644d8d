package total

import (
	"context"
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

const (
	// signalDigits is how many leading digits of an average size are taken to be
	// intended. The rest may be the noise of binary arithmetic.
	signalDigits = 9

	// noiseSample is how many sizes are tried first. They turn away most inputs
	// whose digits are intended throughout.
	noiseSample = parallel.Block / 8
)

// compressNoise serves bounds that were computed in binary, such as 0.1 + 0.2,
// whose sizes have too many digits to be weights. Each is then an integer number
// of steps plus some noise, and the noise decides only between sets that fill the
// capacity to the step. So the step can shrink until it just exceeds all the noise
// together, and exactly the same sets fit.
//
// It returns the new sizes and capacity, or nil if the sizes are not of that kind
// or would still be too large for a problem.
func compressNoise(ctx context.Context, n int, newSize func() sizeFunc, capacity *big.Int, all sizeSummary) (func() sizeFunc, *big.Int, error) {
	found, err := findNoise(ctx, n, newSize, capacity, all)
	if found == nil {
		return nil, nil, err
	}
	// The noise of any set lies within ±found.total, and that of the capacity is
	// clipped to one more.
	clip := new(big.Int).Add(found.total, big.NewInt(1))
	smallStep := new(big.Int).Lsh(clip, 1)
	newTotal := new(big.Int).Add(found.steps, big.NewInt(1))
	newTotal.Mul(newTotal, smallStep)
	if newTotal.Cmp(big.NewInt(model.MaxCount-int64(all.oversize))) > 0 {
		return nil, nil, nil
	}

	newCapacity, noise := new(big.Int), new(big.Int)
	divideNearest(newCapacity, noise, capacity, found.step)
	if noise.CmpAbs(clip) > 0 {
		noise.Mul(clip, big.NewInt(int64(noise.Sign())))
	}
	newCapacity.Mul(newCapacity, smallStep)
	newCapacity.Add(newCapacity, noise)

	compressed := func() sizeFunc {
		size, result, noise := newSize(), new(big.Int), new(big.Int)
		return func(j int) *big.Int {
			s := size(j)
			if s.Cmp(capacity) > 0 {
				return result.Add(newCapacity, noise.SetInt64(1)) // it still does not fit
			}
			divideNearest(result, noise, s, found.step)
			result.Mul(result, smallStep)
			return result.Add(result, noise)
		}
	}
	return compressed, newCapacity, nil
}

// sizeNoise describes sizes that are all near multiples of a step.
type sizeNoise struct {
	step  *big.Int
	steps *big.Int // the sum of the multiples
	total *big.Int // the sum of the distances from them, under half a step
}

// findNoise returns nil unless the sizes that fit the capacity are of that kind.
func findNoise(ctx context.Context, n int, newSize func() sizeFunc, capacity *big.Int, all sizeSummary) (*sizeNoise, error) {
	mean := new(big.Int).Quo(all.total, big.NewInt(int64(all.fitting)))
	noiseDigits := len(mean.String()) - signalDigits
	if noiseDigits <= 0 {
		return nil, nil
	}
	// Each size is split into signal·unit ± noise.
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(noiseDigits)), nil)
	summarise := func(count int, part func(signal, noise *big.Int) *big.Int) (sizeSummary, error) {
		newPart := func() sizeFunc {
			size, signal, noise := newSize(), new(big.Int), new(big.Int)
			return func(j int) *big.Int {
				s := size(j)
				if s.Cmp(capacity) > 0 {
					return signal.SetInt64(0)
				}
				divideNearest(signal, noise, s, unit)
				return part(signal, noise)
			}
		}
		return summariseSizes(ctx, count, newPart, all.total)
	}

	var signals, noises sizeSummary
	step := new(big.Int)
	for _, count := range []int{min(n, noiseSample), n} {
		var err error
		noises, err = summarise(count, func(_, noise *big.Int) *big.Int { return noise.Abs(noise) })
		if err != nil {
			return nil, err
		}
		signals, err = summarise(count, func(signal, _ *big.Int) *big.Int { return signal })
		if err != nil {
			return nil, err
		}
		step.Mul(signals.gcd, unit)
		twiceNoise := new(big.Int).Lsh(noises.total, 1)
		if signals.fitting > 0 && twiceNoise.Cmp(step) >= 0 {
			return nil, nil
		}
	}
	return &sizeNoise{step: step, steps: new(big.Int).Quo(signals.total, signals.gcd), total: noises.total}, nil
}

// divideNearest divides x ≥ 0 by y, leaving a remainder of at most ±y/2.
func divideNearest(quotient, remainder, x, y *big.Int) {
	quotient.QuoRem(x, y, remainder)
	// Doubling in place, and undoing it, spares an allocation.
	remainder.Lsh(remainder, 1)
	roundUp := remainder.Cmp(y) > 0
	remainder.Rsh(remainder, 1)
	if roundUp {
		remainder.Sub(remainder, y)
		quotient.Add(quotient, big.NewInt(1))
	}
}
