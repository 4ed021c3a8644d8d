package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
)

func TestEveryGoesOnPastFailuresAndServesMetrics(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/north/dead" {
			http.NotFound(w, r)
			return
		}
		fmt.Fprint(w, 20)
	}))
	defer server.Close()
	const table = "site,id\nnorth,dead\nnorth,a\nnorth,b\nsouth,a\n"
	args := strings.Fields("run - --by site --delta 0 --drift 0/h --every 5ms --json --budget 2 --expect-above 15 --metrics 127.0.0.1:0")
	args = append(args, "--cache", filepath.Join(t.TempDir(), "cache"), "--source", server.URL+"/{group}/{id}")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, output := io.Pipe()
	code := make(chan int, 1)
	go func() {
		code <- execute(ctx, args, strings.NewReader(table), output, output)
		output.Close()
	}()
	var notes string
	var rounds []string
	for lines := bufio.NewScanner(printed); len(rounds) < 3 && lines.Scan(); {
		if !strings.HasPrefix(lines.Text(), "{") {
			notes += lines.Text() + "\n"
			continue
		}
		var round struct {
			Status string
			Groups []struct{ Queries, Failed []string }
		}
		require.NoError(t, json.Unmarshal(lines.Bytes(), &round))
		rounds = append(rounds, fmt.Sprint(round))
	}
	require.Len(t, rounds, 3, notes)
	assert.Equal(t, "{resolved [{[a b] [dead]} {[a] []}]}", rounds[0])
	assert.Equal(t, "{resolved [{[] []} {[] []}]}", rounds[2])
	assert.Equal(t, 1, strings.Count(notes, "--budget applies"))

	response, err := http.Get(regexp.MustCompile(`http://\S+/metrics`).FindString(notes))
	require.NoError(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	for _, line := range []string{
		`pindown_window_low{group="north",statistic="p50"} 20`, `pindown_window_age_seconds{group="south"}`,
		`pindown_cost_total{group="north"} 2`, `pindown_failures_total{group="north"} 1`,
	} {
		assert.Contains(t, string(page), line)
	}

	interrupt()
	_, _ = io.Copy(io.Discard, printed)
	assert.Equal(t, exitDone, <-code)
}

func TestACacheTakesItsIDsFromADatabase(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE TABLE meters AS SELECT 'm' || i AS id, 0.5 AS slew, i AS value FROM generate_series(1, 5) i")
	args := []string{
		"run", schema.Address, "--query", "SELECT id, slew FROM meters;", "--source-query", "SELECT value FROM meters WHERE id = $1",
		"--cache", filepath.Join(t.TempDir(), "cache"), "--drift", "slew/h", "--delta", "0.5", "--json", "--now",
	}
	assert.Len(t, invoke(t, "", append(args, "2026-01-01 12:00")...).ran(t, exitDone).Queries, 5)
	assert.Equal(t, []string{"m3"}, invoke(t, "", append(args, "2026-01-01 13:00")...).ran(t, exitDone).Queries)
}
