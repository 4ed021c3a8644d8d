package chart

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

func risingBlocks(n int) Blocks {
	picture := Blocks{Column: `<a&"b">`, Answers: []value.Range{between(5, 5)}}
	for i := range n {
		picture.Blocks = append(picture.Blocks, Block{Range: between(float64(i), float64(i+1)), Size: 10})
	}
	return picture
}

func TestOneReadBlockShowsAmongAnyNumber(t *testing.T) {
	for _, n := range []int{1, 100_000} {
		picture := risingBlocks(n)
		assert.Zero(t, pixels(t, picture, vermilion))
		picture.Blocks[n/2].Read = true
		assert.Positive(t, pixels(t, picture, vermilion), n)
		assert.Contains(t, texts(t, picture), picture.Column)
	}
}

func TestBlocksWithoutBoundsAreDrawn(t *testing.T) {
	unbounded := value.Everything()
	picture := Blocks{Heading: Heading{Title: "title"}, Blocks: []Block{{Range: unbounded, Size: 1}}, Answers: []value.Range{unbounded}}
	assert.Contains(t, texts(t, picture), "title")
}

func TestAnOutlierDoesNotFlattenTheBlocks(t *testing.T) {
	picture := risingBlocks(100)
	picture.Blocks[7].High = value.FromInt(1e9)
	assert.Equal(t, model.Range{Low: 0, High: 100}, picture.view(scale{}).Range)
}
