package postgres

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/model"
)

func readTable(ctx context.Context, t *testing.T, address string, request Request) (*Table, error) {
	t.Helper()
	database, err := pgpool.Open(address)
	require.NoError(t, err)
	defer database.Close()
	return ReadBounds(ctx, database, request)
}

// read returns the only group of a table.
func read(ctx context.Context, t *testing.T, address string, request Request) (*Group, error) {
	t.Helper()
	result, err := readTable(ctx, t, address, request)
	if err != nil {
		return nil, err
	}
	require.Len(t, result.Groups, 1)
	return result.Groups[0], nil
}

// problemOf returns all that a plan depends on.
func problemOf(t *testing.T, items []model.Item, target model.Target, delta float64) []any {
	t.Helper()
	selection, err := model.NewSelection(t.Context(), items, target)
	require.NoError(t, err)
	o, err := selection.Obstructions(t.Context(), model.Precision{Delta: delta})
	require.NoError(t, err)
	all := []any{selection.Values(), selection.Windows()}
	for i, r := range o.Ranges {
		all = append(all, r, o.Problem.Demand[i])
	}
	for j, item := range o.Items {
		all = append(all, items[item].ID, o.Problem.Columns[j], o.Problem.WeightOf(j))
	}
	return all
}

func TestTheCutTableStatesTheSameProblem(t *testing.T) {
	schema := postgrestest.New(t)
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 25 {
		items, query := make([]model.Item, 5+random.IntN(60)), "SELECT id, low, high, cost FROM items"
		for i := range items {
			low := random.IntN(100)
			it := model.Item{ID: strconv.Itoa(i), Low: float64(low) / 10, High: float64(low+random.IntN(15)) / 10, Cost: float64(random.IntN(9))}
			if round%2 == 1 {
				it.Count, query = 1+random.Int64N(5), "SELECT * FROM items"
			}
			switch random.IntN(20) {
			case 0:
				it.Low = math.Inf(-1)
			case 1:
				it.High = math.Inf(1)
			}
			items[i] = it
		}
		schema.Store(items)
		target := model.Together(model.Quantile(random.Float64()), model.Min(), model.Max())
		if round%3 == 0 {
			target = model.Quantile(random.Float64())
		}
		bounds, err := read(t.Context(), t, schema.Address, Request{Query: query, Target: target})
		require.NoError(t, err)
		require.Equal(t, problemOf(t, items, target, 0.2), problemOf(t, bounds.Items, target, 0.2))

		selection, err := model.NewSelection(t.Context(), items, target)
		require.NoError(t, err)
		meeting := slices.DeleteFunc(slices.Clone(items), func(it model.Item) bool {
			return !slices.ContainsFunc(selection.Windows(), func(w model.Window) bool { return it.Low <= w.High && it.High >= w.Low })
		})
		require.Equal(t, meeting, bounds.Items[:bounds.Transferred])
		require.Equal(t, len(items), bounds.Total)
	}
}

func TestNumbersMeanWhatTheServerPrints(t *testing.T) {
	schema := postgrestest.New(t)
	for query, want := range map[string]model.Item{
		"SELECT 0.1::real AS low, 0.4::numeric AS high, 2::money AS cost;\n":                                    {ID: "1", Low: 0.1, High: 0.4, Cost: 2},
		"SELECT 7 AS id, NULL::int AS low, ' 3 ' AS high, 2.0 AS count -- remark":                               {ID: "7", Low: math.Inf(-1), High: 3, Cost: 1, Count: 2},
		`SELECT 0.3::float8 AS estimate, 0.1::float8 AS margin, 1 AS "a""; b"`:                                  {ID: "1", Low: 0.2, High: 0.4, Cost: 1},
		"SELECT '127.0.0.9'::inet AS id, 1 AS low, 2 AS high; -- a remark":                                      {ID: "127.0.0.9", Low: 1, High: 2, Cost: 1},
		`SELECT ';--' || E'\';' || $a$;$$$a$ AS id, /* ; /* ; */ ; */ 1 AS low, 2 AS high, 3 AS b$$; /* c */ ;`: {ID: ";--';;$$", Low: 1, High: 2, Cost: 1},
		"WITH item AS (SELECT 1 AS low, 2 AS high) SELECT * FROM item":                                          {ID: "1", Low: 1, High: 2, Cost: 1},
	} {
		bounds, err := read(t.Context(), t, schema.Address, Request{Query: query, Target: model.Sum(), KeepRows: true})
		require.NoError(t, err, query)
		assert.Equal(t, []model.Item{want}, bounds.Items)
		assert.Len(t, bounds.Rows, 1)
	}
}

