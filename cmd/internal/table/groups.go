package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model"
)

// MaxGroups is the limit on the groups of a table.
const MaxGroups = 100_000

// Group is the items whose rows have the same text in the column [Options.By].
// Their ids need be distinct only from each other.
type Group struct {
	Name    string
	Items   []model.Item
	Indexes []int // of each item in [Table.Items]

	table *Table
}

// Locate is [Table.Locate] for an error about the group's items.
func (g Group) Locate(err error) error {
	return g.table.locate(err, len(g.Items), func(item int) int { return g.Indexes[item] })
}

// Groups copies the items into their groups, which are sorted by name: as numbers
// if all names are. Without [Options.By], there is one group with an empty name.
func (t *Table) Groups() []Group {
	items := make([]model.Item, 0, len(t.Items))
	var groups []Group
	for g, indexes := range t.groupIndexes() {
		first := len(items)
		for _, index := range indexes {
			items = append(items, t.Items[index])
		}
		group := Group{Items: slices.Clip(items[first:]), Indexes: indexes, table: t}
		if t.groupColumn >= 0 {
			group.Name = t.groupNames[g]
		}
		groups = append(groups, group)
	}
	return groups
}

// groupIndexes returns the indexes of each group's items, by a counting sort.
func (t *Table) groupIndexes() [][]int {
	array := make([]int, len(t.Items))
	if t.groupColumn < 0 {
		for i := range array {
			array[i] = i
		}
		return [][]int{array}
	}
	indexes := make([][]int, len(t.groupNames))
	for g, size := range t.groupSizes() {
		indexes[g], array = array[:0:size], array[size:]
	}
	for item, g := range t.groupOf {
		indexes[g] = append(indexes[g], item)
	}
	return indexes
}

func (t *Table) groupSizes() []int {
	sizes := make([]int, len(t.groupNames))
	for _, g := range t.groupOf {
		sizes[g]++
	}
	return sizes
}

func findGroupColumn(f *format, name string) (int, error) {
	if name == "" {
		return -1, nil
	}
	column, err := f.findColumn(name)
	switch {
	case err != nil:
		return -1, fmt.Errorf("--by %s: %w", phrase.Quote(name), err)
	case column < 0:
		return -1, fmt.Errorf("there is no column %s for --by; the columns are %s", phrase.Quote(name), phrase.List(f.header))
	}
	return column, nil
}

// groupName returns the text of a row's group.
func (f *format) groupName(c delimited.Cell) string {
	return Unguard(strings.TrimSpace(f.text(c)))
}

// groupIndex numbers the groups as the parsers come upon them.
type groupIndex struct {
	sync.Mutex
	numbers map[string]int32
	names   []string
}

func newGroupIndex() *groupIndex { return &groupIndex{numbers: map[string]int32{}} }

// groupCache spares a parser the lock for the groups that it has seen.
type groupCache struct {
	shared  *groupIndex
	numbers map[string]int32
}

// number fails once there are too many groups, even if some turn out to be footnotes.
func (c *groupCache) number(name string) (g int32, ok bool) {
	if g, ok := c.numbers[name]; ok {
		return g, true
	}
	name = strings.Clone(name) // out of the chunk's buffer
	index := c.shared
	index.Lock()
	defer index.Unlock()
	g, ok = index.numbers[name]
	if !ok {
		if len(index.names) >= MaxGroups+maxFootnotes {
			return 0, false
		}
		g = int32(len(index.names))
		index.numbers[name], index.names = g, append(index.names, name)
	}
	if c.numbers == nil {
		c.numbers = map[string]int32{}
	}
	c.numbers[name] = g
	return g, true
}

func (p *rowParser) addGroup(row delimited.Row) error {
	g, ok := p.groups.number(p.groupName(row.At(p.groupColumn)))
	if !ok {
		return p.tooManyGroups()
	}
	p.out.groups = append(p.out.groups, g)
	return nil
}

func (r *reader) tooManyGroups() error {
	return fmt.Errorf("column %s has more than the limit of %d groups; --where keeps fewer rows", phrase.Quote(r.header[r.groupColumn]), MaxGroups)
}

// finishGroups drops the groups without items and renumbers the rest in the order
// of their names, which does not depend on which parser saw them first.
func (t *Table) finishGroups(found *findings) error {
	if t.groupColumn < 0 {
		return nil
	}
	type entry struct {
		name   string
		number float64
		old    int
	}
	var entries []entry
	areNumbers := true
	for g, size := range t.groupSizes() {
		if size == 0 {
			continue
		}
		name := t.groupNames[g]
		n, ok := numeral.Parse(name, t.mark)
		areNumbers = areNumbers && (ok || name == "")
		entries = append(entries, entry{name, n.Value, g})
		if name == "" {
			found.tallies[emptyGroup] = tally{count: size, line: t.places.of(slices.Index(t.groupOf, int32(g))).line}
		}
	}
	if len(entries) > MaxGroups {
		return t.tooManyGroups()
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if areNumbers && a.number != b.number {
			return cmp.Compare(a.number, b.number)
		}
		return cmp.Compare(a.name, b.name)
	})
	renumbered := make([]int32, len(t.groupNames))
	t.groupNames = make([]string, len(entries))
	for g, e := range entries {
		renumbered[e.old], t.groupNames[g] = int32(g), e.name
	}
	for item, g := range t.groupOf {
		t.groupOf[item] = renumbered[g]
	}
	return nil
}
