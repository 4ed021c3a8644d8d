package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// worker decodes tasks into parcels.
type worker[K datatype.Ordered] struct {
	*pipeline[K]
	requestSize int64
	queueShare  int64

	cursor    *layout.Cursor[K]
	selectors []selector

	place   int // of the task
	hasTurn bool
	waiting []*parcel[K]
	packer  packer[K]

	groupOfRow []int32 // the group of each row of a batch
}

func newWorker[K datatype.Ordered](p *pipeline[K], workers int) *worker[K] {
	const localRequest, largestRequest = 256 << 10, 16 << 20 // the former stays in the processor's cache
	w := &worker[K]{pipeline: p, requestSize: localRequest, queueShare: p.memory.queue / 2 / int64(workers)}
	w.packer.domain = p.domain
	if p.Remote {
		w.requestSize = min(max(p.memory.buffers/int64(workers), localRequest), largestRequest)
	}
	return w
}

func (w *worker[K]) work(ctx context.Context) error {
	for {
		place, err := w.claim(ctx)
		if err != nil || place == len(w.agenda) {
			return err
		}
		w.place, w.hasTurn, w.waiting = place, false, nil
		if err := w.readTask(ctx, w.agenda[place]); err != nil {
			return err
		}
		w.finish(place, w.waiting)
	}
}

// takeTurn waits until the earlier tasks are committed, and commits what this one has.
func (w *worker[K]) takeTurn(ctx context.Context) error {
	if !w.hasTurn {
		if err := w.awaitTurn(ctx, w.place); err != nil {
			return err
		}
	}
	w.commit(w.waiting)
	w.hasTurn, w.waiting = true, nil
	return nil
}

func (w *worker[K]) makeCursors(ctx context.Context) {
	w.cursor = layout.NewCursor[K](w.traffic, w.limits(ctx, 0))
	for c, o := range w.others {
		w.selectors = append(w.selectors, newSelector(o, w.registry, w.traffic, w.limits(ctx, 1+c)))
	}
}

// limits returns those of the cursor for chunk c of each row group. Its buffers
// grow while the run has memory for them. Any other page waits for the task's
// turn, so that all workers can share one buffer.
func (w *worker[K]) limits(ctx context.Context, c int) layout.Limits {
	reserved := int64(ordinaryPage)
	spare := func(header *format.PageHeader) ([]byte, error) {
		more := header.Size + header.UncompressedSize - reserved
		if more <= 0 {
			return nil, nil
		}
		if w.reserved.Add(more) <= w.memory.buffers {
			reserved += more
			return nil, nil
		}
		w.reserved.Add(-more)
		if err := w.takeTurn(ctx); err != nil {
			return nil, err
		}
		size := header.UncompressedSize
		if size >= int64(cap(w.largePages[c])) {
			w.largePages[c] = nil // the collector may need it for the next
			w.largePages[c] = make([]byte, size+size/8+1)
		}
		return w.largePages[c][:size], nil
	}
	return layout.Limits{Request: w.requestSize, Page: w.memory.page, Spare: spare}
}

func (w *worker[K]) readTask(ctx context.Context, t task) (err error) {
	chunks := w.blocks[t.blocks[0]].rowGroup.chunks
	defer func() {
		if cause := recover(); cause != nil {
			err = layout.Invalid("%s: row group %d cannot be decoded: %v", chunks[0].File.Name, chunks[0].RowGroup+1, cause)
		}
	}()
	if w.cursor == nil {
		w.makeCursors(ctx)
	}
	for c, chunk := range chunks {
		start := w.cursor.Start
		if c > 0 {
			start = w.selectors[c-1].start
		}
		dictionary := t.dictionaries[c]
		if dictionary == nil {
			dictionary = new(layout.Dictionary)
		}
		if err := start(ctx, chunk, w.blocksOf(t, c), dictionary); err != nil {
			return err
		}
	}
	w.packer.skipper = tally.NewSkipper(w.sampling, uint64(t.id))
	for _, i := range t.blocks {
		if err := w.readBlock(ctx, t.id, i); err != nil {
			return err
		}
	}
	return w.closeParcel(ctx)
}

// blocksOf returns the blocks that the task needs of chunk c of its row group.
func (w *worker[K]) blocksOf(t task, c int) []int {
	var needed []int
	for _, i := range t.blocks {
		if b := &w.blocks[i]; b.needs(c) {
			for j, end := b.rowGroup.chunks[c].Overlapping(b.Stored()); j < end; j++ {
				needed = append(needed, j)
			}
		}
	}
	return slices.Compact(needed)
}

func (w *worker[K]) readBlock(ctx context.Context, task, i int) error {
	b, stored := &w.blocks[i], w.blocks[i].Stored()
	group := w.states[i].group
	for row := stored.FirstRow; row < stored.FirstRow+stored.Rows; {
		batch, err := w.cursor.Next(ctx, row, layout.BatchRows)
		if err != nil {
			return err
		}
		keys := batch.Keys
		if b.reads != 0 || b.testsOwn {
			if keys, err = w.selectRows(ctx, b, group, row, &batch); err != nil {
				return err
			}
		}
		if w.packer.parcel == nil {
			w.packer.open(w.parcels.Get().(*parcel[K]), task, *w.hulls.Load())
		}
		w.packer.advance(i, &batch, len(keys))
		switch {
		case len(keys) == 0:
		case b.mixedGroups:
			w.packer.addMixed(keys, w.groupOfRow, w.registry.size())
		default:
			w.packer.add(keys, group)
		}
		row += int64(batch.Rows)
		if w.packer.rows >= parcelRows {
			if err := w.closeParcel(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// selectRows returns the batch's values that pass the filters, and leaves their groups in groupOfRow.
func (w *worker[K]) selectRows(ctx context.Context, b *Block, group int32, row int64, batch *layout.Batch[K]) (_ []K, err error) {
	if len(batch.Keys) == 0 {
		return nil, nil
	}
	groups := slices.Grow(w.groupOfRow[:0], batch.Rows)[:batch.Rows]
	w.groupOfRow = groups
	fill(groups, group)
	keys, rejects := batch.Keys, b.testsOwn || batch.Present != nil
	if b.testsOwn {
		reject(w.own, keys, groups)
	}
	if batch.Present != nil {
		keys = keys[:batch.Rows]
		spread(keys, len(batch.Keys), batch.Present, batch.Low)
		spread(groups, len(batch.Keys), batch.Present, rejected)
	}
	for c, s := range w.selectors {
		if b.needs(1 + c) {
			rejects, err = s.apply(ctx, row, groups, rejects)
			if err != nil {
				return nil, err
			}
		}
	}
	if !rejects {
		return keys, nil
	}
	n := 0
	for j := range groups {
		id := groups[j]
		keys[n], groups[n] = keys[j], id
		n += bit(id != rejected)
	}
	return keys[:n], nil
}

func (w *worker[K]) closeParcel(ctx context.Context) error {
	if w.packer.parcel == nil {
		return nil
	}
	p := w.packer.close()
	p.findings = w.cursor.Findings
	for _, s := range w.selectors {
		p.findings.NaN = p.findings.NaN || s.findings().NaN
		p.findings.Contradiction = cmp.Or(p.findings.Contradiction, s.findings().Contradiction)
	}
	w.waiting = append(w.waiting, p)
	if w.hasTurn || footprint(w.waiting) > w.queueShare {
		return w.takeTurn(ctx)
	}
	return ctx.Err()
}
