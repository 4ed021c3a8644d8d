package postgres

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// caseless is a collation under which texts with different bytes are equal.
const caseless = "CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"

// awkwardColumns are those of a random table. Berlin's clocks go back at 01:00Z on 27 October 2024.
var awkwardColumns = []struct {
	name, sqlType string
	kind          value.Kind
	cells         []string
}{
	{"n", "int8", value.Number, []string{"-7", "0", "3", "9007199254740993"}},
	{"x", "real", value.Number, []string{"0.1", "-2.5", "3", "NaN", "Infinity"}},
	{"y", "float8", value.Number, []string{"0.1", "0.3", "-12", "NaN"}},
	{"day", "date", value.Date, []string{"2024-10-27", "2024-10-28", "1969-12-31", "infinity"}},
	{"at", "timestamptz", value.Time, []string{"2024-10-26T21:59:59.999999Z", "2024-10-26T22:00:00Z", "2024-10-27T00:30:00Z", "2024-10-27T01:30:00Z", "2024-10-31T23:30:00Z"}},
	{"clock", "timestamp", value.LocalTime, []string{"2024-10-27T02:30:00", "2024-10-28T00:00:00"}},
	{"remark", "text COLLATE caseless", value.Text, []string{"a", "A", "B", "é", "", `b"\,{`, "NULL", "'); DROP TABLE t; --"}},
	{"size", "varchar", value.Text, []string{"9", "10", "1e2", " 7 ", "NA", "big"}},
	{"ok", "boolean", value.Boolean, []string{"true", "false"}},
}

var (
	awkwardConditions = []string{
		"n > 2.5", "n != 3", "n = 9007199254740993", "n in (0, 3.0)", "x = 0.1", "x > 0", "x = y", "x is null", "y - x < 0", "y <= 0.3",
		"y = 0.30000000000000001", "day > 2024-10-27T12:00", "day = clock", "at >= 2024-10-27", "at < 2024-10-26T21:59:59.9999995Z",
		"at >= now() - 1d", "day(at) = 2024-10-27", "month(day) = month(clock)", "clock between 2024-10-27 and '2024-10-27 02:30'",
		"remark = a", "remark != a", "remark < a", "remark in ('a', 'B')", "remark like 'a%'", "remark is null",
		"remark = '''); DROP TABLE t; --'", "size < 50", "size = 9", "ok", "ok = FALSE",
	}
	awkwardKeys = []string{"n", "x", "remark", "ok", "day", "at", "y - x", "bucket(y, 0.25)", "hour(at)", "day(at)", "week(day)", "month(at)", "bucket(clock, 7h)"}
)

// storeAwkwardRows fills the table t, and returns its rows and its schema.
func storeAwkwardRows(t *testing.T, database *postgrestest.Schema, random *rand.Rand) (rows [][]value.Value, schema *expr.Schema) {
	t.Helper()
	schema = &expr.Schema{Type: func(column int) (value.Type, error) { return value.Type{Kind: awkwardColumns[column].kind}, nil }}
	var definitions, tuples []string
	for _, column := range awkwardColumns {
		schema.Names = append(schema.Names, column.name)
		definitions = append(definitions, column.name+" "+column.sqlType)
	}
	for id := range 40 {
		var row []value.Value
		literals := []string{strconv.Itoa(id)}
		for _, column := range awkwardColumns {
			v, literal := value.None(), "NULL"
			if i := random.IntN(len(column.cells) + 1); i < len(column.cells) {
				var err error
				v, err = value.Type{Kind: column.kind}.Cell(column.cells[i])
				require.NoError(t, err)
				literal = "'" + strings.ReplaceAll(column.cells[i], "'", "''") + "'"
			}
			row, literals = append(row, v.Spelled("")), append(literals, literal)
		}
		rows, tuples = append(rows, row), append(tuples, "("+strings.Join(literals, ",")+")")
	}
	database.Exec(caseless)
	database.Exec("CREATE TABLE t (id int, " + strings.Join(definitions, ", ") + "); INSERT INTO t VALUES " + strings.Join(tuples, ","))
	return rows, schema
}

// groupRowByRow returns the ids of the rows that pass, by their keys.
func groupRowByRow(t *testing.T, rows [][]value.Value, schema *expr.Schema, request Request) (map[string][]string, error) {
	t.Helper()
	filter, err := schema.Filter(request.Where)
	require.NoError(t, err)
	terms, err := schema.Terms(request.By)
	require.NoError(t, err)
	groups := make(map[string][]string)
	for id, cells := range rows {
		row := func(column int) value.Value { return cells[column] }
		passes, err := filter.Holds(row)
		if err != nil {
			return nil, err
		}
		var keys []value.Value
		for _, term := range terms {
			key, _ := term.Of(row)
			keys = append(keys, term.Key(key))
		}
		if passes {
			groups[nameOf(keys)] = append(groups[nameOf(keys)], strconv.Itoa(id))
		}
	}
	return groups, nil
}

