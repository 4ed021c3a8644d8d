package chart

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"

	"github.com/pindown-opt/pindown/model/value"
)

// daily returns a trend of two statistics over these days of March 2026, in which
// each group lies above the one before.
func daily(zone *time.Location, groups int, days ...int) Trend {
	trend := Trend{Zone: zone, Statistics: []string{"p50", "p99"}}
	for g := range groups {
		series := Series{Name: fmt.Sprint("g", g)}
		for _, d := range days {
			y := float64(10*g + d%3)
			start := value.FromTime(time.Date(2026, time.March, d, 0, 0, 0, 0, zone))
			series.Buckets = append(series.Buckets, Bucket{start, []value.Range{between(y, y), between(2*y, 2*y+1)}})
		}
		trend.Series = append(trend.Series, series)
	}
	return trend
}

func TestATrendNamesFewGroupsAndThePeaksOfMany(t *testing.T) {
	assert.Subset(t, texts(t, daily(time.UTC, maxNamedLines, 1, 2, 3)), []string{"g0", "g11", "p50", "p99", "2026-03-02"})
	many := texts(t, daily(time.UTC, 1000, 1, 2, 3))
	assert.Subset(t, many, []string{"g999", "g994", "60 of the 994 groups that peak lower"})
	assert.NotContains(t, many, "g993")
}

func TestATrendBreaksWhereABucketIsMissing(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris") // 29 March has 23 hours
	require.NoError(t, err)
	whole, broken := daily(paris, 1, 27, 28, 29, 30, 31), daily(paris, 1, 27, 28, 31)
	assert.Less(t, pixels(t, broken, blue), pixels(t, whole, blue)/2)

	x := whole.figure().x
	days := slices.DeleteFunc(slices.Clone(x.ticks), func(tick plot.Tick) bool { return tick.Label != "2026-03-30" })
	require.Len(t, days, 1)
	assert.Equal(t, (3*24-1)*float64(hour), days[0].Value, "a tick stands at its zone's midnight")
}

func TestATrendOfUnboundedWindowsIsDrawn(t *testing.T) {
	trend := daily(time.UTC, 2, 1, 2)
	trend.Series[0].Buckets[0].Ranges = []value.Range{value.Everything(), between(3, math.Inf(1))}
	assert.Contains(t, texts(t, trend), "g0")
}
