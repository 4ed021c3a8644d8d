package engine

import (
	"cmp"
	"context"
	"iter"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pindown-opt/pindown/dataset/node"
)

// task is leaves that one worker reads.
type task struct {
	blocks []int
	parts  []node.Part // one for each block; or a child of a stream; or none, at its end

	// frontier, if not nil, is the least value of the sweep's key that a later task may have.
	frontier *node.Key
}

// A task is long enough to pay for its request. If the round does not fit in
// memory, tasks are short, which makes a better sample.
const usualTaskRows, sampledTaskRows = 1 << 17, 1 << 14

// agenda shares out the blocks of a round.
//
// Their order is random, so that those which have been read are a sample of the rest.
// But where each group lies in a few blocks, as the days of a log do, they go in the
// order of that key. A group is then complete soon after its first row, and all of its
// values can be kept until then. The result is that key, or −1.
func (r *run) agenda(blocks []int) (tasks []task, sweptKey int) {
	slices.Sort(blocks)
	leaves := slices.DeleteFunc(slices.Clone(blocks), func(i int) bool { return r.blocks[i].Stream })
	hasStreams := len(leaves) < len(blocks)
	sweptKey = -1
	if !hasStreams && !r.rereading && r.Budget == NoBudget {
		sweptKey = r.keyToSweep(blocks)
	}
	r.sweeping, r.ordered = sweptKey >= 0, sweptKey >= 0 || hasStreams

	tasks = r.cut(leaves)
	if r.sweeping {
		r.sweep(tasks, sweptKey)
		return tasks, sweptKey
	}
	for _, i := range blocks {
		if r.blocks[i].Stream {
			tasks = append(tasks, task{blocks: []int{i}})
		}
	}
	random := rand.New(rand.NewPCG(uint64(r.rounds), 0))
	random.Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	return tasks, sweptKey
}

func (r *run) cut(leaves []int) (tasks []task) {
	parts, lengths := r.parts(leaves), slices.Repeat([]int{1}, len(leaves))
	if sharer, ok := r.scanner.(node.Sharer); ok {
		lengths = sharer.Tasks(parts, r.taskRows(leaves))
	}
	tasks = make([]task, len(lengths))
	for j, n := range lengths {
		tasks[j] = task{blocks: leaves[:n], parts: parts[:n]}
		leaves, parts = leaves[n:], parts[n:]
	}
	return tasks
}

func (r *run) taskRows(leaves []int) int64 {
	var rows int64
	for _, i := range leaves {
		if r.blocks[i].Mixed {
			return usualTaskRows // each task has few values of a group as it is
		}
		rows += r.blocks[i].extent()
	}
	if r.rereading || r.sweeping || rows <= r.rowCapacity() {
		return usualTaskRows
	}
	return sampledTaskRows
}

// rowCapacity returns how many rows' values the measures can surely keep.
func (r *run) rowCapacity() int64 {
	var rowBytes int64
	for _, term := range r.Program.Of {
		least, _ := term.Column.Encoding.Extremes()
		rowBytes += keyBytes(least)
	}
	return r.memory.values * 3 / 4 / rowBytes
}

// keyToSweep returns the key whose values have the fewest rows in the blocks that
// may hold any one of them, if those fit in memory and are a small part of all.
func (r *run) keyToSweep(blocks []int) (best int) {
	type end struct {
		key  node.Key
		rows int64 // negative at a high end
	}
	var total int64
	for _, i := range blocks {
		total += r.blocks[i].Rows
	}
	best, fewest := -1, min(r.rowCapacity(), total/2)
	for key := range r.Program.By {
		if slices.ContainsFunc(blocks, func(i int) bool { return !r.blocks[i].keys[key].Bounded || r.blocks[i].Rows == node.Unknown }) {
			continue
		}
		var ends []end
		for _, i := range blocks {
			b := &r.blocks[i]
			ends = append(ends, end{b.keys[key].Low, b.Rows}, end{b.keys[key].High, -b.Rows})
		}
		slices.SortFunc(ends, func(a, b end) int { return cmp.Or(a.key.Compare(b.key), cmp.Compare(b.rows, a.rows)) })
		var rows, peak int64
		for _, e := range ends {
			rows += e.rows
			peak = max(peak, rows)
		}
		if peak <= fewest {
			best, fewest = key, peak
		}
	}
	return best
}

// sweep sorts tasks by the least value of a key in them, and sets their frontiers.
func (r *run) sweep(tasks []task, key int) {
	for j := range tasks {
		first := slices.MinFunc(tasks[j].blocks, func(a, b int) int { return r.blocks[a].keys[key].Low.Compare(r.blocks[b].keys[key].Low) })
		tasks[j].frontier = &r.blocks[first].keys[key].Low
	}
	slices.SortStableFunc(tasks, func(a, b task) int { return a.frontier.Compare(*b.frontier) })
	for j := range tasks {
		own := tasks[j].frontier
		tasks[j].frontier = nil
		if j+1 < len(tasks) && *tasks[j+1].frontier != *own {
			tasks[j].frontier = tasks[j+1].frontier
		}
	}
}

// expand yields the tasks, with a task for each child of a stream and one for its
// end. Several streams take turns, so that they are unpacked side by side.
func (r *run) expand(ctx context.Context, tasks []task) iter.Seq2[task, error] {
	return func(yield func(task, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		var running sync.WaitGroup
		defer running.Wait()
		defer cancel()
		var streams []chan child
		for len(tasks)+len(streams) > 0 {
			if len(tasks) > 0 && len(streams) < r.memory.streams {
				t := tasks[0]
				if tasks = tasks[1:]; t.parts == nil {
					children := make(chan child)
					running.Go(func() { r.follow(ctx, t, children) })
					streams = append(streams, children)
				} else if !yield(t, nil) {
					return
				}
				continue
			}
			next, isOpen := <-streams[0]
			if !isOpen || !yield(next.task, next.err) || next.err != nil {
				return
			}
			if next.parts != nil {
				streams = append(streams, streams[0])
			}
			streams = streams[1:]
		}
	}
}

type child struct {
	task
	err error
}

// follow sends the tasks of a stream, and then the stream's own.
func (r *run) follow(ctx context.Context, stream task, children chan<- child) {
	defer close(children)
	send := func(c child) bool {
		select {
		case children <- c:
			return c.err == nil
		case <-ctx.Done():
			return false
		}
	}
	part := r.part(stream.blocks[0])
	for n, err := range part.Children(ctx) {
		if !send(child{task{blocks: stream.blocks, parts: []node.Part{{Node: &n, Columns: part.Columns}}}, err}) {
			return
		}
	}
	send(child{task: stream})
}
