package lake_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/model"
)

const deltaLake format = "delta"

const (
	spark     = `"engineInfo":"Apache-Spark/3.5.0 Delta-Lake/3.2.0","operation":"WRITE"`
	deltaRust = `"engineInfo":"delta-rs:py-1.5.0"`
)

func commit(version int) string { return fmt.Sprintf("_delta_log/%020d.json", version) }

func TestDeltaRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{`"deletionVectors"`, `"catalogManaged"`, `feature "catalogManaged"`},
		{`"deletionVectors"`, `"later"`, `feature "later"`},
		{`"minReaderVersion":3`, `"minReaderVersion":4`, "reader version 4"},
		{`"metaData":{`, `"metaData":{"format":{"provider":"orc"},`, "orc"},
		{`"metaData"`, `"other"`, "lacks the table's protocol or its schema"},
		{`data/000000`, `../outside`, "outside its folder"},
		{`data/000000`, `data/%2e%2e/%2e%2e/outside`, "outside its folder"},
		{`data/000000`, `s3://other/outside`, "outside its folder"},
		{`data/000000`, `file://PARENT/outside`, "outside its folder"},
		{`data/000000`, `PARENT/table/../outside`, "outside its folder"},
		{`data/000000`, `PARENT/table/data/000001`, "twice"},
		{`"part":"0"`, `"part":"zero"`, `"zero" is no value`},
	} {
		folder, all := deltaLake.small()
		parent := t.TempDir()
		replace(t, folder, commit(0), c[0], strings.ReplaceAll(c[1], "PARENT", filepath.ToSlash(parent)))
		folder["../outside.parquet"] = folder[all[0].Name]
		require.NoError(t, folder.Save(filepath.Join(parent, "table")))
		_, err := deltaLake.run(t, filepath.Join(parent, "table"), medianOf("part"))
		require.ErrorIs(t, err, model.ErrInvalid, c)
		assert.ErrorContains(t, err, c[2])
	}
}

func TestACopiedDeltaTableIsReadWhereItIs(t *testing.T) {
	folder, all := deltaLake.small()
	replace(t, folder, commit(0), `"data/`, `"s3://elsewhere/old/data/`)
	replace(t, folder, commit(0), `"size":1000`, fmt.Sprintf(`"size":%d`, len(folder[all[0].Name]())))
	folder.Put(commit(2), fmt.Appendf(nil, `{"remove":{"path":%q}}`+"\n"+`{"remove":{"path":"/old/%s"}}`, all[0].Name, all[4].Name))
	assert.Equal(t, "24 of 30", deltaLake.answer(t, save(t, folder), medianOf("value")))
}

func TestDeltaLogsWithPartsMissing(t *testing.T) {
	folder, _ := deltaLake.small()
	folder.Put("_delta_log/00000000000000000001.checkpoint.0000000001.0000000002.parquet", []byte("half of a checkpoint"))
	folder.Put("_delta_log/_last_checkpoint", []byte(`{"version":1,"parts":2}`))
	assert.Equal(t, "24 of 50", deltaLake.answer(t, save(t, folder), medianOf("value")))

	folder.Put("_delta_log/00000000000000000000.00000000000000000001.compacted.json", append(folder[commit(1)](), folder[commit(0)]()...))
	delete(folder, commit(0))
	assert.Equal(t, "24 of 50", deltaLake.answer(t, save(t, folder), medianOf("value")))

	folder.Put("_delta_log/00000000000000000001.crc", []byte(`{"numFiles":6}`))
	_, err := deltaLake.run(t, save(t, folder), medianOf("value"))
	require.ErrorContains(t, err, "it lists 5 files")
	folder.Put("_delta_log/00000000000000000002.crc", []byte(`{}`))
	_, err = deltaLake.run(t, save(t, folder), medianOf("value"))
	require.ErrorContains(t, err, "lacks version 2")
}

func TestACommitWithNoTimeHasThatOfItsFile(t *testing.T) {
	folder, _ := deltaLake.small()
	replace(t, folder, commit(1), "timestamp", "other")
	path := save(t, folder)
	require.NoError(t, os.Chtimes(filepath.Join(path, commit(1)), lakegen.Time(5), lakegen.Time(5)))
	for hour, version := range map[int]string{4: "0", 5: "1"} {
		table, err := deltaLake.open(t, path, asOf(hour))
		require.NoError(t, err)
		assert.Equal(t, version, table.Snapshot())
	}
}

func TestFalseStatisticsInALog(t *testing.T) {
	lie := func(writer, old, with string) string {
		folder, _ := deltaLake.small()
		replace(t, folder, commit(1), `"timestamp"`, writer+`,"timestamp"`)
		replace(t, folder, commit(1), old, with)
		return save(t, folder)
	}
	// An unlisted writer is not believed, although the file would not be opened.
	path := lie(`"engineInfo":"homemade"`, `\"value\":0}`, `\"value\":10}`)
	assert.Equal(t, "24 of 50", deltaLake.answer(t, path, medianOf("value")))

	path = lie(`"engineInfo":"homemade"`, `numRecords\":10`, `numRecords\":0`)
	assert.Equal(t, "2 of 50", deltaLake.answer(t, path, medianOf("part")))

	for _, c := range [][2]string{{`\"value\":29}`, `\"value\":22}`}, {`\"value\":0}`, `\"value\":1}`}} {
		r, err := deltaLake.run(t, lie(spark, c[0], c[1]), medianOf("value"))
		require.NoError(t, err)
		assert.Equal(t, "24", r.Columns[0].Groups[0].Statistics[0].Low.String())
		assert.Contains(t, fmt.Sprint(r.Notes), "contradicts its statistics")
	}
}

