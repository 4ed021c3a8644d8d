package chart

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

func TestATickOfTimeStandsAtItsLabel(t *testing.T) {
	start := time.Date(2023, time.November, 14, 22, 13, 20, 0, time.UTC).Unix()
	for span := 4.0; span < 5000*year; span *= 1.7 {
		a := scale{report.Goal{Type: value.Type{Kind: value.Time}}, value.FromInt(start), time.UTC}.axis("", extent{model.Range{High: span}}, 0, 10)
		require.GreaterOrEqual(t, len(a.ticks), 1, "over %g seconds", span)
		for _, tick := range a.ticks {
			assert.Contains(t, unix(tick.Value+float64(start)).Format(time.DateTime), tick.Label)
			assert.True(t, tick.Value >= a.min && tick.Value <= a.max)
		}
	}
}

func TestCloseIntegersAreShownFromTheirOrigin(t *testing.T) {
	a := scale{origin: value.FromInt(1_700_000_000_000_000_001)}.axis("value", extent{model.Range{High: 90}}, 0, 10)
	assert.Equal(t, "value, relative to 1700000000000000001", a.label)
}

func TestManyGroupsAreSampled(t *testing.T) {
	picture := Groups{Statistics: []string{"median"}}
	for i := range 10_000 {
		picture.Groups = append(picture.Groups, Group{fmt.Sprint("g", i), []value.Range{between(float64(i), inf)}})
	}
	assert.Contains(t, texts(t, picture), "150 of the 10,000 groups, evenly spaced in order")
	picture.Groups = picture.Groups[:maxNamedGroups]
	assert.Contains(t, texts(t, picture), "g63")
}
