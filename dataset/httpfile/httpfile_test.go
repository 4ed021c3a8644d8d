package httpfile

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

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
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

func fileAt(t *testing.T, handler http.HandlerFunc) files.File {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	address := strings.Replace(server.URL, "//", "//ann:sesame@", 1) + "/day=1/a.parquet?signature=sesame"
	file, err := New(address, Options{Retries: 1})
	require.NoError(t, err)
	require.Equal(t, server.URL+"/day=1/a.parquet", file.Name)
	return file
}

// refusingSuffixes answers a suffix range with a status, and other requests with the handler.
func refusingSuffixes(status int, handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.Header.Get("Range"), "=-") {
			w.WriteHeader(status)
		} else {
			handler(w, r)
		}
	}
}

// respelling answers soundly, but for a replacement in Content-Range.
func respelling(old, replacement string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		sound(answer, r)
		w.Header().Set("Content-Range", strings.Replace(answer.Header().Get("Content-Range"), old, replacement, 1))
		w.WriteHeader(answer.Code)
		_, _ = answer.Body.WriteTo(w)
	}
}

func compressing(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Accept-Encoding") != "identity" {
		w.Header().Set("Content-Encoding", "gzip")
		return
	}
	sound(w, r)
}

// readParts returns the last four bytes, and the ten from the offset 2 on.
func readParts(t *testing.T, file files.File) (string, error) {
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
	var requests atomic.Int32
	other := httptest.NewServer(http.HandlerFunc(compressing))
	defer other.Close()
	for name, handler := range map[string]http.HandlerFunc{
		"sound": sound,
		"ignores suffix ranges": func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.Header.Get("Range"), "=-") {
				r.Header.Del("Range")
			}
			sound(w, r)
		},
		"answers a suffix range with 416": refusingSuffixes(http.StatusRequestedRangeNotSatisfiable, sound),
		"answers a suffix range with 400": refusingSuffixes(http.StatusBadRequest, sound),
		"answers a suffix range with 501": refusingSuffixes(http.StatusNotImplemented, sound),
		"leaves the size open":            respelling("/26", "/*"),
		"has neither a size nor suffixes": refusingSuffixes(http.StatusBadRequest, respelling("/26", "/*")),
		"capitalises the unit":            respelling("bytes", "Bytes"),
		"compresses unless told not to":   compressing,
		"sends wider ranges": func(w http.ResponseWriter, r *http.Request) {
			r.Header.Set("Range", "bytes=1-25")
			sound(w, r)
		},
		"is replicas that were written at different times": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("ETag", `"one"`)
			http.ServeContent(w, r, "", time.Unix(1e9+int64(requests.Add(1)), 0), strings.NewReader(content))
		},
		"breaks off after each byte": func(w http.ResponseWriter, r *http.Request) { sound(cutWriter{w, 1}, r) },
		"caps its answers": func(w http.ResponseWriter, r *http.Request) {
			var first, last int
			if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &first, &last); err == nil {
				r.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", first, min(last, first+2)))
			}
			sound(w, r)
		},
		"cuts every other body": func(w http.ResponseWriter, r *http.Request) {
			if requests.Add(1)%2 == 1 {
				w = cutWriter{w, 0}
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
		{"the request failed", func(w http.ResponseWriter, r *http.Request) { sound(cutWriter{w, 0}, r) }},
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

func TestAFileWithoutAnETagIsCheckedByItsContent(t *testing.T) {
	changedWithin := strings.Replace(content, "def", "DEF", 1) // with the same size and tail
	for name, c := range map[string]struct {
		eTag        string
		modified    time.Time
		replacement string
		rereads     int64
	}{
		"no validator":          {replacement: changedWithin, rereads: 2},
		"a weak tag":            {eTag: `W/"one"`, replacement: changedWithin, rereads: 2},
		"a date not yet over":   {modified: time.Now().Add(time.Hour), replacement: changedWithin, rereads: 2},
		"a date that is untrue": {modified: time.Unix(1e9, 0), replacement: strings.ToUpper(content), rereads: 1},
		"a strong tag":          {eTag: `"one"`},
	} {
		var served atomic.Value
		var requests atomic.Int64
		served.Store(content)
		file := fileAt(t, func(w http.ResponseWriter, r *http.Request) {
			requests.Add(1)
			w.Header().Set("ETag", c.eTag)
			http.ServeContent(w, r, "", c.modified, strings.NewReader(served.Load().(string)))
		})
		_, err := readParts(t, file)
		require.NoError(t, err, name)
		require.NoError(t, files.Verify(t.Context(), []files.File{file}), name)
		assert.Equal(t, 2+c.rereads, requests.Load(), name)
		if c.replacement != "" {
			served.Store(c.replacement)
			err := files.Verify(t.Context(), []files.File{file})
			assert.ErrorContains(t, err, "changed", name)
			assert.ErrorIs(t, err, node.ErrSource, name)
		}
	}
}

func TestAllThatIsTransferredIsCounted(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { sound(cutWriter{w, 5}, r) }))
	defer server.Close()
	var traffic files.Traffic
	file, err := New(server.URL, Options{Retries: -1, Traffic: &traffic})
	require.NoError(t, err)
	got := make([]byte, len(content))
	require.NoError(t, file.Reader.ReadRange(t.Context(), got, 0))
	assert.Equal(t, content, string(got))
	assert.EqualValues(t, len(content), traffic.Bytes.Load())
	assert.EqualValues(t, 6, traffic.Requests.Load())
}
