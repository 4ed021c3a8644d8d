package query

import (
	"math/rand/v2"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// task is blocks of one row group that one worker reads.
type task struct {
	id           int // among all of the run's
	blocks       []int
	dictionaries []*layout.Dictionary // for each chunk of the row group
}

const (
	// A task is long enough to pay for its request. If the round does not fit in
	// memory, local ones are short, which makes a better sample.
	remoteTaskBytes, localTaskBytes = 2 << 20, 1 << 20
	sampledTaskRows                 = 1 << 14

	// A dictionary's keys are guessed to take this many times its stored size.
	dictionaryExpansion = 4
)

// newTasks shares out the blocks of a round, in random order.
func (r *run[K]) newTasks(blocks []int) []task {
	slices.Sort(blocks)
	blocks = slices.Compact(blocks)
	var rows int64
	for _, i := range blocks {
		rows += r.blocks[i].Stored().Rows
	}
	sampled := rows+r.held > r.memory.values && !r.refilling

	cacheLeft := r.trimDictionaries()
	var tasks []task
	for len(blocks) > 0 {
		group := r.blocks[blocks[0]].rowGroup
		n := 1
		for n < len(blocks) && r.blocks[blocks[n]].rowGroup == group {
			n++
		}
		dictionaries, cached := r.dictionariesOf(group, &cacheLeft)
		for _, part := range r.cut(blocks[:n], cached, sampled) {
			tasks = append(tasks, task{blocks: part, dictionaries: dictionaries})
		}
		blocks = blocks[n:]
	}
	random := rand.New(rand.NewPCG(uint64(r.rounds), 0))
	random.Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	for i := range tasks {
		tasks[i].id = r.tasks
		r.tasks++
	}
	return tasks
}

// trimDictionaries forgets those that are empty or do not fit, and returns the bytes that are left.
func (r *run[K]) trimDictionaries() int64 {
	left := r.memory.dictionaries
	for _, group := range r.rowGroups {
		for _, chunk := range group.chunks {
			dictionary := r.dictionaries[chunk]
			if dictionary == nil {
				continue
			}
			if size := dictionary.Size(); size > 0 && size <= left {
				left -= size
			} else {
				delete(r.dictionaries, chunk)
			}
		}
	}
	return left
}

// dictionariesOf returns the row group's shared dictionaries, or nil for those
// that the cache has no space for, and whether it has space for all.
func (r *run[K]) dictionariesOf(group *rowGroup, cacheLeft *int64) (dictionaries []*layout.Dictionary, cached bool) {
	cached = true
	for _, chunk := range group.chunks {
		size := dictionaryExpansion * chunk.Dictionary.Size
		switch {
		case size == 0 || r.dictionaries[chunk] != nil:
		case size <= *cacheLeft:
			*cacheLeft -= size
			r.dictionaries[chunk] = new(layout.Dictionary)
		default:
			cached = false
		}
		dictionaries = append(dictionaries, r.dictionaries[chunk])
	}
	return dictionaries, cached
}

// cut divides blocks of one row group among tasks, where that reads nothing twice.
func (r *run[K]) cut(blocks []int, cached, sampled bool) [][]int {
	if !cached {
		return [][]int{blocks}
	}
	readsOthers := slices.ContainsFunc(blocks, func(i int) bool { return r.blocks[i].reads != 0 })
	var parts [][]int
	var bytes, rows int64
	start := 0
	for j := 1; j < len(blocks); j++ {
		previous, next := &r.blocks[blocks[j-1]], &r.blocks[blocks[j]]
		bytes, rows = bytes+previous.Stored().Size, rows+previous.Stored().Rows
		var full bool
		switch {
		case next.Chunk().File.Remote:
			full = bytes >= remoteTaskBytes || next.index != previous.index+1
		case sampled && !next.mixedGroups:
			full = rows >= sampledTaskRows
		default:
			full = bytes >= localTaskBytes || rows >= parcelRows
		}
		if full && (!readsOthers || !shareBlock(previous, next)) {
			parts, start = append(parts, blocks[start:j]), j
			bytes, rows = 0, 0
		}
	}
	return append(parts, blocks[start:])
}

// shareBlock reports whether a block of another column has rows of both.
func shareBlock(previous, next *Block) bool {
	return slices.ContainsFunc(next.rowGroup.chunks[1:], func(chunk *layout.Chunk) bool {
		_, end := chunk.Overlapping(previous.Stored())
		first, _ := chunk.Overlapping(next.Stored())
		return first < end
	})
}
