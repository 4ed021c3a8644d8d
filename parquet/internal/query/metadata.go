package query

import (
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// fileColumns is the selected columns of one file.
type fileColumns struct {
	types  []datatype.Type
	chunks [][]*layout.Chunk // by column, then by row group
	err    error
}

func (d *Dataset) readFiles(ctx context.Context, files []*layout.File, folders *partition) error {
	d.Remote = slices.ContainsFunc(files, func(f *layout.File) bool { return f.Remote })
	traffic := layout.NewTraffic()
	read := make([]fileColumns, len(files))
	workers := min(runtime.GOMAXPROCS(0), layout.RemoteRequests)
	if d.Remote {
		workers = layout.RemoteRequests
	}
	// Files start in order and run to their end, so the error is always that of the first bad one.
	var started atomic.Int64
	var running sync.WaitGroup
	for range min(workers, len(files)) {
		running.Go(func() {
			for i := started.Add(1) - 1; i < int64(len(files)); i = started.Add(1) - 1 {
				read[i].err = d.readFile(ctx, files[i], traffic, &read[i])
				if read[i].err != nil {
					started.Add(int64(len(files)))
				}
			}
		})
	}
	running.Wait()
	for _, file := range read {
		if file.err != nil {
			return file.err
		}
	}
	d.Bytes, d.Requests = traffic.Bytes.Load(), traffic.Requests.Load()

	first := read[0].types
	for i, file := range read {
		for c, name := range d.columnNames() {
			if t := file.types[c]; t != first[c] && t.String() != first[c].String() {
				return layout.Invalid("the types of column %q differ: %v in %s, and %v in %s", name, first[c], files[0].Name, t, files[i].Name)
			}
		}
		for g := range file.chunks[0] {
			group := new(rowGroup)
			for _, column := range file.chunks {
				group.chunks = append(group.chunks, column[g])
			}
			if folders != nil {
				group.label = folders.label(i)
			}
			d.rowGroups = append(d.rowGroups, group)
		}
	}
	d.Type = first[0]
	for i := range d.others {
		d.others[i].dataType = first[1+i]
	}
	return nil
}

func (d *Dataset) columnNames() []string {
	names := []string{d.Column}
	for _, o := range d.others {
		names = append(names, o.name)
	}
	return names
}

func (d *Dataset) readFile(ctx context.Context, file *layout.File, traffic *layout.Traffic, into *fileColumns) error {
	metadata, err := layout.ReadMetadata(ctx, file, traffic)
	if err != nil {
		return err
	}
	for c, name := range d.columnNames() {
		leaf, err := findLeaf(file.Name, metadata.Leaves, name, c == 0)
		if err != nil {
			return err
		}
		chunks, err := metadata.Chunks(ctx, leaf)
		if err != nil {
			return err
		}
		into.types = append(into.types, datatype.Of(metadata.Leaves[leaf].SchemaElement))
		into.chunks = append(into.chunks, chunks)
	}
	return nil
}

// findLeaf returns the named column, or an error that lists those that would do.
func findLeaf(file string, leaves []format.Leaf, name string, numeric bool) (int, error) {
	suits := func(leaf format.Leaf) bool {
		t := datatype.Of(leaf.SchemaElement)
		return !leaf.Repeated && t.Kind != datatype.Unsupported && (t.Numeric() || !numeric)
	}
	named := func(leaf format.Leaf) bool { return leaf.Path == name }
	found := slices.IndexFunc(leaves, named)
	inside := slices.IndexFunc(leaves, func(leaf format.Leaf) bool { return strings.HasPrefix(leaf.Path, name+".") })
	var problem string
	switch {
	case found >= 0 && slices.ContainsFunc(leaves[found+1:], named):
		problem = fmt.Sprintf("several columns are named %q", name)
	case found >= 0 && suits(leaves[found]):
		return found, nil
	case name == "":
		problem = "no column was chosen"
	case found < 0 && inside < 0:
		problem = fmt.Sprintf("there is no column %q", name)
	case leaves[max(found, inside)].Repeated:
		problem = fmt.Sprintf("column %q is repeated (a list or a map), which is not supported", name)
	case found < 0:
		problem = fmt.Sprintf("column %q is a struct: name one of its fields", name)
	case numeric:
		problem = fmt.Sprintf("column %q is %v, and has no quantiles", name, datatype.Of(leaves[found].SchemaElement))
	default:
		problem = fmt.Sprintf("column %q has an unsupported type", name)
	}

	var choices []string
	for _, leaf := range leaves {
		if suits(leaf) {
			choices = append(choices, fmt.Sprintf("%q (%v)", leaf.Path, datatype.Of(leaf.SchemaElement)))
		}
	}
	if !numeric {
		for _, key := range slices.Sorted(maps.Keys(partitionsOf(file))) {
			if key != name {
				choices = append(choices, fmt.Sprintf("%q (partition)", key))
			}
		}
	}
	const mostListed = 100
	switch {
	case len(choices) == 0:
		return 0, layout.Invalid("%s: %s, and no other column would do", file, problem)
	case len(choices) > mostListed:
		choices = append(choices[:mostListed], fmt.Sprintf("and %d more", len(choices)-mostListed))
	}
	return 0, layout.Invalid("%s: %s; these columns would do: %s", file, problem, strings.Join(choices, ", "))
}
