package query

import (
	"math"
	"runtime"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// memoryPlan shares out the memory limit. The shares add up to about half of
// it, since Go lets the heap grow to twice what is live.
type memoryPlan struct {
	values int64 // keys in the tallies
	sample int64 // keys in their samples
	queue  int64 // keys that are decoded and wait for their turn

	dictionaries int64 // bytes that are kept from one task to the next
	buffers      int64 // bytes of the workers' requests or large pages
	page         int64 // the largest page
	workers      int
}

// ordinaryPage is the size, compressed plus uncompressed, that any worker may hold.
const ordinaryPage = 2500 << 10

func planMemory(limit int64, stringSize int, remote bool) memoryPlan {
	const uintSize, stringHeaderSize, perWorker, leastRemoteWorkers = 8, 16, 8 << 20, 4
	keySize := int64(uintSize)
	if stringSize > 0 {
		keySize = stringHeaderSize + int64(stringSize)
	}
	workers := min(int64(runtime.GOMAXPROCS(0)), max(limit/perWorker, 1))
	if remote {
		workers = min(layout.RemoteRequests, max(limit/perWorker, leastRemoteWorkers))
	}
	const leastValues, leastSample = 1 << 10, 1 << 7 // for every reading to make headway
	return memoryPlan{
		values: max(limit/4/keySize, leastValues), sample: max(limit/128/keySize, leastSample), queue: limit / 16 / keySize,
		dictionaries: limit / 16, buffers: limit / 8, page: max(limit, layout.DefaultPageLimit),
		workers: int(workers),
	}
}

// leastNarrowed returns the memory below which a tally is left alone: narrowing
// would save nothing, and its values serve again if the statistics prove wrong.
func (r *run[K]) leastNarrowed() int64 {
	const forAll, forEach = 1 << 17, 1 << 9
	return max(min(forAll, r.memory.values/2)/int64(max(len(r.sorted), 1)), forEach)
}

// hasGrown reports whether the tally is due to narrow: its memory has grown by
// half or, since ties take time but no memory, its values have quadrupled.
func (g *group[K]) hasGrown(least int64) bool {
	if g.tally.Memory() > max(g.narrowedTo+g.narrowedTo/2, least) {
		return true
	}
	return g.narrowedAt > 0 && g.tally.Total() > 4*max(g.narrowedAt, least)
}

// enforceLimit brings the tallies well within their memory, if they have outgrown it.
func (r *run[K]) enforceLimit() {
	if r.held <= r.memory.values {
		return
	}
	r.staleHulls = true
	limit := fairShare(r.allGroups(), r.memory.values*5/8)
	r.eachGroup(func(_ int, g *group[K]) {
		if g.tally.Memory() > limit {
			r.narrow(g, limit*7/8) // the rest is for its cells
		}
	})
	// Very many groups or ranks may not fit even so. The last groups wait for a second reading.
	for _, g := range slices.Backward(r.allGroups()) {
		if r.held <= r.memory.values*7/8 {
			break
		}
		r.held -= g.tally.Memory()
		g.tally.KeepWithin(nil)
		g.narrowed()
	}
}

// fairShare returns the greatest limit on each tally that keeps their sum within the total.
func fairShare[K datatype.Ordered](groups []*group[K], total int64) int64 {
	sizes := make([]int64, len(groups))
	for i, g := range groups {
		sizes[i] = g.tally.Memory()
	}
	slices.Sort(sizes)
	for i, size := range sizes {
		if share := total / int64(len(sizes)-i); size > share {
			return share
		}
		total -= size
	}
	return math.MaxInt64
}

// narrow drops the values that the group is not forecast to need, and more if
// over limit would remain.
func (r *run[K]) narrow(g *group[K], limit int64) {
	defer g.narrowed()
	if g.Resolved {
		g.tally.KeepWithin(nil)
		return
	}
	f := r.newForecaster(g)
	ranks, err := r.Ranks(f.values)
	if err != nil {
		ranks = []int64{f.values} // a rank beyond the values that are expected
	}
	if f.uncounted > 0 && f.uncounted <= f.affordable && g.tally.Memory() <= limit {
		return // the ranks are not known yet, and there is memory to wait for them
	}
	outlook := tally.Outlook[K]{Ranks: ranks, Forecast: f.forecast}
	if len(r.sorted) == 1 && g.Counted && (r.Budget != NoBudget || !r.Exact) {
		outlook.Separate = r.worthCounting(g)
	}
	g.tally.Narrow(outlook, limit)
}

// worthCounting returns a test for the cells at which the run may stop: any in a
// window if it has a budget or a plan, and otherwise those near enough to a bracket.
func (r *run[K]) worthCounting(g *group[K]) func(tally.Span[K]) bool {
	brackets := g.tally.Brackets()
	return func(cell tally.Span[K]) bool {
		if !slices.ContainsFunc(g.spans, cell.Meets) {
			return false
		}
		return r.Budget != NoBudget || r.Plan != nil || slices.ContainsFunc(brackets, func(bracket tally.Span[K]) bool {
			from, to := min(cell.High, bracket.High), max(cell.Low, bracket.Low)
			return from >= to || !r.TooWide(datatype.KeyOf(from), datatype.KeyOf(to))
		})
	}
}

// forecaster says how many of a group's values will turn out to be below a key.
//
// The tally and the bounds settle that for all but the unread blocks that
// straddle the key. While those fit in memory it allows for any outcome, so no
// block is read twice. Otherwise it takes the straddling blocks that were read,
// in random order, for a sample of them.
type forecaster[K datatype.Ordered] struct {
	unread              tally.Unread[K]
	readLows, readHighs tally.Ends[K]
	read                int64
	tasks               float64
	variance            float64 // bounds that of a task's share below a key
	uncounted           int64   // the values that blocks of unknown count are expected to add
	values              int64   // expected in all
	affordable          int64
}

func (r *run[K]) newForecaster(g *group[K]) *forecaster[K] {
	f := &forecaster[K]{unread: r.unread(g), read: g.tally.Total(), tasks: float64(g.tasks), variance: g.tally.Variance()}
	f.readLows, f.readHighs = g.ends(func(i int) int64 { return r.states[i].values })
	f.uncounted = f.unread.Unbounded
	if rows := g.uncounted.read + r.mixed.read; rows > 0 {
		density := float64(f.read-f.readLows.Total()) / float64(rows)
		f.uncounted = int64(math.Ceil(density * float64(f.unread.Unbounded)))
	}
	f.values = f.read + f.unread.Lows.Total() + f.uncounted
	f.affordable = r.memory.values / int64(len(r.sorted))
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
	if sampled > 0 && (straddling > f.affordable || f.uncounted > 0) {
		perTask := float64(f.read) / f.tasks
		// The straddling blocks may account for all of the variance. No share p has more than p(1−p).
		variance := min(f.variance*float64(f.read)/sampled, share*(1-share))
		margin = shareMargin(variance, sampled/perTask, float64(straddling)/perTask)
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
func shareMargin(variance, drawn, remaining float64) float64 {
	const deviations, rareTasks = 3.5, 5
	weight := 1/drawn + 1/remaining
	return deviations*math.Sqrt(variance*weight) + rareTasks*weight
}
