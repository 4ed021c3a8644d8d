package source

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// awkwardIDs must reach every source unchanged.
var awkwardIDs = []string{
	"plain", ".", "..", "a/b", "../up", "-x", "--help", "a b", `"quoted"`, "it's", "a+b&c=d", "50%", "a%2Fb", "?#", "{id}",
	"$(exit 1); `x` | *", `back\slash`, "'; DROP TABLE t; --", "é日本", "two\nlines",
}

func points(xs ...float64) (values []model.Range) {
	for _, x := range xs {
		values = append(values, model.Range{Low: x, High: x})
	}
	return values
}

func TestFormatReads(t *testing.T) {
	oneRange := []model.Range{{Low: 1, High: 2}}
	for _, c := range []struct {
		Format
		text string
		want []model.Range
	}{
		{Format{}, "\ufeff 1.5\r\n", points(1.5)},
		{Format{}, "+.5", points(0.5)},
		{Format{}, `"-2e3"`, points(-2000)},
		{Format{}, `{"id": 9, "Value": "7"}`, points(7)},
		{Format{}, "1\n2\n", points(1, 2)},
		{Format{}, `{"values": [1, {"value": 2}]}`, points(1, 2)},
		{Format{}, `{"low": 1, "high": 2}`, oneRange},
		{Format{}, `[[1, 2]]`, oneRange},
		{Format{Pairs: true}, "1 2", oneRange},
		{Format{Pairs: true}, "[1, 2]", oneRange},
		{Format{Pairs: true}, "1", points(1)},
		{Format{Field: "data.1.t"}, `{"data": [0, {"t": 4}]}`, points(4)},
	} {
		values, err := c.parse(c.text, new(secret.Set))
		assert.NoError(t, err, c.text)
		assert.Equal(t, c.want, values, c.text)
	}
}

func TestFormatKeepsDatesAndEveryDigit(t *testing.T) {
	const epoch = 1_700_000_000_000_000_000
	shifted, _ := value.Fit(value.Number, []value.Value{value.FromInt(epoch + 1), value.FromInt(epoch + 9)}, value.Origin)
	for _, c := range []struct {
		axis       *value.Axis
		text, want string
	}{
		{shifted, `{"value": 1700000000000000003}`, "1700000000000000003"},
		{value.NewAxis(value.Time), "2024-03-04 12:30:00+01", "2024-03-04T11:30:00Z"},
		{value.NewAxis(value.Date), `["2024-03-04"]`, "2024-03-04"},
	} {
		values, err := Format{Axis: c.axis}.parse(c.text, new(secret.Set))
		require.NoError(t, err)
		require.Len(t, values, 1)
		assert.Equal(t, c.want, c.axis.Format(values[0].Low))
	}

	_, err := Format{Axis: value.NewAxis(value.Date)}.parse("20", new(secret.Set))
	assert.ErrorIs(t, err, errNotDate)

	plain := value.NewAxis(value.Number)
	_, err = Format{Axis: plain}.parse("0.30000000000000004 1700000000000000003", new(secret.Set))
	require.NoError(t, err)
	assert.Equal(t, 1, plain.Rounded())
}

func TestFormatRefuses(t *testing.T) {
	for _, text := range []string{
		"null", "NaN", "inf", "1e999", "0x10", "1_000", "1,234", "12 kg", "true", "<html>", `{"value": null}`, `{"error": 404}`, "[[1, 2, 3]]", `{"value": 1`,
	} {
		_, err := Format{}.parse(text, new(secret.Set))
		assert.ErrorContains(t, err, text)
	}
	_, err := Format{}.parse(" \n", new(secret.Set))
	assert.ErrorContains(t, err, "empty")
	_, err = Format{Field: "a.7"}.parse(`{"a": [1]}`, new(secret.Set))
	assert.ErrorContains(t, err, `no field "a.7"`)
}
