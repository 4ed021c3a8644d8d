package text_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/dataset/text"
	"github.com/pindown-opt/pindown/model"
)

// folder has the contents of files by their names.
type folder map[string]string

func (f folder) files() (all []files.File) {
	for _, name := range slices.Sorted(maps.Keys(f)) {
		file := files.New(name, strings.NewReader(f[name]), int64(len(f[name])))
		file.Listed = true
		all = append(all, file)
	}
	return all
}

// cells is what a dataset holds: for each column that was asked for, its values as they print.
type cells map[string][]string

const null = "∅"

// readAll reads some columns row by row, as the engine would. The column v is measured.
func readAll(ctx context.Context, data node.Dataset, names ...string) (cells, *node.Tree, error) {
	request := node.Request{
		Wants:    func(name string) bool { return slices.Contains(names, strings.ToLower(name)) },
		Measures: func(name string) bool { return strings.EqualFold(name, "v") },
	}
	for {
		tree, err := data.Open(ctx, request)
		if err != nil {
			return nil, nil, err
		}
		got, err := readTree(ctx, tree)
		if !errors.Is(err, node.ErrSchemaChanged) {
			return got, tree, err
		}
	}
}

func readTree(ctx context.Context, tree *node.Tree) (cells, error) {
	got := make(cells)
	collect := func(_ int, batch *node.Batch) error {
		for slot, index := range tree.Used {
			column, vector := &tree.Columns[index], batch.Vectors[slot]
			name := strings.ToLower(column.Name)
			for row := range batch.Rows {
				var key node.Key
				switch {
				case vector.Present != nil && !vector.Present[row]:
					got[name] = append(got[name], null)
					continue
				case vector.Dictionary != nil:
					key.String = vector.Dictionary.Strings[vector.Codes[row]]
				case vector.Strings != nil:
					key.String = vector.Strings[row]
				default:
					key.Uint = vector.Words[row]
				}
				got[name] = append(got[name], column.Value(key).String())
			}
		}
		return nil
	}
	return got, eachBatch(ctx, tree, collect)
}

