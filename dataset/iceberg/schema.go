package iceberg

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/parquet"
)

// structType is a schema, or the type of one of its fields.
type structType struct {
	ID     int `json:"schema-id"`
	Type   string
	Fields []struct {
		ID       int64
		Name     string
		Required bool
		Type     json.RawMessage
		Default  json.RawMessage `json:"initial-default"`
	}
}

// mappedField is an entry of a name mapping.
type mappedField struct {
	ID     *int64 `json:"field-id"`
	Names  []string
	Fields []mappedField
}

func (t *table) readSchemas(m *metadata, chosen int) error {
	if text, _ := m.Properties["schema.name-mapping.default"].(string); text != "" {
		var mapped []mappedField
		if err := json.Unmarshal([]byte(text), &mapped); err != nil {
			return fmt.Errorf("its name mapping is damaged: %w", err)
		}
		t.mapping = make(map[int64][]string)
		t.addMapping(mapped, "")
	}
	for _, schema := range m.Schemas {
		fields, err := t.flatten(schema, "", true)
		if err != nil {
			return fmt.Errorf("schema %d is damaged: %w", schema.ID, err)
		}
		for _, field := range fields {
			t.byID[field.ID] = field
		}
		if schema.ID == chosen {
			t.fields = fields
		}
	}
	if t.fields == nil {
		return fmt.Errorf("it is damaged: it lacks schema %d", chosen)
	}
	return nil
}

func (t *table) addMapping(fields []mappedField, prefix string) {
	for _, f := range fields {
		for _, name := range f.Names {
			if f.ID != nil {
				t.mapping[*f.ID] = append(t.mapping[*f.ID], prefix+name)
			}
			t.addMapping(f.Fields, prefix+name+".")
		}
	}
}

// flatten returns a struct's fields and theirs. isRequired says that it is never null.
func (t *table) flatten(s *structType, prefix string, isRequired bool) (fields []parquet.Field, err error) {
	for _, f := range s.Fields {
		nested := new(structType)
		if json.Unmarshal(f.Type, &nested.Type) != nil {
			if err := json.Unmarshal(f.Type, nested); err != nil {
				return nil, err
			}
		}
		field := parquet.Field{Column: lake.Column(prefix+f.Name, nested.Type), ID: f.ID, Paths: t.mapping[f.ID]}
		if f.ID == 0 { // which a projection takes for none
			field.Paths = slices.Concat(t.byID[0].Paths, []string{field.Name})
		}
		switch initial := gjson.ParseBytes(f.Default); {
		case initial.Type == gjson.Null || field.Unusable != "":
		case !isRequired: // whether a row has it then depends on the struct
			field.Unusable = "has a default within a struct that may be null, which is not supported"
		default:
			if err := setDefault(&field, initial); err != nil {
				field.Unusable = "has a default that cannot be read: " + err.Error()
			}
		}
		inner, err := t.flatten(nested, field.Name+".", isRequired && f.Required)
		if err != nil {
			return nil, err
		}
		fields = append(append(fields, field), inner...)
	}
	return fields, nil
}

func setDefault(field *parquet.Field, initial gjson.Result) (err error) {
	text := initial.Raw
	if initial.Type == gjson.String {
		text = initial.Str
	}
	if field.Stored == "binary" || strings.HasPrefix(field.Stored, "fixed") {
		bytes, err := hex.DecodeString(text)
		if err != nil {
			return err
		}
		text = string(bytes)
	}
	field.Default, err = lake.ParseKey(&field.Column, text)
	return err
}
