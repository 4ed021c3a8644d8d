// Package query finds ranks of a Parquet column, for all rows or for those that
// pass filters, as a whole or in groups.
//
// A Dataset is the metadata. A run makes rounds of the paper's greedy over its
// blocks [5.1], and feeds what it reads to a tally for each group.
package query

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Selection says which values are wanted.
type Selection struct {
	Column  string
	Filters []Filter
	GroupBy string
	Scan    bool // trust no statistics
}

// Dataset is the metadata of the selected columns in a set of files. It does not
// change once it is open.
type Dataset struct {
	Selection
	Type      datatype.Type
	Blocks    []Block // all of the column's, in the order of the files
	Files     int     // those that partitions did not exclude
	Remote    bool
	Bytes     int64 // read for the metadata
	Requests  int64
	Notes     []string
	GroupType datatype.Type

	firstFile string
	rowGroups []*rowGroup
	own       conditions // on the column itself
	others    []other    // the grouping column last
}

// other is a stored column that filters or groups the values.
type other struct {
	name       string
	dataType   datatype.Type
	conditions conditions
	groups     bool
}

// rowGroup has a chunk of the column, and then one for each of the others.
type rowGroup struct {
	chunks []*layout.Chunk
	label  Label // if the groups are partitions
}

// maxOthers lets a set of other columns be the bits of a word.
const maxOthers = 64

// Open reads the footers, and the page indexes of the selected columns.
func Open(ctx context.Context, files []*layout.File, selection Selection) (*Dataset, error) {
	if len(files) == 0 {
		return nil, layout.Invalid("there are no Parquet files")
	}
	d := &Dataset{Selection: selection}
	filters := make(map[string][]Filter)
	for _, f := range selection.Filters {
		filters[f.Column] = append(filters[f.Column], f)
	}
	files, err := d.applyPartitions(files, filters)
	if err != nil {
		return nil, err
	}
	d.Files, d.firstFile = len(files), files[0].Name
	var folders *partition
	if d.GroupBy != "" {
		folders = findPartition(files, d.GroupBy)
	}
	for _, name := range slices.Sorted(maps.Keys(filters)) {
		if name != d.Column && name != d.GroupBy {
			d.others = append(d.others, other{name: name})
		}
	}
	if d.GroupBy != "" && folders == nil {
		d.others = append(d.others, other{name: d.GroupBy, groups: true})
	}
	if len(d.others) > maxOthers {
		return nil, layout.Invalid("the filters name %d columns, and the limit is %d", len(d.others), maxOthers)
	}
	if err := d.readFiles(ctx, files, folders); err != nil {
		return nil, err
	}
	if d.own, err = newConditions(filters[d.Column], d.Type); err != nil {
		return nil, err
	}
	for i := range d.others {
		o := &d.others[i]
		if o.conditions, err = newConditions(filters[o.name], o.dataType); err != nil {
			return nil, err
		}
		if o.groups {
			d.GroupType = o.dataType
		}
	}
	d.reviewStatistics()
	d.Blocks = d.classify(!d.Scan)
	if !slices.ContainsFunc(d.Blocks, func(b Block) bool { return !b.Excluded }) {
		return nil, d.errNoValues(d.Assumptions())
	}
	return d, nil
}

// errNoValues says that nothing is selected, and under which assumptions.
func (d *Dataset) errNoValues(assumes []string) error {
	if len(d.Filters) == 0 {
		return layout.Invalid("%s has no values: it is empty, or all null or NaN", d.describe())
	}
	var texts []string
	for _, f := range d.Filters {
		texts = append(texts, fmt.Sprintf("%q", f))
	}
	var proviso string
	if len(assumes) > 0 {
		proviso = "; this assumes that " + assumes[0] + ", and a scan does not"
	}
	return layout.Invalid("the filter keeps no row: none with a value of %q has %s%s", d.Column, strings.Join(texts, " and "), proviso)
}

// describe names the column and its files.
func (d *Dataset) describe() string {
	if d.Files > 1 {
		return fmt.Sprintf("column %q of the %d files from %s on", d.Column, d.Files, d.firstFile)
	}
	return fmt.Sprintf("%s: column %q", d.firstFile, d.Column)
}

// applyPartitions returns the files whose folders pass, and deletes the filters that it applied.
func (d *Dataset) applyPartitions(files []*layout.File, filters map[string][]Filter) ([]*layout.File, error) {
	passing := slices.Clone(files)
	for _, name := range slices.Sorted(maps.Keys(filters)) {
		folders := findPartition(files, name)
		if folders == nil {
			continue
		}
		conditions, err := newConditions(filters[name], folders.dataType)
		if err != nil {
			return nil, err
		}
		for i := range files {
			if label := folders.label(i); label.Null || !conditions.pass(label.Key) {
				passing[i] = nil
			}
		}
		delete(filters, name)
	}
	passing = slices.DeleteFunc(passing, func(f *layout.File) bool { return f == nil })
	if len(passing) == 0 {
		return nil, d.errNoValues(nil)
	}
	return passing, nil
}