// typedFile is a data file of one column x, with what the log says of it.
type typedFile struct {
	node      parquet.Node
	values    []any
	low, high string
}

func (f typedFile) bytes(name string) []byte {
	return parquetgen.Bytes(len(f.values), parquetgen.Layout{}, parquetgen.Column{Name: name, Node: f.node, Next: parquetgen.Slice(f.values)})
}

// typedDelta returns a table of such files. The field is the JSON of x after its name.
func typedDelta(t *testing.T, writer, mapping, field string, all ...typedFile) string {
	folder := make(lakegen.Folder)
	log := fmt.Sprintf(`{"commitInfo":{%s}}`+"\n"+`{"protocol":{"minReaderVersion":2}}`+"\n"+
		`{"metaData":{"schemaString":%q,"configuration":{"delta.columnMapping.mode":%q}}}`, writer, `{"fields":[{"name":"x",`+field+`}]}`, mapping)
	for i, f := range all {
		stats := fmt.Sprintf(`{"numRecords":%d,"minValues":{"x":%s},"maxValues":{"x":%s},"nullCount":{"x":0}}`, len(f.values), f.low, f.high)
		log += fmt.Sprintf("\n"+`{"add":{"path":"a%%20%d.parquet","size":1,"stats":%q}}`, i, stats)
		folder.Put(fmt.Sprintf("a %d.parquet", i), f.bytes("x"))
	}
	folder.Put(commit(0), []byte(log))
	return save(t, folder)
}

func TestDeltaBoundsThatWritersRound(t *testing.T) {
	double, micros := parquet.Leaf(parquet.DoubleType), parquet.Timestamp(parquet.Microsecond)
	const year2001, second = `"2001-09-09T01:46:40.000Z"`, 1_000_000_000
	for name, c := range map[string]struct {
		writer, field, want string
		files               []typedFile
	}{
		"a NaN that is hidden": {deltaRust, `"type":"double"`, "9 of 2", []typedFile{
			{double, []any{1.0, math.NaN(), math.NaN()}, "1", "1"}, {double, []any{9.0}, "9", "9"},
		}},
		"a NaN that is shown": {spark, `"type":"double"`, "1 of 1", []typedFile{{double, []any{1.0, math.NaN()}, "1", `"NaN"`}}},
		"an infinity":         {spark, `"type":"double"`, "inf of 2", []typedFile{{double, []any{1.0, math.Inf(1)}, "1", "null"}}},
		"a widened float": {spark, `"type":"double","metadata":{"delta.typeChanges":[{"fromType":"float"}]}`, "3.4000000953674316 of 1", []typedFile{
			{parquet.Leaf(parquet.FloatType), []any{float32(3.4)}, "3.4", "3.4"},
		}},
		"a decimal": {deltaRust, `"type":"decimal(18,2)"`, "1234567890123456.78 of 1", []typedFile{
			{parquet.Decimal(2, 18, parquet.Int64Type), []any{int64(123456789012345678)}, "1234567890123456.8", "1234567890123456.8"},
		}},
		"microseconds": {spark, `"type":"timestamp"`, "2001-09-09T01:46:40.000999Z of 1", []typedFile{{micros, []any{int64(second*1e6 + 999)}, year2001, year2001}}},
		"nanoseconds": {spark, `"type":"timestamp"`, "2001-09-09T01:46:40.000001Z of 1", []typedFile{
			{parquet.Timestamp(parquet.Nanosecond), []any{int64(second*1e9 + 1999)}, year2001, year2001},
		}},
		"INT96": {spark, `"type":"timestamp"`, "1970-01-02T00:00:00.000002Z of 1", []typedFile{
			{parquet.Leaf(parquet.Int96Type), []any{deprecated.Int96{2000, 0, 2440589}}, "null", "null"},
		}},
	} {
		query := medianOf("x")
		query.Target = pindown.Quantile(1)
		path := typedDelta(t, c.writer, "none", c.field, c.files...)
		assert.Equal(t, c.want, deltaLake.answer(t, path, query), name)
		r, err := deltaLake.run(t, path, query)
		require.NoError(t, err)
		assert.NotContains(t, fmt.Sprint(r.Notes), "contradicts", name)
	}
}

func TestDeltaMatchesByIDOnlyInThatMode(t *testing.T) {
	file := typedFile{parquet.FieldID(parquet.Int(64), 7), []any{int64(5)}, "null", "null"}
	const field = `"type":"long","metadata":{"delta.columnMapping.id":7,"delta.columnMapping.physicalName":"col-1"}`
	assert.Equal(t, "5 of 1", deltaLake.answer(t, typedDelta(t, spark, "id", field, file), medianOf("x")))
	_, err := deltaLake.run(t, typedDelta(t, spark, "name", field, file), medianOf("x"))
	require.ErrorContains(t, err, "has no values") // the file's x is an older column, which was dropped

	query := medianOf("x")
	query.Where = expr.FromText("x > 0")
	_, err = deltaLake.run(t, typedDelta(t, spark, "none", `"type":"long"`, typedFile{parquet.String(), []any{"a"}, "null", "null"}), query)
	require.ErrorContains(t, err, "is long in the table, and text in this file")
}
