package statistic

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

func TestAMeasuredPercentageIsRoundedUp(t *testing.T) {
	for share, want := range map[float64]string{0: "0%", 0.07: "7%", 1.0 / 3: "33.34%", 0.099999: "10%", 12.3401: "1235%"} {
		assert.Equal(t, want, RoundedPercentage(share))
	}
}

// A third of the way from 0.1 to the next float64 is shown as one of the two, and
// still lies above 0.1.
func TestAnInterpolatedValueIsComparedBeforeItIsRounded(t *testing.T) {
	scale, err := OnAxis(value.NewAxis(value.Number), []string{"0.1"}, false)
	require.NoError(t, err)
	next := math.Nextafter(0.1, 1)
	windows := []model.Window{{Rank: 1, Range: model.Range{Low: 0.1, High: 0.1}}, {Rank: 2, Range: model.Range{Low: next, High: next}}}
	known, err := scale.Known(model.Interpolated(model.Quantile(0.3)), 2, windows)
	require.NoError(t, err)
	assert.Equal(t, "0.1", known.Statistics[0].Low.String())
	assert.Equal(t, []model.Relation{model.Above}, known.Statistics[0].Sides)
}

func TestAPictureOfPlacesIsInProportion(t *testing.T) {
	const epoch = 1_700_000_000_000_000_000
	a, x := value.Fit(value.Number, []value.Value{value.FromInt(1), value.FromInt(epoch + 1), value.FromInt(epoch + 8)}, value.Places)
	scale, err := OnAxis(a, nil, false)
	require.NoError(t, err)
	origin, place := Linear(scale, x[1])
	assert.Zero(t, origin.Cmp(big.NewRat(epoch+1, 1)))
	assert.Equal(t, []float64{0, 7, math.Inf(1)}, []float64{place(x[1]), place(x[2]), place(math.Inf(1))})
}
