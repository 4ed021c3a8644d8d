package integrality

import (
	"bufio"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/internal/base/effort"
)

// A long multiplier of a long row is a small file, and a huge combination.
func TestACombinationStopsAtTheLimitOfMemory(t *testing.T) {
	const n = 10_000
	v := &viprChecker{sums: make([]*fractionSum, n), expiring: map[int][]int{}}
	v.words = words{limit: effort.New(t.Context(), effort.Unlimited), in: bufio.NewReader(strings.NewReader("1 0 " + strings.Repeat("7", 5000)))}
	row := &constraint{right: new(big.Rat), terms: slices.Repeat([]exactTerm{{coef: big.NewRat(1, 1)}}, n)}
	for j := range row.terms {
		row.terms[j].line = j
	}
	v.keep(row)
	v.held = maxHeld - 1<<20
	v.readCombination(new(constraint))
	assert.ErrorContains(t, v.err, "needs more than 1024 MiB")
}
