package files_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model"
)

var tree = []string{
	"logs/a.parquet", "logs/day=1/b.parquet", "logs/day=1/c.pq", "logs/day=2/d.parquet", "logs/spark.parquet/part-0",
	"logs/_SUCCESS", "logs/.a.parquet", "logs/_temporary/e.parquet", "logs/day=1/_x=1",
	"under/_day=1/f.parquet", "odd[1].parquet", "empty/_SUCCESS",
	"lake/plain.parquet", "lake/delta/_delta_log/0.json", "lake/delta/day=1/g.parquet",
	"iceberg/metadata/v1.metadata.json", "iceberg/data/h.parquet",
	"hudi/.hoodie/hoodie.properties", "hudi/day=1/i.parquet", "hudi/eu/.hoodie_partition_metadata", "hudi/eu/j.parquet",
	"paimon/snapshot/snapshot-1", "paimon/manifest/manifest-1", "paimon/day=1/bucket-0/k.parquet",
	"backups/snapshot/l.parquet",
}

func enter(t *testing.T, names ...string) {
	t.Helper()
	fsys := fstest.MapFS{}
	for _, name := range names {
		fsys[name] = new(fstest.MapFile)
	}
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, fsys))
	t.Chdir(folder)
}

func find(t *testing.T, paths ...string) (names []string, err error) {
	t.Helper()
	found, err := files.Find(t.Context(), paths...)
	for _, file := range found {
		names = append(names, filepath.ToSlash(file.Name))
	}
	return names, err
}

func search(t *testing.T, prefix string) ([]string, error) {
	t.Helper()
	return files.Search(t.Context(), "s3://bucket/", prefix, func(_ context.Context, folder string) (names []string, _ error) {
		for _, key := range slices.Sorted(slices.Values(tree)) {
			if name, ok := strings.CutPrefix(key, folder); ok {
				names = append(names, name)
			}
		}
		return names, nil
	})
}

func TestFoldersAndStoresPickTheSameFiles(t *testing.T) {
	enter(t, tree...)
	for path, want := range map[string]string{
		"logs":                    "logs/a.parquet logs/day=1/b.parquet logs/day=1/c.pq logs/day=2/d.parquet logs/spark.parquet/part-0",
		"logs/*.parquet":          "logs/a.parquet logs/spark.parquet/part-0",
		"logs/**/[a-d].parquet":   "logs/a.parquet logs/day=1/b.parquet logs/day=2/d.parquet",
		"logs/**.pq":              "logs/day=1/c.pq",
		"l?gs/day=[!1]":           "logs/day=2/d.parquet",
		"logs/day=[^2]/*.parquet": "logs/day=1/b.parquet",
		"logs/day={2,3}/":         "logs/day=2/d.parquet",
		"logs/{day=2/d,a}.*":      "logs/a.parquet logs/day=2/d.parquet",
		"logs/_t*/*":              "logs/_temporary/e.parquet",
		"under":                   "under/_day=1/f.parquet",
		"lake/*.parquet":          "lake/plain.parquet",
		"backups":                 "backups/snapshot/l.parquet",
	} {
		for _, look := range []func() ([]string, error){
			func() ([]string, error) { return find(t, path) },
			func() ([]string, error) { return search(t, path) },
		} {
			names, err := look()
			require.NoError(t, err, path)
			assert.Equal(t, strings.Fields(want), names, path)
		}
	}
}

func TestTablesAreRefusedByName(t *testing.T) {
	enter(t, tree...)
	for format, paths := range map[string]string{
		"Delta Lake": "lake lake/delta lake/delta/day=1 lake/delta/*/*.parquet lake/*/day=1/*",
		"Iceberg":    "iceberg iceberg/data ice*/data/*.parquet",
		"Hudi":       "hudi hudi/day=1 hudi/eu hudi/*/*.parquet",
		"Paimon":     "paimon paimon/day=1/bucket-0 paimon/**/*.parquet",
	} {
		for path := range strings.FieldsSeq(paths) {
			_, local := find(t, path)
			_, remote := search(t, path)
			for _, err := range []error{local, remote} {
				assert.ErrorIs(t, err, model.ErrInvalid, path)
				assert.ErrorContains(t, err, format, path)
			}
		}
	}
}

func TestNamedFilesAreTakenAsTheyAre(t *testing.T) {
	enter(t, tree...)
	named := []string{"odd[1].parquet", "logs/_SUCCESS", "lake/delta/day=1/g.parquet"}
	names, err := find(t, named...)
	require.NoError(t, err)
	assert.Equal(t, named, names)

	found, err := files.Find(t.Context(), "./logs/day=1", "logs/day=1/c.pq")
	require.NoError(t, err)
	require.Len(t, found, 2)
	assert.True(t, found[0].Listed)
	assert.False(t, found[1].Listed)

	for path, cause := range map[string]string{
		"absent": "absent: ", "absent/*": "absent: ", "empty": "there are no files", "logs/*.csv": "there are no files", "logs/[": "not a valid pattern",
	} {
		_, err := find(t, path)
		assert.ErrorIs(t, err, model.ErrInvalid, path)
		assert.ErrorContains(t, err, cause)
	}
}

func TestLinksCountOnce(t *testing.T) {
	enter(t, "logs/day=1/a.parquet", "logs/day=2/b.parquet", "store/blob", "annex/k=1/.keep", "annex/k=2/.keep")
	for link, target := range map[string]string{
		"logs/0-latest.parquet": "day=2/b.parquet", "logs/day=0": "day=1", "logs/day=1/up": "..", "logs/outside": "../store",
		"annex/k=1/x": "../../store/blob", "annex/k=1/y": "../../store/blob", "annex/k=2/x": "../../store/blob",
	} {
		require.NoError(t, os.Symlink(target, link))
	}
	require.NoError(t, os.Link("logs/day=2/b.parquet", "logs/day=2/hard.parquet"))

	names, err := find(t, "logs", "logs/0-latest.parquet")
	require.NoError(t, err)
	assert.Equal(t, []string{"logs/day=1/a.parquet", "logs/day=2/b.parquet", "logs/outside/blob"}, names)
	names, err = find(t, "annex")
	require.NoError(t, err)
	assert.Equal(t, []string{"annex/k=1/x", "annex/k=2/x"}, names, "equal files of two partitions, stored once")

	require.NoError(t, os.Symlink("gone", "annex/broken"))
	_, err = find(t, "annex")
	assert.ErrorContains(t, err, "annex/broken")
}
