package store

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

const content = "abcdefghijklmnopqrstuvwxyz"

func sound(w http.ResponseWriter, r *http.Request) {
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
}

// afterTheFirst answers one request soundly, and the others with the handler.
func afterTheFirst(handler http.HandlerFunc) http.HandlerFunc {
	var requests atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) == 1 {
			sound(w, r)
		} else {
			handler(w, r)
		}
	}
}

func fileAt(t *testing.T, handler http.HandlerFunc) parquet.File {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	address := strings.Replace(server.URL, "//", "//ann:sesame@", 1) + "/day=1/a.parquet?signature=sesame"
	found, err := Find(t.Context(), []string{address}, Options{Policy: retry.Policy{Retries: 1}})
	require.NoError(t, err)
	require.Equal(t, server.URL+"/day=1/a.parquet", found.Files[0].Name)
	return found.Files[0]
}

// readParts returns the last four bytes, and the ten from the offset 2 on.
func readParts(t *testing.T, file parquet.File) (string, error) {
	t.Helper()
	tail, size, err := file.Reader.ReadTail(t.Context(), 4)
	if err != nil {
		return "", err
	}
	middle := make([]byte, 10)
	err = file.Reader.ReadRange(t.Context(), middle, 2)
	return fmt.Sprintf("%s %s of %d", tail, middle, size), err
}

func TestAwkwardServersAreRead(t *testing.T) {
	var cuts atomic.Int32
	other := httptest.NewServer(http.HandlerFunc(sound))
	defer other.Close()
	for name, handler := range map[string]http.HandlerFunc{
		"sound": sound,
		"ignores suffix ranges": func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.Header.Get("Range"), "=-") {
				r.Header.Del("Range")
			}
			sound(w, r)
		},
		"refuses suffix ranges": func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.Header.Get("Range"), "=-") {
				w.WriteHeader(http.StatusRequestedRangeNotSatisfiable)
				return
			}
			sound(w, r)
		},
		"caps its answers": func(w http.ResponseWriter, r *http.Request) {
			var first, last int
			if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &first, &last); err == nil {
				r.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", first, min(last, first+2)))
			}
			sound(w, r)
		},
		"cuts every other body": func(w http.ResponseWriter, r *http.Request) {
			if cuts.Add(1)%2 == 1 {
				w = cutWriter{w, 1}
			}
			sound(w, r)
		},
		"redirects": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, other.URL, http.StatusFound) },
	} {
		parts, err := readParts(t, fileAt(t, handler))
		assert.NoError(t, err, name)
		assert.Equal(t, "wxyz cdefghijkl of 26", parts, name)
	}
}

// cutWriter ends a body after so many bytes.
type cutWriter struct {
	http.ResponseWriter
	limit int
}

func (w cutWriter) Write(p []byte) (int, error) {
	return w.ResponseWriter.Write(p[:min(len(p), w.limit)])
}

func TestMisbehavingServersAreNoticed(t *testing.T) {
	for _, c := range []struct {
		message string
		handler http.HandlerFunc
	}{
		{"ignores Range", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, content) }},
		{"404 Not Found", http.NotFound},
		{"503 Service Unavailable, after 2 attempts", func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, r.URL.String(), http.StatusServiceUnavailable)
		}},
		{"in place of 2 to 12", afterTheFirst(func(w http.ResponseWriter, r *http.Request) {
			r.Header.Set("Range", "bytes=3-12")
			sound(w, r)
		})},
		{"changed", afterTheFirst(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("ETag", `"new"`)
			sound(w, r)
		})},
		{"changed", afterTheFirst(func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader([]byte{1}))
		})},
		{"Content-Range", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Range", "bytes 9-2/*")
			w.WriteHeader(http.StatusPartialContent)
		}},
	} {
		_, err := readParts(t, fileAt(t, c.handler))
		require.ErrorContains(t, err, c.message)
		assert.NotContains(t, err.Error(), "sesame")
	}
}

func TestEachURLIsListedOnceUnderItsOwnName(t *testing.T) {
	found, err := Find(t.Context(), []string{"http://127.0.0.1/get?a", "http://127.0.0.1/get?b", "http://127.0.0.1/get?a"}, Options{})
	require.NoError(t, err)
	require.Len(t, found.Files, 2)
	assert.Equal(t, "http://127.0.0.1/get", found.Files[0].Name)
	assert.Equal(t, "http://127.0.0.1/get#2", found.Files[1].Name)
}

func TestAnAnswerThatBreaksOffIsResumed(t *testing.T) {
	long := bytes.Repeat([]byte(content), minProgress/5)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(cutWriter{w, minProgress}, r, "", time.Time{}, bytes.NewReader(long))
	}))
	defer server.Close()
	found, err := Find(t.Context(), []string{server.URL}, Options{}) // with no retries
	require.NoError(t, err)
	got := make([]byte, len(long))
	require.NoError(t, found.Files[0].Reader.ReadRange(t.Context(), got, 0))
	assert.Equal(t, long, got)
	assert.EqualValues(t, len(long), found.Bytes.Load())
	assert.EqualValues(t, 6, found.Requests.Load())
}

func TestBadAddresses(t *testing.T) {
	for message, addresses := range map[string][]string{
		"not gs://":     {"gs://bucket/sesame"},
		"malformed":     {"http://ann:sesame@127.0.0.1:x/a"},
		"holds no keys": {"s3://ann:sesame/x@bucket/a"},
	} {
		_, err := Find(t.Context(), addresses, Options{})
		require.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, model.ErrInvalid)
		assert.NotContains(t, err.Error(), "sesame")
	}
}
