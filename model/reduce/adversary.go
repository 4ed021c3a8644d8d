package reduce

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"sync"

	"github.com/pindown-opt/pindown/model"
)

// Adversary answers queries so that no strategy pins the rank down for less than
// the online cost V [3.1]. It preserves the obstruction that is costliest to clear
// for as long as it can, by answering each query with one of the item's bounds.
// It is a source for pindown.Run, and safe for concurrent use.
type Adversary struct {
	items       []model.Item
	index       map[string]int
	obstruction model.Range

	mutex    sync.Mutex
	lowsLeft int64 // how many more items that contain the obstruction can answer their low
	answers  map[int]float64
}

// NewAdversary returns the adversary for one rank of items without counts.
func NewAdversary(ctx context.Context, items []model.Item, target model.Target, delta float64) (*Adversary, error) {
	if err := checkNoCounts(ctx, items); err != nil {
		return nil, err
	}
	ranks, err := target.Ranks(int64(len(items)))
	if err != nil {
		return nil, err
	}
	if len(ranks) > 1 {
		return nil, fmt.Errorf("%w: the adversary plays against one rank, not %d", model.ErrTarget, len(ranks))
	}
	a := &Adversary{items: slices.Clone(items), index: make(map[string]int, len(items)), answers: make(map[int]float64)}
	a.obstruction, err = costliestObstruction(ctx, items, target, delta)
	if err != nil {
		return nil, err
	}
	a.lowsLeft = ranks[0] - 1 // the obstruction lasts while fewer than k highs are below its end
	for j, it := range items {
		if it.High < a.obstruction.High {
			a.lowsLeft--
		}
		id := it.ID
		if id == "" {
			id = strconv.Itoa(j + 1)
		}
		if first, used := a.index[id]; used {
			return nil, &model.ItemError{Index: j, Field: "id", Reason: fmt.Sprintf("two items go by %q", id), First: first, Err: model.ErrDuplicateID}
		}
		a.index[id] = j
	}
	return a, nil
}

// costliestObstruction returns one that costs V to clear, or the window if there
// is none. Cutting the items off at the end of an obstruction removes the later
// ones and keeps the others as they are, so it is found by bisection.
func costliestObstruction(ctx context.Context, items []model.Item, target model.Target, delta float64) (model.Range, error) {
	selection, err := model.NewSelection(ctx, items, target)
	if err != nil {
		return model.Range{}, err
	}
	obstructions, err := selection.Obstructions(ctx, model.Precision{Delta: delta})
	if err != nil {
		return model.Range{}, err
	}
	ranges := obstructions.Ranges
	if len(ranges) == 0 {
		return selection.Windows()[0].Range, nil
	}
	onlineCost, err := selection.OnlineCost(ctx, model.Precision{Delta: delta})
	cut := make([]model.Item, len(items))
	first := sort.Search(len(ranges)-1, func(i int) bool {
		if err != nil {
			return true
		}
		for j, it := range items {
			cut[j] = model.Item{Low: min(it.Low, ranges[i].High), High: min(it.High, ranges[i].High), Cost: it.Cost}
		}
		var cost float64
		selection, err = model.NewSelection(ctx, cut, target)
		if err == nil {
			cost, err = selection.OnlineCost(ctx, model.Precision{Delta: delta})
		}
		return cost >= onlineCost
	})
	return ranges[first], err
}

// Fetch returns the value of an item, the same each time. An item without an ID
// goes by its position, from "1". For an infinite bound the answer is the
// largest finite number of that sign.
func (a *Adversary) Fetch(ctx context.Context, id string) ([]model.Range, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	j, ok := a.index[id]
	if !ok {
		return nil, fmt.Errorf("%w: no item goes by %q", model.ErrInvalid, id)
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	value, answered := a.answers[j]
	if !answered {
		value = max(-math.MaxFloat64, min(a.choose(a.items[j]), math.MaxFloat64))
		a.answers[j] = value
	}
	return []model.Range{{Low: value, High: value}}, nil
}

// choose answers with the low bound wherever that leaves fewer than k highs below
// the end of the obstruction.
func (a *Adversary) choose(it model.Item) float64 {
	switch {
	case it.High < a.obstruction.High:
		return it.Low
	case it.Low <= a.obstruction.Low && a.lowsLeft > 0:
		a.lowsLeft--
		return it.Low
	}
	return it.High
}
