package value

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
)

func values(t *testing.T, texts ...string) (list []Value) {
	t.Helper()
	for _, text := range texts {
		v, ok := ParseDecimal(text)
		require.True(t, ok, text)
		list = append(list, v)
	}
	return list
}

func TestFitTakesTheFirstExactMapping(t *testing.T) {
	for want, texts := range map[Mapping][]string{
		Plain:  {"1700000000.000001", "-3.5"},
		Origin: {"1700000000.000000003", "1700000000.000000101"},
		Places: {"1", "1700000000000000001", "1700000000000000099"},
	} {
		ends := append(values(t, texts...), Inf(1))
		a, coordinates := Fit(Number, ends, Places)
		require.Equal(t, want, a.Mapping())
		assert.Equal(t, math.Inf(1), coordinates[len(texts)])
		for i, text := range texts {
			assert.Equal(t, text, a.Format(coordinates[i]))
			x, err := a.Parse(text)
			require.NoError(t, err)
			assert.Equal(t, coordinates[i], x)
		}
		if want == Plain {
			continue
		}
		low, high := coordinates[len(texts)-2], coordinates[len(texts)-1]
		width := map[Mapping]float64{Origin: 9.8e-8, Places: 98}[want]
		assert.Equal(t, width, model.Precision{Value: a.Exact(false)}.Width(low, high))
		assert.Equal(t, width, a.Range(model.Range{Low: low, High: high}).Width())

		a, _ = Fit(Number, ends, want-1)
		assert.Nil(t, a)
	}
}

func TestLaterValuesKeepTheirOrderAmongPlaces(t *testing.T) {
	const epoch = 1_700_000_000_000_000_001
	a, _ := Fit(Number, []Value{FromInt(1), FromInt(epoch), FromInt(2 * epoch)}, Places)
	random := rand.New(rand.NewPCG(3, 4))
	var later []Value
	for i := range int64(2000) {
		later = append(later, FromInt(epoch+i), FromInt(epoch/2+random.Int64N(1000)), FromInt(random.Int64()-math.MaxInt64/3))
	}
	for _, v := range later {
		require.Equal(t, v, a.Value(a.Coordinate(v)))
	}
	slices.SortFunc(later, Value.Compare)
	later = slices.Compact(later)
	for i := 1; i < len(later); i++ {
		require.Less(t, a.Coordinate(later[i-1]), a.Coordinate(later[i]))
	}
	assert.Zero(t, a.Rounded())
}

func TestRoundingIsCounted(t *testing.T) {
	a := NewAxis(Date)
	x, err := a.Parse("2024-03-04")
	require.NoError(t, err)
	assert.Equal(t, float64(time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC).Unix()), x)
	assert.Equal(t, "2024-03-04T12:00:00Z", a.Format(x+secondsPerDay/2))
	assert.Zero(t, a.Rounded())

	_, err = a.Parse("2024-03-04T00:00:00.000000001Z")
	require.NoError(t, err)
	assert.Equal(t, 1, a.Rounded())
}
