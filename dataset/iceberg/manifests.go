package iceberg

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// The statuses of an entry, and the contents of its file.
const (
	statusExisting, statusDeleted          = 0, 2
	data, positionDeletes, equalityDeletes = 0, 1, 2
)

// file is a live entry of a manifest.
type file struct {
	lake.File
	location  string // canonical
	content   int32
	sequence  int64 // node.Unknown if the manifest fails to give it
	spec      spec
	partition []any
	excluded  bool // its partition cannot pass the filter

	*deletes // nil for a data file
}

// list reads the manifests whose partitions may pass the filter.
func (t *table) list(ctx context.Context, scan *lake.Scan) ([]lake.File, error) {
	manifests, err := t.manifests(ctx, scan)
	if err != nil {
		return nil, err
	}
	var kept, deleting []*file
	var names, others []string
	var wanted []*manifest
	for _, m := range manifests {
		if m.Content != data || t.mayPass(scan, m) {
			wanted = append(wanted, m)
		} else {
			others = append(others, m.Path)
		}
	}
	read := func(m *manifest) ([]*file, error) { return t.readManifest(ctx, scan, m) }
	err = lake.Each(scan.Store, wanted, read, func(_ *manifest, listed []*file) (err error) {
		for _, f := range listed {
			if f.Name, err = scan.Resolve(ctx, f.location, f.Size); err != nil {
				return err
			}
			if f.content != data {
				deleting, others = append(deleting, f), append(others, f.Name)
			} else if names = append(names, f.Name); !f.excluded {
				kept = append(kept, f)
			}
		}
		return nil
	})
	if err == nil {
		err = scan.Check(ctx, names, others)
	}
	if err == nil && deleting != nil {
		err = t.applyDeletes(ctx, scan, kept, deleting)
	}
	listed := make([]lake.File, len(kept))
	for i, f := range kept {
		listed[i] = f.File
	}
	return listed, err
}

// manifests returns those of the snapshot, with their names in the folder for paths.
func (t *table) manifests(ctx context.Context, scan *lake.Scan) (manifests []*manifest, err error) {
	switch s := t.snapshot; {
	case s == nil:
	case s.ManifestList != "":
		manifests, err = t.readManifestList(ctx, scan)
	case s.Manifests == nil:
		err = files.Invalid("%s: the metadata is damaged: snapshot %d has no manifests", scan.Folder.Address(), s.ID)
	default:
		for _, path := range s.Manifests {
			manifests = append(manifests, &manifest{Path: path})
		}
	}
	for _, m := range manifests {
		if err == nil {
			m.Path, err = scan.Resolve(ctx, m.Path, 0)
		}
	}
	return manifests, err
}

func (t *table) readManifestList(ctx context.Context, scan *lake.Scan) (manifests []*manifest, err error) {
	name, err := scan.Resolve(ctx, t.snapshot.ManifestList, 0)
	if err != nil {
		return nil, err
	}
	count, isCounted := 0, true
	err = readAvro(ctx, scan.Store, name, func(_ *avroHeader, m *manifest) error {
		if len(m.Key) > 0 {
			return files.Invalid("%s: %w", scan.Folder.Address(), errEncrypted)
		}
		live, isKnown := m.live()
		manifests, count, isCounted = append(manifests, m), count+live, isCounted && isKnown
		return nil
	})
	// An Avro file that is cut off between two blocks looks whole.
	var total int
	for _, key := range []string{"total-data-files", "total-delete-files"} {
		n, _ := strconv.Atoi(fmt.Sprint(t.snapshot.Summary[key]))
		total += n
	}
	if err == nil && isCounted && count < total {
		err = files.Invalid("%s is damaged: it accounts for %d files, and its snapshot has %d", scan.Path(name), count, total)
	}
	return manifests, err
}

// live returns how many files the manifest has, if the list says.
func (m *manifest) live() (count int, isKnown bool) {
	added, existing := cmp.Or(m.Added, m.AddedData), cmp.Or(m.Existing, m.ExistingData)
	if added == nil || existing == nil {
		return 0, false
	}
	return int(*added) + int(*existing), true
}

func (t *table) mayPass(scan *lake.Scan, m *manifest) bool {
	if m.Spec == nil || len(t.specs[*m.Spec].Fields) != len(m.Partitions) {
		return true
	}
	return scan.Keeps(func() []node.Summary {
		return t.specs[*m.Spec].bounds(scan.Fields, func(i int, as *node.Column) (low, high any) {
			return decodeBound(as, m.Partitions[i].Low), decodeBound(as, m.Partitions[i].High)
		})
	})
}

