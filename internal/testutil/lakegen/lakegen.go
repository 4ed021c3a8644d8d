// Package lakegen writes tables of Delta Lake and Iceberg for tests and benchmarks. It
// shares no code with their readers.
//
// A table has the columns id, part and value, all integers. It is partitioned by part.
package lakegen

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"sync"
	"time"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/parquet-go/parquet-go"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// Null stands for no value.
const Null = math.MinInt64

// Row is one of a data file.
type Row struct{ ID, Value int64 }

// File is a data file.
type File struct {
	Part int64
	Rows func() []Row // the same ones at each call
	Size int          // if it is given, the file is made only when it is read

	Name string // in the folder, once it is added

	count, nulls int64
	low, high    Row
	deleted      *roaring64.Bitmap
}

// Change is one commit.
type Change struct {
	Add, Remove []*File
	Delete      []Deletion
}

// Deletion is some rows of a file.
type Deletion struct {
	*File
	Positions []uint64
}

// Table is one of either format.
type Table interface {
	// Commit returns the new snapshot's id. Commit n, from 0, is made at [Time](n).
	Commit(Change) string
}

// Time returns that of a commit.
func Time(commit int) time.Time { return time.Date(2026, 1, 1, commit, 0, 0, 0, time.UTC) }

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

// integers returns an optional column with a field id.
func integers(name string, id int, next func() int64) parquetgen.Column {
	return parquetgen.Column{Name: name, Node: parquet.FieldID(parquet.Optional(parquet.Int(64)), id), Next: func() parquet.Value {
		if n := next(); n != Null {
			return parquet.Int64Value(n)
		}
		return parquet.Value{}
	}}
}

// add stores a data file, which lacks its partition's column, and finds its statistics.
func (f Folder) add(file *File, layout parquetgen.Layout) {
	rows := file.Rows()
	file.Name, file.deleted = fmt.Sprintf("data/%06d.parquet", len(f)), roaring64.New()
	file.count, file.low, file.high = int64(len(rows)), Row{math.MaxInt64, math.MaxInt64}, Row{Null, Null}
	for _, r := range rows {
		file.low.ID, file.high.ID = min(file.low.ID, r.ID), max(file.high.ID, r.ID)
		if r.Value == Null {
			file.nulls++
		} else {
			file.low.Value, file.high.Value = min(file.low.Value, r.Value), max(file.high.Value, r.Value)
		}
	}
	f[file.Name] = sync.OnceValue(func() []byte {
		rows, id, value := file.Rows(), -1, -1
		return parquetgen.Bytes(len(rows), layout,
			integers("id", 1, func() int64 { id++; return rows[id].ID }), integers("value", 3, func() int64 { value++; return rows[value].Value }))
	})
	if file.Size == 0 {
		file.Size = len(f[file.Name]())
	}
}

// vector returns the file's deleted rows as a deletion vector.
func (f *File) vector() []byte {
	return append(binary.LittleEndian.AppendUint32(nil, 1681511377), must(f.deleted.ToBytes())...)
}

// framed returns a vector as a file stores it.
func framed(vector []byte) []byte {
	sized := append(binary.BigEndian.AppendUint32(nil, uint32(len(vector))), vector...)
	return binary.BigEndian.AppendUint32(sized, crc32.ChecksumIEEE(vector))
}
