package delimited

import (
	"encoding/csv"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestColumnLimitIsExact(t *testing.T) {
	row, _, err := split(nil, strings.Repeat("x,", MaxColumns-1)+"x\n", ',')
	require.NoError(t, err)
	assert.Len(t, row, MaxColumns)

	_, _, err = split(nil, strings.Repeat("x,", MaxColumns)+"x\n", ',')
	assert.ErrorIs(t, err, ErrColumns)
}

// FuzzCompleteRows compares the backward search with splitting from the start.
func FuzzCompleteRows(f *testing.F) {
	f.Add("a,\"b\n\"\"c,\",d\n5\" e, \"\n\"\n\"f\n")
	f.Fuzz(func(t *testing.T, text string) {
		lines := text[:strings.LastIndexByte(text, '\n')+1]
		want := 0
		for want < len(lines) {
			_, length, err := split(nil, lines[want:], ',')
			if errors.Is(err, ErrOpenQuote) {
				break
			}
			if err != nil {
				return
			}
			want += length
		}
		require.Equal(t, want, completeRows(text, ','))
	})
}

// BenchmarkSplit compares the scanner with the library that it replaces.
func BenchmarkSplit(b *testing.B) {
	text := strings.Repeat("item-123456,-12.345678,15.000001,\"Lake, North\",417\n", 100_000)
	b.Run("delimited", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			for s := (Scanner{Text: text, Delimiter: ','}); s.Text != ""; {
				if _, err := s.Next(); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
	b.Run("encoding/csv", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			rows := csv.NewReader(strings.NewReader(text))
			rows.ReuseRecord = true
			for range 100_000 {
				if _, err := rows.Read(); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
}
