// Package engine finds ranks and counts in a tree of nodes, for the rows that pass a
// filter, as a whole or in groups.
//
// A Survey is what the summaries say. A run makes rounds of the paper's greedy over
// its blocks [5.1], and gives what it reads to a measure for each thing asked.
package engine

import (
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
)

// Reliance says which summaries are used.
type Reliance uint8

// The reliances.
const (
	Sound    Reliance = iota // those without a doubt
	Trusting                 // all
	Scanning                 // only the certain ones
)

func (r Reliance) admits(s node.Summary) bool {
	return s.Certain || r == Trusting || (r == Sound && s.Doubt == nil)
}

// Survey is a tree's roots as a program sees them. It is not modified.
type Survey struct {
	Tree     *node.Tree
	Program  *vector.Program
	Reliance Reliance
	Blocks   []Block // one for each root

	unknown []node.Summary // says nothing of any column
}

// Block is a node, with what its summaries settle.
type Block struct {
	*node.Node
	Excluded bool // it adds nothing to the answer
	Mixed    bool // its rows may be in several groups

	root      int            // the root that it is, or is below
	summaries []node.Summary // those that are relied on
	keys      []node.Summary // of the program's keys
	filter    *vector.Filter // nil if all rows pass
	passing   uint64         // the terms all of whose values pass, although some rows may not
	selects   node.ColumnSet // the columns that filter and group its rows
	constant  node.ColumnSet
}

// NewSurvey judges each root.
func NewSurvey(tree *node.Tree, program *vector.Program, reliance Reliance) *Survey {
	s := &Survey{Tree: tree, Program: program, Reliance: reliance, unknown: make([]node.Summary, len(tree.Used))}
	s.Blocks = make([]Block, len(tree.Nodes))
	for i := range tree.Nodes {
		s.Blocks[i] = s.judge(&tree.Nodes[i], i, reliance)
	}
	return s
}

func (s *Survey) judge(n *node.Node, root int, reliance Reliance) Block {
	b := Block{Node: n, root: root, summaries: s.admitted(n.Summaries, reliance)}
	filter, verdict := s.Program.Restrict(b.known())
	if !verdict.MayPass || n.Rows == 0 {
		b.Excluded = true
		return b
	}
	if b.filter = filter; filter != nil {
		b.selects = filter.Reads
	}
	for c, summary := range b.summaries {
		if _, isFixed := vector.Only(summary, n.Rows); isFixed && summary.Certain {
			b.constant |= 1 << c
		}
	}
	for i, key := range s.Program.By {
		b.keys = append(b.keys, key.Summary(b.known()))
		if _, isFixed := vector.Only(b.keys[i], n.Rows); !isFixed {
			b.Mixed, b.selects = true, b.selects|key.Reads
		}
	}
	b.Excluded = len(b.keys) == 0 // a group is listed even if it has no values
	for i, term := range s.Program.Of {
		values := term.Summary(b.known())
		if filter != nil && values.Counted && values.Count != n.Rows && s.Program.ValuesPass(b.known(), term) {
			b.passing |= 1 << i
		}
		b.Excluded = b.Excluded && values.Counted && values.Count == 0
	}
	return b
}

func (s *Survey) admitted(summaries []node.Summary, reliance Reliance) []node.Summary {
	isRefused := func(s node.Summary) bool { return !reliance.admits(s) }
	switch {
	case !slices.ContainsFunc(summaries, reliance.admits):
		return s.unknown
	case !slices.ContainsFunc(summaries, isRefused):
		return summaries
	}
	summaries = slices.Clone(summaries)
	for c := range summaries {
		if isRefused(summaries[c]) {
			summaries[c] = node.Summary{}
		}
	}
	return summaries
}

func (b *Block) known() vector.Known { return vector.Known{Rows: b.Rows, Summaries: b.summaries} }

// Values returns what is known of a term's values in the rows of a block that pass.
// They are not counted if the block has to be read to learn its groups.
func (s *Survey) Values(b *Block, term int) node.Summary {
	v := s.Program.Of[term].Summary(b.known())
	switch {
	case b.Mixed || v.Count == node.Unknown:
		v.Counted = false
	case v.Count == 0:
		v.Counted = v.Counted && (len(b.keys) == 0 || (b.filter == nil && b.Rows != node.Unknown))
	case b.filter != nil:
		v.Counted = v.Counted && b.passing>>term&1 != 0
	}
	return v
}

// Cells returns the keys of a block that is not mixed.
func (b *Block) Cells() []vector.Cell {
	cells := make([]vector.Cell, len(b.keys))
	for i, key := range b.keys {
		cells[i], _ = vector.Only(key, b.Rows)
	}
	return cells
}

// extent is the measure of how much there is to read: rows, or bytes where those are unknown.
func (b *Block) extent() int64 {
	if b.Rows == node.Unknown {
		return max(b.Cost, 1)
	}
	return b.Rows
}

func (b *Block) hasDoubt() bool {
	return slices.ContainsFunc(b.Summaries, func(s node.Summary) bool { return s.Doubt != nil })
}

// HasUnusedDoubts reports whether trust would say more of the blocks.
func (s *Survey) HasUnusedDoubts() bool {
	return s.Reliance == Sound && slices.ContainsFunc(s.Blocks, func(b Block) bool { return !b.Excluded && b.hasDoubt() })
}

// Assumptions returns what the blocks take on trust.
func (s *Survey) Assumptions() []string {
	return s.assumptions(s.Blocks, func(int) node.ColumnSet { return 0 })
}

// assumptions leaves out the doubts that reading has settled.
func (s *Survey) assumptions(blocks []Block, settled func(block int) node.ColumnSet) (texts []string) {
	if s.Reliance != Trusting {
		return nil
	}
	used := s.Program.Where.Reads
	for _, term := range slices.Concat(s.Program.Of, s.Program.By) {
		used |= term.Reads
	}
	for i := range blocks {
		for c, summary := range blocks[i].summaries {
			if summary.Doubt != nil && (used &^ settled(i)).Has(c) && !slices.Contains(texts, *summary.Doubt) {
				texts = append(texts, *summary.Doubt)
			}
		}
	}
	return texts
}
