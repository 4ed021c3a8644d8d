package postgres

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func conditions(t *testing.T, texts ...string) []filter.Condition {
	t.Helper()
	parsed, err := filter.ParseAll(texts)
	require.NoError(t, err)
	return parsed
}

func TestWhereReadsItsValueInTheColumnsType(t *testing.T) {
	address := postgrestest.New(t).Address + "&timezone=Asia/Tokyo"
	const query = `SELECT 0 AS low, 1 AS high, * FROM (VALUES
		(1, 0.1::real, date '2024-03-04', timestamptz '2024-03-04 00:00Z', 'a''); DROP TABLE t; --', true),
		(3, 'NaN', '2024-03-05', '2024-03-03 23:00Z', 'B', false),
		(NULL, NULL, NULL, NULL, NULL, NULL)) AS t(n, x, day, at, remark, ok)`
	ask := func(condition string) (*Group, error) {
		return read(t.Context(), t, address, Request{Query: query, Where: conditions(t, condition)})
	}
	for condition, id := range map[string]string{
		"n>2.5": "2", "n != 3": "1", "x = 0.1": "1", "x > 0": "1", "day > 2024-03-04T12:00": "2", "at >= 2024-03-04": "1",
		"remark = a'); DROP TABLE t; --": "1", "remark < a": "2", "ok = false": "2",
	} {
		group, err := ask(condition)
		require.NoError(t, err, condition)
		assert.Equal(t, []model.Item{{ID: id, High: 1, Cost: 1}}, group.Items, condition)
	}
	for condition, message := range map[string]string{
		"m = 1": `"remark"`, "n = one": "one", "day = 03/04/2024": "03/04/2024", "n > 3": "keeps no row", "ok = maybe": "boolean",
	} {
		_, err := ask(condition)
		assert.ErrorContains(t, err, message)
	}
}

func TestGroupsEqualSeparateReadings(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Store(workload.Items("fleet", 300, 1))
	const query = `SELECT *, (ARRAY['a', 'b"\,{', 'NULL', '''; --'])[1 + abs(hashtext(id)) % 4] AS site FROM items`
	for _, target := range []model.Target{model.Median(), model.Together(model.Quantile(0.1), model.Max()), model.Mean()} {
		grouped, err := readTable(t.Context(), t, schema.Address, Request{Query: query, Target: target, By: "site", Where: conditions(t, "low > 1")})
		require.NoError(t, err)
		require.Len(t, grouped.Groups, 4)
		for _, group := range grouped.Groups {
			own := fmt.Sprintf("SELECT * FROM (%s) AS t WHERE low > 1 AND site = '%s'", query, strings.ReplaceAll(group.Name, "'", "''"))
			alone, err := read(t.Context(), t, schema.Address, Request{Query: own, Target: target})
			require.NoError(t, err)
			alone.Name = group.Name
			assert.Equal(t, alone, group)
		}
	}
}

func TestTooManyGroupsAreRefused(t *testing.T) {
	request := Request{Query: "SELECT 0 AS low, 1 AS high, generate_series(0, 100000) AS g", By: "g"}
	_, err := readTable(t.Context(), t, postgrestest.New(t).Address, request)
	assert.ErrorContains(t, err, "more than 100000 groups")
}
