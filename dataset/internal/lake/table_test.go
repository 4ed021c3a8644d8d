package lake_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/delta"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/iceberg"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	_ "github.com/pindown-opt/pindown/dataset/s3"
	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/internal/testutil/s3test"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// format is delta or iceberg.
type format string

func eachFormat(t *testing.T, test func(*testing.T, format)) {
	for _, f := range []format{"delta", "iceberg"} {
		t.Run(string(f), func(t *testing.T) { test(t, f) })
	}
}

func (f format) writer(folder lakegen.Folder) lakegen.Table {
	layout := parquetgen.Layout{GroupRows: 24, PageRows: 8}
	if f == "delta" {
		return &lakegen.Delta{Folder: folder, Layout: layout, CheckpointEvery: 5}
	}
	return &lakegen.Iceberg{Folder: folder, Layout: layout}
}

func (f format) open(t *testing.T, address string, options lake.Options) (*lake.Table, error) {
	folder, err := files.OpenFolder(t.Context(), address)
	require.NoError(t, err)
	if f == "delta" {
		return delta.OpenFolder(t.Context(), folder, options)
	}
	return iceberg.OpenFolder(t.Context(), folder, "", options)
}

func medianOf(column string) dataset.Query {
	return dataset.Query{Of: []expr.Expr{expr.FromText(column)}, Target: pindown.Median()}
}

func (f format) run(t *testing.T, address string, query dataset.Query) (*dataset.Report, error) {
	table, err := f.open(t, address, lake.Options{})
	if err != nil {
		return nil, err
	}
	return dataset.Run(t.Context(), table, query)
}

// answer returns the first statistic and the count, as in "7 of 13".
func (f format) answer(t *testing.T, address string, query dataset.Query) string {
	t.Helper()
	r, err := f.run(t, address, query)
	require.NoError(t, err)
	return fmt.Sprint(r.Columns[0].Groups[0].Statistics[0].Low, " of ", r.Columns[0].Values)
}

func save(t *testing.T, folder lakegen.Folder) string {
	path := filepath.Join(t.TempDir(), "table")
	require.NoError(t, folder.Save(path))
	return path
}

// ordered returns files of ten rows, whose ids and values count from 0. Each is a partition.
func ordered(count int) (all []*lakegen.File) {
	for i := range int64(count) {
		all = append(all, &lakegen.File{Part: i, Size: 1000, Rows: func() (rows []lakegen.Row) {
			for n := 10 * i; n < 10*i+10; n++ {
				rows = append(rows, lakegen.Row{ID: n, Value: n})
			}
			return rows
		}})
	}
	return all
}

// small returns a table of 50 such rows in two commits, and its files.
func (f format) small() (lakegen.Folder, []*lakegen.File) {
	folder, all := make(lakegen.Folder), ordered(5)
	w := f.writer(folder)
	w.Commit(lakegen.Change{Add: all[:2]})
	w.Commit(lakegen.Change{Add: all[2:]})
	return folder, all
}

func replace(t *testing.T, folder lakegen.Folder, name, old, with string) {
	t.Helper()
	require.Contains(t, string(folder[name]()), old)
	folder.Put(name, bytes.ReplaceAll(folder[name](), []byte(old), []byte(with)))
}

func serve(t *testing.T, folder lakegen.Folder) string {
	server := httptest.NewServer(folder.Bucket(0))
	t.Cleanup(server.Close)
	s3test.PointAt(t, server.URL)
	return "s3://lake"
}

func unpack(t *testing.T, archive string) lakegen.Folder {
	content, err := os.ReadFile(archive)
	require.NoError(t, err)
	plain, err := gzip.NewReader(bytes.NewReader(content))
	require.NoError(t, err)
	folder, r := make(lakegen.Folder), tar.NewReader(plain)
	for header, err := r.Next(); err == nil; header, err = r.Next() {
		if _, name, _ := strings.Cut(header.Name, "/"); header.Typeflag == tar.TypeReg {
			content, err := io.ReadAll(r)
			require.NoError(t, err)
			folder.Put(name, content)
		}
	}
	return folder
}

func TestReferenceTables(t *testing.T) {
	paths := make(map[string]string)
	for _, line := range reference.Expected(t, "lakes") {
		name := line["table"]
		if paths[name] == "" {
			paths[name] = save(t, unpack(t, reference.Path(t, "lakes/"+name+".tar.gz")))
		}
		f, _, _ := strings.Cut(name, "-")
		q, err := strconv.ParseFloat(line["quantile"], 64)
		require.NoError(t, err)
		for _, scan := range []bool{false, true} {
			query := dataset.Query{Of: []expr.Expr{expr.Column(line["column"])}, Target: pindown.Quantile(q), Scan: scan}
			r, err := format(f).run(t, paths[name], query)
			require.NoError(t, err, line)
			got := r.Columns[0].Groups[0].Statistics[0]
			want, err := value.Type{Kind: got.Low.Kind()}.Parse(line["answer"])
			require.NoError(t, err, line)
			assert.True(t, got.IsPoint() && got.Low.Compare(want) == 0, "%v: %v", line, got.Range)
			assert.Equal(t, line["values"], fmt.Sprint(r.Columns[0].Values), line)
			assert.NotContains(t, fmt.Sprint(r.Notes), "contradicts", line)
		}
	}
}

