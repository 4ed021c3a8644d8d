// Package fileset makes one table of many Parquet files. Each column has one type,
// whichever files store it and in whatever types, and partitions are columns too.
package fileset

import (
	"context"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// Table is the metadata of the wanted columns. Its fields are as in [node.Tree].
type Table struct {
	Name      string
	Columns   []node.Column
	Used      []int
	RowGroups []RowGroup // of the files that the request keeps, in their order
	Files     int
	Remote    bool
	Traffic   node.Traffic
	Notes     []string

	verifiable []files.File
}

// RowGroup is a run of rows of one file.
type RowGroup struct {
	File *files.File
	Rows int64

	// Chunks has one for each of [Table.Used]. It is nil for a partition, for a column
	// that the file lacks, and for one that is unusable. Constants then has the value.
	Chunks    []*storage.Chunk
	Constants []node.Summary
}

// Verify fails if a file has changed in a way that reading could not notice.
func (t *Table) Verify(ctx context.Context) error { return files.Verify(ctx, t.verifiable) }

// Open reads the footers of the files whose partitions the request keeps, and the
// page indexes of the columns that it wants.
func Open(ctx context.Context, all []files.File, request node.Request) (*Table, error) {
	if len(all) == 0 {
		return nil, files.Invalid("there are no Parquet files")
	}
	s := &set{request: request, partitions: files.Partitions(all), traffic: storage.NewTraffic(), catalog: newCatalog()}
	for i, file := range all {
		if file.Reader == nil {
			return nil, files.Invalid("%s: the file has no Reader", file.Name)
		}
		s.members = append(s.members, &member{File: &file, index: i})
	}
	columns, err := s.openKept(ctx)
	if err != nil {
		if changed := files.Verify(ctx, s.verifiable()); changed != nil {
			return nil, changed
		}
		return nil, err
	}
	return s.table(columns), nil
}

// set is a table that is being opened.
type set struct {
	request    node.Request
	partitions []files.Partition
	members    []*member
	catalog    *catalog
	traffic    *storage.Traffic
}

// openKept opens the files that may pass the filter. At first only partitions are
// known. The footers may then show that one of them is also a stored column, which
// wins, or that a bare value in the filter is a column's name. So it asks again.
func (s *set) openKept(ctx context.Context) ([]column, error) {
	for {
		columns := s.columns()
		more := s.newlyKept(columns)
		if len(more) == 0 && !s.catalog.isEmpty() {
			return columns, nil
		}
		if len(more) == 0 { // one file is needed all the same, for its schema
			next := slices.IndexFunc(s.members, func(m *member) bool { return !m.opened })
			if next < 0 {
				return nil, s.errNoParquet()
			}
			more = s.members[next : next+1]
		}
		if err := s.read(ctx, more); err != nil {
			return nil, err
		}
	}
}

// newlyKept marks the files that the request keeps, and returns those that are not open yet.
func (s *set) newlyKept(columns []column) (more []*member) {
	described := make([]node.Column, len(columns))
	for i := range columns {
		described[i] = columns[i].Column
	}
	summaries := make([]node.Summary, len(columns))
	keepsAll := s.request.Keep == nil || len(s.partitions) == 0
	for _, m := range s.members {
		if !m.kept && !keepsAll {
			for i := range columns {
				if c := &columns[i]; c.isPartition() {
					summaries[i] = c.partition.Summary(m.index, 1)
				}
			}
		}
		m.kept = m.kept || keepsAll || s.request.Keep(described, summaries)
		if m.kept && !m.opened {
			more = append(more, m)
		}
	}
	return more
}

func (s *set) errNoParquet() error {
	if strays := s.strays(); len(strays) > 0 {
		return files.Invalid("there are no Parquet files, only others: %s", phrase.List(strays))
	}
	return files.Invalid("%s: it has no columns", s.members[0].Name)
}

func (s *set) strays() (names []string) {
	for _, m := range s.members {
		if m.stray {
			names = append(names, m.Name)
		}
	}
	return names
}

// verifiable returns the open files whose readers need to be asked about a change.
func (s *set) verifiable() (all []files.File) {
	for _, m := range s.members {
		if _, ok := m.Reader.(files.Verifier); ok && m.opened {
			all = append(all, *m.File)
		}
	}
	return all
}

func (s *set) table(columns []column) *Table {
	t := &Table{Traffic: node.Traffic{Bytes: s.traffic.Bytes.Load(), Requests: s.traffic.Requests.Load()}}
	t.verifiable = s.verifiable()
	if strays := s.strays(); len(strays) > 0 {
		t.Notes = append(t.Notes, "files that are not Parquet are left out: "+phrase.List(strays))
	}
	kept := slices.DeleteFunc(slices.Clone(s.members), func(m *member) bool { return !m.kept || m.stray })
	t.Files, t.Name = len(kept), describe(kept, s.members)
	t.Remote = slices.ContainsFunc(kept, func(m *member) bool { return m.Remote })

	var used []*column
	for i := range columns {
		if c := &columns[i]; s.request.Wants(c.Name) {
			t.Used, used = append(t.Used, i), append(used, c)
			t.Notes = append(t.Notes, c.finish(kept)...)
		}
		t.Columns = append(t.Columns, columns[i].Column)
	}
	for _, m := range kept {
		for g, rows := range m.rows {
			group := RowGroup{File: m.File, Rows: rows, Chunks: make([]*storage.Chunk, len(used)), Constants: make([]node.Summary, len(used))}
			for i, c := range used {
				if stored := c.stored[m]; stored != nil && c.Unusable == "" {
					group.Chunks[i] = stored.chunks[g]
				} else {
					group.Constants[i] = c.constant(m, rows)
				}
			}
			t.RowGroups = append(t.RowGroups, group)
		}
	}
	return t
}

func describe(kept, all []*member) string {
	if len(kept) == 0 {
		kept = all
	}
	if len(kept) == 1 {
		return kept[0].Name
	}
	return fmt.Sprintf("the %d files from %s on", len(kept), kept[0].Name)
}
