package usage

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEditDistance(t *testing.T) {
	for pair, want := range map[[2]string]int{{"", "abc"}: 3, {"kitten", "sitting"}: 3, {"detla", "delta"}: 1, {"ca", "abc"}: 3} {
		assert.Equal(t, want, editDistance(pair[0], pair[1]), pair)
		assert.Equal(t, want, editDistance(pair[1], pair[0]), pair)
	}
}
