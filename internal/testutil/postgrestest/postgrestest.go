// Package postgrestest gives tests a place of their own in the PostgreSQL that
// scripts/with-postgres.sh starts.
package postgrestest

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
)

// Schema is an empty schema, which is dropped when the test ends.
type Schema struct {
	Address string // a URL whose connections work in the schema
	t       testing.TB
	conn    *pgx.Conn
}

// New makes a schema, or skips the test if there is no server.
func New(t testing.TB) *Schema {
	t.Helper()
	server := os.Getenv("PINDOWN_TEST_POSTGRES")
	if server == "" {
		t.Skip("there is no PostgreSQL: run the tests through scripts/with-postgres.sh")
	}
	address, err := url.Parse(server)
	require.NoError(t, err)
	name, settings := "test_"+strings.ToLower(rand.Text()), address.Query()
	settings.Set("search_path", name)
	address.RawQuery = settings.Encode()

	s := &Schema{Address: address.String(), t: t}
	s.conn, err = pgx.Connect(t.Context(), s.Address)
	require.NoError(t, err)
	s.Exec("CREATE SCHEMA " + name)
	t.Cleanup(func() {
		s.Exec("DROP SCHEMA " + name + " CASCADE")
		require.NoError(t, s.conn.Close(context.WithoutCancel(t.Context())))
	})
	return s
}

// Exec runs a statement, or several if there are no arguments.
func (s *Schema) Exec(sql string, arguments ...any) {
	s.t.Helper()
	_, err := s.conn.Exec(context.WithoutCancel(s.t.Context()), sql, arguments...)
	require.NoError(s.t, err)
}

// NewRole makes a role with these options, and returns the URL that logs in as it.
func (s *Schema) NewRole(options string) string {
	s.t.Helper()
	name := "role_" + strings.ToLower(rand.Text())
	s.Exec("CREATE ROLE " + name + " LOGIN PASSWORD 'sesame' " + options)
	s.t.Cleanup(func() { s.Exec("DROP ROLE " + name) })
	address, err := url.Parse(s.Address)
	require.NoError(s.t, err)
	address.User = url.UserPassword(name, "sesame")
	return address.String()
}

// Store makes the table items(id, low, high, cost, count) anew.
func (s *Schema) Store(items []model.Item) {
	s.t.Helper()
	s.Exec("DROP TABLE IF EXISTS items; CREATE TABLE items (id text, low float8, high float8, cost float8, count int8)")
	rows := pgx.CopyFromSlice(len(items), func(i int) ([]any, error) {
		it := items[i]
		return []any{it.ID, it.Low, it.High, it.Cost, it.Size()}, nil
	})
	_, err := s.conn.CopyFrom(s.t.Context(), pgx.Identifier{"items"}, []string{"id", "low", "high", "cost", "count"}, rows)
	require.NoError(s.t, err)
}
