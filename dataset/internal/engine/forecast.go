package engine

import (
	"math"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
)

// forecaster says how many of a group's values will turn out to be below a key.
//
// The tally and the bounds settle that for all but the unread blocks that
// straddle the key. While those fit in memory it allows for any outcome, so no
// block is read twice. Otherwise it takes the straddling blocks that were read,
// in random order, for a sample of them.
type forecaster[K node.Ordered] struct {
	unread              tally.Unread[K]
	readLows, readHighs tally.Ends[K]
	read                int64
	tasks               float64 // that were drawn at random; 0 if the order is not random
	runsPerTask         float64 // see shareMargin
	variance            float64 // bounds that of a task's share below a key
	uncounted           int64   // the values that blocks of unknown count are expected to add
	values              int64   // expected in all
	affordable          int64
}

func (m *ranking[K]) newForecaster(g *ranked[K]) *forecaster[K] {
	const leastDraws = 3
	f := &forecaster[K]{unread: m.unreadOf(g), read: g.tally.Total(), runsPerTask: 1, variance: g.tally.Variance()}
	f.readLows, f.readHighs = g.ends(func(i int) int64 { return m.blocks[i].values })
	extents := m.uncounted(g.Group)
	f.uncounted = extents.unread
	if extents.read > 0 {
		density := float64(f.read-f.readLows.Total()) / float64(extents.read)
		f.uncounted = int64(math.Ceil(density * float64(extents.unread)))
	}
	f.values = f.read + f.unread.Lows.Total() + f.uncounted
	f.affordable = m.capacity() / int64(len(m.run.arrived))
	if !m.run.ordered {
		f.tasks = float64(g.tasks)
	}
	if g.tasks >= leastDraws && m.endless == 0 && !m.run.Tree.Remote {
		f.runsPerTask = max(float64(extents.read+f.readLows.Total())/float64(g.tasks)/sampledTaskRows, 1)
	}
	return f
}

func (f *forecaster[K]) forecast(key K, below int64) tally.Forecast {
	surelyBelow := f.unread.Highs.Below(key)
	certain := float64(below + surelyBelow)
	straddling := f.unread.Lows.Below(key) - surelyBelow + f.uncounted

	readBelow := f.readHighs.Below(key)
	readAbove := f.readLows.Total() - f.readLows.Below(key)
	sampled := float64(f.read - readBelow - readAbove)
	share, margin := 0.5, 1.0
	if sampled > 0 {
		share = min(max(float64(below-readBelow)/sampled, 0), 1)
	}
	if sampled > 0 && f.tasks > 0 && (straddling > f.affordable || f.uncounted > 0) {
		perTask := float64(f.read) / f.tasks
		// The straddling blocks may account for all of the variance. No share p has more than p(1−p).
		variance := min(f.variance*float64(f.read)/sampled, share*(1-share))
		margin = f.shareMargin(variance, sampled/perTask, float64(straddling)/perTask)
	}
	return tally.Forecast{
		Least:  certain + float64(straddling)*max(share-margin, 0),
		Likely: certain + float64(straddling)*share,
		Most:   certain + float64(straddling)*min(share+margin, 1),
	}
}

// shareMargin bounds how far a mean share in so many tasks may be from that in
// those that remain. It has the form of the empirical Bernstein inequality, whose
// second term is for a kind of task too rare to have been drawn.
//
// With a few dozen huge tasks, that term would keep every value. So where a second
// reading is cheap, it allows only for rare runs of rows that are as long as a small task.
func (f *forecaster[K]) shareMargin(variance, drawn, remaining float64) float64 {
	const deviations, rareTasks = 3.5, 5
	weight := 1/drawn + 1/remaining
	return deviations*math.Sqrt(variance*weight) + rareTasks*weight/f.runsPerTask
}
