package lakegen

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// Delta writes a table of Delta Lake.
type Delta struct {
	Folder
	Layout          parquetgen.Layout
	CheckpointEvery int // versions; 0 is never

	version int
	live    []*File
	adds    map[*File]*deltaFile
}

type deltaAction struct {
	Add      *deltaFile     `json:"add,omitempty" parquet:"add"`
	Remove   *deltaFile     `json:"remove,omitempty" parquet:"remove"`
	Protocol *deltaProtocol `json:"protocol,omitempty" parquet:"protocol"`
	Metadata *deltaMetadata `json:"metaData,omitempty" parquet:"metaData"`
}

type deltaProtocol struct {
	Reader   int32    `json:"minReaderVersion" parquet:"minReaderVersion"`
	Features []string `json:"readerFeatures" parquet:"readerFeatures,list"`
}

type deltaMetadata struct {
	Schema     string   `json:"schemaString" parquet:"schemaString"`
	Partitions []string `json:"partitionColumns" parquet:"partitionColumns,list"`
}

type deltaFile struct {
	Path       string            `json:"path" parquet:"path"`
	Size       int64             `json:"size" parquet:"size"`
	Partitions map[string]string `json:"partitionValues" parquet:"partitionValues"`
	Stats      string            `json:"stats" parquet:"stats"`
	Vector     *deltaVector      `json:"deletionVector,omitempty" parquet:"deletionVector"`
}

type deltaVector struct {
	Storage     string `json:"storageType" parquet:"storageType"`
	Location    string `json:"pathOrInlineDv" parquet:"pathOrInlineDv"`
	Offset      int32  `json:"offset,omitempty" parquet:"offset,optional"`
	Size        int32  `json:"sizeInBytes" parquet:"sizeInBytes"`
	Cardinality int64  `json:"cardinality" parquet:"cardinality"`
}

var deltaHeader = []deltaAction{
	{Protocol: &deltaProtocol{3, []string{"deletionVectors"}}},
	{Metadata: &deltaMetadata{
		`{"type":"struct","fields":[{"name":"id","type":"long"},{"name":"part","type":"long"},{"name":"value","type":"long"}]}`, []string{"part"},
	}},
}

// Commit adds a version.
func (d *Delta) Commit(c Change) string {
	var actions []deltaAction
	if d.version == 0 {
		actions, d.adds = slices.Clone(deltaHeader), make(map[*File]*deltaFile)
	}
	for _, f := range c.Remove {
		actions = append(actions, deltaAction{Remove: d.adds[f]})
	}
	d.live = append(slices.DeleteFunc(d.live, func(f *File) bool { return slices.Contains(c.Remove, f) }), c.Add...)
	for _, f := range c.Add {
		d.add(f, d.Layout)
		d.adds[f] = &deltaFile{Path: f.Name, Size: int64(f.Size), Partitions: map[string]string{"part": ""}, Stats: f.stats()}
		if f.Part != Null {
			d.adds[f].Partitions["part"] = fmt.Sprint(f.Part)
		}
		actions = append(actions, deltaAction{Add: d.adds[f]})
	}
	for _, deletion := range c.Delete {
		old := d.adds[deletion.File]
		deletion.deleted.AddMany(deletion.Positions)
		d.adds[deletion.File] = &deltaFile{old.Path, old.Size, old.Partitions, old.Stats, d.vectorOf(deletion.File)}
		actions = append(actions, deltaAction{Add: d.adds[deletion.File]}, deltaAction{Remove: old})
	}
	log := fmt.Appendf(nil, `{"commitInfo":{"timestamp":%d}}`+"\n", Time(d.version).UnixMilli())
	for _, a := range actions {
		log = append(append(log, must(json.Marshal(a))...), '\n')
	}
	d.Put(fmt.Sprintf("_delta_log/%020d.json", d.version), log)
	if d.CheckpointEvery > 0 && (d.version+1)%d.CheckpointEvery == 0 {
		d.checkpoint()
	}
	d.version++
	return strconv.Itoa(d.version - 1)
}

func (d *Delta) checkpoint() {
	actions := slices.Clone(deltaHeader)
	for _, f := range d.live {
		actions = append(actions, deltaAction{Add: d.adds[f]})
	}
	var file bytes.Buffer
	must(0, parquet.Write(&file, actions, parquet.Compression(&parquet.Snappy)))
	d.Put(fmt.Sprintf("_delta_log/%020d.checkpoint.parquet", d.version), file.Bytes())
}

func (f *File) stats() string {
	bound := func(r Row) string {
		if f.nulls == f.count {
			return fmt.Sprintf(`{"id":%d}`, r.ID)
		}
		return fmt.Sprintf(`{"id":%d,"value":%d}`, r.ID, r.Value)
	}
	return fmt.Sprintf(`{"numRecords":%d,"minValues":%s,"maxValues":%s,"nullCount":{"id":0,"value":%d}}`, f.count, bound(f.low), bound(f.high), f.nulls)
}

// vectorOf stores the vectors of even versions in the log, and the others in files.
func (d *Delta) vectorOf(f *File) *deltaVector {
	vector := f.vector()
	v := &deltaVector{Storage: "i", Location: z85(vector), Size: int32(len(vector)), Cardinality: int64(f.deleted.GetCardinality())}
	if d.version%2 == 1 {
		id := binary.BigEndian.AppendUint64(make([]byte, 8), uint64(len(d.Folder)))
		d.Put(fmt.Sprintf("ab/deletion_vector_00000000-0000-0000-0000-%012x.bin", len(d.Folder)), append([]byte{1}, framed(vector)...))
		v.Storage, v.Location, v.Offset = "u", "ab"+z85(id), 1
	}
	return v
}

func z85(data []byte) string {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	var text []byte
	for group := range slices.Chunk(data, 4) {
		n := binary.BigEndian.Uint32(append(group, 0, 0, 0))
		for divisor := uint32(85 * 85 * 85 * 85); divisor > 0; divisor /= 85 {
			text = append(text, digits[n/divisor%85])
		}
	}
	return string(text)
}