func nameOf(keys []value.Value) (name string) {
	for _, key := range keys {
		name += fmt.Sprintf("%v %q,", key.Kind(), key)
	}
	return name
}

func TestTheServerFiltersAndGroupsAsExpressionsDo(t *testing.T) {
	database := postgrestest.New(t)
	random := rand.New(rand.NewPCG(1, 2))
	rows, schema := storeAwkwardRows(t, database, random)
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	schema.Zone, schema.Now = berlin, time.Date(2024, 10, 28, 1, 0, 0, 0, time.UTC)
	pick := func(list []string) string { return list[random.IntN(len(list))] }
	for round := range 3 * len(awkwardConditions) {
		where := awkwardConditions[round%len(awkwardConditions)]
		if round >= len(awkwardConditions) {
			where = fmt.Sprintf("%s (%s) %s %s", pick([]string{"", "not"}), where, pick([]string{"and", "or"}), pick(awkwardConditions))
		}
		request := Request{Query: "SELECT 0 AS low, 1 AS high, * FROM t", Target: model.Sum(), Where: expr.FromText(where), Zone: berlin, Now: schema.Now}
		for range random.IntN(3) {
			request.By = append(request.By, expr.FromText(pick(awkwardKeys)))
		}
		want, wantErr := groupRowByRow(t, rows, schema, request)
		result, err := readTable(t.Context(), t, database.Address+"&timezone=Asia/Tokyo", request)
		switch {
		case wantErr != nil:
			require.EqualError(t, err, wantErr.Error(), where)
			continue
		case len(want) == 0:
			require.ErrorContains(t, err, "keeps no row", where)
			continue
		}
		require.NoError(t, err, "%s by %v", where, request.By)
		got := make(map[string][]string)
		for _, group := range result.Groups {
			for _, it := range group.Items {
				got[nameOf(group.Keys)] = append(got[nameOf(group.Keys)], it.ID)
			}
		}
		require.Equal(t, want, got, "%s by %v", where, request.By)
	}
}

func TestIDsDifferByTheirBytes(t *testing.T) {
	database := postgrestest.New(t)
	database.Exec(caseless)
	const query = "SELECT id COLLATE caseless, '1' COLLATE caseless AS low, 2 AS high FROM (VALUES ('a'), ('A')) AS t(id)"
	group, err := read(t.Context(), t, database.Address, Request{Query: query})
	require.NoError(t, err)
	assert.Equal(t, 2, group.Total)
}

func TestAFilterCanUseAnIndex(t *testing.T) {
	database := postgrestest.New(t)
	database.Exec(`CREATE TABLE t AS SELECT id, id::text AS name, to_timestamp(id) AS at FROM generate_series(1, 2000) AS id;
		CREATE INDEX ON t (id); CREATE INDEX ON t (name); CREATE INDEX ON t (at); ANALYZE t`)
	// Without an index, the condition on low would divide by zero in the last row.
	const query = "SELECT *, 1 / (2000 - id) AS low, 1 AS high FROM t"
	for _, where := range []string{"id between 7 and 8", "name in ('7', '8')", "at > 1970-01-01T00:00:06Z and at < 1970-01-01T00:00:09Z"} {
		group, err := read(t.Context(), t, database.Address, Request{Query: query, Where: expr.FromText("low = 0 and " + where)})
		require.NoError(t, err, where)
		assert.Equal(t, 2, group.Total)
	}
}

func TestGroupsEqualSeparateReadings(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Store(workload.Items("fleet", 300, 1))
	const query = `SELECT *, (ARRAY['a', 'b"\,{', 'NULL', '''; --'])[1 + abs(hashtext(id)) % 4] AS site FROM items`
	for _, target := range []model.Target{model.Median(), model.Together(model.Quantile(0.1), model.Max()), model.Mean()} {
		request := Request{Query: query, Target: target, By: []expr.Expr{expr.Column("site")}, Where: expr.Column("low").Above(1)}
		grouped, err := readTable(t.Context(), t, schema.Address, request)
		require.NoError(t, err)
		require.Len(t, grouped.Groups, 4)
		assert.True(t, slices.IsSortedFunc(grouped.Groups, func(a, b *Group) int { return a.Keys[0].Compare(b.Keys[0]) }))
		for _, group := range grouped.Groups {
			own := fmt.Sprintf("SELECT * FROM (%s) AS t WHERE low > 1 AND site = '%s'", query, strings.ReplaceAll(group.Keys[0].String(), "'", "''"))
			alone, err := read(t.Context(), t, schema.Address, Request{Query: own, Target: target})
			require.NoError(t, err)
			alone.Keys, alone.name = group.Keys, group.name
			assert.Equal(t, alone, group)
		}
	}
}

func TestTooManyGroupsAreRefused(t *testing.T) {
	request := Request{Query: "SELECT 0 AS low, 1 AS high, generate_series(0, 100000) AS g", By: []expr.Expr{expr.Column("g")}}
	_, err := readTable(t.Context(), t, postgrestest.New(t).Address, request)
	assert.ErrorIs(t, err, table.ErrGroups)
}
