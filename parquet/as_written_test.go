package parquet_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/httpfile"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

// folder has the contents of files by their names.
type folder map[string][]byte

// stored is a column and how many rows it has.
type stored struct {
	parquetgen.Column
	rows int
}

func store[T any](name string, node pq.Node, values ...T) stored {
	return stored{parquetgen.Column{Name: name, Node: node, Next: parquetgen.Slice(values)}, len(values)}
}

func integers(name string, values ...int64) stored { return store(name, pq.Int(64), values...) }

// write returns a file with a page for every two rows.
func write(metadata map[string]string, columns ...stored) []byte {
	var all []parquetgen.Column
	for _, c := range columns {
		all = append(all, c.Column)
	}
	return parquetgen.Bytes(columns[0].rows, parquetgen.Layout{PageRows: 2, Metadata: metadata}, all...)
}

func with(columns ...stored) []byte { return write(nil, columns...) }

// sample returns a file of another writer, which testdata/write.py made.
func sample(t *testing.T, name string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join("testdata", name+".parquet"))
	require.NoError(t, err)
	return file
}

// misstated returns a file that names a writer, and has false bounds for its first column.
func misstated(writer string, low, high []byte, columns ...stored) []byte {
	return parquetgen.EditFooter(with(columns...), func(f *format.FileMetaData) {
		chunk := &f.RowGroups[0].Columns[0]
		f.CreatedBy, chunk.ColumnIndexOffset, chunk.OffsetIndexOffset = writer, 0, 0
		chunk.MetaData.Statistics.MinValue, chunk.MetaData.Statistics.MaxValue = low, high
	})
}

// inquiry is asked of a folder with default settings. The answer is the greatest value
// of v unless it says otherwise, and with keys that of each group.
type inquiry struct {
	files             folder
	path              string
	column, where, by string
	target            *pindown.Target

	want, note, refusal string
}

func (q inquiry) ask(t *testing.T) (*dataset.Report, error) {
	t.Helper()
	tree, root := fstest.MapFS{}, t.TempDir()
	for name, data := range q.files {
		tree[name] = &fstest.MapFile{Data: data}
	}
	require.NoError(t, os.CopyFS(root, tree))
	files, err := parquet.Find(t.Context(), filepath.Join(root, q.path))
	if err != nil {
		return nil, err
	}
	return dataset.Run(t.Context(), parquet.NewDataset(files), q.query())
}

func (q inquiry) query() dataset.Query {
	query := dataset.Query{Of: []expr.Expr{expr.Column(cmp.Or(q.column, "v"))}, Target: *cmp.Or(q.target, new(pindown.Quantile(1)))}
	if q.where != "" {
		query.Where = expr.FromText(q.where)
	}
	if q.by != "" {
		query.By = []expr.Expr{expr.FromText(q.by)}
	}
	return query
}

func answers(report *dataset.Report) string {
	var all []string
	for _, group := range report.Columns[0].Groups {
		var text string
		for _, key := range group.Keys {
			text += key.String() + ":"
		}
		for _, statistic := range group.Statistics {
			text += statistic.Low.String()
		}
		all = append(all, text)
	}
	return strings.Join(all, " ")
}

func check(t *testing.T, questions map[string]inquiry) {
	for name, q := range questions {
		t.Run(name, func(t *testing.T) {
			report, err := q.ask(t)
			if q.refusal != "" {
				require.ErrorIs(t, err, model.ErrInvalid)
				assert.ErrorContains(t, err, q.refusal)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, q.want, answers(report))
			assert.Empty(t, report.Assumes)
			assert.Contains(t, strings.Join(report.Notes, "\n"), q.note)
		})
	}
}

var (
	least, middle = new(pindown.Quantile(0)), new(pindown.Median())
	small, large  = with(integers("v", 3, 8, 5)), with(integers("v", 700, 600, 650))
)

