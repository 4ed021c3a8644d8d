package dataset_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/pindown-opt/pindown/dataset/node"
)

// cell is one column of one row.
type cell struct {
	key  node.Key
	null bool
}

// table is a dataset in memory. It uses every liberty that the seam gives a dataset.
type table struct {
	columns []node.Column
	rows    [][]cell
	seed    uint64

	leafRows int  // about so many
	orderly  bool // the roots are leaves with sound summaries, and nothing is left to chance
	edit     func(column int, s *node.Summary)

	leaves, branches atomic.Int64 // how many were opened
	onRead           func() error
}

// span is the rows of a node.
type span struct{ first, end int }

var doubt = "the summaries are true"

func (t *table) Open(_ context.Context, request node.Request) (*node.Tree, error) {
	tree := &node.Tree{Name: "the table", Columns: t.columns, Files: 1}
	for c := range t.columns {
		if request.Wants(t.columns[c].Name) {
			tree.Used = append(tree.Used, c)
		}
	}
	tree.Scan = func(node.Limits) node.Scanner { return &scanner{table: t, used: tree.Used} }
	tree.Nodes = t.nodes(tree.Used, span{0, len(t.rows)}, 0)
	return tree, nil
}

// nodes cuts rows into leaves, branches and streams, the same ones at each call.
func (t *table) nodes(used []int, rows span, depth int) (nodes []node.Node) {
	r := rand.New(rand.NewPCG(t.seed+uint64(depth), uint64(rows.first)))
	for first := rows.first; first < rows.end; {
		size, isBranch := t.leafRows, !t.orderly && depth < 2 && r.IntN(8) == 0
		switch {
		case isBranch:
			size *= 1 + r.IntN(12)
		case !t.orderly:
			size = 1 + r.IntN(2*size)
		}
		own := span{first, min(first+size, rows.end)}
		n := t.leaf(r, used, own)
		if isBranch {
			n = t.branch(n, used, depth+1, r.IntN(3) == 0)
		}
		nodes, first = append(nodes, n), own.end
	}
	return nodes
}

func (t *table) branch(n node.Node, used []int, depth int, isStream bool) node.Node {
	if n.Stream = isStream; isStream {
		depth = 2
	}
	n.Children = func(context.Context) iter.Seq2[node.Node, error] {
		t.branches.Add(1)
		return func(yield func(node.Node, error) bool) {
			for _, child := range t.nodes(used, n.Ref.(span), depth) {
				if !yield(child, nil) {
					return
				}
			}
		}
	}
	return n
}

func (t *table) leaf(r *rand.Rand, used []int, rows span) node.Node {
	n := node.Node{File: "table", Offset: int64(rows.first), Rows: int64(rows.end - rows.first), Ref: rows}
	n.Cost = 8 * n.Rows
	if !t.orderly && r.IntN(30) == 0 {
		n.Rows = node.Unknown
		return n
	}
	for _, c := range used {
		s := t.summary(c, rows)
		if !t.orderly {
			s.Certain = r.IntN(3) == 0
			s.Bounded, s.Counted = s.Bounded && r.IntN(20) > 0, r.IntN(20) > 0
			if !s.Certain && r.IntN(10) == 0 {
				s.Doubt = &doubt
			}
		}
		if t.edit != nil {
			t.edit(c, &s)
		}
		n.Summaries = append(n.Summaries, s)
	}
	return n
}

func (t *table) summary(c int, rows span) node.Summary {
	s := node.Summary{Counted: true}
	for _, row := range t.rows[rows.first:rows.end] {
		if row[c].null {
			continue
		}
		if !s.Bounded || row[c].key.Compare(s.Low) < 0 {
			s.Low = row[c].key
		}
		if !s.Bounded || row[c].key.Compare(s.High) > 0 {
			s.High = row[c].key
		}
		s.Bounded, s.Count = true, s.Count+1
	}
	return s
}

type scanner struct {
	*table
	used  []int
	bytes atomic.Int64
}

func (s *scanner) NewReader(func() error) node.Reader { return s }
func (s *scanner) Traffic() node.Traffic              { return node.Traffic{Bytes: s.bytes.Load()} }

func (s *scanner) Read(_ context.Context, task []node.Part, yield func(int, *node.Batch) error) error {
	for j, part := range task {
		s.leaves.Add(1)
		s.bytes.Add(part.Cost)
		if s.onRead != nil {
			if err := s.onRead(); err != nil {
				return errors.Join(node.ErrSource, err)
			}
		}
		if err := s.readLeaf(part, func(batch *node.Batch) error { return yield(j, batch) }); err != nil {
			return err
		}
	}
	return nil
}

func (s *scanner) readLeaf(part node.Part, yield func(*node.Batch) error) error {
	rows := part.Ref.(span)
	r := rand.New(rand.NewPCG(s.seed, uint64(rows.first)))
	dictionaries := make([]dictionary, len(s.used))
	for first := rows.first; first < rows.end; {
		n := min(rows.end-first, pick(r, 7, 300, node.BatchRows, node.BatchRows))
		batch := node.Batch{Rows: n, Vectors: make([]node.Vector, len(s.used))}
		for i, c := range s.used {
			if !part.Columns.Has(i) {
				continue
			}
			batch.Vectors[i] = s.vector(r, c, span{first, first + n}, &dictionaries[i])
			if s.edit != nil && part.Summaries[i].High != s.summary(c, rows).High {
				batch.Contradiction = fmt.Sprint("row ", rows.first)
			}
		}
		if err := yield(&batch); err != nil {
			return err
		}
		first += n
	}
	return nil
}

// dictionary grows from batch to batch.
type dictionary struct {
	node.Dictionary
	codes map[node.Key]uint32
}

func (s *scanner) vector(r *rand.Rand, c int, rows span, d *dictionary) node.Vector {
	v, isCoded := node.Vector{Dense: r.IntN(2) == 0}, !s.orderly && r.IntN(2) == 0
	isText := s.columns[c].Encoding.StringKeys()
	add := func(words *[]uint64, strings *[]string, key node.Key) {
		if isText {
			*strings = append(*strings, key.String)
		} else {
			*words = append(*words, key.Uint)
		}
	}
	for _, row := range s.rows[rows.first:rows.end] {
		v.Present = append(v.Present, !row[c].null)
		switch key := row[c].key; {
		case row[c].null && v.Dense:
		case !isCoded:
			add(&v.Words, &v.Strings, key)
		default:
			if d.codes == nil {
				d.codes = make(map[node.Key]uint32)
			}
			if _, isKnown := d.codes[key]; !isKnown {
				d.codes[key] = uint32(len(d.codes))
				add(&d.Words, &d.Strings, key)
			}
			v.Dictionary, v.Codes = &d.Dictionary, append(v.Codes, d.codes[key])
		}
	}
	if !slices.Contains(v.Present, false) && r.IntN(4) > 0 {
		v.Present = nil
	}
	return v
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }
