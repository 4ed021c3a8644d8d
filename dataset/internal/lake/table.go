// Package lake has what Delta Lake and Iceberg share: a table is a list of Parquet
// files under one schema, each with constants, summaries and a mask of deleted rows.
// Each file is a branch, whose footer is read only if the engine opens it.
package lake

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// Options choose a snapshot. With neither, it is the current one.
type Options struct {
	Snapshot string    // a version of Delta Lake; an id, a branch or a tag of Iceberg
	AsOf     time.Time // the snapshot that was current then
}

// Check refuses options that contradict each other.
func (o Options) Check() error {
	if o.Snapshot != "" && !o.AsOf.IsZero() {
		return files.Invalid("choose a snapshot by its id or by a time, not by both")
	}
	return nil
}

// Snapshot is what a format knows of a table before any query.
type Snapshot struct {
	Store  *Store
	ID     string
	Origin string // says which snapshot it is, for a person
	Fields []parquet.Field
	Notes  []string

	// NeedsIDs says that a file's columns can be told only by their field ids.
	NeedsIDs bool

	// List returns the data files that a query may need. It checks that they exist.
	List func(ctx context.Context, scan *Scan) ([]File, error)
}

// Table is one snapshot of a table, as a dataset. It is safe for concurrent use.
type Table struct{ snapshot Snapshot }

// New returns the table at a snapshot.
func New(snapshot Snapshot) *Table { return &Table{snapshot} }

// Snapshot returns the version or the snapshot's id, which is empty if nothing was ever written.
func (t *Table) Snapshot() string { return t.snapshot.ID }

// String names the format and the snapshot.
func (t *Table) String() string { return t.snapshot.Origin }

// File is a data file as the log describes it.
type File struct {
	Name       string // within the table's folder
	Size, Rows int64  // Rows includes those that are deleted, and may be node.Unknown

	// Summaries are of all those rows, for each of [Scan.Fields]. A certain one is a partition's value.
	Summaries []node.Summary

	// FromFooter says that the log does not name who made the summaries. Writers copy them
	// from the footer, so they are as sound as that.
	FromFooter bool

	// Mask, unless it is nil, returns the rows that are deleted: so many, or node.Unknown.
	Mask    func(ctx context.Context) (*roaring64.Bitmap, error)
	Deleted int64
}

// Scan is one query's view of a table.
type Scan struct {
	*Store
	Request node.Request
	Used    []int           // among the snapshot's fields
	Fields  []parquet.Field // those

	snapshot *Snapshot
	columns  []node.Column
	measured []int
	doubts   []*string

	judging   sync.Mutex
	summaries []node.Summary // of all columns, for the filter
}

// Doubt returns what a field's summary takes on trust, if it is not known to be sound.
func (s *Scan) Doubt(field int) *string { return s.doubts[field] }

// Keeps reports whether rows may pass the filter, given the bounds of the fields.
func (s *Scan) Keeps(bounds func() []node.Summary) bool {
	if s.Request.Keep == nil || s.Request.Scan {
		return true
	}
	summaries := bounds()
	s.judging.Lock()
	defer s.judging.Unlock()
	for c, i := range s.Used {
		s.summaries[i] = summaries[c]
	}
	return s.Request.Keep(s.columns, s.summaries)
}

func (t *Table) newScan(request node.Request) *Scan {
	fields := t.snapshot.Fields
	s := &Scan{Store: t.snapshot.Store.fork(), snapshot: &t.snapshot, Request: request, summaries: make([]node.Summary, len(fields))}
	for i, field := range fields {
		if s.columns = append(s.columns, field.Column); !request.Wants(field.Name) {
			continue
		}
		if request.Measures(field.Name) {
			s.measured = append(s.measured, len(s.Used))
		}
		doubt := fmt.Sprintf("the statistics of column %s in the table's log are true", phrase.Quote(field.Name))
		if field.Encoding.IsFloat() {
			doubt += ", and hide no NaN"
		}
		s.Used, s.Fields, s.doubts = append(s.Used, i), append(s.Fields, field), append(s.doubts, &doubt)
	}
	return s
}

