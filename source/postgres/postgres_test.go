package postgres

import (
	"net/url"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/internal/sourcetest"
)

func query(t *testing.T, address, sql, id string, config source.Options) ([]model.Range, error) {
	t.Helper()
	s, err := New(address, sql, config)
	require.NoError(t, err)
	defer s.Close()
	return s.Fetch(t.Context(), id)
}

func TestPostgresBindsTheID(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE TABLE t AS SELECT * FROM unnest($1::text[]) WITH ORDINALITY AS u(id, value)", sourcetest.AwkwardIDs)
	s, err := New(schema.Address, "SELECT value FROM t WHERE id = $1", source.Options{})
	require.NoError(t, err)
	defer s.Close()
	for i, id := range sourcetest.AwkwardIDs {
		values, err := s.Fetch(t.Context(), id)
		require.NoError(t, err, id)
		assert.Equal(t, sourcetest.Points(float64(i+1)), values)
	}
}

func TestPostgresAnswers(t *testing.T) {
	schema := postgrestest.New(t)
	const uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
	for _, c := range []struct {
		sql, id string
		want    []model.Range
	}{
		{"SELECT 0.1::real WHERE 7 = $1", "7", sourcetest.Points(0.1)},
		{"SELECT 2.50 WHERE '" + uuid + "'::uuid = $1", uuid, sourcetest.Points(2.5)},
		{"SELECT generate_series(1, $1::int)", "3", sourcetest.Points(1, 2, 3)},
		{"SELECT ARRAY[1.5, $1]", "2", sourcetest.Points(1.5, 2)},
		{"SELECT json_build_object('value', $1::int)", "2", sourcetest.Points(2)},
		{"SELECT (1234.5 * $1::int)::money; -- a remark", "-1", sourcetest.Points(-1234.5)},
		{"SELECT ARRAY[1000, $1::int]::money[]", "2", sourcetest.Points(1000, 2)},
		{"SELECT numrange(1.5, $1)", "2.5", []model.Range{{Low: 1.5, High: 2.5}}},
		{"SELECT int4range(1, $1, '[]')", "4", []model.Range{{Low: 1, High: 4}}},
		{"SELECT 1, $1::int", "2", []model.Range{{Low: 1, High: 2}}},
	} {
		values, err := query(t, schema.Address, c.sql, c.id, source.Options{})
		assert.NoError(t, err, c.sql)
		assert.Equal(t, c.want, values, c.sql)
	}
}

func TestPostgresGivesEveryDigitWhateverTheServersSetting(t *testing.T) {
	address := postgrestest.New(t).Address + "&extra_float_digits=0"
	values, err := query(t, address, "SELECT $1::real", "1234567", source.Options{})
	require.NoError(t, err)
	assert.Equal(t, sourcetest.Points(1234567), values)
}

func TestPostgresUsesTheConnectionsThatARoleHas(t *testing.T) {
	s, err := New(postgrestest.New(t).NewRole("CONNECTION LIMIT 3"), "SELECT $1::int FROM pg_sleep(0.01)", source.Options{})
	require.NoError(t, err)
	defer s.Close()
	var queries sync.WaitGroup
	for i := range 40 {
		queries.Go(func() {
			values, err := s.Fetch(t.Context(), strconv.Itoa(i))
			assert.NoError(t, err)
			assert.Equal(t, sourcetest.Points(float64(i)), values)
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
		_, err := query(t, schema.Address, sql, "1", source.Options{Retries: 2})
		require.ErrorContains(t, err, message)
		assert.NotContains(t, err.Error(), "attempts")
	}
	_, err := query(t, schema.Address, "SELECT 1 FROM pg_sleep($1)", "600", source.Options{Timeout: 100 * time.Millisecond})
	assert.EqualError(t, err, "no answer within 100ms")
}

func TestPostgresRetriesALostConnection(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE SEQUENCE attempt")
	const sql = "SELECT CASE WHEN nextval('attempt') = 1 AND pg_terminate_backend(pg_backend_pid()) THEN 0 ELSE $1 END"
	values, err := query(t, schema.Address, sql, "7", source.Options{Retries: 1})
	require.NoError(t, err)
	assert.Equal(t, sourcetest.Points(7), values)
}

func TestPostgresErrorsHoldNoPassword(t *testing.T) {
	address, err := url.Parse(postgrestest.New(t).Address)
	require.NoError(t, err)
	password, _ := address.User.Password()
	_, err = query(t, address.String(), "SELECT $1::boolean", password, source.Options{})
	require.ErrorContains(t, err, `invalid input syntax for type boolean: "***"`)
	assert.NotContains(t, err.Error(), password)

	address.User = url.UserPassword(address.User.Username(), "sesame")
	_, err = query(t, address.String(), "SELECT $1::int", "1", source.Options{})
	require.ErrorContains(t, err, "authentication failed")
	assert.NotContains(t, err.Error(), "sesame")
}

func TestPostgresBindsTheGroup(t *testing.T) {
	s, err := New(postgrestest.New(t).Address, "SELECT $1::int + length($2::text)", source.Options{Keys: 1})
	require.NoError(t, err)
	defer s.Close()
	for _, group := range append([]string{""}, sourcetest.AwkwardIDs...) {
		values, err := s.In(value.FromText(group)).Fetch(t.Context(), "100")
		require.NoError(t, err, group)
		assert.Equal(t, sourcetest.Points(float64(100+len([]rune(group)))), values)
	}
}

func TestPostgresBindsEachKey(t *testing.T) {
	address := postgrestest.New(t).Address
	for sql, want := range map[string]float64{"SELECT $1::int + $2::int": 120, "SELECT $1::int + $2::int + $3::int": 123} {
		s, err := New(address, sql, source.Options{Keys: 2})
		require.NoError(t, err)
		values, err := s.In(value.FromInt(20), value.FromInt(3)).Fetch(t.Context(), "100")
		require.NoError(t, err)
		assert.Equal(t, sourcetest.Points(want), values)
		assert.Equal(t, want == 123, s.UsesGroup())
		s.Close()
	}
}

func TestIdentityHasTheDataAndNoPassword(t *testing.T) {
	identity := func(address, sql string) string {
		s, err := New(address, sql, source.Options{})
		require.NoError(t, err)
		defer s.Close()
		return s.Identity()
	}
	first := identity("postgres://ann:sesame@127.0.0.1/db", "SELECT $1")
	assert.NotContains(t, first, "sesame")
	assert.Equal(t, first, identity("user=ann password=other host=127.0.0.1 dbname=db", "SELECT $1"))
	assert.NotEqual(t, first, identity("postgres://ann:sesame@127.0.0.1/db", "SELECT -$1"))
	assert.NotEqual(t, first, identity("postgres://ann:sesame@127.0.0.1/db?search_path=old", "SELECT $1"))
	assert.NotEqual(t, first, identity("postgres://ann:sesame@127.0.0.1/other", "SELECT $1"))
}
