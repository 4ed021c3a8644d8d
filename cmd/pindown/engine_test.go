package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
)

func TestAnEngineReportsWhatAFileDoes(t *testing.T) {
	events := newEvents()
	engine, file := eventInputs["PostgreSQL"](t, events), eventInputs["Parquet"](t, events)
	for _, flags := range []string{
		"--quantile 0.25,p90 --interpolate --by service", "--rank 1 --rank 399 --cdf 99.5 --cdf 200", "--cdf 250 --by status",
		"--column 'size - status' --column at --stat max", "--quantile p50 --expect-at-most 100",
	} {
		run := func(input []string) outcome {
			return invoke(t, "", slices.Concat([]string{"run", "--csv"}, input, shellWords(flags))...)
		}
		want, got := run(file), run(engine)
		require.NotEmpty(t, want.stdout, want.stderr)
		assert.Equal(t, want.code, got.code, got.stderr)
		assert.Equal(t, want.stdout, got.stdout, flags)
	}

	var object struct {
		Rounds   int
		RowsRead int `json:"rows_read"`
	}
	plot := filepath.Join(t.TempDir(), "median.svg")
	got := invoke(t, "", append([]string{"run", "--json", "--delta", "1%", "--threshold", "9", "--plot", plot}, engine...)...)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &object), got.stderr)
	assert.Equal(t, 2, object.Rounds)
	assert.InDelta(t, 4, object.RowsRead, 2)
	assert.FileExists(t, plot)
}

func TestAnEngineThatIsSlowOrLost(t *testing.T) {
	address := postgrestest.New(t).Address
	slow := invoke(t, "", "run", address, "--column", "x", "--query", "SELECT 1 AS x FROM pg_sleep(600)", "--timeout", "200ms")
	assert.Equal(t, exitStopped, slow.code, slow.stderr)
	lost := invoke(t, "", "run", address, "--column", "x", "--query", "SELECT pg_terminate_backend(pg_backend_pid())::int AS x")
	assert.Equal(t, exitSource, lost.code, lost.stderr)
}

func TestWhatAnEngineHasNoUseForIsRefused(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request was made") }))
	defer server.Close()
	address := " trino://ann@" + server.Listener.Addr().String() + "/lake/web "
	ask := address + "--query 'SELECT 1 AS x' --column x "
	for command, message := range map[string]string{
		"plan" + ask + "--delta 1":                     "plan needs blocks",
		"run" + ask + "--budget 5MB":                   "--budget has no meaning for a SQL engine",
		"run" + ask + "--scan":                         "--scan has no meaning for a SQL engine",
		"run" + ask + "--journal j":                    "--journal is for a table of bounds",
		"run" + ask + "other.parquet":                  "must be the only argument",
		"run" + address + "--column x":                 "Trino needs --query",
		"run" + address + "--query q --delta 1":        "--column C",
		"run logs.parquet --column x --query 'VALUES'": "--query needs a trino://",
	} {
		got := invoke(t, "", shellWords(command)...)
		assert.Equal(t, exitUsage, got.code, command)
		assert.Contains(t, got.stderr, message, command)
	}
}
