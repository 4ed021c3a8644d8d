package source

import (
	"net/url"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/model"
)

func query(t *testing.T, address, sql, id string, config Config) ([]model.Range, error) {
	t.Helper()
	s, err := NewPostgres(address, sql, config)
	require.NoError(t, err)
	defer s.Close()
	return s.Fetch(t.Context(), Key{ID: id})
}

func TestPostgresBindsTheID(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE TABLE t AS SELECT * FROM unnest($1::text[]) WITH ORDINALITY AS u(id, value)", awkwardIDs)
	s, err := NewPostgres(schema.Address, "SELECT value FROM t WHERE id = $1", Config{})
	require.NoError(t, err)
	defer s.Close()
	for i, id := range awkwardIDs {
		values, err := s.Fetch(t.Context(), Key{ID: id})
		require.NoError(t, err, id)
		assert.Equal(t, points(float64(i+1)), values)
	}
}

func TestPostgresAnswers(t *testing.T) {
	schema := postgrestest.New(t)
	const uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
	for _, c := range []struct {
		sql, id string
		want    []model.Range
	}{
		{"SELECT 0.1::real WHERE 7 = $1", "7", points(0.1)},
		{"SELECT 2.50 WHERE '" + uuid + "'::uuid = $1", uuid, points(2.5)},
		{"SELECT generate_series(1, $1::int)", "3", points(1, 2, 3)},
		{"SELECT ARRAY[1.5, $1]", "2", points(1.5, 2)},
		{"SELECT json_build_object('value', $1::int)", "2", points(2)},
		{"SELECT (1234.5 * $1::int)::money; -- a remark", "-1", points(-1234.5)},
		{"SELECT ARRAY[1000, $1::int]::money[]", "2", points(1000, 2)},
		{"SELECT numrange(1.5, $1)", "2.5", []model.Range{{Low: 1.5, High: 2.5}}},
		{"SELECT int4range(1, $1, '[]')", "4", []model.Range{{Low: 1, High: 4}}},
		{"SELECT 1, $1::int", "2", []model.Range{{Low: 1, High: 2}}},
	} {
		values, err := query(t, schema.Address, c.sql, c.id, Config{})
		assert.NoError(t, err, c.sql)
		assert.Equal(t, c.want, values, c.sql)
	}
}

func TestPostgresGivesEveryDigitWhateverTheServersSetting(t *testing.T) {
	address := postgrestest.New(t).Address + "&extra_float_digits=0"
	values, err := query(t, address, "SELECT $1::real", "1234567", Config{})
	require.NoError(t, err)
	assert.Equal(t, points(1234567), values)
}

func TestPostgresUsesTheConnectionsThatARoleHas(t *testing.T) {
	s, err := NewPostgres(postgrestest.New(t).NewRole("CONNECTION LIMIT 3"), "SELECT $1::int FROM pg_sleep(0.01)", Config{})
	require.NoError(t, err)
	defer s.Close()
	var queries sync.WaitGroup
	for i := range 40 {
		queries.Go(func() {
			values, err := s.Fetch(t.Context(), Key{ID: strconv.Itoa(i)})
			assert.NoError(t, err)
			assert.Equal(t, points(float64(i)), values)
		})
	}
	queries.Wait()
}

func TestPostgresFailures(t *testing.T) {
	schema := postgrestest.New(t)
	for sql, message := range map[string]string{
		"SELECT 1 WHERE $1 = 0":                    "no rows",
		"SELECT NULL WHERE $1 = 1":                 "NULL",
		"SELECT numrange($1, NULL)":                "lacks an end",
		"SELECT 'NaN'::float8 WHERE $1 = 1":        "`NaN`: not a number",
		"SELECT 1, 2, $1::int":                     "3 columns",
		"SELECT value FROM absent WHERE id = $1":   `"absent" does not exist (SQLSTATE 42P01)`,
		"SELECT repeat('1', 9000000) WHERE $1 = 1": "longer than the limit",
	} {
		_, err := query(t, schema.Address, sql, "1", Config{Policy: retry.Policy{Retries: 2}})
		require.ErrorContains(t, err, message)
		assert.NotContains(t, err.Error(), "attempts")
	}
	_, err := query(t, schema.Address, "SELECT 1 FROM pg_sleep($1)", "600", Config{Policy: retry.Policy{Timeout: 100 * time.Millisecond}})
	assert.EqualError(t, err, "no answer within 100ms")
}

func TestPostgresRetriesALostConnection(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE SEQUENCE attempt")
	const sql = "SELECT CASE WHEN nextval('attempt') = 1 AND pg_terminate_backend(pg_backend_pid()) THEN 0 ELSE $1 END"
	values, err := query(t, schema.Address, sql, "7", Config{Policy: retry.Policy{Retries: 1}})
	require.NoError(t, err)
	assert.Equal(t, points(7), values)
}

func TestPostgresErrorsHoldNoPassword(t *testing.T) {
	address, err := url.Parse(postgrestest.New(t).Address)
	require.NoError(t, err)
	password, _ := address.User.Password()
	_, err = query(t, address.String(), "SELECT $1::boolean", password, Config{})
	require.ErrorContains(t, err, `invalid input syntax for type boolean: "***"`)
	assert.NotContains(t, err.Error(), password)

	address.User = url.UserPassword(address.User.Username(), "sesame")
	_, err = query(t, address.String(), "SELECT $1::int", "1", Config{})
	require.ErrorContains(t, err, "authentication failed")
	assert.NotContains(t, err.Error(), "sesame")
}

func TestPostgresBindsTheGroup(t *testing.T) {
	s, err := NewPostgres(postgrestest.New(t).Address, "SELECT $1::int + length($2::text)", Config{Grouped: true})
	require.NoError(t, err)
	defer s.Close()
	for _, group := range append([]string{""}, awkwardIDs...) {
		values, err := InGroup(s, group).Fetch(t.Context(), "100")
		require.NoError(t, err, group)
		assert.Equal(t, points(float64(100+len([]rune(group)))), values)
	}
}
