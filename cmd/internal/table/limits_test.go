package table

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

func TestLimitOnColumns(t *testing.T) {
	wide := func(columns int) string {
		return "low,high" + strings.Repeat(",x", columns-2) + "\n1,2" + strings.Repeat(",0", columns-2)
	}
	checkReadings(t, map[string]reading{
		"at the limit": {text: wide(delimited.MaxColumns), items: "1..2"},
		"beyond it":    {text: wide(delimited.MaxColumns + 1), fault: "limit of 16384 columns"},
	})
}

func TestLargeJSONIsRefusedUnread(t *testing.T) {
	path := saved(t, `[{"low":1,"high":2}`+strings.Repeat(" ", 1<<20))
	require.NoError(t, os.Truncate(path, maxDocument+1)) // a hole, which takes no space
	var read int64
	_, err := Read(t.Context(), path, nil, Options{Progress: func(done, _ int64) { read = done }})
	require.ErrorIs(t, err, errDocumentSize)
	assert.Less(t, read, int64(1<<20))
}

func TestJSONWithANewKeyOnEveryLineStaysSmall(t *testing.T) {
	const lines = 16_000
	var text []byte
	for i := range lines {
		text = fmt.Appendf(text, `{"low":1,"high":2,"k%d":0}`+"\n", i)
	}
	g, err := fromJSON(t.Context(), text, &Options{})
	require.NoError(t, err)
	assert.Less(t, len(g.text), 4*len(text))

	table, err := read(t, string(text), Options{})
	require.NoError(t, err)
	assert.Len(t, table.Items, lines)
	assert.Contains(t, strings.Join(table.Notes, " "), "the records share few keys")
}
