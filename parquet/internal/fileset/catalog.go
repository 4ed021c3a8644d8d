package fileset

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// catalog gathers the names of all columns, so that no file has to keep its whole
// schema. Files may be added at once, and in any order.
type catalog struct {
	mutex   sync.Mutex
	entries map[string]*entry
	names   map[int64]map[string]bool // those that each field id has had

	// Names that differ only in letter case are one column, unless some file has both.
	caseMatters map[string]bool // by the name in lower case
}

// entry is a column's name, as the first file that has it describes it.
type entry struct {
	node.Column
	folded      string
	file, place int
	wanted      bool
}

func newCatalog() *catalog {
	return &catalog{entries: make(map[string]*entry), names: make(map[int64]map[string]bool), caseMatters: make(map[string]bool)}
}

func (c *catalog) isEmpty() bool { return len(c.entries) == 0 }

// add takes the fields of a file, and says of each whether it is wanted.
func (c *catalog) add(file int, fields []schema.Field, wants func(string) bool) []bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	wanted, spellings := make([]bool, len(fields)), make(map[string]string, len(fields))
	for i := range fields {
		f := &fields[i]
		e := c.entries[f.Name]
		if e == nil {
			e = &entry{folded: strings.ToLower(f.Name), file: file + 1, wanted: wants(f.Name)}
			c.entries[f.Name] = e
		}
		if file < e.file {
			e.Column, e.file, e.place = f.Column, file, i
		}
		if other, seen := spellings[e.folded]; seen && other != f.Name {
			c.caseMatters[e.folded] = true
		}
		spellings[e.folded], wanted[i] = f.Name, e.wanted
		if f.ID != 0 {
			if c.names[f.ID] == nil {
				c.names[f.ID] = make(map[string]bool)
			}
			c.names[f.ID][f.Name] = true
		}
	}
	return wanted
}

// key is the same for the names of one column.
func (c *catalog) key(name string) string {
	if folded := strings.ToLower(name); !c.caseMatters[folded] {
		return folded
	}
	return name
}

// inOrder returns the columns as the files first have them.
func (c *catalog) inOrder() []*entry {
	return slices.SortedFunc(maps.Values(c.entries), func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.file, b.file), cmp.Compare(a.place, b.place))
	})
}

// renamed returns the field ids that have had both a wanted name and another.
func (c *catalog) renamed() map[int64]bool {
	ids := make(map[int64]bool)
	for id, names := range c.names {
		var wanted int
		for name := range names {
			if c.entries[name].wanted {
				wanted++
			}
		}
		if wanted > 0 && wanted < len(names) {
			ids[id] = true
		}
	}
	return ids
}