func eachBatch(ctx context.Context, tree *node.Tree, visit func(part int, batch *node.Batch) error) error {
	reader := tree.Scan(node.Limits{}).NewReader(nil)
	for _, file := range tree.Nodes {
		for chunk, err := range file.Children(ctx) {
			if err == nil {
				err = reader.Read(ctx, []node.Part{{Node: &chunk, Columns: 1<<len(tree.Used) - 1}}, visit)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func read(t *testing.T, f folder, options text.Options, names ...string) (cells, error) {
	t.Helper()
	got, _, err := readAll(t.Context(), text.NewDataset(f.files(), options), names...)
	return got, err
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, content) // memory takes it
	w.Close()
	return packed.String()
}

func TestALogGivesTheSameValuesHoweverItIsSaved(t *testing.T) {
	const clean = "at,site,v\n2024-03-04 10:00:05,\"a,b\",1234.5\n2024-03-04 10:00:06.25,,-0.25\n2024-03-05 00:00:00,c,\n"
	want := cells{
		"at":   {"2024-03-04T10:00:05", "2024-03-04T10:00:06.25", "2024-03-05T00:00:00"},
		"site": {"a,b", null, "c"},
		"v":    {"1234.5", "-0.25", null},
	}
	encoder, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	header, body, _ := strings.Cut(clean, "\n")
	for name, content := range map[string]string{
		"clean":                    clean,
		"gzip":                     gzipped(clean),
		"zstd":                     string(encoder.EncodeAll([]byte(clean), nil)),
		"Windows":                  "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"no last line break":       strings.TrimSuffix(clean, "\n"),
		"a title and empty rows":   "Report of v\n\n" + header + "\n,,\n" + body + "\n\n",
		"joined":                   header + "\n" + clean,
		"capitals and punctuation": "AT,Site:,(V)\n" + body,
		"trailing separators":      strings.ReplaceAll(clean, "\n", ",\n"),
		"German":                   "at;site;v\n4 Mar 2024 10:00:05;a,b;1.234,5\n2024/03/04 10:00:06.25;;-0,25\n2024-03-05;c;NA\n",
		"tabs":                     "v\tsite\tat\n1,234.5\ta,b\t2024-03-04T10:00:05\n-2.5e-1\t\t2024-03-04T10:00:06.250\nnull\tc\t2024-03-05T00:00\n",
		"JSON": `{"at": "2024-03-04T10:00:05", "site": "a\u002cb", "v": 1234.5, "more": [{"v": 1}, "]"]}` + "\n\n" +
			`{"v":"-0.25","site":null,"at":"2024-03-04T10:00:06.25"}` + "\n" + `{"site":"c","at":"2024-03-05","v":NaN}`,
	} {
		got, err := read(t, folder{"log": content}, text.Options{}, "at", "site", "v")
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
}

// late is how many rows stand before one that no look at the start of a file sees.
const late = 3000

func TestALaterRowWidensTheType(t *testing.T) {
	for _, c := range []struct{ usual, odd, wantUsual, wantOdd string }{
		{"", "7", null, "7"},
		{"7", "0.125", "7", "0.125"},
		{"7", "9007199254740993", "7", "9007199254740993"},
		{"7", "-123456789012345678901234567890.5", "7.0", "-123456789012345678901234567890.5"},
		{"0.5", "1700000000.123456789", "0.500000000", "1700000000.123456789"},
		{"200", "E12", "200", "E12"},
		{"200", "200.0", "200", "200"},
		{"7", "007", "7", "007"},
		{"1.10", "1.1", "1.10", "1.1"},
		{"1.2", "1.10", "1.2", "1.10"},
		{"TRUE", "false", "true", "false"},
		{"2024-03-04", "2024-03-04T00:00:00.000000001+01:00", "2024-03-04T00:00:00Z", "2024-03-03T23:00:00.000000001Z"},
		{"2024-03-04T10:00:01Z", "9999-12-31T23:59:59Z", "2024-03-04T10:00:01Z", "9999-12-31T23:59:59Z"},
		{"2024-03-04T10:00:01Z", "2024-03-04T10:00:61Z", "2024-03-04T10:00:01Z", "2024-03-04T10:00:61Z"},
	} {
		got, err := read(t, folder{"a.csv": "k,v\n" + strings.Repeat(c.usual+",1\n", late) + c.odd + ",1\n"}, text.Options{}, "k", "v")
		require.NoError(t, err, c)
		assert.Equal(t, []string{c.wantUsual, c.wantOdd}, got["k"][late-1:], c)
	}
}

func TestAFaultNamesItsFileAndLine(t *testing.T) {
	csv, json := "k,v\n"+strings.Repeat("\"a\nb\",1\n", late), strings.Repeat(`{"v":1}`+"\n", late)
	lineOf := func(before string) string { return fmt.Sprintf("log: line %d", strings.Count(before, "\n")+1) }
	for _, c := range []struct{ before, row, message string }{
		{csv, "a,fast", `column "v": "fast" is not a number`},
		{csv, "a,2024-03-04", `"2024-03-04" stands among numbers`},
		{csv, "a,true", `"true" stands among numbers`},
		{csv, `a,"1,234"`, "give --decimal point or --decimal comma"},
		{csv, "a", "the row has 1 cell, and the header has 2"},
		{csv, "a,1,5", "needs quotes"},
		{csv, "a,1,", "needs quotes"},
		{csv, `"a,1`, "never closed"},
		{csv, "\xe9,1", "--encoding"},
		{"k,v\n", "a,slow", `"slow" is not a number`},
		{"k,v\n", "a,03/04/2024", "ambiguous"},
		{"k,v\na,$5\n", "a,€5", "stands among amounts in $"},
		{"k,v\na,1e-70\n", "a,9007199254740993", "76 digits"},
		{"k;v\n", "a;1.200", "could be 1.2 or 1200"},
		{json, `{"v":1`, "ends within an object"},
		{json, `{"v":1} x`, `invalid JSON from "x" on`},
		{json, `{"v":1,"k":[1,,2]}`, "invalid JSON"},
		{json, `{"v":01}`, "invalid JSON"},
		{json, `{"v":1,"v":2}`, "stands twice"},
		{json, `{"v":{"a":1}}`, "is not a number"},
		{json, `[1]`, "no JSON object"},
		{json, `{"k":` + strings.Repeat("[", 2000), "limit"},
	} {
		_, err := read(t, folder{"log": c.before + c.row + "\n"}, text.Options{}, "k", "v")
		require.ErrorContains(t, err, c.message)
		assert.ErrorIs(t, err, model.ErrInvalid)
		if c.message != "76 digits" { // which shows in the earlier row
			assert.ErrorContains(t, err, lineOf(c.before))
		}
	}
	_, err := read(t, folder{"log": "\n"}, text.Options{}, "v")
	assert.ErrorContains(t, err, "log: it is empty")
	whole := gzipped(csv)
	_, err = read(t, folder{"log.gz": whole[:len(whole)-5]}, text.Options{}, "v")
	assert.ErrorContains(t, err, "log.gz: the compressed data is cut short")
}

func TestOptionsSettleWhatIsOpen(t *testing.T) {
	options := text.Options{Delimiter: ':', Decimal: ',', Encoding: "windows-1252", Missing: []string{"-", "-999"}}
	got, err := read(t, folder{"log": "k:v\n\xe9:1.200\n-:-\nb:-999,0\n"}, options, "k", "v")
	require.NoError(t, err)
	assert.Equal(t, cells{"k": {"é", null, "b"}, "v": {"1200", null, null}}, got)
}

func TestFilesAreUnited(t *testing.T) {
	data := text.NewDataset(folder{
		"logs/README.md":          "# Logs\n",
		"logs/day=07/a.csv":       "v,k\n1,x\n",
		"logs/day=08/b.tsv.gz":    gzipped("K\tday\tV\ny\t09\t2\n"),
		"logs/day=10/c.csv.1":     "v\n3\n",
		"logs/day=10/d.jsonl":     `{"v": 4, "k": "z"}`,
		"logs/day=10/nothing.csv": "",
	}.files(), text.Options{})
	got, tree, err := readAll(t.Context(), data, "day", "k", "v")
	require.NoError(t, err)
	assert.Equal(t, cells{"day": {"07", "09", "10", "10"}, "k": {"x", "y", null, "z"}, "v": {"1", "2", "3", "4"}}, got)
	assert.Equal(t, []string{
		"left out 1 file that is not named as CSV or JSON Lines, such as logs/README.md",
		`column "k" is null in 1 file that lacks it, such as logs/day=10/c.csv.1`,
	}, tree.Notes)
}

func TestAKeyMayFirstAppearLate(t *testing.T) {
	got, err := read(t, folder{"log": strings.Repeat(`{"v":1}`+"\n", late) + `{"v":2,"error":{"code":"x"}}`}, text.Options{}, "v", "error.code")
	require.NoError(t, err)
	assert.Equal(t, []string{null, "x"}, got["error.code"][late-1:])
}

func TestAFileThatCannotBeReadIsAFailingSource(t *testing.T) {
	file := files.New("log.csv", strings.NewReader("v\n1\n"), 1<<20)
	_, _, err := readAll(t.Context(), text.NewDataset([]files.File{file}, text.Options{}), "v")
	assert.ErrorIs(t, err, node.ErrSource)
}

func TestSpoolLeavesNoFile(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	file, release, err := text.Spool(t.Context(), "standard input", strings.NewReader("v\n1\n2\n"))
	require.NoError(t, err)
	for range 2 {
		got, _, err := readAll(t.Context(), text.NewDataset([]files.File{file}, text.Options{}), "v")
		require.NoError(t, err)
		assert.Equal(t, cells{"v": {"1", "2"}}, got)
	}
	release()
	_, _, err = text.Spool(t.Context(), "standard input", iotest.ErrReader(io.ErrClosedPipe))
	assert.ErrorIs(t, err, node.ErrSource)
	left, err := os.ReadDir(temporary)
	require.NoError(t, err)
	assert.Empty(t, left)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer writer.Close()
	_, _, err = text.Spool(ctx, "standard input", silent)
	assert.ErrorIs(t, err, context.Canceled)
}
