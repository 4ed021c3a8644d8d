package text_test

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/text"
	"github.com/pindown-opt/pindown/model"
)

// FuzzAnyBytes wants values or a refusal, whatever a file holds.
func FuzzAnyBytes(f *testing.F) {
	for _, seed := range []string{
		"k,v\n007,1.5\n\"a\nb\",1e30\n", "k;v\n2024-03-04T10:00:01.5Z;1.234,5\n", "t\n\nv\tk\n9007199254740993\ttrue\n",
		`{"k":{"a":[1]},"v":"2024-03-04 10:00"}`, gzipped("v\n1\n"),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := read(t, folder{"log": content}, text.Options{}, "k", "v"); err != nil {
			require.ErrorIs(t, err, model.ErrInvalid)
		}
	})
}

// FuzzJSON holds the scanner against encoding/json.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`"k":"a\n\u00e9"`, `"a":[{},[],-0.5e+3,null],"k":"x"`, `"a":1.`, `"a":{"b":true},`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, members string) {
		line := "{" + members + "}"
		if !utf8.ValidString(line) || strings.ContainsAny(line, "\r\n\ufeffNI") || len(line) > 900 {
			t.Skip() // another line, or an extension of JSON
		}
		got, err := read(t, folder{"log": `{"k":"text"}` + "\n" + line}, text.Options{}, "k")
		var object map[string]json.RawMessage
		if json.Unmarshal([]byte(line), &object) != nil {
			require.Error(t, err)
			return
		}
		if err != nil {
			require.ErrorContains(t, err, "stands twice")
			return
		}
		var want string
		if json.Unmarshal(object["k"], &want) == nil && want != "" {
			require.Equal(t, []string{"text", want}, got["k"])
		}
	})
}

// FuzzCSV reads back what encoding/csv writes.
func FuzzCSV(f *testing.F) {
	f.Add("a\"\n,b", "\"")
	f.Fuzz(func(t *testing.T, k, other string) {
		if !utf8.ValidString(k+","+other) || strings.ContainsAny(k+other, "\r\x00\ufeff") || k == "" || k != strings.TrimSpace(k) {
			t.Skip() // which a text file does not keep
		}
		var content strings.Builder
		require.NoError(t, csv.NewWriter(&content).WriteAll([][]string{{"other", "k", "v"}, {"", "text", "1"}, {other, k, "2"}}))
		got, err := read(t, folder{"log": content.String()}, text.Options{Delimiter: ','}, "k", "v")
		require.NoError(t, err)
		require.Equal(t, cells{"k": {"text", k}, "v": {"1", "2"}}, got)
	})
}
