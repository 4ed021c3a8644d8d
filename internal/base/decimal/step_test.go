package decimal

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStepFindsTheGreatestStep(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		exponent, factor := random.IntN(580)-300, 1+random.IntN(30)
		var values []float64
		var decimals []*big.Rat
		for range 1 + random.IntN(5) {
			text := strconv.Itoa(factor*(random.IntN(41)-20)) + "e" + strconv.Itoa(exponent+random.IntN(4))
			value, err := strconv.ParseFloat(text, 64)
			require.NoError(t, err)
			exact, _ := new(big.Rat).SetString(text)
			values, decimals = append(values, value), append(decimals, exact)
		}
		step, multiples := Step(values)
		require.NotNil(t, step, "%v", values)
		common := new(big.Int)
		for j, multiple := range multiples {
			product := new(big.Rat).Mul(step, new(big.Rat).SetFloat64(multiple))
			require.Zero(t, product.Cmp(decimals[j]), "%v", values)
			common.GCD(nil, nil, common, big.NewInt(int64(multiple)))
		}
		require.LessOrEqual(t, common.Int64(), int64(1), "a greater step fits %v", values)
	}
}

func TestCeil(t *testing.T) {
	for quarters, want := range map[int64]int64{-5: -1, -4: -1, -1: 0, 0: 0, 1: 1, 8: 2} {
		assert.Zero(t, CeilTo(big.NewRat(quarters, 4), big.NewRat(1, 1)).Cmp(big.NewRat(want, 1)), "%d/4", quarters)
	}
}
