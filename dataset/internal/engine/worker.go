package engine

import (
	"cmp"
	"context"

	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
)

// worker decodes tasks into parcels.
type worker struct {
	*pipeline
	queueShare int64
	reader     node.Reader
	turnTaker  func() error // for the reader
	evaluator  *vector.Evaluator
	packers    []packer // for each measure

	place   int // of the task
	hasTurn bool
	waiting []*parcel

	parcel  *parcel // the one that is being filled
	opened  measureSet
	rows    int    // in it
	parcels uint64 // of the task so far
}

// hire returns so many workers for a round. They keep their buffers from one to the next.
func (p *pipeline) hire(ctx context.Context, workers int) []*worker {
	for len(p.workers) < workers {
		w := &worker{evaluator: p.Program.NewEvaluator(p.grouper)}
		w.reader = p.scanner.NewReader(func() error { return w.turnTaker() })
		for _, m := range p.measures {
			w.packers = append(w.packers, m.newPacker())
		}
		p.workers = append(p.workers, w)
	}
	for _, w := range p.workers[:workers] {
		w.pipeline, w.queueShare = p, p.memory.queue/2/int64(workers)
		w.turnTaker = func() error { return w.takeTurn(ctx) }
	}
	return p.workers[:workers]
}

func (w *worker) work(ctx context.Context) error {
	for {
		t, place, err := w.claim(ctx)
		if place < 0 {
			return err
		}
		w.place, w.hasTurn, w.waiting, w.parcels = place, false, nil, 0
		if err == nil {
			err = w.readTask(ctx, t)
		}
		if err != nil {
			return cmp.Or(w.takeTurn(ctx), err) // so that of two errors it is always the same one
		}
		if err := w.finish(ctx, place, w.waiting); err != nil {
			return err
		}
	}
}

// takeTurn waits until the earlier tasks are committed, and commits what this one has.
func (w *worker) takeTurn(ctx context.Context) error {
	if !w.hasTurn {
		if err := w.awaitTurn(ctx, w.place); err != nil {
			return err
		}
	}
	parcels := w.waiting
	w.hasTurn, w.waiting = true, nil
	return w.commit(ctx, parcels)
}

func (w *worker) readTask(ctx context.Context, t task) error {
	w.openParcel()
	current := 0
	endPartsBefore := func(part int) {
		for ; current < part; current++ {
			b := &w.blocks[t.blocks[current]]
			a := w.advanceOf(t.blocks[current])
			a.bytes, a.ends = t.parts[current].Cost, !b.Stream
			if b.Rows == node.Unknown {
				a.extent = a.bytes
			}
		}
	}
	if t.parts == nil {
		w.advanceOf(t.blocks[0]).ends = true
	} else if err := w.reader.Read(ctx, t.parts, func(part int, batch *node.Batch) error {
		endPartsBefore(part)
		return w.add(ctx, t.blocks[part], batch)
	}); err != nil {
		return err
	}
	endPartsBefore(len(t.parts))
	w.parcel.frontier = t.frontier
	w.closeParcel()
	return nil
}

func (w *worker) advanceOf(block int) *advance {
	p := w.parcel
	if n := len(p.advances); n == 0 || p.advances[n-1].block != block {
		p.advances = append(p.advances, advance{block: block})
	}
	return &p.advances[len(p.advances)-1]
}

// add gives a batch to the measures that want its block.
func (w *worker) add(ctx context.Context, block int, batch *node.Batch) error {
	switch {
	case batch.Contradiction != "" && w.Reliance != Scanning:
		return contradiction(batch.Contradiction)
	case batch.Disproof != "" && w.Reliance == Trusting:
		return contradiction(batch.Disproof)
	}
	if w.rows >= w.memory.parcelRows {
		if err := w.handIn(ctx); err != nil {
			return err
		}
	}
	p, state := w.parcel, &w.states[block]
	p.disproved = p.disproved || batch.Disproof != ""
	w.rows += batch.Rows
	if w.blocks[block].Rows != node.Unknown {
		w.advanceOf(block).extent += int64(batch.Rows)
	}
	selected, err := w.evaluator.Load(batch, &state.scope)
	if err != nil || selected == 0 {
		return err
	}
	if n := len(p.groups); !state.scope.Mixed && (n == 0 || p.groups[n-1] != state.group) {
		p.groups = append(p.groups, state.group)
	}
	for j, k := range w.packers {
		if !state.wanted.has(j) {
			continue
		}
		if !w.opened.has(j) {
			w.opened |= 1 << j
			k.open(uint64(p.task)<<32 + w.parcels)
		}
		if err := k.add(w.evaluator, block); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) openParcel() {
	w.parcel, w.opened, w.rows = &parcel{task: w.tasks + w.place}, 0, 0
	w.parcels++
}

func (w *worker) closeParcel() {
	p := w.parcel
	for j, k := range w.packers {
		if w.opened.has(j) {
			p.loads = append(p.loads, k.close())
		}
	}
	p.groups = append(p.groups, w.evaluator.Valueless...)
	w.evaluator.Valueless = w.evaluator.Valueless[:0]
	w.waiting = append(w.waiting, p)
}

// handIn closes a full parcel and opens the next. It commits as soon as it may, while the values are in the cache.
func (w *worker) handIn(ctx context.Context) error {
	w.closeParcel()
	w.openParcel()
	if w.hasTurn || w.isTurn(w.place) || footprint(w.waiting) > w.queueShare {
		return w.takeTurn(ctx)
	}
	return ctx.Err()
}
