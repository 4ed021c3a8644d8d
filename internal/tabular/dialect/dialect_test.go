package dialect

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

func TestSniffFindsTheHeaderBelowTitles(t *testing.T) {
	isHeader := func(names []string) bool { return slices.Contains(names, "ms") }
	for head, delimiter := range map[string]byte{
		"host,ms\na,1\n":                      ',',
		"Latency, in\n\nhost;ms\na;1,5\n":     ';',
		"ms\nhost\tms\na\t1\nb\t2\n":          '\t',
		"sep=:\nhost:ms\na:1\n":               ':',
		"Report 7,,\n,,\nhost,ms,\na,1,\n":    ',',
		"# exported today\nhost | ms\na| 1\n": '|',
	} {
		d, err := Sniff(head, 0, isHeader)
		require.NoError(t, err, head)
		assert.Equal(t, Dialect{delimiter, []string{"host", "ms"}, strings.Index(head, "\na") + 1}, d, head)
	}
	d, err := Sniff("A title\nx,y\n1,2\n", 0, isHeader)
	require.NoError(t, err)
	assert.Equal(t, []string{"x", "y"}, d.Header, "so that an error can list the columns")
	_, err = Sniff("\n", 0, isHeader)
	assert.ErrorIs(t, err, ErrEmpty)
}

func TestMarksLeaveOpenWhatNothingDecides(t *testing.T) {
	for cells, want := range map[string]string{
		"1.234 0.5":     ".",
		"1.234 0,5":     ",",
		"1.234 2.340":   ".",
		"1.200 1.400":   "open",
		"950 1.234":     "open",
		"0 1.234":       ".",
		"950 1,234":     ".",
		"1,200 52,000":  ".",
		"$1,234":        ".",
		"2 1,125":       "open",
		"1.234 1,234":   "open",
		"1,234,567 1":   ".",
		"1.234.567 1.2": ".",
	} {
		var m Marks
		for text := range strings.FieldsSeq(cells) {
			var part Marks
			part.Add(delimited.Cell{Text: text, Quoted: true}, 1, 0)
			m.Merge(part)
		}
		got := string(m.Mark(','))
		if m.IsOpen(',') {
			got = "open"
		}
		assert.Equal(t, want, got, cells)
		assert.Equal(t, !m.IsShown(), m.IsOpen(';'), cells)
	}
}