func TestABadRowFarFromTheWindowIsAnError(t *testing.T) {
	schema := postgrestest.New(t)
	for row, message := range map[string]string{
		"'z', 99, 98, 1, 1":      `row 4 of the query, column "low": low 99 is above high 98`,
		"'z', 99, 'NaN', 1, 1":   `column "high": high is NaN`,
		"'z', 99, 99, -1, 1":     `column "cost": cost -1 is negative`,
		"'z', 99, 99, NULL, 1":   `column "cost": the cost is NULL`,
		"'z', 99, 99, 'NaN', 1":  `column "cost": cost is NaN`,
		"'z', 99, 99, 1, -1":     `column "count": count -1 is not an integer`,
		"'z', 99, 99, 1, 1.5":    `column "count": count 1.5 is not an integer`,
		"'z', 99, 99, 1, 'NaN'":  `column "count": count NaN is not an integer`,
		"NULL, 99, 99, 1, 1":     `column "id": the id is NULL`,
		"'b', 99, 99, 1, 1":      `row 4 of the query, column "id": id "b" is used twice, first in row 2`,
		"'z', 'Infinity', 9,1,1": `column "low": low is +Inf`,
	} {
		query := "SELECT * FROM (VALUES ('a', 1.0, 2.0, 1.0, 1.0), ('b', 1, 2, 1, 1), ('c', 1, 2, 1, 1), (" + row + ")) AS t(id, low, high, cost, count)"
		_, err := read(t.Context(), t, schema.Address, Request{Query: query})
		assert.ErrorContains(t, err, message)
	}
	_, err := read(t.Context(), t, schema.Address, Request{Query: "SELECT 1 AS estimate, -1 AS margin"})
	assert.ErrorContains(t, err, `column "margin": margin -1 is negative`)
	_, err = read(t.Context(), t, schema.Address, Request{Query: "SELECT 1 AS low, 2 AS high WHERE false"})
	assert.ErrorContains(t, err, "no rows")
}

func TestAllStatementsSeeOneReadOnlySnapshot(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Store([]model.Item{{ID: "a", Low: 1, High: 2}})
	// Each run of the query adds a row through another connection, which no later one may see.
	schema.Exec("CREATE EXTENSION IF NOT EXISTS dblink")
	const insert = "INSERT INTO %s.items VALUES (gen_random_uuid(), 1, 2, 1, 1)"
	server, _, _ := strings.Cut(schema.Address, "?")
	query := fmt.Sprintf("SELECT items.* FROM items, dblink_exec('%s', format('%s', current_schema()))", server, insert)
	bounds, err := read(t.Context(), t, schema.Address, Request{Query: query})
	require.NoError(t, err)
	assert.Equal(t, 1, bounds.Total)
	bounds, err = read(t.Context(), t, schema.Address, Request{Query: "SELECT * FROM items"})
	require.NoError(t, err)
	assert.Greater(t, bounds.Total, 2)

	const clock = "extract(epoch FROM statement_timestamp())"
	_, err = read(t.Context(), t, schema.Address, Request{Query: "SELECT " + clock + " AS low, " + clock + " AS high"})
	assert.ErrorIs(t, err, errUnstable)

	schema.Exec("CREATE SEQUENCE ticket")
	_, err = read(t.Context(), t, schema.Address, Request{Query: "SELECT 0 AS low, nextval('ticket') AS high"})
	assert.ErrorContains(t, err, "read-only")
}

func TestReadingStopsWithItsContext(t *testing.T) {
	schema := postgrestest.New(t)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_, err := read(ctx, t, schema.Address, Request{Query: "SELECT 0 AS low, 1 AS high FROM pg_sleep(600)"})
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}
