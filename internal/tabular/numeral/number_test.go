package numeral

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]float64{
		"1,234.5": 1234.5, "12,34,567": 1234567, "1 234 567": 1234567, "1\u202f234": 1234, "1’234": 1234,
		"-$5": -5, "$-5": -5, "($1,000)": -1000, "5 €": 5, "USD 5": 5, "R$ 5": 5, "−1.5E−3": -0.0015,
		"5-": -5, "－１．５": -1.5, ".5": 0.5, "5.": 5, "+007": 7, "-Infinity": math.Inf(-1), "∞": math.Inf(1),
	} {
		n, ok := Parse(text, '.')
		assert.True(t, ok, text)
		assert.Equal(t, want, n.Value, text)
	}
	for _, text := range []string{
		"", "-", ".", "$", "()", "e5", "1e", "--1", "(-1)", "-5-", "1,23", "1,2345", "0,123", ",123", "1234,567", "1,234 567",
		"123,45,678", "1.234,5", "1.2.3", "1_000", "0x10", "1e1_0", "nan", "5 kg", "$5€", "1 2", "<5", "2024-01-02", "1e999",
	} {
		_, ok := Parse(text, '.')
		assert.False(t, ok, text)
	}
}

func TestQuickPathRoundsAsStrconvDoes(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(1, 2)), 0
	for range 200_000 {
		digits := strconv.FormatUint(random.Uint64N(powersOfTen[1+random.IntN(maxDigits)]), 10)
		point := random.IntN(len(digits) + 1)
		text := []string{"", "-", "0"}[random.IntN(3)] + digits[:point] + "." + digits[point:]
		if random.IntN(4) == 0 {
			text += "e" + strconv.Itoa(random.IntN(60)-30)
		}
		if got, end, ok := Scan(text+"\n", 0, '.'); ok && end == len(text) {
			if want, _ := strconv.ParseFloat(text, 64); got != want {
				require.Equal(t, want, got, text)
			}
			taken++
		}
	}
	assert.Greater(t, taken, 100_000)

	_, _, isTaken := Scan("4503599627370496.5\n", 0, '.')
	assert.False(t, isTaken, "a number that loses a digit is left to Parse, which reports that")
}

func TestSpreadIsExactInDecimal(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() float64 {
		x, _ := strconv.ParseFloat(strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(30)-12), 'g', 1+random.IntN(17), 64), 64)
		return x
	}
	for range 20_000 {
		estimate, margin := draw(), math.Abs(draw())
		wantLow, _ := new(big.Rat).Sub(decimal.Rat(estimate), decimal.Rat(margin)).Float64()
		wantHigh, _ := new(big.Rat).Add(decimal.Rat(estimate), decimal.Rat(margin)).Float64()
		low, high := Spread(estimate, margin)
		require.Equal(t, [2]float64{wantLow, wantHigh}, [2]float64{low, high}, "%v ± %v", estimate, margin)
	}
}
