package lakegen

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// Location is where an Iceberg table says that it is.
const Location = "s3://warehouse/db/table"

// Iceberg writes a table of that format. It deletes rows by position, by a vector and by
// their ids in turn.
type Iceberg struct {
	Folder
	Layout parquetgen.Layout

	snapshots, history []string
	manifests          []listed
	vectors            map[*File]bool
	deletions          int
}

type listed struct {
	Path       string  `avro:"manifest_path"`
	Spec       int32   `avro:"partition_spec_id"`
	Content    int32   `avro:"content"`
	Sequence   int64   `avro:"sequence_number"`
	Added      int32   `avro:"added_files_count"`
	Existing   int32   `avro:"existing_files_count"`
	Partitions []ends  `avro:"partitions"`
	Entries    []entry `avro:"-"`
}

type ends struct {
	Low  *[]byte `avro:"lower_bound"`
	High *[]byte `avro:"upper_bound"`
}

type entry struct {
	Status   int32    `avro:"status"`
	Sequence *int64   `avro:"sequence_number"`
	File     dataFile `avro:"data_file"`
}

type dataFile struct {
	Content    int32     `avro:"content"`
	Path       string    `avro:"file_path"`
	Format     string    `avro:"file_format"`
	Partition  partition `avro:"partition"`
	Rows       int64     `avro:"record_count"`
	Size       int64     `avro:"file_size_in_bytes"`
	Nulls      []count   `avro:"null_value_counts"`
	Lows       []bound   `avro:"lower_bounds"`
	Highs      []bound   `avro:"upper_bounds"`
	Equality   []int32   `avro:"equality_ids"`
	Referenced *string   `avro:"referenced_data_file"`
	Offset     *int64    `avro:"content_offset"`
	Length     *int64    `avro:"content_size_in_bytes"`
	Order      *int32    `avro:"sort_order_id"`
}

type partition struct {
	Part *int64 `avro:"part"`
}

type count struct {
	ID    int32 `avro:"key"`
	Value int64 `avro:"value"`
}

type bound struct {
	ID    int32  `avro:"key"`
	Value []byte `avro:"value"`
}

func encode(n int64) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(n)) }

func putAvro[T any](f Folder, kind string, records []T) (location string) {
	var file bytes.Buffer
	w := must(ocf.NewWriter(&file, avro.MustSchemaFor[T](), ocf.WithCodec(ocf.DeflateCodec(1))))
	for i := range records {
		must(0, w.Encode(&records[i]))
	}
	must(0, w.Close())
	name := fmt.Sprintf("metadata/%s-%06d.avro", kind, len(f))
	f.Put(name, file.Bytes())
	return Location + "/" + name
}

func (t *Iceberg) sequence() int64 { return int64(len(t.snapshots) + 1) }

// manifest writes one, in which the new entries inherit their sequence number.
func (t *Iceberg) manifest(content int32, entries []entry) listed {
	m := listed{Path: putAvro(t.Folder, "manifest", entries), Content: content, Sequence: t.sequence(), Partitions: make([]ends, 1)}
	var parts []int64
	for _, e := range entries {
		switch e.Status {
		case 0:
			m.Existing++
		case 1:
			m.Added, e.Status, e.Sequence = m.Added+1, 0, new(t.sequence())
		default:
			continue
		}
		if m.Entries = append(m.Entries, e); e.File.Partition.Part != nil {
			parts = append(parts, *e.File.Partition.Part)
		}
	}
	if parts != nil {
		m.Partitions[0] = ends{new(encode(slices.Min(parts))), new(encode(slices.Max(parts)))}
	}
	return m
}

// drop rewrites the manifests that have entries which pass a test, and marks those as deleted.
func (t *Iceberg) drop(test func(entry) bool) {
	for i, m := range t.manifests {
		if j := slices.IndexFunc(m.Entries, test); j >= 0 {
			m.Entries[j].Status = 2
			t.manifests[i] = t.manifest(m.Content, m.Entries)
		}
	}
}

