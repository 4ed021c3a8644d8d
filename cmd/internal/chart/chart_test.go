package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

var inf = math.Inf(1)

func window(rank int64, low, high float64) []model.Window {
	return []model.Window{{Rank: rank, Range: model.Range{Low: low, High: high}}}
}

var plain = value.NewAxis(value.Number)

func between(low, high float64) value.Range { return plain.Range(model.Range{Low: low, High: high}) }

func within(delta float64) Heading {
	return Heading{Title: "a & b", Goal: report.Goal{Precision: dataset.Precision{Delta: delta}}}
}

// texts checks that a picture is small, well-formed SVG with finite
// coordinates, and returns what is written on it.
func texts(t *testing.T, p Picture) []string {
	t.Helper()
	var svg bytes.Buffer
	require.NoError(t, Write(&svg, p, SVG))
	assert.Less(t, svg.Len(), 150_000)
	assert.NotRegexp(t, `NaN|Inf`, svg.String())
	assert.Contains(t, svg.String(), "sans-serif")
	var picture struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal(svg.Bytes(), &picture))
	return append(picture.Texts, picture.Turned...)
}

// pixels counts those of one colour in the PNG, below the legend.
func pixels(t *testing.T, p Picture, want color.NRGBA) (n int) {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, Write(&file, p, PNG))
	picture, err := png.Decode(&file)
	require.NoError(t, err)
	for y := (margin + titleHeight + keyHeight) * pngDPI / 72; y < picture.Bounds().Dy(); y += 2 {
		for x := 0; x < picture.Bounds().Dx(); x += 2 {
			if color.NRGBAModel.Convert(picture.At(x, y)) == want {
				n++
			}
		}
	}
	return n
}

func TestFormatOf(t *testing.T) {
	format, err := FormatOf("a.svg/B.PNG")
	require.NoError(t, err)
	assert.Equal(t, PNG, format)
	_, err = FormatOf("plan.pdf")
	assert.ErrorContains(t, err, ".svg or .png")
}

func TestPlanNamesItemsAsText(t *testing.T) {
	p := Plan{Axis: plain,
		Heading: within(0.5), Cost: 2500, Windows: window(2, 1, 3), Obstructions: []model.Range{{Low: 1, High: 3}}, Queries: []int{1},
		Items: []model.Item{
			{ID: "</text><script>", Low: -inf, High: 2, Cost: 1},
			{ID: "a\x00\n\xffb", Low: 1, High: 3, Cost: 2500},
			{ID: strings.Repeat("long", 1e5), Low: 1e9, High: 1e9, Cost: 1},
		},
	}
	assert.Subset(t, texts(t, p), []string{
		"a & b", "</text><script>", "a  \ufffdb", "2,500", "rank 2", "value", "1 obstruction to clear",
		"Query 1 of 3 items, at a cost of 2,500, for a width of at most 0.5",
	})
	assert.Less(t, p.figure().x.max, 4.0, "the outlier is left out")
}

func TestOnlyQueriedItemsAreMarked(t *testing.T) {
	p := Plan{Axis: plain, Items: []model.Item{{Low: 1, High: 1, Cost: 1}, {Low: 0, High: 2, Cost: 1}}}
	assert.Zero(t, pixels(t, p, vermilion))
	p.Queries = []int{0}
	assert.Positive(t, pixels(t, p, vermilion))
}

func TestHistogramCountsEveryItem(t *testing.T) {
	p := Plan{Axis: plain, Items: workload.Items("fleet", 100_000, 1), Windows: window(50_000, -10, 10)}
	x := newAxis("", -20, 20, 0, 10)
	queried, atZero := make([]bool, len(p.Items)), 0
	for i, it := range p.Items {
		if it.Low <= 0.05 && it.High >= 0.05 {
			atZero++
			if atZero == 1 {
				queried[i], p.Queries = true, []int{i}
			}
		}
	}
	_, p.place = onAxis(p.Goal, plain, nil)
	c := newHistogram(p.bounds, queried, x)
	assert.InEpsilon(t, atZero, c.across[unqueriedKind][bins/2], 0.01)
	assert.Equal(t, 1, c.across[queriedKind][bins/2])
	assert.Contains(t, c.sample(p.bounds, queried, x), p.Queries[0])
	assert.Contains(t, texts(t, p), "items that reach the value")
}

func TestAnyScaleCanBeDrawn(t *testing.T) {
	ends := []float64{-inf, -math.MaxFloat64, -1, 0, 5e-324, 1e-200, 1e15, 1e15 + 1, math.MaxFloat64, inf}
	for i, low := range ends[:len(ends)-1] {
		for _, high := range ends[max(i, 1):] {
			for _, n := range []int{1, maxRows + 1} {
				p := Plan{Axis: plain, Items: make([]model.Item, n), Windows: window(int64(n%2), low, high), Heading: within(inf)}
				p.Items[0] = model.Item{Low: low, High: high}
				assert.Contains(t, texts(t, p), "value")
			}
			spent := math.Abs(clamp(high, -1e299, 1e299))
			assert.Contains(t, texts(t, Run{Axis: plain, Steps: []Step{{0, window(1, low, high)}, {spent, window(1, low, high)}}}), "cost spent")
			assert.Contains(t, texts(t, Curve{Lines: []Line{{Points: []Point{{0, spent, spent}, {math.Abs(low), 0, 0}}}}}), "cost")
		}
	}
	assert.Contains(t, texts(t, Curve{}), "cost")
}

func TestLongRunStaysSmall(t *testing.T) {
	r := Run{Axis: plain, Width: 1.00002}
	for i := range 100_000 {
		r.Steps = append(r.Steps, Step{float64(i), window(1, float64(i)/1e5, 3-float64(i)/1e5)})
	}
	assert.Contains(t, texts(t, r), "Spending 99,999 left a width of 1.00002")
}

func TestCurveOmitsAnUnknownOnlineBound(t *testing.T) {
	const online = "asking one at a time, at worst"
	assert.Contains(t, texts(t, Curve{Lines: []Line{{Points: []Point{{0, 5, 4}, {1, 0, 0}}}}}), online)
	assert.NotContains(t, texts(t, Curve{Lines: []Line{{Points: []Point{{0, 5, math.NaN()}, {1, 0, math.NaN()}}}}}), online)
}

func TestHistoryStaysShortAndKeepsItsEnds(t *testing.T) {
	var h History
	const last = 10*maxSteps + 1
	for n := range last + 1 {
		h.Add(Step{Spent: float64(n)})
	}
	steps := h.Steps()
	require.LessOrEqual(t, len(steps), maxSteps+1)
	for i, s := range steps[:len(steps)-1] {
		require.EqualValues(t, 16*i, s.Spent)
	}
	assert.EqualValues(t, last, steps[len(steps)-1].Spent)
}
