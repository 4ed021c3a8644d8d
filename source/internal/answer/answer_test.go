package answer

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/internal/sourcetest"
)

func TestFormatReads(t *testing.T) {
	oneRange := []model.Range{{Low: 1, High: 2}}
	for _, c := range []struct {
		Format
		text string
		want []model.Range
	}{
		{Format{}, "\ufeff 1.5\r\n", sourcetest.Points(1.5)},
		{Format{}, "+.5", sourcetest.Points(0.5)},
		{Format{}, `"-2e3"`, sourcetest.Points(-2000)},
		{Format{}, `{"id": 9, "Value": "7"}`, sourcetest.Points(7)},
		{Format{}, "1\n2\n", sourcetest.Points(1, 2)},
		{Format{}, `{"values": [1, {"value": 2}]}`, sourcetest.Points(1, 2)},
		{Format{}, `{"low": 1, "high": 2}`, oneRange},
		{Format{}, `[[1, 2]]`, oneRange},
		{Format{Pairs: true}, "1 2", oneRange},
		{Format{Pairs: true}, "[1, 2]", oneRange},
		{Format{Pairs: true}, "1", sourcetest.Points(1)},
		{Format{Field: "@t*"}, `{"@tx": 3, "@t*": 4}`, sourcetest.Points(4)},
		{Format{Field: "data.1.t"}, `{"data": [0, {"t": 4}]}`, sourcetest.Points(4)},
	} {
		values, err := NewFormat(c.Field, c.Pairs, nil).Parse(c.text, new(secret.Set))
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
		values, err := Format{Axis: c.axis}.Parse(c.text, new(secret.Set))
		require.NoError(t, err)
		require.Len(t, values, 1)
		assert.Equal(t, c.want, c.axis.Format(values[0].Low))
	}

	_, err := Format{Axis: value.NewAxis(value.Date)}.Parse("20", new(secret.Set))
	assert.ErrorIs(t, err, errNotDate)

	plain := value.NewAxis(value.Number)
	_, err = Format{Axis: plain}.Parse("0.30000000000000004 1700000000000000003", new(secret.Set))
	require.NoError(t, err)
	assert.Equal(t, 1, plain.Rounded())
}

func TestFormatRefuses(t *testing.T) {
	for _, text := range []string{
		"null", "NaN", "inf", "1e999", "0x10", "1_000", "1,234", "12 kg", "true", "<html>", `{"value": null}`, `{"error": 404}`, "[[1, 2, 3]]", `{"value": 1`,
	} {
		_, err := NewFormat("", false, nil).Parse(text, new(secret.Set))
		assert.ErrorContains(t, err, text)
	}
	_, err := NewFormat("", false, nil).Parse(" \n", new(secret.Set))
	assert.ErrorContains(t, err, "empty")
	_, err = NewFormat("a.7", false, nil).Parse(`{"a": [1]}`, new(secret.Set))
	assert.ErrorContains(t, err, `no field "a.7"`)
}