func (t *table) readManifest(ctx context.Context, scan *lake.Scan, m *manifest) (listed []*file, err error) {
	err = readAvro(ctx, scan.Store, m.Path, func(header *avroHeader, e *entry) error {
		if e.Status == statusDeleted {
			return nil
		}
		if m.Spec == nil {
			id, _ := strconv.ParseInt(string(header.metadata["partition-spec-id"]), 10, 32)
			m.Spec = new(int32(id))
		}
		f, err := t.newFile(scan, m, e, header.partition)
		listed = append(listed, f)
		return err
	})
	if live, _ := m.live(); err == nil && len(listed) < live {
		err = files.Invalid("%s is damaged: it lists %d files, and should have %d", scan.Path(m.Path), len(listed), live)
	}
	return listed, err
}

func (t *table) newFile(scan *lake.Scan, m *manifest, e *entry, partitionNames []string) (f *file, err error) {
	stored := &e.File
	f = &file{File: lake.File{Size: stored.Size, Rows: stored.Rows, FromFooter: true}, location: lake.Canonical(stored.Path), content: stored.Content}
	isVector := stored.Content == positionDeletes && strings.EqualFold(stored.Format, "puffin")
	var hasSpec bool
	switch f.spec, hasSpec = t.specs[*m.Spec]; {
	case len(stored.Key) > 0:
		return nil, files.Invalid("%s: %w", scan.Folder.Address(), errEncrypted)
	case !isVector && !strings.EqualFold(stored.Format, "parquet"):
		return nil, files.Invalid("%s: the table has a file in the format %s, and only Parquet is supported", scan.Folder.Address(), phrase.Quote(stored.Format))
	case !hasSpec || len(f.spec.Fields) != len(partitionNames):
		return nil, fmt.Errorf("its partitions are not those of the table's spec %d", *m.Spec)
	case stored.Content < data || stored.Content > equalityDeletes || stored.Rows < 0:
		return nil, fmt.Errorf("an entry has the content %d and %d rows", stored.Content, stored.Rows)
	}
	switch f.sequence = m.Sequence; {
	case e.Sequence != nil:
		f.sequence = *e.Sequence
	case e.Status == statusExisting && m.Sequence != 0: // only a new file inherits it
		f.sequence = node.Unknown
	}
	for _, name := range partitionNames {
		f.partition = append(f.partition, stored.Partition[name])
	}
	if stored.Content != data {
		f.deletes = &deletes{stored.EqualityIDs, stored.Referenced, isVector, stored.Offset, stored.Length}
		return f, nil
	}
	f.excluded = !scan.Keeps(func() []node.Summary {
		return f.spec.bounds(scan.Fields, func(i int, _ *node.Column) (low, high any) { return f.partition[i], f.partition[i] })
	})
	f.Summaries, err = f.spec.constants(scan.Fields, f.partition, f.Rows)
	for c := range f.Summaries {
		if !f.Summaries[c].Certain && scan.Fields[c].Unusable == "" {
			f.Summaries[c] = e.summary(scan, c)
		}
	}
	return f, err
}

// summary returns what the entry's metrics say of a field.
func (e *entry) summary(scan *lake.Scan, c int) node.Summary {
	stored, field := &e.File, &scan.Fields[c]
	low, _ := keyOf(&field.Column, decodeBound(&field.Column, stored.Lows.get(field.ID, nil)))
	high, _ := keyOf(&field.Column, decodeBound(&field.Column, stored.Highs.get(field.ID, nil)))
	nulls, nans := stored.Nulls.get(field.ID, node.Unknown), stored.NaNs.get(field.ID, node.Unknown)
	if stored.Values.get(field.ID, stored.Rows) != stored.Rows { // rows in which an outer struct is null were left out
		nulls = node.Unknown
	}
	if nulls >= 0 && nans > 0 {
		nulls += nans
	}
	s := lake.Summary(low, high, stored.Rows, nulls)
	switch {
	case !field.Encoding.IsFloat() || nans >= 0 || (s.Counted && s.Count == 0):
	case s.Bounded:
		s.Doubt = scan.Doubt(c)
	default:
		return node.Summary{}
	}
	return s
}
