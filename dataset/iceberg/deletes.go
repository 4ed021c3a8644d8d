package iceberg

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet"
)

// deletes is what the manifest says of a file of deleted rows.
type deletes struct {
	equalityIDs    []int64
	referenced     string // the only data file that it is about, if it names one
	isVector       bool
	offset, length int64 // of the vector
}

// positionFields are the columns of a file of position deletes.
var positionFields = []parquet.Field{
	{Column: lake.Column("file_path", "string"), ID: 2147483546, Paths: []string{"file_path"}},
	{Column: lake.Column("pos", "long"), ID: 2147483545, Paths: []string{"pos"}},
}

// dataFiles finds a file by the location that a delete gives, which may be from before a copy.
type dataFiles struct{ byLocation, byName map[string]*file }

func (d dataFiles) find(location string) *file {
	location = lake.Canonical(location)
	found := d.byLocation[location]
	for name := range lake.Names(location) {
		if found == nil {
			found = d.byName[name]
		}
	}
	return found
}

// applyDeletes gives the data files their masks. Position deletes are read now, so that
// every count is known without a footer.
func (t *table) applyDeletes(ctx context.Context, scan *lake.Scan, kept, deleting []*file) error {
	for _, f := range slices.Concat(kept, deleting) {
		if f.sequence == node.Unknown {
			return files.Invalid("%s has no sequence number in its manifest, so nothing says which deletes apply", scan.Path(f.Name))
		}
	}
	all, scopes := dataFiles{make(map[string]*file), make(map[string]*file)}, map[string]bool{"": true}
	for _, f := range kept {
		all.byLocation[f.location], all.byName[f.Name], scopes[t.scope(f.spec, f.partition)] = f, f, true
	}
	var positions, equalities []*file
	for _, d := range deleting {
		target := all.find(d.referenced)
		switch {
		case d.isVector && d.referenced == "":
			return files.Invalid("%s: the manifest does not say which file its deletion vector is for", scan.Path(d.Name))
		case d.isVector:
			if err := attachVector(scan, target, d); err != nil {
				return err
			}
		case target == nil && (d.referenced != "" || !scopes[t.scope(d.spec, d.partition)]):
		case d.content == positionDeletes:
			positions = append(positions, d)
		default:
			equalities = append(equalities, d)
		}
	}
	if err := attachPositions(ctx, scan, all, positions); err != nil {
		return err
	}
	return t.attachEqualities(scan, kept, equalities)
}

func attachVector(scan *lake.Scan, f, vector *file) error {
	switch {
	case f == nil || f.sequence > vector.sequence:
		return nil
	case f.Mask != nil || vector.Rows > f.Rows:
		return files.Invalid("%s: the manifests are damaged: they give it two deletion vectors, or one with more rows than it has", scan.Path(f.Name))
	}
	f.Deleted = vector.Rows
	f.Mask = func(ctx context.Context) (*roaring64.Bitmap, error) {
		return scan.ReadVector(ctx, vector.Name, vector.offset, vector.length-lake.VectorFrame, vector.Rows)
	}
	return nil
}

// eachDeleted gives yield each row of a file of deletes, which must have all the fields.
func eachDeleted(ctx context.Context, scan *lake.Scan, d *file, fields []parquet.Field, yield func(row []*node.Key) error) error {
	p, err := scan.Project(ctx, d.Name, d.Rows, fields, nil)
	if err != nil {
		return err
	}
	if c := slices.Index(p.Stored, false); c >= 0 {
		return files.Invalid("%s is damaged: it deletes rows by the column %q, and lacks it", scan.Path(d.Name), fields[c].Name)
	}
	return p.Each(ctx, yield)
}

func attachPositions(ctx context.Context, scan *lake.Scan, all dataFiles, positions []*file) error {
	type masks = map[*file]*roaring64.Bitmap
	read := func(d *file) (masks, error) {
		found := make(masks)
		var location string
		var f *file
		return found, eachDeleted(ctx, scan, d, positionFields, func(row []*node.Key) error {
			if row[0] == nil || row[1] == nil {
				return files.Invalid("%s is damaged: it has a null for a file or a position", scan.Path(d.Name))
			}
			if row[0].String != location {
				location, f = strings.Clone(row[0].String), all.find(row[0].String)
			}
			if f == nil || f.sequence > d.sequence || f.Mask != nil { // a vector supersedes them
				return nil
			}
			position := row[1].Uint ^ node.SignBit
			if position >= uint64(f.Rows) {
				return files.Invalid("%s is damaged: it deletes position %d of %s, which has %d rows", scan.Path(d.Name), int64(position), scan.Path(f.Name), f.Rows)
			}
			if found[f] == nil {
				found[f] = roaring64.New()
			}
			found[f].Add(position)
			return nil
		})
	}
	united := make(masks)
	err := lake.Each(scan.Store, positions, read, func(_ *file, found masks) error {
		for f, mask := range found {
			if united[f] != nil {
				mask.Or(united[f])
			}
			united[f] = mask
		}
		return nil
	})
	for f, mask := range united {
		f.Deleted, f.Mask = int64(mask.GetCardinality()), func(context.Context) (*roaring64.Bitmap, error) { return mask, nil }
	}
	return err
}

