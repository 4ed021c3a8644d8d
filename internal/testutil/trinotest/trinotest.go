// Package trinotest gives tests a place of their own in the Trino that
// scripts/with-trino.sh starts.
package trinotest

import (
	"context"
	"crypto/rand"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/sql/trino"
)

// New makes an empty schema, or skips the test if there is no server. It returns the
// schema's address, and a function that runs a statement there.
func New(t testing.TB) (address string, exec func(statement string)) {
	t.Helper()
	server := os.Getenv("PINDOWN_TEST_TRINO")
	if server == "" {
		t.Skip("there is no Trino: run the tests through scripts/with-trino.sh")
	}
	name := "test_" + strings.ToLower(rand.Text())
	address = strings.TrimSuffix(server, "default") + name
	data, err := trino.Open(t.Context(), address, "VALUES 1")
	require.NoError(t, err)
	t.Cleanup(data.Close)
	exec = func(statement string) {
		require.NoError(t, data.Each(context.WithoutCancel(t.Context()), statement, func([][]byte) error { return nil }))
	}
	exec("CREATE SCHEMA " + name)
	return address, exec
}
