package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// ErrBudgetSpent means that no block that is needed fits in what is left of the budget.
var ErrBudgetSpent = errors.New("the budget is spent")

// NoBudget is the budget of a run that may read any amount.
const NoBudget = -1

// Window is where a rank lies.
type Window struct {
	Rank      int64
	Low, High datatype.Key
}

// Question is what a run has to find. Its functions must be safe for concurrent use.
type Question struct {
	Ranks func(values int64) ([]int64, error) // in increasing order

	// TooWide is a monotone test of a range. Exact says that it passes only points.
	TooWide func(low, high datatype.Key) bool
	Exact   bool

	// Settled, if not nil, is a further test of windows that are each narrow
	// enough. It must pass points.
	Settled func(values int64, windows []Window) bool

	Budget   int64 // of data bytes
	Memory   int64
	Plan     []int // blocks to read in the first round; nil leaves it to the greedy
	Progress func(*Result)
}

// Group is what is known of one group's ranks.
type Group struct {
	Label    Label
	Values   int64 // an upper bound unless Counted
	Counted  bool
	Windows  []Window
	Resolved bool
}

// Result is what a run has found so far.
type Result struct {
	Groups         []Group // in the order of their labels
	Resolved       bool
	Values         int64 // of all groups; an upper bound unless Counted
	Counted        bool
	Read           []int // indexes of blocks, in the order of their first reading
	Cost           int64 // their bytes
	Bytes          int64 // all that was transferred, metadata too
	Requests       int64
	Rounds         int
	Notes, Assumes []string
}

// Run answers the question. If it stops early, it returns what it has found with the error.
func (d *Dataset) Run(ctx context.Context, q Question) (*Result, error) {
	if d.Type.StringKeys() {
		return newRun[string](d, q).answer(ctx)
	}
	return newRun[uint64](d, q).answer(ctx)
}

type run[K datatype.Ordered] struct {
	*Dataset
	Question
	memory  memoryPlan
	domain  tally.Span[K]
	pool    *tally.Pool[K]
	traffic *layout.Traffic

	blocks   []Block // the dataset's, until its statistics prove wrong
	trusting bool
	states   []blockState[K]
	findings layout.Findings

	registry  *registry
	groups    []*group[K] // by ID; nil where no value has arrived
	sorted    []*group[K] // those that are not nil; see allGroups
	unsorted  bool
	mixed     rowProgress // of the blocks that may hold any group
	uncounted int64       // unread rows of all blocks of unknown count
	held      int64       // the memory of the tallies, in keys
	sampling  float64     // one value in so many is sampled

	hulls          atomic.Pointer[[]tally.Span[K]] // the tallies', by ID, for the workers
	staleHulls     bool
	rowsSinceHulls int64

	dictionaries map[*layout.Chunk]*layout.Dictionary
	largePages   [1 + maxOthers][]byte // a buffer for each column
	refilling    bool
	rounds       int
	tasks        int
	parcels      sync.Pool
	refills      int
	order        []int // the blocks that were read
	cost         int64
	reportedCost int64
	reportStep   int64
	notes        []string
}

// blockState is how far a block has been read.
type blockState[K datatype.Ordered] struct {
	group        int32 // unless its groups are mixed
	read, paid   bool
	rows, values int64
	observed     tally.Span[K]
	bounds       tally.Span[K] // by the statistics
}

// rowProgress counts the rows of blocks whose counts were unknown.
type rowProgress struct{ read, unread int64 }

func newRun[K datatype.Ordered](d *Dataset, q Question) *run[K] {
	least, greatest := d.Type.Extremes()
	r := &run[K]{
		Dataset: d, Question: q,
		memory:  planMemory(q.Memory, len(least.String), d.Remote),
		domain:  tally.Span[K]{Low: datatype.As[K](least), High: datatype.As[K](greatest)},
		traffic: layout.NewTraffic(),
		blocks:  d.Blocks, trusting: !d.Scan,
		states:       make([]blockState[K], len(d.Blocks)),
		dictionaries: make(map[*layout.Chunk]*layout.Dictionary),
	}
	r.pool = tally.NewPool(r.domain)
	r.parcels.New = func() any { return new(parcel[K]) }
	for i := range d.Blocks {
		r.reportStep += d.Blocks[i].Stored().Size
	}
	r.reportStep /= progressReports
	r.forget()
	return r
}

// forget discards every value that was read.
func (r *run[K]) forget() {
	r.registry = newRegistry(r.GroupBy)
	r.groups, r.sorted, r.held = nil, nil, 0
	for i := range r.states {
		r.states[i] = blockState[K]{paid: r.states[i].paid, observed: r.domain.Empty()}
	}
}

func (r *run[K]) answer(ctx context.Context) (*Result, error) {
	if err := r.assignBlocks(); err != nil {
		return nil, err
	}
	var stop error
	for {
		if err := r.reviewFindings(); err != nil {
			return nil, err
		}
		// A second reading that was cut short leaves the tallies incomplete, and the earlier windows true.
		if !r.refilling {
			if err := r.updateWindows(); err != nil {
				return nil, err
			}
		}
		if r.resolved() {
			return r.result(), nil
		}
		if stop = cmp.Or(stop, ctx.Err()); stop != nil {
			return r.result(), stop
		}
		r.report()
		stop = r.round(ctx)
		if stop != nil && !errors.Is(stop, ErrBudgetSpent) && !errors.Is(stop, layout.ErrSource) && ctx.Err() == nil {
			return nil, stop
		}
		if errors.Is(stop, layout.ErrSource) {
			return r.result(), stop // with the windows from before the source failed
		}
	}
}

