package iceberg

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/parquet"
)

// metadata is a *.metadata.json. Version 1 may have only Schema and Spec, in place of the lists.
type metadata struct {
	FormatVersion   int `json:"format-version"`
	Location        string
	Properties      map[string]any
	Schema          *structType
	Schemas         []*structType
	CurrentSchemaID int              `json:"current-schema-id"`
	Spec            []partitionField `json:"partition-spec"`
	Specs           []spec           `json:"partition-specs"`
	Current         *int64           `json:"current-snapshot-id"`
	Snapshots       []*snapshot
	History         []reference `json:"snapshot-log"`
	Refs            map[string]reference
	EncryptionKeys  []any `json:"encryption-keys"`
}

type reference struct {
	ID        int64  `json:"snapshot-id"`
	Timestamp int64  `json:"timestamp-ms"`
	Type      string // branch or tag, in Refs
}

type snapshot struct {
	reference
	SchemaID     *int   `json:"schema-id"`
	ManifestList string `json:"manifest-list"`
	Manifests    []string
	Summary      map[string]any
}

var errEncrypted = errors.New("the table has encryption, which is not supported")

func readMetadata(ctx context.Context, store *lake.Store, name string) (m *metadata, err error) {
	m = new(metadata)
	return m, store.Stream(ctx, name, func(stored *bufio.Reader) (err error) {
		var r io.Reader = stored
		if strings.HasSuffix(name, ".gz") || strings.HasSuffix(name, ".gz.metadata.json") {
			if r, err = gzip.NewReader(stored); err != nil {
				return err
			}
		}
		return json.NewDecoder(r).Decode(m)
	})
}

// table is the metadata at one snapshot.
type table struct {
	snapshot *snapshot // nil if nothing was ever written
	specs    map[int32]spec
	mapping  map[int64][]string      // the paths of each id in files that have no ids
	fields   []parquet.Field         // of the snapshot's schema
	byID     map[int64]parquet.Field // also those that were dropped, which deletes may still name
}

func (m *metadata) tableAt(options Options) (t *table, err error) {
	const newestVersion = 3
	switch {
	case m.FormatVersion < 1 || m.FormatVersion > newestVersion:
		return nil, fmt.Errorf("the table has format version %d of Iceberg, and 1 to %d are supported", m.FormatVersion, newestVersion)
	case len(m.EncryptionKeys) > 0 || m.Properties["encryption.key-id"] != nil:
		return nil, errEncrypted
	case m.Schemas == nil && m.Schema != nil:
		m.Schemas, m.CurrentSchemaID = []*structType{m.Schema}, m.Schema.ID
	}
	if slices.Contains(m.Schemas, nil) || slices.Contains(m.Snapshots, nil) {
		return nil, errors.New("it is damaged: a schema or a snapshot is null")
	}
	t = &table{specs: map[int32]spec{0: {Fields: m.Spec}}, byID: make(map[int64]parquet.Field)}
	for _, s := range m.Specs {
		t.specs[s.ID] = s
	}
	if t.snapshot, err = m.choose(options); err != nil {
		return nil, err
	}
	// A snapshot that is asked for has the columns of its time, unless it is the head of a branch.
	schemaID := m.CurrentSchemaID
	if options != (Options{}) && m.Refs[options.Snapshot].Type != "branch" && t.snapshot.SchemaID != nil {
		schemaID = *t.snapshot.SchemaID
	}
	return t, t.readSchemas(m, schemaID)
}

func (m *metadata) choose(options Options) (*snapshot, error) {
	ref, isRef := m.Refs[cmp.Or(options.Snapshot, "main")]
	wanted := options.Snapshot
	switch {
	case !options.AsOf.IsZero():
		history := slices.DeleteFunc(slices.Clone(m.History), func(r reference) bool { return time.UnixMilli(r.Timestamp).After(options.AsOf) })
		if len(history) == 0 {
			return nil, fmt.Errorf("the table has no snapshot as of %s%s", options.AsOf.UTC().Format(time.RFC3339Nano), m.oldest())
		}
		wanted = strconv.FormatInt(history[len(history)-1].ID, 10)
	case wanted == "" && m.Current != nil && *m.Current != -1:
		wanted = strconv.FormatInt(*m.Current, 10)
	case isRef:
		wanted = strconv.FormatInt(ref.ID, 10)
	case wanted == "":
		return nil, nil
	}
	for _, s := range m.Snapshots {
		if strconv.FormatInt(s.ID, 10) == wanted {
			return s, nil
		}
	}
	return nil, fmt.Errorf("the table has no snapshot %s%s", phrase.Quote(wanted), m.oldest())
}

func (m *metadata) oldest() string {
	if len(m.History) == 0 {
		return ""
	}
	first := m.History[0]
	return fmt.Sprintf("; the oldest in its log is %d, of %s", first.ID, time.UnixMilli(first.Timestamp).UTC().Format(time.RFC3339Nano))
}
