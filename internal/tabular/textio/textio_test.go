package textio

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const utf8Mark = "\ufeff"

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

func readAll(t *testing.T, content string, options Options) (string, error) {
	t.Helper()
	f, err := Open(t.Context(), "-", iotest.HalfReader(strings.NewReader(content)), options)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(f)
	return string(text), err
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	text, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return text
}

func zipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

func TestEveryFormGivesTheSameText(t *testing.T) {
	packer, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	// Padding moves each character and line end across the edge of a block.
	for pad := blockSize - 12; pad <= blockSize; pad++ {
		text := strings.Repeat("x", pad) + "\né,€5\n\nb,2\n"
		crlf := strings.ReplaceAll(text, "\n", "\r\n")
		for name, content := range map[string]string{
			"plain":         text,
			"mark":          utf8Mark + text,
			"CRLF":          crlf,
			"CR":            strings.ReplaceAll(text, "\n", "\r"),
			"DOS end":       crlf + "\x1a",
			"UTF-16LE mark": encoded(t, utf16LE, utf8Mark+text),
			"zstd":          string(packer.EncodeAll([]byte(crlf), nil)),
			"gzip":          zipped(t, encoded(t, utf16BE, utf8Mark+crlf)),
		} {
			got, err := readAll(t, content, Options{})
			require.NoError(t, err, name)
			require.True(t, got == text, "%s, padded by %d, ends in %q", name, pad, got[pad-2:])
		}
	}
}

func TestNamedEncoding(t *testing.T) {
	got, err := readAll(t, encoded(t, charmap.Windows1250, "Łódź\n"), Options{Encoding: "windows-1250"})
	require.NoError(t, err)
	assert.Equal(t, "Łódź\n", got)

	stream, err := NewReader(strings.NewReader(zipped(t, encoded(t, utf16BE, "é\r\n"))), "utf-16be")
	require.NoError(t, err)
	assert.NoError(t, iotest.TestReader(stream, []byte("é\n")))

	_, err = readAll(t, "a\n\xe9\n", Options{Encoding: "utf-8"})
	assert.ErrorIs(t, err, ErrEncoding)
	_, err = readAll(t, "", Options{Encoding: "morse"})
	assert.ErrorContains(t, err, `no encoding "morse"`)
}

func TestRefusals(t *testing.T) {
	packed := zipped(t, strings.Repeat("1,2\n", 1000))
	for want, content := range map[string]string{
		"line 3 has the byte 0xe9": "é\nb\n\xe9\n",
		"line 2 has the byte 0x00": "id,low,high\na\x00,1,2\n",
		"cut short":                packed[:len(packed)-9],
		"old .xls":                 "\xd0\xcf\x11\xe0\xa1\xb1",
		"250 times its size":       strings.Repeat(zipped(t, strings.Repeat("a", 1<<20)), 80),
	} {
		f, err := Open(t.Context(), "-", strings.NewReader(content), Options{})
		require.NoError(t, err)
		_, err = io.Copy(io.Discard, f)
		assert.ErrorContains(t, err, want)
	}
	_, err := Open(t.Context(), filepath.Join(t.TempDir(), "absent"), nil, Options{})
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestFileReportsProgressAndLines(t *testing.T) {
	path, content := filepath.Join(t.TempDir(), "f"), "a\n"+strings.Repeat("cafe,1,2\n", 99_999)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	var last [2]int64
	f, err := Open(t.Context(), path, nil, Options{Progress: func(done, total int64) { last = [2]int64{done, total} }})
	require.NoError(t, err)
	defer f.Close()
	assert.InEpsilon(t, 100_000, f.EstimateLines(), 0.01)
	_, err = io.Copy(io.Discard, f)
	require.NoError(t, err)
	assert.Equal(t, [2]int64{int64(len(content)), int64(len(content))}, last)
}

func TestSilentPipeYieldsToTheContext(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(w, "id")
		cancel()
	}()
	f, err := Open(ctx, "-", r, Options{})
	if err == nil {
		_, err = io.ReadAll(f)
	}
	assert.ErrorIs(t, err, context.Canceled)
}
