package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// excluded is the group of a row that --where leaves out. Such rows stay among
// the items until totals have been sought, since a total may sum them.
const excluded = -1

// ErrGroups is the error for too many groups.
var ErrGroups = fmt.Errorf("--by gives more than the limit of %d groups; --where keeps fewer rows", dataset.MaxGroups)

// Group is the items whose rows have the same keys. Their ids need be distinct
// only from each other.
type Group struct {
	Keys    []value.Value // one for each of [Options.By]; null for an empty cell
	Items   []model.Item
	Indexes []int // of each item in [Table.Items]

	table *Table
}

// Locate is [Table.Locate] for an error about the group's items.
func (g Group) Locate(err error) error {
	return g.table.locate(err, len(g.Items), func(item int) int { return g.Indexes[item] })
}

// By returns the name of each key, such as region or day(ts).
func (t *Table) By() (names []string) {
	for _, key := range t.selection.keys {
		names = append(names, cmp.Or(key.Name, strconv.Itoa(key.Column+1)))
	}
	return names
}

// Groups copies the items into their groups, which are sorted by their keys.
// There must be an [Options.By].
func (t *Table) Groups() (groups []Group) {
	items := make([]model.Item, 0, len(t.Items))
	for g, indexes := range t.groupIndexes() {
		if len(indexes) == 0 {
			continue
		}
		first := len(items)
		items = t.appendItems(items, indexes)
		groups = append(groups, Group{Keys: t.groupKeys[g], Items: slices.Clip(items[first:]), Indexes: indexes, table: t})
	}
	slices.SortFunc(groups, func(a, b Group) int { return compareKeys(a.Keys, b.Keys) })
	return groups
}

// compareKeys goes by spelling where values are equal, as 85 and 85+ are.
func compareKeys(a, b []value.Value) int {
	if order := dataset.CompareKeys(a, b); order != 0 {
		return order
	}
	return slices.CompareFunc(a, b, func(v, w value.Value) int { return cmp.Compare(v.String(), w.String()) })
}

func (t *Table) appendItems(items []model.Item, indexes []int) []model.Item {
	for _, index := range indexes {
		items = append(items, t.Items[index])
	}
	return items
}

// groupIndexes returns the indexes of each group's items, by a counting sort. A group may have none.
func (t *Table) groupIndexes() [][]int {
	array := make([]int, len(t.Items))
	if t.groupOf == nil {
		for i := range array {
			array[i] = i
		}
		return [][]int{array}
	}
	sizes := make([]int, len(t.groupKeys))
	for _, g := range t.groupOf {
		sizes[g]++
	}
	indexes := make([][]int, len(sizes))
	for g, size := range sizes {
		indexes[g], array = array[:0:size], array[size:]
	}
	for item, g := range t.groupOf {
		indexes[g] = append(indexes[g], item)
	}
	return indexes
}

// identify returns a text that differs for different keys. A time or a truth value
// may be spelled in several ways; two spellings of a number are two names.
func identify(keys []value.Value) string {
	var text strings.Builder
	for _, key := range keys {
		if kind := key.Kind(); kind.InSeconds() || kind == value.Boolean {
			text.WriteString(key.Spelled("").Positional())
		} else {
			text.WriteString(key.String())
		}
		text.WriteByte(0) // which no text has
	}
	return text.String()
}

// groupIndex numbers the groups as the parsers come upon them.
type groupIndex struct {
	sync.Mutex
	numbers map[string]int32
	keys    [][]value.Value
}

// number keeps the least spelling of a group's keys, so that none depends on which parser came first.
func (x *groupIndex) number(keys []value.Value) (int32, error) {
	x.Lock()
	defer x.Unlock()
	name := identify(keys)
	g, isKnown := x.numbers[name]
	switch {
	case !isKnown && len(x.keys) == dataset.MaxGroups:
		return 0, ErrGroups
	case !isKnown:
		g = int32(len(x.keys))
		x.numbers[name], x.keys = g, append(x.keys, keys)
	case compareKeys(keys, x.keys[g]) < 0:
		x.keys[g] = keys
	}
	return g, nil
}

// grouper finds the groups of rows, and spares its parser the lock for those that it has seen.
type grouper struct {
	*evaluator
	shared *groupIndex
	seen   map[string]int32 // by the cells of the keys, or by their buckets
}

// groupOf returns the group of a row, or [excluded].
func (g *grouper) groupOf(row delimited.Row, line int) (int32, error) {
	if isKept, err := g.keeps(row, line); !isKept {
		return excluded, err
	}
	g.name = g.name[:0]
	for _, key := range g.keys {
		c := row.At(key.Column)
		if !key.IsColumn() {
			g.row, g.isUnsure = row, false
			if v, _ := key.Of(g.valueOf); !g.isUnsure {
				c = delimited.Cell{Text: "\x00" + v.Positional() + v.Kind().String()}
			}
		}
		g.name = appendCell(g.name, c)
	}
	if number, isSeen := g.seen[string(g.name)]; isSeen {
		return number, nil
	}
	row = slices.Clone(row)
	for _, column := range g.keyColumns() {
		if column < len(row) {
			row[column].Text = strings.Clone(row[column].Text) // so that the keys do not hold on to the table's text
		}
	}
	keys, err := g.keysOf(row, line)
	if err != nil {
		return excluded, err
	}
	number, err := g.shared.number(keys)
	g.seen[string(g.name)] = number
	return number, err
}