func TestAnOrderedColumnNeedsFewReads(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		folder := make(lakegen.Folder)
		f.writer(folder).Commit(lakegen.Change{Add: ordered(2500)})
		address := serve(t, folder)
		r, err := f.run(t, address, medianOf("value"))
		require.NoError(t, err)
		assert.Equal(t, "12499", r.Columns[0].Groups[0].Statistics[0].Low.String())
		assert.LessOrEqual(t, r.Traffic.Requests, int64(10))

		delete(folder, "data/002222.parquet")
		_, err = f.run(t, serve(t, folder), medianOf("value"))
		assert.ErrorContains(t, err, "s3://lake/data/002222.parquet is missing")
	})
}

func TestInARealBucket(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		bucket := s3test.New(t)
		folder, _ := f.small()
		for name, content := range folder {
			bucket.Put("some table/"+name, content())
		}
		assert.Equal(t, "24 of 50", f.answer(t, bucket.URL+"/some table/", medianOf("value")))
	})
}

func TestAPlanOfFilesIsCarriedOut(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		folder, all := f.small()
		table, err := f.open(t, save(t, folder), lake.Options{})
		require.NoError(t, err)
		query := medianOf("value")
		selection, err := dataset.Open(t.Context(), table, query)
		require.NoError(t, err)
		items, err := selection.Items()
		require.NoError(t, err)
		plan, err := pindown.Plan(t.Context(), items.Items, query.Target, 0)
		require.NoError(t, err)
		require.Len(t, plan.Queries, 1)
		assert.Contains(t, filepath.ToSlash(selection.Block(plan.Queries[0]).File), all[2].Name)

		query.Plan = plan.Queries
		r, err := selection.Run(t.Context(), query)
		require.NoError(t, err)
		assert.Equal(t, "24", r.Columns[0].Groups[0].Statistics[0].High.String())

		query.Plan, query.Budget = nil, new(int64(0))
		r, err = selection.Run(t.Context(), query)
		require.ErrorIs(t, err, pindown.ErrBudgetSpent)
		assert.Zero(t, r.Cost)
		query.Budget = new(int64(200)) // footers are no part of it
		_, err = selection.Run(t.Context(), query)
		require.NoError(t, err)
	})
}

func TestEveryFileOfATableIsNeeded(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		folder, all := make(lakegen.Folder), ordered(5)
		w := f.writer(folder)
		w.Commit(lakegen.Change{Add: all})
		w.Commit(lakegen.Change{Delete: []lakegen.Deletion{{File: all[0], Positions: []uint64{1}}, {File: all[4], Positions: []uint64{2}}}})
		w.Commit(lakegen.Change{})
		scan := medianOf("value")
		scan.Scan = true
		for name, content := range folder {
			if strings.Contains(name, "metadata.json") || strings.Contains(name, "list") || name == commit(2) {
				continue // those of other snapshots
			}
			damaged := maps.Clone(folder)
			delete(damaged, name)
			_, err := f.run(t, save(t, damaged), medianOf("value"))
			require.ErrorIs(t, err, model.ErrInvalid, name)
			assert.Regexp(t, "is missing|lacks version", err.Error())
			for _, length := range []int{0, len(content()) - 9} {
				damaged.Put(name, content()[:length])
				_, err = f.run(t, save(t, damaged), scan)
				require.ErrorIs(t, err, model.ErrInvalid, name)
				assert.ErrorContains(t, err, filepath.Base(name))
			}
		}
	})
}

func TestALinkDoesNotLeadOutside(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		for _, name := range []string{"data", "data/000000.parquet"} {
			folder, _ := f.small()
			path := save(t, folder)
			require.NoError(t, os.Rename(filepath.Join(path, name), filepath.Join(path, "..", "outside")))
			require.NoError(t, os.Symlink(filepath.Join(path, "..", "outside"), filepath.Join(path, name)))
			_, err := f.run(t, path, medianOf("value"))
			assert.ErrorContains(t, err, "outside the table's folder")
		}
	})
}

func TestSnapshotsThatDoNotExist(t *testing.T) {
	eachFormat(t, func(t *testing.T, f format) {
		folder, _ := f.small()
		path := save(t, folder)
		for _, options := range []lake.Options{{Snapshot: "7"}, {Snapshot: "-1"}, {Snapshot: "x"}, {AsOf: lakegen.Time(-1)}, {Snapshot: "0", AsOf: lakegen.Time(1)}} {
			_, err := f.open(t, path, options)
			assert.ErrorIs(t, err, model.ErrInvalid, options)
		}
		_, err := f.open(t, t.TempDir(), lake.Options{})
		assert.ErrorIs(t, err, files.ErrNoTable)
	})
}

func TestManifestsOfOtherPartitionsAreNotRead(t *testing.T) {
	folder, _ := format("iceberg").small()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(folder)), func(name string) bool { return !strings.Contains(name, "manifest") })
	folder.Put(names[0], []byte("not Avro"))
	query := medianOf("value")
	query.Where = expr.FromText("part >= 4")
	assert.Equal(t, "44 of 10", format("iceberg").answer(t, save(t, folder), query))
}
