package value

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

func rational(t *testing.T, text string) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(text)
	require.True(t, ok, text)
	return r
}

func TestValuesAgreeWithRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() string {
		digits := fmt.Sprint(random.Int64() >> random.IntN(63) * int64(1-2*random.IntN(2)))
		if random.IntN(4) == 0 {
			digits += fmt.Sprint(random.Uint64() >> random.IntN(64))
		}
		return fmt.Sprintf("%se%d", digits, random.IntN(8<<random.IntN(4))-18)
	}
	for range 3000 {
		a, b := draw(), draw()
		v := values(t, a, b)
		x, y := rational(t, a), rational(t, b)
		require.Equal(t, x.Cmp(y), v[0].Compare(v[1]), "%s %s", a, b)
		require.Zero(t, new(big.Rat).Add(x, y).Cmp(rational(t, v[0].Add(v[1]).String())), "%s + %s", a, b)
		require.Zero(t, new(big.Rat).Sub(x, y).Cmp(rational(t, v[0].Sub(v[1]).String())), "%s - %s", a, b)
		require.Equal(t, v[0], FromRat(x), a)
		if y.Sign() > 0 {
			quotient := new(big.Rat).Quo(x, y)
			floor := new(big.Rat).SetInt(new(big.Int).Div(quotient.Num(), quotient.Denom()))
			require.Zero(t, floor.Mul(floor, y).Cmp(v[0].Floor(v[1]).Rat()), "%s floored to %s", a, b)
		}

		want, _ := x.Float64()
		got, exact := v[0].Float()
		require.Equal(t, want, got, a)
		require.Equal(t, decimal.Rat(want).Cmp(x) == 0, exact, a)
	}
	for _, text := range []string{"", "-", ".", "1e", "1,5", "0x1", "inf", "1e400", "1e-400", "1e99999", strings.Repeat("7", 101)} {
		_, ok := ParseDecimal(text)
		assert.False(t, ok, text)
	}
	assert.Equal(t, "-9223372036854775808", FromInt(math.MinInt64).String())
}

func TestTimesAsTheyAreWritten(t *testing.T) {
	for text, want := range map[string]string{
		"2024-03-04":                      "2024-03-04",
		"2024/3/4":                        "2024-03-04",
		"4 Mar 2024":                      "2024-03-04",
		"1869-12-31":                      "1869-12-31",
		"2024-03-04 12:30":                "2024-03-04T12:30:00",
		"Mar 4, 2024 1:05 PM":             "2024-03-04T13:05:00",
		"04/Mar/2024:12:30:00 +0100":      "2024-03-04T11:30:00Z",
		"2024-03-04 9:30:00.25":           "2024-03-04T09:30:00.25",
		"2024-03-04 12:30:00 +01:00":      "2024-03-04T11:30:00Z",
		"2024-03-04T24:00:00":             "2024-03-05T00:00:00",
		"2024-03-04T12:30:00.000000001Z":  "2024-03-04T12:30:00.000000001Z",
		"1969-03-04 12:30:00,5+01":        "1969-03-04T11:30:00.5Z",
		"2024-03-04 23:30:00-03:30":       "2024-03-05T03:00:00Z",
		"2024-03-04 12:30:00 UTC":         "2024-03-04T12:30:00Z",
		"20240304T123000+0100":            "2024-03-04T11:30:00Z",
		"2024-03-04 12:30:00.1 +0100 CET": "2024-03-04T11:30:00.1Z",
	} {
		v, err := ParseTime(text)
		require.NoError(t, err)
		assert.Equal(t, want, v.String(), text)
	}
	for text, want := range map[string]string{
		"03/04/2024":           "ambiguous: it could be 3 April or 4 March",
		"13.04.24 10:00":       "ambiguous between day and month",
		"2023-02-29":           "not a valid date",
		"2024-00-10":           "not a valid date",
		"2024-03-04 24:01":     "not a valid date",
		"2024-03-04 12:30 EST": "not a valid date",
		"12:30:00":             "is not a date",
		"20240304":             "is not a date",
	} {
		_, err := ParseTime(text)
		assert.ErrorContains(t, err, want)
	}
}

