package vector

import (
	"slices"
	"strings"
	"sync"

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
	keys    []keyNumbers
	pairs   []pairNumbers // pairs[i] adds key i+1
}

type keyNumbers struct {
	index index
	cells []Cell // by number
	null  int32
}

type pairNumbers struct {
	table wordTable
	pairs []uint64 // by number
}

// NewGrouper returns a grouper that has seen no row.
func (p *Program) NewGrouper() *Grouper {
	g := &Grouper{program: p}
	for i, t := range p.By {
		g.keys = append(g.keys, keyNumbers{index: newIndex(t), cells: make([]Cell, 1)})
		if i > 0 {
			g.pairs = append(g.pairs, pairNumbers{pairs: make([]uint64, 1)})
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
	return len(g.pairs[len(g.pairs)-1].pairs)
}

// Cells returns the keys of a group.
func (g *Grouper) Cells(group int32) []Cell {
	g.mutex.RLock()
	defer g.mutex.RUnlock()
	cells := make([]Cell, len(g.keys))
	for i := range slices.Backward(cells) {
		number := group
		if i > 0 {
			pair := g.pairs[i-1].pairs[group]
			group, number = int32(pair>>32), int32(pair)
		}
		cells[i] = g.keys[i].cells[number]
	}
	return cells
}

// Number returns that of one value of a key.
func (g *Grouper) Number(key int, cell Cell) (int32, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.number(key, cell)
}

// number needs the mutex to be held.
func (g *Grouper) number(key int, cell Cell) (int32, error) {
	k := &g.keys[key]
	number := k.null
	if !cell.Null {
		number = k.index.find(cell.Key)
	}
	switch next := int32(len(k.cells)); {
	case number != 0:
		return number, nil
	case next > MaxGroups:
		return 0, g.program.ErrTooManyGroups()
	case cell.Null:
		k.null = next
	default:
		cell.Key.String = strings.Clone(cell.Key.String)
		cell.Key = k.index.add(cell.Key, next)
	}
	k.cells = append(k.cells, cell)
	return int32(len(k.cells) - 1), nil
}

// ErrTooManyGroups returns the error for exceeding [MaxGroups].
func (p *Program) ErrTooManyGroups() error {
	var names []string
	for _, t := range p.By {
		names = append(names, t.Source.Name)
	}
	return files.Invalid("there are more than %d distinct values of %s, which is the limit on groups", MaxGroups, phrase.List(names))
}

// numberAll sets the numbers of a key's values.
func (g *Grouper) numberAll(key int, v *node.Vector, numbers []int32) (err error) {
	g.mutex.RLock()
	complete := g.keys[key].index.findAll(v, numbers)
	g.mutex.RUnlock()
	if complete {
		return nil
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for i := 0; i < len(numbers) && err == nil; i++ {
		if numbers[i] == 0 {
			numbers[i], err = g.number(key, Cell{Key: keyAt(v, i)})
		}
	}
	return err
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
	p, pairs := &g.pairs[key-1], b.words[:len(groups)]
	for i, number := range numbers[:len(groups)] {
		pairs[i] = uint64(groups[i])<<32 | uint64(number)
	}
	g.mutex.RLock()
	complete := p.table.findWords(pairs, groups)
	g.mutex.RUnlock()
	if complete {
		return nil
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for i, pair := range pairs {
		if groups[i] == 0 {
			groups[i] = p.table.find(node.Key{Uint: pair})
		}
		if groups[i] != 0 {
			continue
		}
		if len(p.pairs) > MaxGroups {
			return g.program.ErrTooManyGroups()
		}
		groups[i], p.pairs = int32(len(p.pairs)), append(p.pairs, pair)
		p.table.add(node.Key{Uint: pair}, groups[i])
	}
	return nil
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
		return e.grouper.numberAll(key, keys, found)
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
