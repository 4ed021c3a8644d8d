package parquet

import (
	"sync/atomic"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/fileset"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// scanner is what the readers of one run share.
type scanner struct {
	encodings []node.Encoding // of the columns that are used
	remote    bool
	limits    node.Limits
	traffic   *storage.Traffic

	// Dictionaries are kept from one task to the next while there is memory for
	// them. The map changes only between rounds.
	dictionaries map[*storage.Chunk]*storage.Dictionary
	cached       []*storage.Chunk // its keys, the oldest first

	reserved   atomic.Int64 // the bytes of the readers' buffers, beyond those for ordinary pages
	largePages [][]byte     // a buffer for each column
}

func newScanner(encodings []node.Encoding, remote bool, limits node.Limits) *scanner {
	return &scanner{
		encodings: encodings, remote: remote, limits: limits, traffic: storage.NewTraffic(),
		dictionaries: make(map[*storage.Chunk]*storage.Dictionary), largePages: make([][]byte, len(encodings)),
	}
}

func (s *scanner) Traffic() node.Traffic {
	return node.Traffic{Bytes: s.traffic.Bytes.Load(), Requests: s.traffic.Requests.Load()}
}

// Tasks cuts the parts of each row group, where that reads nothing twice.
func (s *scanner) Tasks(parts []node.Part, rows int64) (lengths []int) {
	cacheLeft := s.trimDictionaries()
	for len(parts) > 0 {
		group, columns, n := leafOf(parts[0]).group, node.ColumnSet(0), 0
		for ; n < len(parts) && leafOf(parts[n]).group == group; n++ {
			columns |= parts[n].Columns
		}
		if s.cacheDictionaries(group, columns, &cacheLeft) {
			lengths = cut(lengths, parts[:n], columns, rows)
		} else {
			lengths = append(lengths, n)
		}
		parts = parts[n:]
	}
	return lengths
}

// trimDictionaries forgets those that are empty or do not fit, and returns the bytes that are left.
func (s *scanner) trimDictionaries() int64 {
	left := s.limits.Cache
	kept := s.cached[:0]
	for _, chunk := range s.cached {
		if size := s.cachedSize(chunk); size > 0 && size <= left {
			left, kept = left-size, append(kept, chunk)
		} else {
			delete(s.dictionaries, chunk)
		}
	}
	s.cached = kept
	return left
}

func (s *scanner) cachedSize(chunk *storage.Chunk) int64 {
	if dictionary := s.dictionaries[chunk]; dictionary != nil {
		return dictionary.Size()
	}
	return 0
}

// cacheDictionaries makes a place for those of a row group's columns, and reports whether all have one.
func (s *scanner) cacheDictionaries(group *fileset.RowGroup, columns node.ColumnSet, left *int64) (all bool) {
	const expansion = 4 // a guess at a dictionary's keys, over its stored size
	all = true
	for c, chunk := range group.Chunks {
		if !columns.Has(c) || chunk.Dictionary.Size == 0 || s.dictionaries[chunk] != nil {
			continue
		}
		if size := expansion * chunk.Dictionary.Size; size <= *left {
			*left -= size
			s.dictionaries[chunk], s.cached = new(storage.Dictionary), append(s.cached, chunk)
		} else {
			all = false
		}
	}
	return all
}

// cut appends the lengths of the tasks of one row group. A remote one is a single request of each column.
func cut(lengths []int, parts []node.Part, columns node.ColumnSet, taskRows int64) []int {
	const remoteBytes, localBytes = 2 << 20, 1 << 20
	var bytes, rows int64
	start := 0
	for j := 1; j < len(parts); j++ {
		previous, next := leafOf(parts[j-1]), leafOf(parts[j])
		bytes, rows = bytes+previous.rows.Size, rows+previous.rows.Rows
		isFull := bytes >= localBytes || rows >= taskRows
		if next.group.File.Remote {
			isFull = bytes >= remoteBytes || next.index != previous.index+1
		}
		if isFull && !shareBlock(previous, next, columns) {
			lengths, start = append(lengths, j-start), j
			bytes, rows = 0, 0
		}
	}
	return append(lengths, len(parts)-start)
}

// shareBlock reports whether a block of one of the columns has rows of both leaves.
func shareBlock(previous, next *leaf, columns node.ColumnSet) bool {
	for c, chunk := range next.group.Chunks {
		if !columns.Has(c) || chunk == next.lead {
			continue
		}
		_, end := chunk.Overlapping(previous.rows)
		if first, _ := chunk.Overlapping(next.rows); first < end {
			return true
		}
	}
	return false
}

// Affordable charges each part for the blocks and the dictionaries that no earlier one has paid for.
func (s *scanner) Affordable(parts []node.Part, bytes int64) (paid []bool, first int64) {
	const dictionary = -1
	type piece struct {
		chunk *storage.Chunk
		block int
	}
	bought := make(map[piece]bool)
	for j, part := range parts {
		var pieces []piece
		var price int64
		add := func(p piece, size int64) {
			if !bought[p] {
				pieces, price = append(pieces, p), price+size
			}
		}
		for c, chunk := range leafOf(part).group.Chunks {
			if !part.Columns.Has(c) {
				continue
			}
			if s.cachedSize(chunk) == 0 {
				add(piece{chunk, dictionary}, chunk.Dictionary.Size)
			}
			for i, end := chunk.Overlapping(leafOf(part).rows); i < end; i++ {
				add(piece{chunk, i}, chunk.Blocks[i].Size)
			}
		}
		if j == 0 {
			first = price
		}
		if paid = append(paid, price <= bytes); paid[j] {
			bytes -= price
			for _, p := range pieces {
				bought[p] = true
			}
		}
	}
	return paid, first
}