func TestFalseStatisticsChangeNoAnswer(t *testing.T) {
	hiddenNaNs, polars := folder{"f": sample(t, "pyarrow-nan")}, folder{"f": sample(t, "polars-faults")}
	decimals := store("v", pq.Decimal(0, 2, pq.FixedLenByteArrayType(1)), [1]byte{90}, [1]byte{0xff}, [1]byte{10}, [1]byte{20})
	check(t, map[string]inquiry{
		"hidden NaNs":                    {files: hiddenNaNs, column: "x", target: middle, want: "58"},
		"hidden NaNs in a filter":        {files: hiddenNaNs, where: "x < 50 and v < 100", want: "90"},
		"hidden NaNs in a key":           {files: folder{"f": with(store("x", pq.Leaf(pq.DoubleType), 1, math.NaN()), integers("v", 8, 700))}, by: "x", want: "1:8 :700"},
		"parquet-go's decimals":          {files: folder{"f": with(decimals)}, want: "90"},
		"Polars's null counts":           {files: polars, column: "nulls", target: new(pindown.Rank(2000)), want: "67"},
		"Polars's NaNs":                  {files: polars, column: "nan", target: least, want: "0"},
		"Polars's decimals":              {files: polars, column: "long", target: least, want: "-50.00"},
		"fastparquet's categories":       {files: folder{"a": small, "b": misstated("fastparquet-python version 2025.1.0 (build 0)", int64Bound(1), int64Bound(2), integers("v", 1, 700))}, want: "700"},
		"a writer that is not listed":    {files: folder{"a": small, "b": misstated("", int64Bound(1), int64Bound(2), integers("v", 1, 700))}, want: "700"},
		"Arrow's dictionaries, at first": {files: folder{"f": misstated("parquet-cpp-arrow version 10.0.1", []byte("a"), []byte("a"), store("k", pq.String(), "a", "z"), integers("v", 8, 700))}, by: "k", want: "a:8 z:700"},
	})
}

func TestTypesMeanWhatTheirWritersMeant(t *testing.T) {
	types, int96, wide := folder{"f": sample(t, "pyarrow-types")}, folder{"f": sample(t, "pyarrow-int96")}, folder{"f": sample(t, "polars-wide")}
	const year1 = 1721424 - 2440588 // in the Julian calendar
	legacy := map[string]string{"org.apache.spark.legacyDateTime": "", "org.apache.spark.timeZone": "Europe/Paris"}
	infinite := folder{"f": with(store("v", pq.Timestamp(pq.Microsecond), int64(0), math.MaxInt64, -math.MaxInt64), store("d", pq.Date(), int32(math.MaxInt32), 0, 1))}
	wrapped := deprecated.Int96{0, 0, math.MaxUint32 - 105_000_000}
	check(t, map[string]inquiry{
		"a zone":               {files: types, where: "tokyo >= 2026-03-02", want: "30"},
		"days in a zone":       {files: types, by: "day(offset)", want: "2026-03-01T00:00:00+09:00:800 2026-03-02T00:00:00+09:00:30"},
		"no zone":              {files: types, column: "local", want: "2026-03-01T16:00:00"},
		"INT96 with a zone":    {files: int96, where: "tokyo >= 2026-03-02", want: "30"},
		"INT96 with none":      {files: int96, column: "local", want: "2026-03-01T16:00:00"},
		"Spark's last INT96":   {files: folder{"f": with(store("v", pq.Leaf(pq.Int96Type), pq.Int96Value(wrapped), pq.Int96Value(deprecated.Int96{2: 2440588})))}, target: least, want: "1970-01-01T00:00:00Z"},
		"durations":            {files: folder{"ms": types["f"], "s": sample(t, "pyarrow-seconds")}, column: "wait", where: "wait < 85s", want: "1m20s"},
		"in a struct":          {files: types, column: "span.wait", want: "7us"},
		"a struct":             {files: types, column: "span", refusal: "name one of its fields"},
		"a list":               {files: types, column: "tags", refusal: "a list or a map"},
		"bool8":                {files: types, by: "flag", want: "false:800 true:30"},
		"UUIDs":                {files: types, where: "id = 00000000-0000-0000-0000-000000000002", want: "20"},
		"periods":              {files: types, column: "month", refusal: "pandas.period"},
		"int128":               {files: wide, column: "signed", target: least, want: "-1267650600228229401496703205376"},
		"int128 in a filter":   {files: wide, where: "signed < 10", want: "2"},
		"uint128":              {files: wide, column: "unsigned", target: middle, want: "170141183460469231731687303715884105728"},
		"legacy dates":         {files: folder{"f": write(legacy, store("v", pq.Date(), int32(0), 1, year1))}, target: least, want: "0001-01-01"},
		"legacy times":         {files: folder{"f": write(legacy, store("v", pq.Timestamp(pq.Millisecond), int64(0), year1*86400e3))}, refusal: "before 1900"},
		"infinite times":       {files: infinite, want: "inf"},
		"infinite dates":       {files: infinite, where: "d > 9999-12-31", want: "1970-01-01T00:00:00Z"},
		"text against numbers": {files: folder{"f": with(store("size", pq.String(), "9", "100"), integers("v", 8, 700))}, where: "size < 50", want: "8"},
		"two columns":          {files: folder{"f": with(integers("a", 1, 2), integers("b", 0, 2), integers("v", 8, 700))}, where: "a != b", want: "8"},
		"year/month/day":       {files: types, where: "local < 2026/03/02", target: least, want: "20"},
		"a month's name":       {files: types, where: "tokyo < 2 Mar 2026", target: least, want: "800"},
		"a spaced offset":      {files: types, where: "tokyo > 2026-03-01 16:30:00 +01:00", want: "20"},
		"the deprecated LZ4": {want: "8", files: folder{"f": editChunk(fileOf(pq.Int(64), parquetgen.Layout{Codec: &pq.Lz4Raw}, int64(3), 8),
			func(c *format.ColumnChunk) { c.MetaData.Codec = format.Lz4 })}, column: "value"},
	})

	report, err := inquiry{files: infinite, target: least}.ask(t)
	require.NoError(t, err)
	text, err := json.Marshal(report.Columns[0].Groups[0].Statistics[0].Low)
	require.NoError(t, err)
	assert.Equal(t, `"-Infinity"`, string(text))
}

