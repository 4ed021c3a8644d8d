package postgres

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// statement is SQL with its parameters. Cells go into the parameters, never into the text.
type statement struct {
	text       string
	parameters [][]byte
}

// and returns the statement with more text.
func (s statement) and(format string, args ...any) statement {
	s.text += " " + fmt.Sprintf(format, args...)
	return s
}

// bind adds a parameter, and returns its place in SQL.
func (s *statement) bind(value string) string {
	s.parameters = append(slices.Clip(s.parameters), []byte(value))
	return fmt.Sprintf("$%d", len(s.parameters))
}

// bindArray adds an array of the given element type.
func (s *statement) bindArray(values []string, elementType string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = `"` + escape.Replace(value) + `"`
	}
	return s.bind("{"+strings.Join(quoted, ",")+"}") + "::" + elementType + "[]"
}

// bindDictionary adds a JSON object, in which the server finds a key by binary search.
func (s *statement) bindDictionary(dictionary map[string]string) string {
	object, _ := json.Marshal(dictionary) // strings always can be
	return s.bind(string(object)) + "::jsonb"
}
