package postgres

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

func rowsOf(values string) string { return "SELECT * FROM (VALUES " + values + ") AS t(low, high)" }

func TestTextIsReadAsInAFile(t *testing.T) {
	address := postgrestest.New(t).Address
	request := Request{Query: rowsOf("('N/A', '1,200.5'), ('-999', 'n.b.'), ('$2', '')"), Missing: []string{"-999", "n.b."}, Target: model.Sum()}
	result, err := readTable(t.Context(), t, address, request)
	require.NoError(t, err)
	inf := math.Inf(1)
	want := []model.Item{{ID: "1", Low: -inf, High: 1200.5, Cost: 1}, {ID: "2", Low: -inf, High: inf, Cost: 1}, {ID: "3", Low: 2, High: inf, Cost: 1}}
	assert.Equal(t, want, result.Groups[0].Items)
	assert.Contains(t, result.Notes, `in column "low", a missing number is written "N/A"`)

	for values, message := range map[string]string{
		"('1', '2'), ('1', 'twelve')":                       `row 2 of the query, column "high": "twelve"`,
		"('03/04/2024', '2024-05-01')":                      `row 1 of the query, column "low": the date "03/04/2024"`,
		"('2024-01-01', '2024-05-01'), ('7', '2024-05-01')": `row 2 of the query, column "low": "7" is a number among dates`,
		"(date '2024-02-01', date '2024-01-01')":            "low 2024-02-01 is above high 2024-01-01",
		"(1, date '2024-01-01')":                            "one holds dates and the other does not",
		"(9007199254740993, 9007199254740992)":              "low 9007199254740993 is above high 9007199254740992",
		"(1, 1e400)":                                        "beyond the range of a float64",
	} {
		_, err := readTable(t.Context(), t, address, Request{Query: rowsOf(values), Dates: true})
		assert.ErrorContains(t, err, message)
	}
}

func TestDatesAndLargeIntegersAreExact(t *testing.T) {
	address := postgrestest.New(t).Address + "&timezone=Asia/Tokyo&DateStyle=German"
	for values, want := range map[string]string{
		"(date '2024-03-04', date '2024-03-09')":                                   "2024-03-04 2024-03-09",
		"('2024-03-04', '2024-03-09')":                                             "2024-03-04 2024-03-09",
		"(timestamp '2024-03-04 01:02:03.000004', timestamptz '2024-03-05 10:00')": "2024-03-04T01:02:03.000004Z 2024-03-05T01:00:00Z",
		"(1700000000000000001, 1700000000000000099)":                               "1700000000000000001 1700000000000000099",
		"(1, 2), (3, 9007199254740993), (5, 9000000000000000001)":                  "3 9007199254740993",
	} {
		result, err := readTable(t.Context(), t, address, Request{Query: rowsOf(values), Dates: true, Mapping: value.Places})
		require.NoError(t, err, values)
		selection, err := model.NewSelection(t.Context(), result.Groups[0].Items, model.Median())
		require.NoError(t, err)
		window := selection.Windows()[0]
		assert.Equal(t, want, result.Axis.Format(window.Low)+" "+result.Axis.Format(window.High))
	}

	result, err := readTable(t.Context(), t, address, Request{Query: rowsOf("(1700000000000000001, 1700000000000000099)")})
	require.NoError(t, err)
	assert.Contains(t, strings.Join(result.Notes, "\n"), "1700000000000000001 have more digits than a float64 holds")
}

func TestPercentMarginsAndCountsOfZero(t *testing.T) {
	const query = "SELECT * FROM (VALUES (-200, 5, 3), (7, 1, 0)) AS t(estimate, margin_percent, multiplicity)"
	result, err := readTable(t.Context(), t, postgrestest.New(t).Address, Request{Query: query})
	require.NoError(t, err)
	assert.Equal(t, []model.Item{{ID: "1", Low: -210, High: -190, Cost: 1, Count: 3}}, result.Groups[0].Items)
	assert.Contains(t, result.Notes, "left out 1 row with the count 0")
}

func TestAMarginIsAddedByTheServer(t *testing.T) {
	address := postgrestest.New(t).Address + "&timezone=Europe/Berlin"
	for row, want := range map[string]string{
		"date '2024-03-01', interval '1 month'":              "2024-02-01 2024-04-01",
		"'2024-03-31T00:00:00.000000001Z', interval '1 mon'": "2024-02-29T00:00:00.000000001Z 2024-04-30T00:00:00.000000001Z",
		"timestamptz '2024-03-31 12:00Z', interval '1 day'":  "2024-03-30T13:00:00Z 2024-04-01T12:00:00Z",
	} {
		request := Request{Query: "SELECT * FROM (VALUES (" + row + ")) AS t(estimate, margin)", Dates: true, Mapping: value.Places}
		result, err := readTable(t.Context(), t, address, request)
		require.NoError(t, err, row)
		it := result.Groups[0].Items[0]
		assert.Equal(t, want, result.Axis.Format(it.Low)+" "+result.Axis.Format(it.High))
	}
}

func TestOneMarginForEveryRow(t *testing.T) {
	address := postgrestest.New(t).Address
	for _, c := range []struct{ estimate, margin, want string }{
		{"0.3", "±0.1", "0.2 0.4"}, {"-200", "+-2,5%", "-205 -195"}, {"date '2024-03-01'", "±2d", "2024-02-28 2024-03-03"},
	} {
		request := Request{Query: "SELECT " + c.estimate + " AS last", Names: table.Names{Estimate: "last", Margin: c.margin}, Dates: true, Mapping: value.Places}
		result, err := readTable(t.Context(), t, address, request)
		require.NoError(t, err, c)
		it := result.Groups[0].Items[0]
		assert.Equal(t, c.want, result.Axis.Format(it.Low)+" "+result.Axis.Format(it.High))
	}
}