// assignBlocks gives each group its blocks.
func (r *run[K]) assignBlocks() error {
	for _, g := range r.allGroups() {
		g.reset()
	}
	r.mixed, r.uncounted = rowProgress{}, 0
	var rows int64
	for i := range r.blocks {
		b, state := &r.blocks[i], &r.states[i]
		if b.Excluded {
			continue
		}
		rows += b.Stored().Rows
		state.bounds = r.trustedBounds(i)
		progress := &r.mixed
		if !b.mixedGroups {
			id, err := r.registry.id(*b.label)
			if err != nil {
				return err
			}
			state.group = id
			g := r.group(id)
			progress = &g.uncounted
			if b.Count != layout.UnknownCount {
				g.byLow = append(g.byLow, i)
			}
		}
		if b.Count == layout.UnknownCount {
			progress.read += state.rows
			progress.unread += b.Stored().Rows - state.rows
			r.uncounted += b.Stored().Rows - state.rows
		}
	}
	for _, g := range r.allGroups() {
		r.sortBlocks(g)
	}
	r.sampling = max(float64(rows)/float64(r.memory.sample), leastSampleGap)
	return nil
}

// leastSampleGap keeps the cost of the first reading's sample below 1% of its time.
const leastSampleGap = 1024

// reviewFindings stops trusting the statistics once a block has belied them.
func (r *run[K]) reviewFindings() error {
	if !r.trusting || r.findings == (layout.Findings{}) {
		return nil
	}
	own, others := r.assumptions(r.blocks, r.isRead)
	switch {
	case r.findings.NaN && (own || others || r.findings.Contradiction != ""):
		r.notes = append(r.notes, "a block holds a NaN that the statistics hide, so they were set aside and every block is read")
	case r.findings.Contradiction != "":
		r.notes = append(r.notes, r.findings.Contradiction+" contradicts its statistics, so all were set aside and every block is read")
	default:
		return nil
	}
	r.trusting, r.blocks, r.Plan = false, r.classify(false), nil
	if len(r.others) > 0 || len(r.own) > 0 {
		r.forget() // rows were selected by those statistics
	}
	return r.assignBlocks()
}

func (r *run[K]) isRead(i int) bool { return r.states[i].read }

func (r *run[K]) updateWindows() error {
	groups := r.allGroups()
	errs := make([]error, len(groups))
	r.eachGroup(func(i int, g *group[K]) { errs[i] = r.updateGroup(g) })
	if r.uncounted == 0 && !slices.ContainsFunc(groups, func(g *group[K]) bool { return g.Values > 0 }) {
		return r.errNoValues(r.describeAssumptions(r.assumptions(r.blocks, r.isRead)))
	}
	for i, err := range errs {
		if err != nil && r.GroupBy != "" {
			return fmt.Errorf("group %q: %w", r.LabelText(groups[i].Label), err)
		}
	}
	return cmp.Or(errs...)
}

// eachGroup works on the groups side by side, and then counts their memory afresh.
func (r *run[K]) eachGroup(do func(i int, g *group[K])) {
	groups := r.allGroups()
	// The work is short, and a stopped run needs its windows too.
	_ = parallel.Each(context.Background(), len(groups), func(i int) { do(i, groups[i]) })
	r.held = 0
	for _, g := range groups {
		r.held += g.tally.Memory()
	}
}

// LabelText returns a group's value as text, which is empty for null.
func (d *Dataset) LabelText(label Label) string {
	if label.Null || d.GroupType.Kind == datatype.Unsupported {
		return label.Text
	}
	return d.GroupType.Format(label.Key)
}

func (r *run[K]) resolved() bool {
	return r.uncounted == 0 && !slices.ContainsFunc(r.allGroups(), func(g *group[K]) bool { return !g.Resolved })
}

// progressReports is how many a reading of the whole column gives, besides one for each round.
const progressReports = 50

func (r *run[K]) report() {
	if r.Progress != nil {
		r.reportedCost = r.cost
		r.Progress(r.result())
	}
}

func (r *run[K]) result() *Result {
	result := &Result{
		Read: slices.Clip(r.order), Cost: r.cost, Rounds: r.rounds,
		Bytes: r.Bytes + r.traffic.Bytes.Load(), Requests: r.Requests + r.traffic.Requests.Load(),
		Notes:    slices.Concat(r.Notes, r.notes),
		Assumes:  r.describeAssumptions(r.assumptions(r.blocks, r.isRead)),
		Resolved: r.resolved(), Counted: r.uncounted == 0,
	}
	for _, g := range r.allGroups() {
		if len(g.Windows) > 0 {
			result.Groups = append(result.Groups, g.Group)
		}
	}
	for i := range r.blocks {
		switch b, state := &r.blocks[i], &r.states[i]; {
		case b.Excluded:
		case b.Count == layout.UnknownCount:
			result.Values += state.values + b.Stored().Rows - state.rows
		default:
			result.Values += b.Count
		}
	}
	if r.refills > 0 {
		result.Notes = append(result.Notes, "some blocks were read more than once, to stay within the memory limit")
	}
	if r.mixed.unread > 0 {
		result.Notes = append(result.Notes, "the unread blocks may hold more groups")
	}
	return result
}
