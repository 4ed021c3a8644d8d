package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
)

// value is a piece of a JSON text, and where it starts. Once encoding/json has
// validated a text, walking it in place is many times faster than decoding it,
// and keeps the order of names and the digits of numbers.
type jsonValue struct {
	text string
	at   int
}

var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN`)

// quoteNonFinite makes strings of the words that Python writes for such numbers.
func quoteNonFinite(data []byte) []byte {
	if !bytes.Contains(data, []byte("Infinity")) && !bytes.Contains(data, []byte("NaN")) {
		return data
	}
	return stringOrNonFinite.ReplaceAllFunc(data, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, "%q", match)
	})
}

func syntaxError(data []byte, at int) error {
	err := json.NewDecoder(bytes.NewReader(data[at:])).Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := data[:at+int(syntax.Offset)-1]
		line := bytes.Count(before, []byte{'\n'}) + 1
		column := len(before) - bytes.LastIndexByte(before, '\n')
		return fmt.Errorf("line %d, column %d: invalid JSON: %w", line, column, err)
	}
	return fmt.Errorf("line %d: the JSON that starts here is cut short or malformed", bytes.Count(data[:at], []byte{'\n'})+1)
}

func skipSpace(text string, at int) int {
	for at < len(text) && (text[at] == ' ' || text[at] == '\n' || text[at] == '\t') {
		at++
	}
	return at
}

// skipSeparator passes over a comma or a colon, and the spaces around it.
func skipSeparator(text string, at int) int { return skipSpace(text, skipSpace(text, at)+1) }

// valueEnd returns where the value at text[at:] ends, if it is valid.
func valueEnd(text string, at int) int {
	for start, depth := at, 0; at < len(text); at++ {
		switch b := text[at]; b {
		case '"':
			for at++; at < len(text) && text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
			if depth == 0 {
				return min(at+1, len(text))
			}
		case '[', '{':
			depth++
		case ']', '}', ',', ' ', '\n', '\t':
			if depth == 0 {
				return max(at, start+1)
			}
			if b == ']' || b == '}' {
				depth--
				if depth == 0 {
					return at + 1
				}
			}
		}
	}
	return len(text)
}

func (v jsonValue) isObject() bool { return v.text[0] == '{' }
func (v jsonValue) isArray() bool  { return v.text[0] == '[' }

// members yields the contents of a valid object, or of an array with empty names.
func (v jsonValue) members() iter.Seq2[string, jsonValue] {
	return func(yield func(string, jsonValue) bool) {
		text := v.text
		for at := skipSpace(text, 1); at < len(text)-1; at = skipSeparator(text, at) {
			name := ""
			if v.isObject() {
				end := valueEnd(text, at)
				name, at = unquote(text[at:end]), skipSeparator(text, end)
			}
			end := valueEnd(text, at)
			if !yield(name, jsonValue{text[at:end], v.at + at}) {
				return
			}
			at = end
		}
	}
}

func (v jsonValue) list() (names []string, values []jsonValue) {
	for name, member := range v.members() {
		values = append(values, member)
		if v.isObject() {
			names = append(names, name)
		}
	}
	return names, values
}

// holdsRecords reports whether v is an array that starts with an object or an array.
func (v jsonValue) holdsRecords() bool {
	return v.isArray() && strings.IndexByte("[{", v.text[skipSpace(v.text, 1)]) >= 0
}

func unquote(quoted string) string {
	if !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(quoted), &text) // it has been validated
	return text
}
