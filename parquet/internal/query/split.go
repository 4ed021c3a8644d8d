package query

import (
	"maps"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Split returns the labels of the groups in order, and each group's blocks, if the
// metadata puts every block in one group.
func (d *Dataset) Split() ([]Label, map[Label][]int, error) {
	members := make(map[Label][]int)
	for i := range d.Blocks {
		b := &d.Blocks[i]
		switch {
		case b.Excluded:
		case b.mixedGroups:
			return nil, nil, layout.Invalid("%s: a block may hold several values of %q, so the groups cannot be planned from metadata; an online run finds them",
				b.Chunk().File.Name, d.GroupBy)
		default:
			members[*b.label] = append(members[*b.label], i)
		}
	}
	if len(members) > MaxGroups {
		return nil, nil, layout.Invalid("column %q has more than %d distinct values, which is the limit on groups", d.GroupBy, MaxGroups)
	}
	return slices.SortedFunc(maps.Keys(members), Label.compare), members, nil
}
