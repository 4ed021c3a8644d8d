package iceberg

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"slices"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
)

// manifest is an entry of a manifest list. Java has called the counts of files by two names.
type manifest struct {
	Path         string `avro:"manifest_path"`
	Length       int64  `avro:"manifest_length"`
	Spec         *int32 `avro:"partition_spec_id"`
	Content      int32  `avro:"content"`
	Sequence     int64  `avro:"sequence_number"`
	Added        *int32 `avro:"added_files_count"`
	Existing     *int32 `avro:"existing_files_count"`
	AddedData    *int32 `avro:"added_data_files_count"`
	ExistingData *int32 `avro:"existing_data_files_count"`
	Key          []byte `avro:"key_metadata"`
	Partitions   []struct {
		Low  []byte `avro:"lower_bound"`
		High []byte `avro:"upper_bound"`
	} `avro:"partitions"`
}

// entry is one of a manifest.
type entry struct {
	Status   int32  `avro:"status"`
	Sequence *int64 `avro:"sequence_number"`
	File     struct {
		Content     int32          `avro:"content"`
		Path        string         `avro:"file_path"`
		Format      string         `avro:"file_format"`
		Partition   map[string]any `avro:"partition"`
		Rows        int64          `avro:"record_count"`
		Size        int64          `avro:"file_size_in_bytes"`
		Values      byID[int64]    `avro:"value_counts"`
		Nulls       byID[int64]    `avro:"null_value_counts"`
		NaNs        byID[int64]    `avro:"nan_value_counts"`
		Lows        byID[[]byte]   `avro:"lower_bounds"`
		Highs       byID[[]byte]   `avro:"upper_bounds"`
		Key         []byte         `avro:"key_metadata"`
		EqualityIDs []int64        `avro:"equality_ids"`
		Referenced  string         `avro:"referenced_data_file"`
		Offset      int64          `avro:"content_offset"`
		Length      int64          `avro:"content_size_in_bytes"`
	} `avro:"data_file"`
}

// byID is a map from field ids, as Avro has to store it.
type byID[T any] []struct {
	ID    int64 `avro:"key"`
	Value T     `avro:"value"`
}

func (m byID[T]) get(id int64, absent T) T {
	for _, pair := range m {
		if pair.ID == id {
			return pair.Value
		}
	}
	return absent
}

// avroHeader is what a file says of its records.
type avroHeader struct {
	metadata  map[string][]byte
	partition []string // the names of the partition's fields, in the order of the spec
}

// readAvro gives use each record of a file, with those of its fields that T has.
func readAvro[T any](ctx context.Context, store *lake.Store, name string, use func(*avroHeader, *T) error) error {
	return store.Stream(ctx, name, func(r *bufio.Reader) error {
		var header avroHeader
		anyNames := avro.WithLaxNames(func(string) error { return nil })
		records, err := ocf.NewReader(r, ocf.WithSchemaOpts(anyNames), ocf.WithReaderSchemaFunc(func(file *ocf.Reader) (*avro.Schema, error) {
			var schema any
			header.metadata = file.Metadata()
			if err := json.Unmarshal(header.metadata["avro.schema"], &schema); err != nil {
				return nil, err
			}
			header.project(schema, reflect.TypeFor[T]())
			text, _ := json.Marshal(schema)
			return avro.Parse(string(text), anyNames)
		}))
		if err != nil {
			return err
		}
		defer records.Close()
		for err == nil {
			record := new(T)
			if err = records.Decode(record); errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				return nil
			} else if err == nil {
				err = use(&header, record)
			}
		}
		return err
	})
}

// project removes from a schema the fields that a Go type lacks, so that they are skipped.
// It removes logical types too: a date is then a number, as it is in a bound.
func (h *avroHeader) project(schema any, into reflect.Type) {
	for into.Kind() == reflect.Slice {
		into = into.Elem()
	}
	union, _ := schema.([]any)
	for _, member := range union {
		h.project(member, into)
	}
	object, isObject := schema.(map[string]any)
	if !isObject {
		return
	}
	delete(object, "logicalType")
	h.project(object["type"], into)
	h.project(object["items"], into)
	fields, isRecord := object["fields"].([]any)
	if !isRecord {
		return
	}
	object["fields"] = slices.DeleteFunc(fields, func(field any) bool {
		name, _ := field.(map[string]any)["name"].(string)
		if into.Kind() != reflect.Struct {
			h.partition = append(h.partition, name)
			h.project(field, into)
			return false
		}
		for own := range into.Fields() {
			if own.Tag.Get("avro") == name {
				h.project(field, own.Type)
				return false
			}
		}
		return true
	})
}
