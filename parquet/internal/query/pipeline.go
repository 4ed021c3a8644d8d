package query

import (
	"cmp"
	"context"
	"math"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// pipeline lets workers decode tasks side by side, while the tallies take the
// parcels in the order of the tasks. So a run does not depend on timing, and the
// tallies need no locks: only the worker whose turn it is touches them.
type pipeline[K datatype.Ordered] struct {
	*run[K]
	agenda   []task
	reserved atomic.Int64 // the bytes of the workers' buffers, beyond those for ordinary pages

	mutex    sync.Mutex
	changed  sync.Cond
	claimed  int
	turn     int
	finished map[int][]*parcel[K] // ahead of their turn
	queued   int64                // the keys in those
}

// read makes one round.
func (r *run[K]) read(ctx context.Context, blocks []int) error {
	p := &pipeline[K]{run: r, agenda: r.newTasks(blocks), finished: make(map[int][]*parcel[K])}
	p.changed.L = &p.mutex
	r.rounds++
	r.publishHulls()
	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.changed.Broadcast()
	})()
	workers := make([]*worker[K], min(r.memory.workers, len(p.agenda)))
	for i := range workers {
		workers[i] = newWorker(p, len(workers))
	}
	for _, w := range workers {
		group.Go(func() error { return w.work(ctx) })
	}
	return group.Wait()
}

// claim returns the place of the next task, which is past the last if there is none.
func (p *pipeline[K]) claim(ctx context.Context) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for p.queued > p.memory.queue/2 && ctx.Err() == nil {
		p.changed.Wait()
	}
	p.claimed++
	if p.claimed > len(p.agenda) {
		return len(p.agenda), nil
	}
	return p.claimed - 1, ctx.Err()
}

func (p *pipeline[K]) awaitTurn(ctx context.Context, place int) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for p.turn != place && ctx.Err() == nil {
		p.changed.Wait()
	}
	return ctx.Err()
}

// finish hands in a task's parcels. If it is that task's turn, it commits them,
// and those of any later tasks that are waiting.
func (p *pipeline[K]) finish(place int, parcels []*parcel[K]) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.finished[place] = parcels
	p.queued += footprint(parcels)
	if p.turn != place {
		return
	}
	for ready := true; ready; parcels, ready = p.finished[p.turn] {
		size := footprint(parcels)
		p.mutex.Unlock()
		p.commit(parcels)
		p.mutex.Lock()
		delete(p.finished, p.turn)
		p.queued -= size
		p.turn++
		p.changed.Broadcast()
	}
}

// commit gives parcels to the tallies.
func (r *run[K]) commit(parcels []*parcel[K]) {
	for _, p := range parcels {
		if r.refilling {
			r.commitAgain(p)
		} else {
			r.commitFirst(p)
		}
		// The first parcels of a run hold every value, and the later ones few.
		if cap(p.keys) <= 4*len(p.keys)+2*layout.BatchRows {
			r.parcels.Put(p)
		}
	}
}

func (r *run[K]) commitFirst(p *parcel[K]) {
	r.findings.NaN = r.findings.NaN || p.findings.NaN
	r.findings.Contradiction = cmp.Or(r.findings.Contradiction, p.findings.Contradiction)
	for _, a := range p.advances {
		r.advance(a)
	}
	keys, least := p.keys, r.leastNarrowed()
	var grown []*group[K]
	for _, s := range p.segments {
		g := r.group(s.group)
		before := g.tally.Memory()
		g.tally.Add(keys[:s.length], int64(s.below), int64(s.above), p.observed)
		keys = keys[s.length:]
		r.held += g.tally.Memory() - before
		if g.lastTask != p.task {
			g.tasks, g.lastTask = g.tasks+1, p.task
		}
		if g.hasGrown(least) {
			grown = append(grown, g)
		}
	}
	for _, s := range p.samples {
		r.groups[s.group].tally.AddSample(s.key)
	}
	for _, g := range grown {
		r.held -= g.tally.Memory()
		r.narrow(g, math.MaxInt64)
		r.held += g.tally.Memory()
		r.staleHulls = true
	}
	r.enforceLimit()
	if r.staleHulls && r.rowsSinceHulls >= rowsPerHull*int64(len(r.groups)) {
		r.publishHulls()
	}
	if r.cost-r.reportedCost > r.reportStep {
		r.report()
	}
}

// rowsPerHull is how many rows pay for publishing one group's hull.
const rowsPerHull = 64

// publishHulls tells the workers which values the tallies still want.
func (r *run[K]) publishHulls() {
	hulls := make([]tally.Span[K], len(r.groups))
	for id, g := range r.groups {
		switch {
		case r.refilling && (g == nil || !g.tally.Refilling()):
			hulls[id] = r.domain.Empty()
		case g == nil:
			hulls[id] = r.domain
		default:
			hulls[id] = g.tally.Hull()
		}
	}
	r.hulls.Store(&hulls)
	r.staleHulls, r.rowsSinceHulls = false, 0
}

func (r *run[K]) advance(a advance[K]) {
	b, state := &r.blocks[a.block], &r.states[a.block]
	r.rowsSinceHulls += a.rows
	state.rows += a.rows
	state.values += a.values
	state.observed = state.observed.Join(a.observed)
	state.read = state.rows == b.Stored().Rows
	if b.Count == layout.UnknownCount {
		progress := &r.mixed
		if !b.mixedGroups {
			progress = &r.groups[state.group].uncounted
		}
		progress.read += a.rows
		progress.unread -= a.rows
		r.uncounted -= a.rows
	}
	if state.read && !state.paid {
		state.paid = true
		r.order = append(r.order, a.block)
		r.cost += b.Stored().Size
	}
}

func (r *run[K]) commitAgain(p *parcel[K]) {
	keys := p.keys
	for _, s := range p.segments {
		if s.length > 0 {
			r.group(s.group).tally.AddAgain(keys[:s.length])
		}
		keys = keys[s.length:]
	}
}
