package engine

import (
	"context"
	"iter"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/dataset/node"
)

// pipeline lets workers decode tasks side by side, while the measures take the
// parcels in the order of the tasks. So a run does not depend on timing, and the
// measures need no locks: only the worker whose turn it is touches them.
type pipeline struct {
	*run
	sweptKey int
	live     []*Group // those that the sweep has not completed,
	seen     int      // among so many of the run's

	claiming sync.Mutex
	next     func() (task, error, bool)
	claimed  int

	mutex    sync.Mutex
	changed  sync.Cond
	turn     int
	finished map[int][]*parcel // ahead of their turn
	queued   int64             // the bytes of those
}

// parcel is what a worker has made of some rows.
type parcel struct {
	task      int // among all of the run's
	advances  []advance
	loads     []load
	groups    []int32 // some that have rows, and perhaps no values
	frontier  *node.Key
	disproved bool
}

// advance is how much of a block is in a parcel.
type advance struct {
	block         int
	extent, bytes int64
	ends          bool
}

func footprint(parcels []*parcel) (bytes int64) {
	for _, p := range parcels {
		bytes += 4 * int64(cap(p.groups))
		for _, l := range p.loads {
			bytes += l.bytes()
		}
	}
	return bytes
}

// read makes one round.
func (r *run) read(ctx context.Context, blocks []int) error {
	tasks, sweptKey := r.agenda(blocks)
	p := &pipeline{run: r, sweptKey: sweptKey, finished: make(map[int][]*parcel)}
	p.changed.L = &p.mutex
	r.rounds++
	for _, i := range blocks {
		r.scheduled += r.blocks[i].Cost
	}
	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.changed.Broadcast()
	})()
	next, stop := iter.Pull2(r.expand(ctx, tasks))
	defer stop()
	p.next = next
	workers := r.memory.Readers
	if !r.ordered {
		workers = min(workers, len(tasks))
	}
	for _, m := range r.measures {
		m.publish()
	}
	for _, w := range p.hire(ctx, workers) {
		group.Go(func() error { return w.work(ctx) })
	}
	err := group.Wait()
	r.tasks += p.turn
	return err
}

// claim returns the next task and its place, which is negative if there is none.
func (p *pipeline) claim(ctx context.Context) (t task, place int, err error) {
	p.mutex.Lock()
	for p.queued > p.memory.queue/2 && ctx.Err() == nil {
		p.changed.Wait()
	}
	p.mutex.Unlock()
	p.claiming.Lock()
	defer p.claiming.Unlock()
	if ctx.Err() != nil {
		return t, -1, ctx.Err()
	}
	t, err, more := p.next()
	if !more {
		return t, -1, ctx.Err()
	}
	p.claimed++
	return t, p.claimed - 1, err
}

func (p *pipeline) awaitTurn(ctx context.Context, place int) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for p.turn != place && ctx.Err() == nil {
		p.changed.Wait()
	}
	return ctx.Err()
}

func (p *pipeline) isTurn(place int) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.turn == place
}

// finish hands in a task's parcels. If it is that task's turn, it commits them,
// and those of any later tasks that are waiting.
func (p *pipeline) finish(ctx context.Context, place int, parcels []*parcel) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.finished[place] = parcels
	p.queued += footprint(parcels)
	if p.turn != place {
		return nil
	}
	for ready := true; ready; parcels, ready = p.finished[p.turn] {
		size := footprint(parcels)
		p.mutex.Unlock()
		err := p.commit(ctx, parcels)
		p.mutex.Lock()
		if err != nil {
			return err
		}
		delete(p.finished, p.turn)
		p.queued -= size
		p.turn++
		p.changed.Broadcast()
	}
	return nil
}

// commit gives parcels to the measures. It heeds a stop only between parcels, so they stay in step.
func (p *pipeline) commit(ctx context.Context, parcels []*parcel) error {
	for _, parcel := range parcels {
		p.disproved = p.disproved || parcel.disproved
		for _, a := range parcel.advances {
			p.advance(a)
		}
		for _, number := range parcel.groups {
			p.list(number)
		}
		for _, l := range parcel.loads {
			if err := l.commit(ctx, parcel.task); err != nil && ctx.Err() == nil {
				return err
			}
		}
		if parcel.frontier != nil {
			if err := p.complete(ctx, *parcel.frontier); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if p.scanned > p.reportAt {
			p.report()
		}
	}
	return nil
}

func (r *run) advance(a advance) {
	r.scanned += a.bytes
	if r.rereading {
		return
	}
	b, state := &r.blocks[a.block], &r.states[a.block]
	for j, m := range r.measures {
		if state.wanted.has(j) {
			m.progress().advance(a)
		}
	}
	if !a.ends {
		return
	}
	state.checked |= r.part(a.block).Columns
	if !r.paid[b.place()] {
		r.paid[b.place()] = true
		r.cost += b.Cost
	}
	if !r.rootsRead[b.root] {
		r.rootsRead[b.root], r.order = true, append(r.order, b.root)
	}
}

// complete works out the answers of the groups that the sweep has passed.
func (p *pipeline) complete(ctx context.Context, frontier node.Key) error {
	p.live, p.seen = append(p.live, p.arrived[p.seen:]...), len(p.arrived)
	var passed []*Group
	n := 0
	for _, g := range p.live {
		if cell := g.Cells[p.sweptKey]; cell.Null || cell.Key.Compare(frontier) >= 0 {
			p.live[n] = g
			n++
		} else {
			g.complete, passed = true, append(passed, g)
		}
	}
	p.live = p.live[:n]
	for _, m := range p.measures {
		if err := m.release(ctx, passed); err != nil {
			return err
		}
	}
	return nil
}