func (f *File) entry(content int32, name string, rows int) entry {
	e := entry{Status: 1, File: dataFile{Content: content, Path: Location + "/" + name, Format: "PARQUET", Rows: int64(rows), Size: int64(f.Size)}}
	if f.Part != Null {
		e.File.Partition.Part = &f.Part
	}
	return e
}

// Commit adds a snapshot.
func (t *Iceberg) Commit(c Change) string {
	var added, deleting []entry
	for _, f := range c.Remove {
		t.drop(func(e entry) bool { return e.File.Path == Location+"/"+f.Name })
	}
	for _, f := range c.Add {
		t.add(f, t.Layout)
		e := f.entry(0, f.Name, int(f.count))
		e.File.Nulls, e.File.Lows, e.File.Highs = []count{{1, 0}, {3, f.nulls}}, []bound{{1, encode(f.low.ID)}}, []bound{{1, encode(f.high.ID)}}
		if f.nulls < f.count {
			e.File.Lows, e.File.Highs = append(e.File.Lows, bound{3, encode(f.low.Value)}), append(e.File.Highs, bound{3, encode(f.high.Value)})
		}
		added = append(added, e)
	}
	for _, d := range c.Delete {
		deleting = append(deleting, t.delete(d))
	}
	for content, entries := range [][]entry{added, deleting} {
		if entries != nil {
			t.manifests = append(t.manifests, t.manifest(int32(content), entries))
		}
	}
	id := 1000 + t.sequence()
	stamp := fmt.Sprintf(`"snapshot-id":%d,"timestamp-ms":%d`, id, Time(len(t.history)).UnixMilli())
	t.snapshots = append(t.snapshots, fmt.Sprintf(`{%s,"schema-id":0,"manifest-list":%q}`, stamp, putAvro(t.Folder, "list", t.manifests)))
	t.history = append(t.history, "{"+stamp+"}")
	t.Put(fmt.Sprintf("metadata/v%d.metadata.json", len(t.history)), fmt.Appendf(nil, `{"format-version":3,"location":%q,"properties":{},
"current-schema-id":0,"schemas":[{"schema-id":0,"type":"struct","fields":[{"id":1,"name":"id","type":"long"},{"id":2,"name":"part","type":"long"},{"id":3,"name":"value","type":"long"}]}],
"partition-specs":[{"spec-id":0,"fields":[{"source-id":2,"field-id":1000,"name":"part","transform":"identity"}]}],
"current-snapshot-id":%d,"snapshots":[%s],"snapshot-log":[%s]}`, Location, id, strings.Join(t.snapshots, ","), strings.Join(t.history, ",")))
	return fmt.Sprint(id)
}

func (t *Iceberg) delete(d Deletion) entry {
	name, location, i := fmt.Sprintf("data/deletes-%06d", len(t.Folder)), Location+"/"+d.Name, -1
	e := d.entry(1, name, len(d.Positions))
	d.deleted.AddMany(d.Positions)
	switch t.deletions++; {
	case t.deletions%3 == 0:
		rows := d.Rows()
		t.Put(name, parquetgen.Bytes(len(d.Positions), t.Layout, integers("id", 1, func() int64 { i++; return rows[d.Positions[i]].ID })))
		e.File.Content, e.File.Equality = 2, []int32{1}
	case t.deletions%3 == 1 && !t.vectors[d.File]:
		path := parquetgen.Column{Name: "file_path", Node: parquet.String(), Next: func() parquet.Value { return parquet.ValueOf(location) }}
		t.Put(name, parquetgen.Bytes(len(d.Positions), t.Layout, path, integers("pos", 2147483545, func() int64 { i++; return int64(d.Positions[i]) })))
	default:
		if t.vectors == nil {
			t.vectors = make(map[*File]bool)
		}
		t.vectors[d.File] = true
		t.drop(func(e entry) bool { return e.File.Referenced != nil && *e.File.Referenced == location })
		blob := framed(d.vector())
		t.Put(name, append([]byte("PFA1"), blob...))
		e.File.Format, e.File.Rows, e.File.Referenced = "PUFFIN", int64(d.deleted.GetCardinality()), &location
		e.File.Offset, e.File.Length = new(int64(4)), new(int64(len(blob)))
	}
	return e
}