// Open lists the files, and keeps of their statistics only those that the query can use.
func (t *Table) Open(ctx context.Context, request node.Request) (*node.Tree, error) {
	s := t.newScan(request)
	listed, err := t.snapshot.List(ctx, s)
	if err == nil {
		err = s.doubtFooters(ctx, listed)
	}
	if err != nil {
		return nil, err
	}
	remote := s.Folder.File("").Remote
	tree := &node.Tree{
		Name: s.Folder.Address(), Columns: s.columns, Used: s.Used, Files: len(listed), Remote: remote,
		Nodes: make([]node.Node, len(listed)), Notes: slices.Concat(t.snapshot.Notes, s.notes()),
		Traffic: s.transferred(), Transferred: s.transferred,
		Scan: func(limits node.Limits) node.Scanner { return parquet.NewScanner(s.Fields, remote, limits) },
	}
	for i := range listed {
		tree.Nodes[i] = s.branch(&listed[i])
	}
	return tree, nil
}

// doubtFooters judges the summaries that were copied from footers by the writers of the
// first and the last such file.
func (s *Scan) doubtFooters(ctx context.Context, listed []File) error {
	var copied []*File
	isClaim := func(s node.Summary) bool { return !s.Certain && s.Doubt == nil && (s.Counted || s.Bounded) }
	for i := range listed {
		if listed[i].FromFooter && slices.ContainsFunc(listed[i].Summaries, isClaim) {
			copied = append(copied, &listed[i])
		}
	}
	if copied == nil || s.Request.Scan {
		return nil
	}
	seen, unsound := make([]bool, len(s.Fields)), make([]bool, len(s.Fields))
	for _, f := range slices.Compact([]*File{copied[0], copied[len(copied)-1]}) {
		stored, sound, err := parquet.SoundFields(ctx, s.File(f.Name), s.Fields)
		if err != nil {
			return err
		}
		for c := range stored {
			seen[c], unsound[c] = seen[c] || stored[c], unsound[c] || (stored[c] && !sound[c])
		}
	}
	for _, f := range copied {
		for c := range f.Summaries {
			if isClaim(f.Summaries[c]) && (unsound[c] || !seen[c]) {
				f.Summaries[c].Doubt = s.doubts[c]
			}
		}
	}
	return nil
}

func (s *Scan) branch(f *File) node.Node {
	n := node.Node{File: s.Path(f.Name), Cost: max(f.Size, 0), Rows: f.Rows, Summaries: f.Summaries}
	if f.Mask != nil {
		n.Delete(f.Deleted)
	}
	n.Children = func(ctx context.Context) iter.Seq2[node.Node, error] {
		return func(yield func(node.Node, error) bool) {
			leaves, err := s.leaves(ctx, f)
			if err != nil {
				yield(node.Node{}, err)
			}
			for _, leaf := range leaves {
				if !yield(leaf, nil) {
					return
				}
			}
		}
	}
	return n
}

// Project opens a data file, or one of deleted rows, which the log says has so many rows.
func (s *Scan) Project(ctx context.Context, name string, rows int64, fields []parquet.Field, known []node.Summary) (*parquet.Projection, error) {
	p, err := parquet.Project(ctx, s.File(name), fields, known)
	if err == nil && rows != node.Unknown && rows != p.Rows {
		return nil, files.Invalid("%s has %d rows, and the table's log says %d; one of them is damaged", s.Path(name), p.Rows, rows)
	}
	return p, err
}

func (s *Scan) leaves(ctx context.Context, f *File) ([]node.Node, error) {
	p, err := s.Project(ctx, f.Name, f.Rows, s.Fields, f.Summaries)
	switch {
	case err != nil:
		return nil, err
	case s.snapshot.NeedsIDs && !p.HasIDs:
		return nil, files.Invalid("%s has no field ids, and the table has no name mapping to find its columns by", s.Path(f.Name))
	}
	var mask parquet.Mask
	if f.Mask != nil {
		deleted, err := f.Mask(ctx)
		if err != nil {
			return nil, err
		}
		if !deleted.IsEmpty() && deleted.Maximum() >= uint64(p.Rows) {
			return nil, files.Invalid("%s has %d rows, and the table deletes the one at position %d", s.Path(f.Name), p.Rows, deleted.Maximum())
		}
		mask = deleted
	}
	leaves := p.Leaves(s.measured, mask)
	for c, logged := range f.Summaries {
		// The log's bounds may leave out deleted rows, and a footer may cut a text shorter.
		if logged.Bounded && logged.Doubt == nil && (mask != nil || s.Fields[c].Type.Kind == value.Text) {
			for _, leaf := range leaves {
				narrow(&leaf.Summaries[c], logged)
			}
		}
	}
	return leaves, nil
}

func narrow(s *node.Summary, to node.Summary) {
	if s.Low.Compare(to.Low) < 0 {
		s.Low = to.Low
	}
	if s.High.Compare(to.High) > 0 {
		s.High = to.High
	}
	s.Bounded = s.Bounded && s.Low.Compare(s.High) <= 0
}