func TestFilesWhoseSchemasDiffer(t *testing.T) {
	numbered := func(name string, id int, value int64) stored { return store(name, pq.FieldID(pq.Int(64), id), value) }
	times := func(unit pq.TimeUnit, utc bool, values ...int64) stored {
		return store("t", pq.TimestampAdjusted(unit, utc), values...)
	}
	keyed := with(store("k", pq.String(), "a", "b"), integers("v", 8, 9))
	noType := parquetgen.EditFooter(with(store("k", pq.Optional(pq.Int(32)), pq.Value{}), integers("v", 700)), func(f *format.FileMetaData) {
		f.Schema[1].LogicalType = format.LogicalType{Value: new(format.NullType)}
	})
	renamed := folder{"old": with(numbered("v", 1, 700)), "new": with(numbered("before", 1, 600), numbered("v", 2, 8))}
	const year9999 = 253402214400000
	check(t, map[string]inquiry{
		"widened":                 {files: folder{"a": with(store("v", pq.Int(32), int32(-1))), "b": large}, target: least, want: "-1"},
		"integers and doubles":    {files: folder{"a": small, "b": with(store("v", pq.Leaf(pq.DoubleType), 4.5, math.NaN()))}, target: middle, want: "4.5"},
		"signed and unsigned":     {files: folder{"a": small, "b": with(store("v", pq.Uint(64), int64(-1)))}, want: "18446744073709551615"},
		"numbers and text":        {files: folder{"a": small, "b": with(store("v", pq.String(), "9"))}, refusal: "types that differ"},
		"another letter case":     {files: folder{"a": small, "b": with(integers("V", 700))}, want: "700"},
		"both cases in one file":  {files: folder{"a": with(integers("V", 700), integers("v", 8))}, want: "8"},
		"an added column":         {files: folder{"a": with(integers("w", 700)), "b": small}, want: "8", note: "missing from 1 of 2 files"},
		"an added key":            {files: folder{"a": large, "b": keyed}, by: "k", want: "a:8 b:9 :700"},
		"a column of no type":     {files: folder{"a": noType, "b": keyed}, where: "k = a", want: "8"},
		"nulls of another type":   {files: folder{"a": with(store("k", pq.Optional(pq.Int(32)), pq.Value{}), integers("v", 700)), "b": keyed}, by: "k", want: "a:8 b:9 :700"},
		"time units":              {files: folder{"a": with(times(pq.Millisecond, true, 5000), integers("v", 700)), "b": with(times(pq.Microsecond, true, 6000), integers("v", 8))}, where: "t < 1970-01-01T00:00:01Z", want: "8"},
		"past the finest unit":    {files: folder{"a": with(times(pq.Millisecond, true, year9999)), "b": with(times(pq.Nanosecond, true, 1))}, column: "t", want: "9999-12-31T00:00:00Z"},
		"with a zone and without": {files: folder{"a": with(times(pq.Millisecond, true, 1)), "b": with(times(pq.Millisecond, false, 1))}, column: "t", refusal: "types that differ"},
		"a name that was reused":  {files: renamed, refusal: "field id"},
		"a renamed column":        {files: renamed, column: "before", want: "700"},
	})
}

