package fileset

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// member is a file of the set.
type member struct {
	*files.File
	index int

	kept   bool // its partitions may pass the filter
	opened bool
	stray  bool // it is no Parquet file

	rows   []int64 // of each row group that has any
	stored []*stored
}

// stored is a wanted column of one file.
type stored struct {
	schema.Field
	chunks []*storage.Chunk // one for each of the file's row groups, unless it is unusable
}

// read opens the files. A wanted column may then turn out to have had another name, which
// its field id shows, and the files that may have that name are read again.
func (s *set) read(ctx context.Context, members []*member) error {
	if err := s.readAll(ctx, members, nil); err != nil {
		return err
	}
	renamed := s.catalog.renamed()
	if len(renamed) == 0 {
		return nil
	}
	return s.readAll(ctx, slices.DeleteFunc(slices.Clone(s.members), func(m *member) bool {
		var has int
		for _, stored := range m.stored {
			if renamed[stored.ID] {
				has++
			}
		}
		return !m.opened || m.stray || has == len(renamed)
	}), renamed)
}

func (s *set) readAll(ctx context.Context, members []*member, ids map[int64]bool) error {
	workers := min(runtime.GOMAXPROCS(0), storage.RemoteRequests)
	if slices.ContainsFunc(members, func(m *member) bool { return m.Remote }) {
		workers = storage.RemoteRequests
	}
	// Files start in order and run to their end, so the error is always that of the first bad one.
	errs := make([]error, len(members))
	var started atomic.Int64
	var running sync.WaitGroup
	for range min(workers, len(members)) {
		running.Go(func() {
			for i := started.Add(1) - 1; i < int64(len(members)); i = started.Add(1) - 1 {
				if errs[i] = s.readOne(ctx, members[i], ids); errs[i] != nil {
					started.Add(int64(len(members)))
				}
			}
		})
	}
	running.Wait()
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	return nil
}

// readOne keeps the columns that are wanted by name, or that have one of the ids.
func (s *set) readOne(ctx context.Context, m *member, ids map[int64]bool) error {
	m.opened = true
	metadata, err := storage.ReadMetadata(ctx, m.File, s.traffic)
	if m.stray = errors.Is(err, storage.ErrStray); m.stray {
		return nil
	}
	if err != nil {
		return err
	}
	m.rows, m.stored = metadata.RowCounts(), nil
	for i, wanted := range s.catalog.add(m.index, metadata.Fields, s.request.Wants) {
		if !wanted && !ids[metadata.Fields[i].ID] {
			continue
		}
		column := &stored{Field: metadata.Fields[i]}
		if column.Unusable == "" {
			column.chunks, err = metadata.Chunks(ctx, column.Field)
		}
		switch {
		case errors.Is(err, model.ErrInvalid): // the query may not need it after all
			column.Unusable, err = "cannot be read: "+err.Error(), nil
		case err != nil:
			return err
		}
		m.stored = append(m.stored, column)
	}
	return nil
}
