package main

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/internal/testutil/s3test"
)

// fileServer serves the sample, and counts what it sends of it.
type fileServer struct {
	url             string // with a password and a token, both "sesame"
	bytes, requests atomic.Int64
}

// misbehaviour answers a request, whose number counts from 1. serve sends a part of any file.
type misbehaviour func(number int64, w http.ResponseWriter, r *http.Request, serve func(content []byte, limit int))

func newFileServer(t *testing.T, content []byte, answer misbehaviour) *fileServer {
	t.Helper()
	s := new(fileServer)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"first"`)
		serve := func(content []byte, limit int) {
			http.ServeContent(&meteredWriter{w, &s.bytes, limit}, r, "", time.Time{}, bytes.NewReader(content))
		}
		number := s.requests.Add(1)
		if answer == nil {
			serve(content, len(content))
		} else {
			answer(number, w, r, serve)
		}
	}))
	t.Cleanup(server.Close)
	s.url = strings.Replace(server.URL, "//", "//ann:sesame@", 1) + "/latency.parquet?token=sesame"
	return s
}

// meteredWriter counts a body, and breaks it off at a limit.
type meteredWriter struct {
	http.ResponseWriter
	sent *atomic.Int64
	left int
}

func (w *meteredWriter) Write(p []byte) (int, error) {
	p = p[:min(len(p), w.left)]
	w.left -= len(p)
	w.sent.Add(int64(len(p)))
	return w.ResponseWriter.Write(p)
}

func (s *fileServer) ask(t *testing.T, command, flags string) outcome {
	t.Helper()
	got := askColumn(t, command, s.url, "--quantile 0.99 "+flags)
	assert.NotContains(t, got.stdout+got.stderr, "sesame")
	return got
}

// metadataRequests returns how many requests come before the first for a block.
func metadataRequests(t *testing.T, sample []byte) int64 {
	t.Helper()
	return int64(newFileServer(t, sample, nil).ask(t, "width", "").onColumn(t, exitDone).Requests)
}

func TestHTTP(t *testing.T) {
	sample := parquetgen.Sample()
	p99, metadata := percentile(latencies(nil), 99), metadataRequests(t, sample)
	local := askColumn(t, "run", latencyFile, "--quantile 0.99").onColumn(t, exitDone)

	t.Run("all that is sent is counted", func(t *testing.T) {
		for name, answer := range map[string]misbehaviour{
			"sound": nil,
			"fails once": func(number int64, w http.ResponseWriter, _ *http.Request, serve func([]byte, int)) {
				if number == metadata+1 {
					w.WriteHeader(http.StatusServiceUnavailable)
				} else {
					serve(sample, len(sample))
				}
			},
			"truncates once": func(number int64, _ http.ResponseWriter, _ *http.Request, serve func([]byte, int)) {
				if number == metadata+1 {
					serve(sample, 100)
				} else {
					serve(sample, len(sample))
				}
			},
		} {
			server := newFileServer(t, sample, answer)
			got := server.ask(t, "run", "").onColumn(t, exitDone)
			assert.Equal(t, local.Targets, got.Targets, name)
			assert.Equal(t, local.Cost, got.Cost, name)
			assert.EqualValues(t, server.bytes.Load(), got.BytesRead, name)
			assert.EqualValues(t, server.requests.Load(), got.Requests, name)
			assert.Less(t, got.BytesRead, len(sample)/5, name)
		}
	})

	t.Run("a plan reads no block", func(t *testing.T) {
		server := newFileServer(t, sample, nil)
		got := server.ask(t, "plan", "--delta 0 --plot "+t.TempDir()+"/plan.svg").onColumn(t, exitDone)
		assert.Equal(t, metadata, server.requests.Load())
		assert.EqualValues(t, server.bytes.Load(), got.BytesRead)
		assert.Less(t, got.BytesRead, got.Cost/5)
	})

	t.Run("adjacent blocks share a request", func(t *testing.T) {
		got := newFileServer(t, sample, nil).ask(t, "run", "--scan").onColumn(t, exitDone)
		assert.Less(t, got.Requests, got.Items/10)
	})

	t.Run("a failure leaves the window", func(t *testing.T) {
		for cause, answer := range map[string]misbehaviour{
			"500 Internal Server Error": func(_ int64, w http.ResponseWriter, r *http.Request, _ func([]byte, int)) {
				http.Error(w, r.URL.String(), http.StatusInternalServerError)
			},
			"ignores Range": func(_ int64, _ http.ResponseWriter, r *http.Request, serve func([]byte, int)) {
				r.Header.Del("Range")
				serve(sample, len(sample))
			},
			"changed": func(_ int64, w http.ResponseWriter, _ *http.Request, serve func([]byte, int)) {
				w.Header().Set("ETag", `"another"`)
				serve(sample, len(sample))
			},
			"changed on the server": func(_ int64, _ http.ResponseWriter, _ *http.Request, serve func([]byte, int)) {
				serve(sample[:len(sample)-1], len(sample))
			},
			"unexpected EOF": func(_ int64, _ http.ResponseWriter, _ *http.Request, serve func([]byte, int)) { serve(sample, 0) },
		} {
			got := newFileServer(t, sample, afterRequests(metadata, sample, answer)).ask(t, "run", "--source-retries 0")
			assert.Contains(t, got.stderr, "/latency.parquet: ")
			assert.Contains(t, got.stderr, cause)
			object := got.onColumn(t, exitSource)
			assert.Equal(t, finding.Failed, object.Status)
			assert.Contains(t, object.Error, cause)
			object.Targets[0].holds(t, p99)
		}
	})

	t.Run("a file with no ETag is replaced", func(t *testing.T) {
		replacement := bytes.Clone(sample)
		replacement[len(sample)-20]++ // in the footer, so that every block is still sound
		got := newFileServer(t, sample, func(number int64, w http.ResponseWriter, _ *http.Request, serve func([]byte, int)) {
			w.Header().Del("ETag")
			if number <= metadata {
				serve(sample, len(sample))
			} else {
				serve(replacement, len(sample))
			}
		}).ask(t, "run", "")
		assert.Equal(t, exitSource, got.code)
		assert.Contains(t, got.stderr, "changed on the server")
	})

	t.Run("an interrupt leaves the window", func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		server := newFileServer(t, sample, afterRequests(metadata+1, sample, func(_ int64, _ http.ResponseWriter, r *http.Request, _ func([]byte, int)) {
			interrupt()
			<-r.Context().Done()
		}))
		got := invokeUnder(ctx, "", "run", server.url, "--column", "latency_ms", "--quantile", "0.99", "--json").onColumn(t, exitStopped)
		assert.Equal(t, finding.Limit, got.Status)
		got.Targets[0].holds(t, p99)

		late := invokeTooLate(t, "", "run", server.url, "--column", "latency_ms", "--json")
		assert.Equal(t, finding.Limit, late.onColumn(t, exitStopped).Status)
	})

	t.Run("a server that ignores Range from the start", func(t *testing.T) {
		got := newFileServer(t, sample, func(_ int64, _ http.ResponseWriter, r *http.Request, serve func([]byte, int)) {
			r.Header.Del("Range")
			serve(sample, len(sample))
		}).ask(t, "plan", "--delta 0")
		assert.Equal(t, exitSource, got.code)
		assert.Contains(t, got.stderr, "ignores Range")
	})

	t.Run("headers are sent and not shown", func(t *testing.T) {
		t.Setenv("TOKEN", "sesame")
		server := newFileServer(t, sample, func(_ int64, w http.ResponseWriter, r *http.Request, serve func([]byte, int)) {
			if r.Header.Get("X-Key") != "sesame" {
				w.WriteHeader(http.StatusForbidden)
			} else {
				serve(sample, len(sample))
			}
		})
		for _, command := range []string{"run", "width"} {
			server.ask(t, command, "--source-header 'X-Key: ${TOKEN}'").onColumn(t, exitDone)
			assert.Contains(t, server.ask(t, command, "").stderr, "403 Forbidden")
		}
	})

	t.Run("no output has a secret", func(t *testing.T) {
		server := newFileServer(t, sample, nil)
		for _, command := range []string{"run --output -", "run --plot -", "plan --delta 0 --output -", "export --delta 0 --format lp", "run --by wrong"} {
			name, flags, _ := strings.Cut(command, " ")
			got := invoke(t, "", append([]string{name, server.url, "--column", "latency_ms"}, strings.Fields(flags)...)...)
			assert.Contains(t, got.stdout+got.stderr, "latency", command)
			assert.NotContains(t, got.stdout+got.stderr, "sesame", command)
		}
		missing := invoke(t, "", "run", server.url)
		assert.Contains(t, missing.stderr, `these columns would do: "latency_ms"`)
		assert.NotContains(t, missing.stderr, "sesame")
	})
}

// afterRequests serves so many requests soundly, and misbehaves from then on.
func afterRequests(sound int64, content []byte, answer misbehaviour) misbehaviour {
	return func(number int64, w http.ResponseWriter, r *http.Request, serve func([]byte, int)) {
		if number <= sound {
			serve(content, len(content))
		} else {
			answer(number, w, r, serve)
		}
	}
}

func TestColumnInS3(t *testing.T) {
	const files = 15 // package s3 tests listings of several pages
	bucket := s3test.New(t)
	for i := range int64(files) {
		bucket.Put(fmt.Sprintf("logs/half=%d/%04d.parquet", i%2, i), latencyPart(100*i))
	}
	bucket.Put("logs/_SUCCESS", nil)

	all := askColumn(t, "run", bucket.URL+"/logs", "--stat max --stat median").onColumn(t, exitDone)
	assert.Equal(t, 100*files, all.Values)
	assert.Equal(t, fmt.Sprint(50*files-1), all.Targets[0].exact(t))
	assert.Equal(t, fmt.Sprint(100*files-1), all.Targets[1].exact(t))
	require.Len(t, all.Queries, 2)

	odd := askColumn(t, "run", bucket.URL+"/logs/*/000?.parquet", "--stat min --where half=1").onColumn(t, exitDone)
	assert.Equal(t, 500, odd.Values)
	assert.Equal(t, "100", odd.Targets[0].exact(t))

	assert.Contains(t, invoke(t, "", "run", bucket.URL+"/logs/half=0/0000.parquet").stderr, "these columns would do")
	assert.Equal(t, exitUsage, askColumn(t, "run", bucket.URL+"/absent", "").code)

	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
	refused := askColumn(t, "run", bucket.URL+"/logs", "")
	assert.Equal(t, exitSource, refused.code)
	assert.Contains(t, refused.stderr, bucket.URL+"/logs: the server answered 403")
	assert.NotContains(t, refused.stderr, "sesame")
}