func TestWidths(t *testing.T) {
	dates, numbers := Date, Number
	for text, want := range map[string]struct {
		seconds float64
		printed string
	}{
		"0": {0, "0s"}, "90s": {90, "1m30s"}, "2h": {7200, "2h"}, "1.5d": {129600, "1d12h"}, "2 weeks": {1209600, "14d"},
		"1h0.1s": {3600.1, "1h0.1s"}, "98ns": {9.8e-8, "98ns"}, "1500us": {0.0015, "1.5ms"},
	} {
		seconds, err := dates.ParseWidth(text)
		require.NoError(t, err)
		assert.Equal(t, want.seconds, seconds)
		assert.Equal(t, want.printed, dates.FormatWidth(seconds))
	}
	for text, want := range map[string]string{"3": "not a duration", "": "not a duration", "1y": "the units are", "-1d": "not a duration", "1%": "no meaning for dates"} {
		_, err := dates.ParseWidth(text)
		assert.ErrorContains(t, err, want)
	}
	for text, want := range map[string]string{"3d": "the values are numbers", "-1": "not a width", "nan": "not a width"} {
		_, err := numbers.ParseWidth(text)
		assert.ErrorContains(t, err, want)
	}
}

func TestFloatsPrintAsTheirShortestDecimal(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range 3000 {
		x := math.Float64frombits(random.Uint64())
		if i%2 == 0 {
			x = float64(random.IntN(2000)-1000) * math.Pow10(random.IntN(40)-15)
		}
		if math.IsNaN(x) {
			continue
		}
		v := FromFloat(x)
		require.Equal(t, decimal.Format(x), v.String())
		back, exact := v.Float()
		require.True(t, exact)
		require.Equal(t, x, back)
	}
}

func TestPrinting(t *testing.T) {
	for _, c := range []struct {
		v          Value
		text, json string
	}{
		{FromDecimal(150, -2).WithPlaces(2), "1.50", "1.50"},
		{FromInt(0).WithPlaces(2), "0.00", "0.00"},
		{FromInt(7).Spelled("007"), "007", "7"},
		{Inf(-1).As(Time), "-inf", `"-Infinity"`},
		{FromDuration(-90 * time.Second), "-1m30s", "-90"},
		{FromInt(86400).As(TimeOfDay), "24:00:00", `"24:00:00"`},
		{FromDecimal(-1, -9).As(LocalTime), "1969-12-31T23:59:59.999999999", `"1969-12-31T23:59:59.999999999"`},
		{FromBool(true), "true", "true"},
		{None(), "", "null"},
	} {
		assert.Equal(t, c.text, c.v.String())
		encoded, err := json.Marshal(c.v)
		require.NoError(t, err)
		assert.Equal(t, c.json, string(encoded))
	}
}

func TestZonesRelateInstantsAndClocks(t *testing.T) {
	zone, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)
	for text, want := range map[string]string{
		"2026-01-02":           "2026-01-02T05:00:00Z",
		"2026-01-02T00:00:00Z": "2026-01-02T00:00:00Z",
		"2026-03-08 02:30":     "2026-03-08T07:00:00Z", // skipped
		"2026-03-08 03:30":     "2026-03-08T07:30:00Z",
		"2026-11-01 01:30":     "2026-11-01T05:30:00Z", // repeated
		"2026-11-01 02:00":     "2026-11-01T07:00:00Z",
	} {
		v, err := Type{Kind: Time, Zone: zone}.Parse(text)
		require.NoError(t, err)
		assert.Equal(t, want, v.String(), text)
	}
	v, err := Type{Kind: LocalTime, Zone: zone}.Parse("2026-07-01T12:00:00Z")
	require.NoError(t, err)
	assert.Equal(t, "2026-07-01T08:00:00", v.String())
}

func TestInferKeepsNamesApart(t *testing.T) {
	for texts, want := range map[string]Kind{
		"1|2.5|NaN|null|":                   Number,
		"01|02|12":                          Number,
		"9007199254740992|9007199254740993": Number,
		"1.1|1.10":                          Text,
		"7|007":                             Text,
		"1|other":                           Text,
		"None":                              Text,
		"true|False":                        Boolean,
		"2026-01-01|2026/01/02":             Date,
		"2026-01-01|2026-01-01 10:00":       LocalTime,
		"2026-01-01 10:00|2026-01-01T10:00:00+0100": Time,
	} {
		assert.Equal(t, want, Infer(strings.Split(texts, "|")).Kind, texts)
	}
}

func TestRangesAreMeasuredExactly(t *testing.T) {
	v := values(t, "0.1", "0.3", "1700000000000000001", "1700000000000000004")
	small, large := Range{v[0], v[1]}, Range{v[2], v[3]}
	assert.Equal(t, 0.2, small.Width())
	assert.Equal(t, 2.0, small.RelativeWidth(0))
	assert.Zero(t, small.RelativeWidth(0.2))
	assert.Equal(t, 3.0, large.Width())
	assert.Equal(t, math.Inf(1), Everything().RelativeWidth(1))
	assert.Equal(t, "850000000000000000.55", small.Toward(large, big.NewRat(1, 2)).Low.String())
}
