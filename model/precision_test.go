package model_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

func TestTooWideIsDecidedInDecimals(t *testing.T) {
	inf := math.Inf(1)
	percent, above5 := model.Precision{Relative: 0.01}, model.Precision{Delta: inf, Thresholds: []float64{5}}
	for _, c := range []struct {
		p         model.Precision
		low, high float64
		want      bool
	}{
		{percent, 100, 101, false},
		{percent, 1, 1.01, false}, // 1.01 − 1 > 0.01 in binary
		{percent, -1.01, -1, false},
		{percent, 1, math.Nextafter(1.01, 2), true},
		{percent, 99, 100, true},
		{percent, 0, 1e-300, true},
		{percent, 0, 0, false},
		{percent, 1e-320, 1.01e-320, false},
		{percent, 1, inf, true},
		{model.Precision{Delta: 2, Relative: 0.01}, -1, 1, false},
		{model.Precision{Relative: inf}, -inf, inf, false},
		{model.Precision{Relative: math.MaxFloat64}, 1e308, math.MaxFloat64, false},
		{above5, 5, 6, true},
		{above5, -inf, 5, false},
		{above5, 5, 5, false},
		{above5, 5.1, inf, false},
	} {
		assert.Equal(t, c.want, c.p.TooWide(c.low, c.high), "%+v", c)
	}
}

// The sweep filters in floating point, so it is tried on ends that tie or nearly
// tie, at magnitudes from subnormal to huge.
func TestObstructionsOfAnyPrecisionMeetTheirDefinition(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 4))
		unit := []float64{0.1, 1, 5e-324, 1e-310, 1e306}[seed%5]
		number := func() float64 { return float64(random.IntN(60)-20) * unit }
		items := make([]model.Item, 1+random.IntN(20))
		for i := range items {
			a, b := number(), number()
			items[i] = model.Item{Low: min(a, b), High: max(a, b)}
		}
		p := model.Precision{Delta: float64(random.IntN(3)) * unit, Relative: float64(random.IntN(6)) / 10}
		if random.IntN(3) == 0 {
			p.Thresholds = slices.Sorted(slices.Values([]float64{number(), number()}))
		}
		tooWide := func(r model.Range) bool {
			width := new(big.Rat).Sub(decimal.Rat(r.High), decimal.Rat(r.Low))
			allowed := new(big.Rat).Mul(decimal.Rat(p.Relative), decimal.Rat(max(r.Low, -r.High, 0)))
			isOpen := slices.ContainsFunc(p.Thresholds, func(x float64) bool { return r.Against(x) == model.Open })
			return isOpen || width.Cmp(decimal.Rat(p.Delta)) > 0 && width.Cmp(allowed) > 0
		}
		s, err := model.NewSelection(t.Context(), items, model.Together(model.Quantile(0.3), model.Quantile(0.8)))
		require.NoError(t, err)
		rangesAt := func(p model.Precision) []model.Range {
			o, err := s.Obstructions(t.Context(), p)
			require.NoError(t, err)
			return o.Ranges
		}
		require.True(t, slices.Equal(minimalProper(items, s.Windows(), tooWide), rangesAt(p)), "seed %d", seed)

		if p.Relative > 0 && p.Thresholds == nil {
			at := func(relative float64) []model.Range {
				return rangesAt(model.Precision{Delta: p.Delta, Relative: relative})
			}
			plateau := s.Plateau(p)
			require.Equal(t, rangesAt(p), at(plateau.Low), "seed %d", seed)
			require.Equal(t, rangesAt(p), at(math.Nextafter(plateau.High, 0)), "seed %d", seed)
			if plateau.Low > 0 {
				require.NotEqual(t, rangesAt(p), at(math.Nextafter(plateau.Low, 0)), "seed %d", seed)
			}
			if !math.IsInf(plateau.High, 1) {
				require.NotEqual(t, rangesAt(p), at(plateau.High), "seed %d", seed)
			}
		}
	}
}

func TestInterpolationMatchesValuesWorkedOutByHand(t *testing.T) {
	var windows []model.Window
	for i, x := range []float64{1, 2, 4, 8, 16.5} {
		windows = append(windows, model.Window{Rank: int64(i + 1), Range: model.Range{Low: x, High: x}})
	}
	for q, want := range map[float64]float64{0: 1, 0.1: 1.4, 0.25: 2, 0.3: 2.4, 0.5: 4, 0.7: 7.2, 0.99: 16.16, 1: 16.5} {
		positions, err := model.Interpolated(model.Quantile(q)).Positions(5)
		require.NoError(t, err)
		assert.Equal(t, q, positions[0].Quantile)
		assert.Equal(t, model.Range{Low: want, High: want}, positions[0].Window(windows), "quantile %v", q)
	}
}

func TestTargetsPrintInWords(t *testing.T) {
	for want, target := range map[string]model.Target{
		"median":                          {},
		"sum":                             model.Sum(),
		"mean":                            model.Interpolated(model.Mean()),
		"minimum and maximum":             model.Together(model.Min(), model.Max()),
		"rank 3, median and quantile 0.9": model.Together(model.Rank(3), model.Median(), model.Quantile(0.9)),
		"interpolated quantile 0.999":     model.Interpolated(model.Quantile(0.999)),
	} {
		assert.Equal(t, want, target.String())
	}
}
