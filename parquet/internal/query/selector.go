package query

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// rejected is the group of a row that has no value or fails a filter.
const rejected = -1

// selector reads another column, whatever its type of key.
type selector interface {
	start(ctx context.Context, chunk *layout.Chunk, blocks []int, dictionary *layout.Dictionary) error

	// apply rejects the rows that fail, from the given one on. If the column is
	// the grouping one, it gives the others their group. It is told whether any
	// row may have been rejected before, and says whether any may be now.
	apply(ctx context.Context, row int64, groups []int32, rejects bool) (bool, error)

	findings() layout.Findings
}

func newSelector(o other, groups *registry, traffic *layout.Traffic, limits layout.Limits) selector {
	if o.dataType.StringKeys() {
		return newTypedSelector[string](o, groups, traffic, limits)
	}
	return newTypedSelector[uint64](o, groups, traffic, limits)
}

type typedSelector[K datatype.Ordered] struct {
	other
	registry *registry
	cursor   *layout.Cursor[K]

	// Outcomes are worked out once for each entry of a dictionary, and for null.
	dictionary []K
	byEntry    []int32
	null       int32

	outcomes []int32 // of a batch's rows
}

// An outcome is rejected, or a group, or 0 if the column only filters. It is
// undecided until a selected row has the key, so that other keys make no groups.
const undecided = -2

func newTypedSelector[K datatype.Ordered](o other, groups *registry, traffic *layout.Traffic, limits layout.Limits) selector {
	cursor := layout.NewCursor[K](traffic, limits)
	cursor.KeepIndexes = true
	s := &typedSelector[K]{other: o, registry: groups, cursor: cursor, null: undecided}
	if len(o.conditions) > 0 {
		s.null = rejected
	}
	return s
}

func (s *typedSelector[K]) start(ctx context.Context, chunk *layout.Chunk, blocks []int, dictionary *layout.Dictionary) error {
	return s.cursor.Start(ctx, chunk, blocks, dictionary)
}

func (s *typedSelector[K]) findings() layout.Findings { return s.cursor.Findings }

func (s *typedSelector[K]) apply(ctx context.Context, row int64, groups []int32, rejects bool) (bool, error) {
	for len(groups) > 0 {
		batch, err := s.cursor.Next(ctx, row, len(groups))
		if err != nil {
			return false, err
		}
		part := groups[:batch.Rows]
		var signs int32
		if s.groups && !rejects {
			signs = s.lookUp(&batch, part)
		} else {
			s.outcomes = slices.Grow(s.outcomes[:0], batch.Rows)[:batch.Rows]
			signs = s.lookUp(&batch, s.outcomes)
			s.merge(part)
		}
		if s.groups && signs < 0 {
			if err := s.decide(&batch, part); err != nil {
				return false, err
			}
		}
		row, groups = row+int64(batch.Rows), groups[batch.Rows:]
	}
	return rejects || len(s.conditions) > 0, nil
}

// merge relies on rejected having every bit set, and on a group's sign bit being clear.
func (s *typedSelector[K]) merge(groups []int32) {
	var shift uint
	if s.groups {
		shift = 31 // which keeps nothing of the earlier group
	}
	for row, outcome := range s.outcomes[:len(groups)] {
		groups[row] = outcome | groups[row]>>(shift&31)
	}
}

// lookUp gives each row its outcome. The result is negative if any may be.
func (s *typedSelector[K]) lookUp(batch *layout.Batch[K], outcomes []int32) (signs int32) {
	values := outcomes[:len(batch.Keys)+len(batch.Indexes)]
	if batch.Indexes == nil {
		s.screen(batch.Keys, values)
		if s.groups {
			findAll(s.registry, batch.Keys, values)
		}
		signs = undecided
	} else {
		if len(s.dictionary) == 0 || &s.dictionary[0] != &batch.Dictionary[0] {
			s.dictionary = batch.Dictionary
			s.byEntry = slices.Grow(s.byEntry[:0], len(s.dictionary))[:len(s.dictionary)]
			s.screen(s.dictionary, s.byEntry)
		}
		signs = gatherOutcomes(values, s.byEntry, batch.Indexes)
	}
	if batch.Present != nil {
		spread(outcomes, len(values), batch.Present, s.null)
		signs |= s.null
	}
	return signs
}

func gatherOutcomes(outcomes, byEntry []int32, indexes []uint32) (signs int32) {
	outcomes = outcomes[:len(indexes)]
	for i, index := range indexes {
		outcome := byEntry[index]
		outcomes[i] = outcome
		signs |= outcome
	}
	return signs
}

// screen gives keys the outcomes that follow from the conditions alone.
func (s *typedSelector[K]) screen(keys []K, outcomes []int32) {
	var passed int32
	if s.groups {
		passed = undecided
	}
	fill(outcomes, passed)
	reject(s.conditions, keys, outcomes)
}

// fill copies, which is several times as fast as a loop.
func fill(elements []int32, value int32) {
	for n := copy(elements, []int32{value}); n < len(elements); {
		n += copy(elements[n:], elements[:n])
	}
}

// decide finds the groups of the undecided rows.
func (s *typedSelector[K]) decide(batch *layout.Batch[K], groups []int32) (err error) {
	value := -1 // the place of the row's value in the batch
	for row, group := range groups {
		null := batch.Present != nil && !batch.Present[row]
		if !null {
			value++
		}
		switch {
		case group != undecided:
		case null:
			groups[row], err = s.nullGroup()
		case batch.Indexes == nil:
			groups[row], err = s.groupOf(batch.Keys[value])
		default:
			index := batch.Indexes[value]
			if s.byEntry[index] == undecided {
				s.byEntry[index], err = s.groupOf(s.dictionary[index])
			}
			groups[row] = s.byEntry[index]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *typedSelector[K]) nullGroup() (_ int32, err error) {
	if s.null == undecided {
		s.null, err = s.registry.id(Label{Null: true})
	}
	return s.null, err
}

func (s *typedSelector[K]) groupOf(key K) (int32, error) {
	return s.registry.id(Label{Key: datatype.KeyOf(key)})
}

// spread moves the first n elements to the places of the rows that are present, and fills the others.
func spread[T any](elements []T, n int, present []bool, absent T) {
	for row := len(elements) - 1; row >= 0; row-- {
		if present[row] {
			n--
			elements[row] = elements[n]
		} else {
			elements[row] = absent
		}
	}
}
