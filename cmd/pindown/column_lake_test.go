package main

import (
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
	"github.com/pindown-opt/pindown/internal/testutil/s3test"
)

func TestTablesOfDeltaLakeAndIceberg(t *testing.T) {
	file := func(values ...int64) []*lakegen.File {
		return []*lakegen.File{{Rows: func() (rows []lakegen.Row) {
			for _, v := range values {
				rows = append(rows, lakegen.Row{ID: v, Value: v})
			}
			return rows
		}}}
	}
	deltaFiles, icebergFiles := make(lakegen.Folder), make(lakegen.Folder)
	for _, c := range []struct {
		lakegen.Folder
		lakegen.Table
		log string
	}{
		{deltaFiles, &lakegen.Delta{Folder: deltaFiles}, "_delta_log/00000000000000000000.json"},
		{icebergFiles, &lakegen.Iceberg{Folder: icebergFiles}, "metadata/v1.metadata.json"},
	} {
		first, second := c.Commit(lakegen.Change{Add: file(1, 2, 3)}), c.Commit(lakegen.Change{Add: file(4, 5, 6, 7)})
		path, server := t.TempDir(), httptest.NewServer(c.Bucket(0))
		defer server.Close()
		require.NoError(t, c.Save(path))
		s3test.PointAt(t, server.URL)
		ask := func(command, address, flags string) outcome {
			return invoke(t, "", append([]string{command, address, "--column", "value", "--json"}, strings.Fields(flags)...)...)
		}
		for _, address := range []string{path, "s3://lake/"} {
			for flags, snapshot := range map[string]string{
				"": second, "--snapshot " + first: first, "--as-of 2026-01-01T01:30": second, "--as-of 2026-01-01T01:30 --timezone Europe/Paris": first,
			} {
				for _, command := range []string{"run", "plan --delta 0", "curve", "width"} {
					command, more, _ := strings.Cut(command, " ")
					assert.Equal(t, snapshot, ask(command, address, flags+" "+more).object(t)["snapshot"], "%s %s", command, flags)
				}
			}
			assert.Contains(t, ask("run", address, "--snapshot "+first).stdout, `"low":2,"high":2`)
		}
		for flags, message := range map[string]string{
			"--snapshot 99": `"99"`, "--as-of soon": "--as-of", "--snapshot 1 --as-of 2026-01-01": "not both",
			"--output " + filepath.Join(path, c.log): "would be overwritten",
		} {
			assert.Contains(t, ask("run", path, flags).stderr, message)
		}
	}
	assert.Contains(t, askColumn(t, "run", checkout+"/testdata/latency.parquet", "--snapshot 1").stderr, "is for a table of Delta Lake or Iceberg")
}
