package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
)

// exactRange has the ends of a range as JSON wrote them.
type exactRange struct {
	Low, High json.RawMessage
	Above     []json.RawMessage
	AtMost    []json.RawMessage `json:"at_most"`
}

func (o outcome) ranges(t *testing.T) (targets, quantiles []exactRange) {
	t.Helper()
	require.Equal(t, exitDone, o.code, o.stderr)
	var object struct{ Targets, Quantiles []exactRange }
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &object))
	return object.Targets, object.Quantiles
}

func (r exactRange) ends() []string {
	return []string{strings.Trim(string(r.Low), `"`), strings.Trim(string(r.High), `"`)}
}

// The quantile q of n values lies at the position q·(n − 1), counted from 0.
func TestInterpolationEqualsValuesWorkedOutByHand(t *testing.T) {
	const numbers = "low,high,value\n0,50,10\n0,50,1\n0,50,40\n0,50,2\n"
	for _, c := range []struct{ table, quantile, want string }{
		{numbers, "0.5", "6"},     // 2 + 0.5·8
		{numbers, "0.25", "1.75"}, // 1 + 0.75·1
		{numbers, "0.9", "31"},    // 10 + 0.7·30
		{numbers, "1", "40"},
		{"low,high,value\n-1,1,-0.1\n-1,1,0.2\n", "0.1", "-0.07"},
		{"low,high,value\n2024-02-01,2024-04-01,2024-02-28\n2024-02-01,2024-04-01,2024-03-02\n", "0.5", "2024-02-29T12:00:00Z"},
		{"low,high,value\n1,1700000000000000009,1700000000000000001\n3,1700000000000000009,1700000000000000004\n", "0.5", "1700000000000000002.5"},
	} {
		_, quantiles := invoke(t, c.table, "run", "-", "--delta", "0", "--interpolate", "--quantile", c.quantile, "--json").ranges(t)
		require.Len(t, quantiles, 1)
		assert.Equal(t, []string{c.want, c.want}, quantiles[0].ends())
	}
}

// Bounds that a float64 holds, and bounds that it does not, over spans that an
// origin serves and spans that need places.
func TestNanosecondsAreExact(t *testing.T) {
	const epoch = 1_700_000_000_000_000_000
	spellings := map[string]func(int64) string{
		"integers": func(ns int64) string { return strconv.FormatInt(ns, 10) },
		"times":    func(ns int64) string { return time.Unix(0, ns).UTC().Format(time.RFC3339Nano) },
	}
	for name, spell := range spellings {
		for _, c := range []struct{ step, outlier int64 }{{1, 0}, {1e9, 0}, {1, 1e17}, {1e9, 1e17}} {
			random := rand.New(rand.NewPCG(3, 4))
			values := []int64{epoch - c.outlier}
			table := fmt.Sprintf("low,high,value\n%[1]s,%[1]s,%[1]s\n", spell(values[0]))
			for range 20 {
				value := epoch + 1 + random.Int64N(90)
				low, high := (value-random.Int64N(30))/c.step*c.step, ((value+random.Int64N(30))/c.step+1)*c.step
				values = append(values, value)
				table += fmt.Sprintf("%s,%s,%s\n", spell(low), spell(high), spell(value))
			}
			slices.Sort(values)
			median, journal := values[10], filepath.Join(t.TempDir(), "journal")
			label := fmt.Sprint(name, c)

			settled, _ := invoke(t, table, "run", "-", "--threshold", spell(median-1), "--threshold", spell(median), "--journal", journal, "--json").ranges(t)
			assert.Equal(t, []int{1, 1}, []int{len(settled[0].Above), len(settled[0].AtMost)}, label)
			resumed := invoke(t, table, "run", "-", "--delta", "0", "--journal", journal, "--json")
			targets, _ := resumed.ranges(t)
			assert.Equal(t, []string{spell(median), spell(median)}, targets[0].ends(), label)
			assert.Positive(t, resumed.object(t)["resumed"], label)
			assert.NotContains(t, resumed.stderr, "rounded", label)
		}
	}
}

func TestSumsAndMeansPrintExactly(t *testing.T) {
	const cents = "low,high,value\n80000000000000.01,80000000000000.01,80000000000000.01\n0.01,0.03,0.02\n"
	const epochs = "low,high,value\n1700000000000000000,1700000001000000000,1700000000123456789\n1,1,1\n"
	const third = "low,high,value\n0,3,1\n0,0,0\n0,0,0\n"
	for _, c := range []struct{ table, command, want string }{
		{cents, "run --stat sum --delta 0", "Before       80000000000000.02 to 80000000000000.04, width 0.02\nNow          exactly 80000000000000.03\n"},
		{cents, "plan --stat sum --delta 0 --json", `"low":80000000000000.02,"high":80000000000000.04`},
		{"low,high\n70368744177664.01,70368744177664.01\n0.02,0.02\n", "plan --stat sum --delta 0", "exactly 70368744177664.03\n"},
		{"low,high\n80000000000000.09,80000000000000.09\n0.04,0.04\n", "plan --stat sum --delta 0", "exactly 80000000000000.13\n"},
		{epochs, "run --stat sum --delta 0", "exactly 1700000000123456790\n"},
		{epochs, "run --stat mean --delta 0 --threshold 850000000061728394", "exactly 850000000061728395\nThreshold    the mean is above"},
		{third, "run --stat mean --delta 0 --threshold 0.3333333333333333", "exactly 0.33333333333333333\nThreshold    the mean is above"},
	} {
		got := invoke(t, c.table, append(strings.Fields(c.command), "-")...)
		assert.Contains(t, got.stdout, c.want, c.command)
		assert.Empty(t, got.stderr, c.command)
	}
}

func TestAThresholdKeepsDigitsThatTheBoundsLack(t *testing.T) {
	targets, _ := invoke(t, "low,high\n0.3,0.3\n", "plan", "-", "--threshold", "0.299999999999999999", "--threshold", "0.3", "--json").ranges(t)
	assert.Equal(t, []json.RawMessage{[]byte("0.299999999999999999")}, targets[0].Above)

	open := invoke(t, "low,high\n0.1,0.3\n", "plan", "-", "--threshold", "0.299999999999999999", "--json")
	assert.Len(t, open.object(t)["queries"], 1)
}

func TestDatesComeFromADatabase(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec(`CREATE TABLE visits (id int, site text, low date, high date, value timestamptz);
		INSERT INTO visits VALUES
			(1, 'a', '2024-01-01', '2024-03-01', '2024-02-10 08:30:00.000001+01'),
			(2, 'a', '2024-02-01', '2024-04-01', '2024-03-05 00:00+00'),
			(3, 'b', '2024-02-01', NULL, '2025-01-01 00:00+00')`)
	args := []string{"run", schema.Address, "--query", "SELECT * FROM visits", "--delta", "1h", "--json"}
	for _, source := range [][]string{nil, {"--source-query", "SELECT value FROM visits WHERE id = $1"}} {
		targets, _ := invoke(t, "", slices.Concat(args, source, []string{"--where", "site=a"})...).ranges(t)
		assert.Equal(t, []string{"2024-02-10T07:30:00.000001Z", "2024-02-10T07:30:00.000001Z"}, targets[0].ends())
		assert.Contains(t, invoke(t, "", slices.Concat(args, source, []string{"--by", "site"})...).stdout, `"low":"2025-01-01"`)
	}
}
