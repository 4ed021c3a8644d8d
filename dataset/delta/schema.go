package delta

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/parquet"
)

// readerFeatures are those that are supported. A column of variants cannot be asked about,
// and does the others no harm.
var readerFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint", "vacuumProtocolCheck", "variantType", "variantShredding",
}

// icebergTypes has the names that [lake.Column] knows for Delta's types, where they differ.
var icebergTypes = map[string]string{
	"byte": "int", "short": "int", "integer": "int", "timestamp": "timestamptz", "timestamp_ntz": "timestamp",
}

// schema is a table's columns, with the fields of structs among them.
type schema struct {
	fields  []parquet.Field
	columns []column // for each of those
	mapping string   // name or id, if columns have physical names
}

// column is what the log needs besides the field.
type column struct {
	*parquet.Field
	physical    []string // its path in statistics and partition values
	isPartition bool
	wasFloat    bool // it has been widened to a double
}

type structField struct {
	Name     string
	Type     json.RawMessage
	Metadata struct {
		ID           int64                       `json:"delta.columnMapping.id"`
		PhysicalName string                      `json:"delta.columnMapping.physicalName"`
		TypeChanges  []struct{ FromType string } `json:"delta.typeChanges"`
	}
}

func checkSupport(p *protocol, m *metadata) error {
	const newestReader = 3
	switch {
	case p == nil || m == nil:
		return errors.New("the log is damaged: it lacks the table's protocol or its schema")
	case p.MinReaderVersion > newestReader:
		return fmt.Errorf("the table needs reader version %d of Delta Lake, and up to %d is supported", p.MinReaderVersion, newestReader)
	case !strings.EqualFold(cmp.Or(m.Format.Provider, "parquet"), "parquet"):
		return fmt.Errorf("the table's files are %s, and only Parquet is supported", phrase.Quote(m.Format.Provider))
	case m.Configuration["delta.coordinatedCommits.commitCoordinator-preview"] != "":
		return errors.New("the table has coordinatedCommits, which is not supported: its newest commits are known only to the coordinator")
	}
	for _, feature := range p.ReaderFeatures {
		if !slices.Contains(readerFeatures, strings.TrimSuffix(feature, "-preview")) {
			return fmt.Errorf("the table needs the reader feature %s, which is not supported", phrase.Quote(feature))
		}
	}
	return nil
}

func newSchema(p *protocol, m *metadata) (*schema, error) {
	if err := checkSupport(p, m); err != nil {
		return nil, err
	}
	s := new(schema)
	if p.MinReaderVersion == 2 || slices.Contains(p.ReaderFeatures, "columnMapping") {
		s.mapping = strings.TrimSuffix(strings.ToLower(m.Configuration["delta.columnMapping.mode"]), "none")
	}
	if s.mapping != "" && s.mapping != "name" && s.mapping != "id" {
		return nil, fmt.Errorf("the table has the column mapping mode %s, which is not supported", phrase.Quote(s.mapping))
	}
	var root struct{ Fields []structField }
	err := json.Unmarshal([]byte(m.SchemaString), &root)
	if err = cmp.Or(err, s.add(root.Fields, "", nil)); err != nil {
		return nil, fmt.Errorf("the table's schema is damaged: %w", err)
	}
	for i := range s.columns {
		s.columns[i].Field = &s.fields[i]
	}
	for _, name := range m.PartitionColumns {
		i := slices.IndexFunc(s.columns, func(c column) bool { return len(c.physical) == 1 && strings.EqualFold(c.Name, name) })
		if i < 0 {
			return nil, fmt.Errorf("the table's schema is damaged: it lacks the partition column %s", phrase.Quote(name))
		}
		s.columns[i].isPartition = true
	}
	return s, nil
}

func (s *schema) add(fields []structField, prefix string, parent []string) error {
	for _, f := range fields {
		var nested struct {
			Type   string
			Fields []structField
		}
		if json.Unmarshal(f.Type, &nested.Type) != nil {
			if err := json.Unmarshal(f.Type, &nested); err != nil {
				return err
			}
		}
		physical := f.Name
		if s.mapping != "" {
			physical = cmp.Or(f.Metadata.PhysicalName, physical)
		}
		c := column{physical: append(slices.Clip(parent), physical)}
		for _, change := range f.Metadata.TypeChanges {
			c.wasFloat = c.wasFloat || change.FromType == "float"
		}
		field := parquet.Field{Column: lake.Column(prefix+f.Name, cmp.Or(icebergTypes[nested.Type], nested.Type))}
		field.Stored, field.Paths = nested.Type, []string{strings.Join(c.physical, ".")}
		if s.mapping == "id" {
			field.ID = f.Metadata.ID
		}
		s.fields, s.columns = append(s.fields, field), append(s.columns, c)
		if err := s.add(nested.Fields, field.Name+".", c.physical); err != nil {
			return err
		}
	}
	return nil
}
