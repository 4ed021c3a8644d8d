package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
)

// round reads the next blocks: those of the plan and those that are required, or
// else the greedy's. If a bracket has missed, it reads some again.
func (r *run) round(ctx context.Context) error {
	for i := range r.states {
		r.states[i].wanted = 0
	}
	chosen := r.want(measure.required)
	chosen = append(chosen, r.want(r.planned)...)
	// A plan has read all that is needed, unless the memory limit lost some of it.
	if len(chosen) == 0 && (r.Plan == nil || !slices.ContainsFunc(r.measures, measure.missed)) {
		chosen = r.want(measure.choose)
	}
	if len(chosen) == 0 {
		return r.reread(ctx)
	}
	if branches := slices.DeleteFunc(slices.Clone(chosen), func(i int) bool { return !r.blocks[i].isBranch() }); len(branches) > 0 {
		return r.open(ctx, branches)
	}
	r.share(chosen)
	affordable, price := r.affordable(chosen)
	if len(affordable) > 0 {
		err := r.read(ctx, affordable)
		for _, m := range r.measures {
			err = cmp.Or(err, m.checkRoots())
		}
		return err
	}
	if size := r.blocks[chosen[0]].Cost; price > size {
		r.notes = append(r.notes, fmt.Sprintf("the next block has %d bytes, and needs %d more of dictionaries and other columns", size, price-size))
	}
	return ErrBudgetSpent
}

// want marks the blocks that each measure asks for, and returns those that were not marked before.
func (r *run) want(blocksOf func(measure) []int) (blocks []int) {
	for j, m := range r.measures {
		for _, i := range blocksOf(m) {
			if r.states[i].wanted == 0 {
				blocks = append(blocks, i)
			}
			r.states[i].wanted |= 1 << j
		}
	}
	return blocks
}

// planned returns the measure's unread blocks at or below the roots of the plan, in the plan's order.
func (r *run) planned(m measure) []int {
	blocks := slices.Clone(r.Plan)
	if len(r.blocks) > len(r.Blocks) {
		roots := slices.Sorted(slices.Values(r.Plan))
		for i := len(r.Blocks); i < len(r.blocks); i++ {
			if _, found := slices.BinarySearch(roots, r.blocks[i].root); found {
				blocks = append(blocks, i)
			}
		}
	}
	return slices.DeleteFunc(blocks, func(i int) bool { return !m.progress().wants(i) })
}

// share gives each block to every measure that can have it for nothing.
func (r *run) share(blocks []int) {
	for _, i := range blocks {
		columns := r.part(i).Columns | r.blocks[i].constant
		for j, m := range r.measures {
			if in := m.progress(); in.wants(i) && r.Program.Of[in.term].Reads&^columns == 0 {
				r.states[i].wanted |= 1 << j
			}
		}
	}
}

// part returns what has to be read of a block for the measures that want it.
func (r *run) part(block int) node.Part {
	b := &r.blocks[block]
	columns := b.selects
	for j, m := range r.measures {
		if r.states[block].wanted.has(j) {
			columns |= r.Program.Of[m.progress().term].Reads
		}
	}
	return node.Part{Node: b.Node, Columns: columns &^ b.constant}
}

func (r *run) parts(blocks []int) []node.Part {
	parts := make([]node.Part, len(blocks))
	for j, i := range blocks {
		parts[j] = r.part(i)
	}
	return parts
}

// affordable returns those of the blocks that the budget covers, taken in order, and the price of the first.
func (r *run) affordable(blocks []int) (chosen []int, price int64) {
	if r.Budget == NoBudget {
		return blocks, 0
	}
	left := r.Budget - r.scanner.Traffic().Bytes
	paid := make([]bool, len(blocks))
	if sharer, ok := r.scanner.(node.Sharer); ok {
		paid, price = sharer.Affordable(r.parts(blocks), left)
	} else {
		for j, i := range blocks {
			if paid[j] = r.blocks[i].Cost <= left; paid[j] {
				left -= r.blocks[i].Cost
			}
		}
	}
	for j, i := range blocks {
		if paid[j] {
			chosen = append(chosen, i)
		}
	}
	return chosen, price
}

// reread makes a second reading for the measures that have lost values to the memory limit.
func (r *run) reread(ctx context.Context) error {
	missing := slices.DeleteFunc(slices.Clone(r.measures), func(m measure) bool { return !m.missed() })
	if len(missing) == 0 {
		return errors.New("dataset: internal error: a window is too wide, and no block can narrow it")
	}
	r.rereading = true
	blocks := r.want(func(m measure) []int {
		if !slices.Contains(missing, m) {
			return nil
		}
		return m.reopen()
	})
	if affordable, _ := r.affordable(blocks); len(affordable) < len(blocks) {
		return ErrBudgetSpent
	}
	r.rereadings++
	if err := r.read(ctx, blocks); err != nil {
		return err
	}
	for _, m := range missing {
		if !m.close() {
			return files.Failed("%s changed while it was read", r.Tree.Name)
		}
	}
	r.rereading = false
	return nil
}
