package parquet

import "github.com/pindown-opt/pindown/dataset/node"

// Mask is the deleted rows of a file, by their positions from 0. A Roaring bitmap is one.
type Mask interface {
	Contains(row uint64) bool
	Rank(row uint64) uint64 // how many are at most this one
}

// countIn returns how many of the rows from start to end−1 are deleted.
func countIn(m Mask, start, end int64) int64 {
	count := m.Rank(uint64(end - 1))
	if start > 0 {
		count -= m.Rank(uint64(start - 1))
	}
	return int64(count)
}

// groupMask is a mask as a row group sees it.
type groupMask struct {
	Mask
	firstRow int64
}

// sieve takes the deleted rows out of batches. Its vectors are the buffers for the others.
type sieve struct {
	live    []bool
	batch   node.Batch
	buffers []node.Vector
}

// apply returns the live rows of a batch that starts at a row of the group.
func (s *sieve) apply(m *groupMask, row int64, batch *node.Batch, columns node.ColumnSet) *node.Batch {
	first := m.firstRow + row
	deleted := int(countIn(m, first, first+int64(batch.Rows)))
	if deleted == 0 {
		for c := range batch.Vectors {
			batch.Vectors[c].Bounded = false // those of a dictionary may be of deleted rows
		}
		return batch
	}
	s.live = s.live[:0]
	for i := range int64(batch.Rows) {
		s.live = append(s.live, !m.Contains(uint64(first+i)))
	}
	if s.buffers == nil {
		s.buffers = make([]node.Vector, len(batch.Vectors))
	}
	s.batch = *batch
	s.batch.Rows -= deleted
	for c, v := range batch.Vectors {
		if b := &s.buffers[c]; columns.Has(c) {
			batch.Vectors[c] = node.Vector{
				Dense: true, Dictionary: v.Dictionary, Present: sift(&b.Present, v.Present, nil, s.live),
				Words: sift(&b.Words, v.Words, v.Present, s.live), Strings: sift(&b.Strings, v.Strings, v.Present, s.live),
				Codes: sift(&b.Codes, v.Codes, v.Present, s.live),
			}
		}
	}
	return &s.batch
}

// sift returns the elements of the live rows. There is one for each row that is present.
func sift[T any](buffer *[]T, elements []T, present, live []bool) []T {
	if len(elements) == 0 {
		return elements
	}
	if *buffer == nil {
		*buffer = make([]T, 0, node.BatchRows)
	}
	kept := *buffer
	for row, isLive := range live {
		if present != nil && !present[row] {
			continue
		}
		if isLive {
			kept = append(kept, elements[0])
		}
		elements = elements[1:]
	}
	return kept
}
