package lake_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/iceberg"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
	"github.com/pindown-opt/pindown/model"
)

const ice format = "iceberg"

const (
	current    = "metadata/v2.metadata.json"
	valueField = `{"id":3,"name":"value","type":"long"}`
)

func asOf(hour int) lake.Options { return lake.Options{AsOf: lakegen.Time(hour)} }

func TestIcebergRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{`"format-version":3`, `"format-version":4`, "format version 4"},
		{`"properties":{}`, `"encryption-keys":[{}]`, "encryption"},
		{`"current-snapshot-id":1002`, `"current-snapshot-id":5`, `no snapshot "5"`},
		{`"current-schema-id":0`, `"current-schema-id":5`, "lacks schema 5"},
		{`table/metadata/list`, `table/../../list`, "outside its folder"},
		{`"manifest-list"`, `"summary":{"total-data-files":"6"},"manifest-list"`, "accounts for 5 files"},
		{`"manifest-list"`, `"other"`, "has no manifests"},
		{valueField, `{"id":3,"name":"value","type":"variant"}`, `"variant", which is not supported`},
	} {
		folder, _ := ice.small()
		replace(t, folder, current, c[0], c[1])
		_, err := ice.run(t, save(t, folder), medianOf("value"))
		require.ErrorIs(t, err, model.ErrInvalid, c)
		assert.ErrorContains(t, err, c[2])
	}
}

func TestWhichMetadataIsCurrent(t *testing.T) {
	folder, _ := ice.small()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(folder[current]())
	require.NoError(t, w.Close())
	folder.Put("metadata/00010-a.gz.metadata.json", packed.Bytes())
	table, err := iceberg.Open(t.Context(), save(t, folder))
	require.NoError(t, err)
	assert.Equal(t, "Iceberg, snapshot 1002 in 00010-a.gz.metadata.json, the highest version", table.String())

	folder["metadata/00010-b.metadata.json"] = folder[current]
	path := save(t, folder)
	_, err = iceberg.Open(t.Context(), path)
	require.ErrorContains(t, err, "only a catalogue knows")
	t.Chdir(filepath.Join(path, "metadata"))
	table, err = iceberg.Open(t.Context(), "v1.metadata.json")
	require.NoError(t, err)
	r, err := dataset.Run(t.Context(), table, medianOf("value"))
	require.NoError(t, err)
	assert.EqualValues(t, 20, r.Columns[0].Values)

	folder.Put("metadata/version-hint.text", []byte("1\n"))
	r, err = ice.run(t, save(t, folder), medianOf("value"))
	require.NoError(t, err)
	assert.EqualValues(t, 20, r.Columns[0].Values)
	assert.Contains(t, fmt.Sprint(r.Notes), "00010-a.gz.metadata.json")
	folder.Put("metadata/version-hint.text", []byte("3"))
	_, err = iceberg.Open(t.Context(), save(t, folder))
	require.ErrorContains(t, err, "whose metadata file is missing")
}

func TestIcebergColumnsGoByID(t *testing.T) {
	folder, _ := ice.small()
	replace(t, folder, current, `"current-schema-id":0,"schemas":[`, `"current-schema-id":1,"schemas":[{"schema-id":1,"type":"struct","fields":[
		{"id":3,"name":"renamed","type":"long"},{"id":4,"name":"value","type":"decimal(9,2)","initial-default":"1.50"},
		{"id":5,"name":"day","type":"date","initial-default":"2024-02-29"},{"id":6,"name":"added","type":"int"}]},`)
	path := save(t, folder)
	for column, want := range map[string]string{"renamed": "24 of 50", "value": "1.50 of 50", "day": "2024-02-29 of 50"} {
		assert.Equal(t, want, ice.answer(t, path, medianOf(column)))
	}
	_, err := ice.run(t, path, medianOf("added"))
	require.ErrorContains(t, err, "has no values")

	table, err := ice.open(t, path, asOf(0)) // which has the schema of its time
	require.NoError(t, err)
	r, err := dataset.Run(t.Context(), table, medianOf("value"))
	require.NoError(t, err)
	assert.Equal(t, "9", r.Columns[0].Groups[0].Statistics[0].Low.String())
}

func TestFilesWithoutIDsNeedANameMapping(t *testing.T) {
	folder, all := ice.small()
	values := []any{}
	for _, row := range all[2].Rows() {
		values = append(values, int32(row.Value))
	}
	folder.Put(all[2].Name, typedFile{node: parquet.Int(32), values: values}.bytes("old"))
	_, err := ice.run(t, save(t, folder), medianOf("value"))
	require.ErrorContains(t, err, "no name mapping")

	replace(t, folder, current, `"properties":{}`, `"properties":{"schema.name-mapping.default":"[{\"field-id\":3,\"names\":[\"value\",\"old\"]}]"}`)
	assert.Equal(t, "24 of 50", ice.answer(t, save(t, folder), medianOf("value")))
}