func TestFoldersAsPeopleHaveThem(t *testing.T) {
	storesK := with(integers("k", 1, 2), integers("v", 8, 700))
	check(t, map[string]inquiry{
		"a null folder":            {files: folder{"k=10/f": small, "k=9/f": large, "k=NULL/f": large}, where: "k >= 10", want: "8"},
		"a NaN folder":             {files: folder{"p=2.0/f": small, "p=10.0/f": large, "p=nan/f": large}, where: "p < 5", want: "8"},
		"versions":                 {files: folder{"k=1.1/f": small, "k=1.10/f": large}, where: "k = 1.1", want: "8"},
		"codes":                    {files: folder{"k=007/f": small, "k=7/f": large}, where: "k = 007", want: "8"},
		"long ids":                 {files: folder{"k=98765432109876543210/f": small, "k=98765432109876543211/f": large}, where: "k = 98765432109876543210", want: "8"},
		"booleans":                 {files: folder{"ok=true/f": small, "ok=false/f": large}, where: "ok = TRUE", want: "8"},
		"months":                   {files: folder{"m=02/f": small, "m=10/f": large, "f": small}, by: "m", want: "02:8 10:700 :8"},
		"an underscore":            {files: folder{"_day=1/f": small, "_temporary/f": large}, want: "8"},
		"a glob's negation":        {files: folder{"day=1/f": large, "day=2/f": small}, path: "day=[!1]", want: "8"},
		"a folder and a column":    {files: folder{"k=1/f": storesK}, where: "k = 1", want: "8"},
		"a folder above":           {files: folder{"k=5/logs/f": storesK}, path: "k=5/logs", where: "k = 1", want: "8"},
		"a column in some files":   {files: folder{"k=1/f": with(integers("k", 1), integers("v", 9)), "k=2/f": large, "k=3/f": small}, where: "k != 2", by: "k", want: "1:9 3:8"},
		"a partition and a column": {files: folder{"a=x/f": with(store("b", pq.String(), "x", "y"), integers("v", 8, 700)), "a=b/f": with(store("b", pq.String(), "y"), integers("v", 600))}, where: "a = b", want: "8"},
		"excluded by name":         {files: folder{"day=1/f": small, "day=2/f.parquet": nil}, where: "day = 1", want: "8"},
		"stray files":              {files: folder{"f": small, "README.md": []byte("# Logs\n"), "part_$folder$": nil}, want: "8", note: "README.md"},
		"only stray files":         {files: folder{"README.md": []byte("# Logs\n")}, refusal: "no Parquet files"},
		"a damaged file":           {files: folder{"f": small, "g.PARQUET": []byte("<html>Not found</html>")}, refusal: "g.PARQUET: not a Parquet file"},
		"a cut file":               {files: folder{"f": small, "000000_0": large[:60]}, refusal: "truncated"},
		"Hudi":                     {files: folder{"f": small, ".hoodie/hoodie.properties": nil}, refusal: "Hudi"},
		"Paimon":                   {files: folder{"bucket-0/f": small, "snapshot/LATEST": nil, "manifest/list-0": nil}, refusal: "Paimon"},
	})
}

func TestALinkToAFileOfTheFolderCountsOnce(t *testing.T) {
	root := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(root, "f.parquet"), small, 0o600))
	require.NoError(t, os.Symlink("f.parquet", filepath.Join(root, "latest.parquet")))
	column, err := parquet.Open(t.Context(), os.DirFS(root), "v")
	require.NoError(t, err)
	outcome, err := column.Run(t.Context(), pindown.Median(), 0)
	require.NoError(t, err)
	assert.EqualValues(t, 3, outcome.Values)
}

func TestAPartitionInAURLIsAsInAFolder(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Unix(1e9, 0), bytes.NewReader(small))
	}))
	defer server.Close()
	file, err := httpfile.New(server.URL+"/city=San%2520Jose/f.parquet", httpfile.Options{})
	require.NoError(t, err)
	report, err := dataset.Run(t.Context(), parquet.NewDataset([]parquet.File{file}), inquiry{by: "city"}.query())
	require.NoError(t, err)
	assert.Equal(t, "San Jose:8", answers(report))
}
