package main

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestReportFromS3(t *testing.T) {
	object, err := os.ReadFile(os.Getenv("LATENCY_PARQUET"))
	require.NoError(t, err, "LATENCY_PARQUET must name pindown's testdata/latency.parquet")
	bucket := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/logs/latency.parquet" {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("ETag", `"1"`)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(object))
	}))
	defer bucket.Close()
	t.Setenv("AWS_ENDPOINT_URL_S3", bucket.URL)
	t.Setenv("AWS_ACCESS_KEY_ID", "id")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "key")

	var printed strings.Builder
	require.NoError(t, report(t.Context(), &printed, "s3://logs/latency.parquet"))
	require.Equal(t, "auth 192\ncatalog 382\ncheckout 717\nsearch 521\n", printed.String())
}

func TestMedianOverHTTPWithAJournal(t *testing.T) {
	readings := map[string]float64{"/hall": 20.5, "/porch": 21, "/study": 20}
	meters := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, readings[r.URL.Path])
	}))
	defer meters.Close()

	var printed strings.Builder
	path := filepath.Join(t.TempDir(), "answers.journal")
	for range 2 {
		require.NoError(t, median(t.Context(), &printed, meters.URL+"/{id}", path))
	}
	require.Equal(t, "20.5 to 21 after 2 requests\n20.5 to 21 after 0 requests\n", printed.String())
}