// equalitySet is the equality deletes of one partition, or of all, that go by the same columns.
type equalitySet struct {
	ids    []int64
	fields []parquet.Field
	files  []*file
	newest int64 // sequence number

	mutex     sync.Mutex
	sequences map[string]int64 // the newest that deletes each row; nil until the files are read
}

func (t *table) attachEqualities(scan *lake.Scan, kept, equalities []*file) error {
	byScope := make(map[string][]*equalitySet)
	for _, d := range equalities {
		scope := t.scope(d.spec, d.partition)
		i := slices.IndexFunc(byScope[scope], func(s *equalitySet) bool { return slices.Equal(s.ids, d.equalityIDs) })
		if i < 0 {
			fields, err := t.equalityFields(d.equalityIDs)
			if err != nil {
				return files.Invalid("%s has equality deletes %w", scan.Path(d.Name), err)
			}
			i, byScope[scope] = len(byScope[scope]), append(byScope[scope], &equalitySet{ids: d.equalityIDs, fields: fields})
		}
		set := byScope[scope][i]
		set.files, set.newest = append(set.files, d), max(set.newest, d.sequence)
	}
	for _, f := range kept {
		for _, scope := range slices.Compact([]string{"", t.scope(f.spec, f.partition)}) {
			for _, set := range byScope[scope] {
				if f.sequence < set.newest {
					set.attach(scan, f)
				}
			}
		}
	}
	return nil
}

func (t *table) equalityFields(ids []int64) (fields []parquet.Field, err error) {
	if len(ids) == 0 || len(ids) > node.MaxColumns {
		return nil, fmt.Errorf("by %d columns, and 1 to %d are supported", len(ids), node.MaxColumns)
	}
	for _, id := range ids {
		field, exists := t.byID[id]
		if !exists || field.Unusable != "" || field.Encoding.IsFloat() { // the specification excludes floats
			return nil, fmt.Errorf("by the field with id %d, whose type is unknown or not supported for that", id)
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// attach adds the set to a file's mask. Which rows it deletes shows only when its columns are read there.
func (s *equalitySet) attach(scan *lake.Scan, f *file) {
	earlier := f.Mask
	f.Deleted = node.Unknown
	f.Mask = func(ctx context.Context) (*roaring64.Bitmap, error) {
		deleted, err := s.matches(ctx, scan, f)
		if err != nil || earlier == nil {
			return deleted, err
		}
		others, err := earlier(ctx)
		if err == nil {
			deleted.Or(others.Clone()) // which may be shared with another run
		}
		return deleted, err
	}
}

func (s *equalitySet) matches(ctx context.Context, scan *lake.Scan, f *file) (*roaring64.Bitmap, error) {
	sequences, err := s.load(ctx, scan)
	if err != nil {
		return nil, err
	}
	constants, err := f.spec.constants(s.fields, f.partition, f.Rows)
	if err != nil {
		return nil, files.Invalid("%s: %w", scan.Path(f.Name), err)
	}
	p, err := scan.Project(ctx, f.Name, f.Rows, s.fields, constants)
	if err != nil {
		return nil, err
	}
	deleted := roaring64.New()
	var position uint64
	var key []byte
	return deleted, p.Each(ctx, func(row []*node.Key) error {
		if key = appendRow(key[:0], row); sequences[string(key)] > f.sequence {
			deleted.Add(position)
		}
		position++
		return nil
	})
}

func (s *equalitySet) load(ctx context.Context, scan *lake.Scan) (map[string]int64, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.sequences != nil {
		return s.sequences, nil
	}
	sequences := make(map[string]int64)
	read := func(d *file) (keys []string, err error) {
		err = eachDeleted(ctx, scan, d, s.fields, func(row []*node.Key) error {
			keys = append(keys, string(appendRow(nil, row)))
			return nil
		})
		return keys, err
	}
	err := lake.Each(scan.Store, s.files, read, func(d *file, keys []string) error {
		for _, key := range keys {
			sequences[key] = max(sequences[key], d.sequence)
		}
		return nil
	})
	if err == nil {
		s.sequences = sequences
	}
	return sequences, err
}

// appendRow writes a row so that only equal ones are alike. A null equals a null.
func appendRow(to []byte, row []*node.Key) []byte {
	for _, key := range row {
		if key == nil {
			to = append(to, 0)
			continue
		}
		to = binary.AppendUvarint(to, uint64(len(key.String))+1)
		to = binary.BigEndian.AppendUint64(append(to, key.String...), key.Uint)
	}
	return to
}
