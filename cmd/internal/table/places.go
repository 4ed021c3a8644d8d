package table

import (
	"context"
	"slices"
	"sort"
	"strconv"

	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// position is where an item's row is.
type position struct {
	line   int // on which it starts
	number int // among the rows that are not blank, from 1
}

// places has the position of every item, as runs of items on consecutive lines.
type places []run

// run gives the position of its first item.
type run struct{ item, line, number int32 }

func (r run) position(item int) position {
	offset := item - int(r.item)
	return position{int(r.line) + offset, int(r.number) + offset}
}

// add records the position of the next item.
func (p *places) add(item int, at position) {
	if n := len(*p); n == 0 || (*p)[n-1].position(item).line != at.line {
		*p = append(*p, run{int32(item), int32(at.line), int32(at.number)})
	}
}

func (p places) runOf(item int) int {
	return sort.Search(len(p), func(r int) bool { return int(p[r].item) > item }) - 1
}

func (p places) of(item int) position { return p[p.runOf(item)].position(item) }

// each visits the items from one index up to another.
func (p places) each(from, to int, visit func(item int, at position)) {
	r := p.runOf(from)
	for item := from; item < to; item++ {
		if r+1 < len(p) && int(p[r+1].item) == item {
			r++
		}
		visit(item, p[r].position(item))
	}
}

// dropItems removes those that pass a test.
func (t *Table) dropItems(isDropped func(item, line int) bool) {
	var rest places
	kept := 0
	t.places.each(0, len(t.Items), func(item int, at position) {
		if isDropped(item, at.line) {
			return
		}
		t.Items[kept] = t.Items[item]
		if t.groupOf != nil {
			t.groupOf[kept] = t.groupOf[item]
		}
		rest.add(kept, at)
		kept++
	})
	t.Items, t.places = t.Items[:kept], rest
	if 2*kept < cap(t.Items) {
		t.Items = slices.Clone(t.Items) // to free the rest
	}
	t.groupOf = t.groupOf[:min(kept, len(t.groupOf))]
}

// numberItems gives each item its row number as its id.
func (t *Table) numberItems(ctx context.Context) error {
	return parallel.Blocks(ctx, len(t.Items), func(from, to int) {
		ids := make([]byte, 0, (to-from)*len(strconv.Itoa(t.rows)))
		t.places.each(from, to, func(item int, at position) {
			start := len(ids)
			ids = strconv.AppendInt(ids, int64(at.number), 10)
			t.Items[item].ID = view(ids[start:])
		})
	})
}
