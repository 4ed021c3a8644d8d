package vector

import (
	"slices"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// MaxGroups is the limit on the number of groups.
const MaxGroups = 100_000

// Grouper numbers groups from 1, as they turn up. It is safe for concurrent use.
//
// It numbers the values of each key. The group of the first two keys is the number
// of that pair of numbers, which is paired with the third key's, and so on. Without
// keys, there is only the group 0.
type Grouper struct {
	program *Program
	mutex   sync.RWMutex
	keys    []numbering
	pairs   []numbering // pairs[i] adds key i+1; a pair is a word of two numbers
}

type numbering struct {
	index index
	cells []Cell // by number
	null  int32
}

// NewGrouper returns a grouper that has seen no row.
func (p *Program) NewGrouper() *Grouper {
	g := &Grouper{program: p}
	for i, t := range p.By {
		g.keys = append(g.keys, numbering{index: newIndex(t), cells: make([]Cell, 1)})
		if i > 0 {
			g.pairs = append(g.pairs, numbering{index: new(wordIndex), cells: make([]Cell, 1)})
		}
	}
	return g
}

// End returns a number above that of every group so far.
func (g *Grouper) End() int {
	g.mutex.RLock()
	defer g.mutex.RUnlock()
	switch len(g.keys) {
	case 0:
		return 1
	case 1:
		return len(g.keys[0].cells)
	}
	return len(g.pairs[len(g.pairs)-1].cells)
}

// Cells returns the keys of a group.
func (g *Grouper) Cells(group int32) []Cell {
	g.mutex.RLock()
	defer g.mutex.RUnlock()
	cells := make([]Cell, len(g.keys))
	for i := range slices.Backward(cells) {
		number := group
		if i > 0 {
			pair := g.pairs[i-1].cells[group].Key.Uint
			group, number = int32(pair>>32), int32(pair)
		}
		cells[i] = g.keys[i].cells[number]
	}
	return cells
}

// Number returns that of one value of a key.
func (g *Grouper) Number(key int, cell Cell) (number int32, err error) {
	n := &g.keys[key]
	if !cell.Null {
		keys, numbers := node.Vector{Words: []uint64{cell.Key.Uint}}, []int32{0}
		if g.program.By[key].Column.Encoding.StringKeys() {
			keys = node.Vector{Strings: []string{cell.Key.String}}
		}
		err = g.numberAll(n, &keys, numbers)
		return numbers[0], err
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if n.null == 0 {
		n.null, err = g.add(n, cell)
	}
	return n.null, err
}

// numberAll sets the numbers of some keys.
func (g *Grouper) numberAll(n *numbering, keys *node.Vector, numbers []int32) (err error) {
	g.mutex.RLock()
	done := n.index.find(keys, numbers, 0)
	g.mutex.RUnlock()
	if done == len(numbers) {
		return nil
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for done = n.index.find(keys, numbers, done); done < len(numbers); done = n.index.find(keys, numbers, done+1) {
		if numbers[done], err = g.add(n, Cell{Key: keyAt(keys, done)}); err != nil {
			return err
		}
	}
	return nil
}

// add needs the mutex to be held.
func (g *Grouper) add(n *numbering, cell Cell) (int32, error) {
	number := int32(len(n.cells))
	if number > MaxGroups {
		return 0, g.program.ErrTooManyGroups()
	}
	if !cell.Null {
		cell.Key.String = strings.Clone(cell.Key.String)
		cell.Key = n.index.add(cell.Key, number)
	}
	n.cells = append(n.cells, cell)
	return number, nil
}

// ErrTooManyGroups returns the error for exceeding [MaxGroups].
func (p *Program) ErrTooManyGroups() error {
	var by []*expr.Term
	for _, t := range p.By {
		by = append(by, t.Source)
	}
	return TooManyGroups(by)
}

// TooManyGroups returns that error for some keys.
func TooManyGroups(by []*expr.Term) error {
	var names []string
	for _, t := range by {
		names = append(names, t.Name)
	}
	return files.Invalid("there are more than %d distinct values of %s, which is the limit on groups", MaxGroups, phrase.List(names))
}

// Join returns the group whose keys have these numbers.
func (g *Grouper) Join(numbers []int32) (int32, error) {
	var group [1]int32
	copy(group[:], numbers)
	for key := 1; key < len(numbers); key++ {
		if err := g.pairAll(key, group[:], numbers[key:key+1], new(buffers)); err != nil {
			return 0, err
		}
	}
	return group[0], nil
}

// pairAll replaces the groups of the earlier keys by those that take in one more.
func (g *Grouper) pairAll(key int, groups, numbers []int32, b *buffers) error {
	b.words = slices.Grow(b.words[:0], len(groups))
	pairs := b.words[:len(groups)]
	for i, number := range numbers[:len(groups)] {
		pairs[i] = uint64(groups[i])<<32 | uint64(number)
	}
	return g.numberAll(&g.pairs[key-1], &node.Vector{Words: pairs}, groups)
}

// group finds the groups of the selected rows.
func (e *Evaluator) group(fixed []int32, selected int) error {
	e.groups = e.groupSpace[:selected]
	for key, t := range e.program.By {
		numbers := e.keySpace[:selected]
		if key == 0 {
			numbers = e.groups
		}
		var err error
		if fixed[key] != 0 {
			Fill(numbers, fixed[key])
		} else {
			err = e.number(key, t, numbers)
		}
		if err == nil && key > 0 {
			err = e.grouper.pairAll(key, e.groups, numbers, &e.terms[t.id].gathered)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// number sets the numbers of one key in the selected rows.
func (e *Evaluator) number(key int, t *Term, numbers []int32) error {
	v, err := e.vector(t)
	if err != nil {
		return err
	}
	rows, n := e.withValues(&v), len(numbers)
	if rows != nil {
		n = len(rows)
	}
	err = e.terms[t.id].memo.translate(numbers[:n], v, rows, func(keys *node.Vector, found []int32) error {
		return e.grouper.numberAll(&e.grouper.keys[key], keys, found)
	})
	if err != nil || n == len(numbers) {
		return err
	}
	null, err := e.grouper.Number(key, Cell{Null: true})
	for i, row := range slices.Backward(e.selectedRows()) {
		if v.Present[row] {
			n--
			numbers[i] = numbers[n]
		} else {
			numbers[i] = null
		}
	}
	return err
}
