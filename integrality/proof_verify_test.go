package integrality

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/integrality/internal/unimodular"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
)

func verifyYes(a *matrices.Matrix, proof Proof) error {
	return signsOf(a.Linear()).verifyDecomposition(proof.Removed, proof.Blocks)
}

func copyOf(t *testing.T, proof Proof) (copied Proof) {
	t.Helper()
	text, err := json.Marshal(proof)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &copied))
	return copied
}

// example is a matrix and a proof whose first block has a certain form.
type example struct {
	matrix *matrices.Matrix
	proof  Proof
}

// pivotedThreeSum is the key of a 3-sum that needs a pivot, among the examples.
const pivotedThreeSum Form = "a 3-sum after a pivot"

func exampleOfEachForm(t *testing.T) map[Form]example {
	t.Helper()
	random := rand.New(rand.NewPCG(12, 12))
	network, runs := matrices.Network(random, 12, 40, 12), matrices.Runs(random, 10, 30, 6)
	candidates := []*matrices.Matrix{
		network, network.Transpose(), runs, runs.Transpose(), matrices.Assignment(3), matrices.Assignment(3).Transpose(),
		matrices.R10(), matrices.R10Chain(random, 2),
	}
	for pivots := range 20 {
		a := r12()
		a.PivotAtRandom(random, pivots)
		candidates = append(candidates, a)
	}
	examples := make(map[Form]example)
	for _, a := range candidates {
		a = a.Scramble(random)
		proof := decided(t, a)
		form := proof.Blocks[0].Form
		if form == ThreeSum && proof.Blocks[0].Sum.PivotRow != none {
			form = pivotedThreeSum
		}
		examples[form] = example{a, proof}
	}
	require.Len(t, examples, len(exportedForms)+1)
	return examples
}

func TestVerifierRejectsSpoiledDecompositions(t *testing.T) {
	examples := exampleOfEachForm(t)
	negateFirstNonzero := func(marker []int) {
		marker[slices.IndexFunc(marker, func(entry int) bool { return entry != 0 })] *= -1
	}
	firstWithTwin := func(p *Proof) *Removal {
		return &p.Removed[slices.IndexFunc(p.Removed, func(r Removal) bool { return r.Twin != none })]
	}
	for _, c := range []struct {
		form  Form
		spoil func(p *Proof, b *Block)
		says  string
	}{
		{R10, func(p *Proof, _ *Block) { p.Blocks = nil }, "left out"},
		{R10, func(p *Proof, b *Block) { p.Blocks = append(p.Blocks, *b) }, "listed twice"},
		{R10, func(_ *Proof, b *Block) { b.Rows[0] = 5 }, "does not exist"},
		{R10, func(_ *Proof, b *Block) { b.Form = "a hunch" }, "no evidence"},
		{R10, func(_ *Proof, b *Block) { b.NegatedRows = []int{-1} }, "not in its block"},
		{R10, func(p *Proof, b *Block) {
			rest := Block{Form: RowColours, Rows: b.Rows[1:], Columns: b.Columns}
			p.Blocks = []Block{{Form: RowColours, Rows: b.Rows[:1]}, rest}
		}, "join two blocks"},

		{ColumnRuns, func(p *Proof, _ *Block) { firstWithTwin(p).Twin = none }, "more than one nonzero"},
		{ColumnRuns, func(p *Proof, _ *Block) { firstWithTwin(p).Twin = firstWithTwin(p).Index }, "does not repeat"},
		{ColumnRuns, func(p *Proof, _ *Block) { firstWithTwin(p).Twin = 1000 }, "does not repeat"},
		{ColumnRuns, func(p *Proof, _ *Block) { p.Removed = p.Removed[1:] }, "left out"},

		{ColumnRuns, func(_ *Proof, b *Block) { b.Rows[0], b.Rows[3] = b.Rows[3], b.Rows[0] }, "no run"},
		{RowRuns, func(_ *Proof, b *Block) { b.NegatedRows = b.NegatedRows[1:] }, "no run"},
		{RowColours, func(_ *Proof, b *Block) { b.NegatedRows = b.NegatedRows[1:] }, "two entries of one sign"},
		{ColumnColours, func(_ *Proof, b *Block) { b.NegatedColumns = nil }, "two entries of one sign"},
		{Network, func(_ *Proof, b *Block) { b.Form = RowColours }, "two entries of one sign"},

		{Network, func(_ *Proof, b *Block) { b.RowArcs[0] = Arc{b.RowArcs[0].Head, b.RowArcs[0].Tail} }, "not the path"},
		{Network, func(_ *Proof, b *Block) { b.ColumnArcs[0] = b.ColumnArcs[1] }, "not the path"},
		{Network, func(_ *Proof, b *Block) { clear(b.RowArcs); clear(b.ColumnArcs) }, "has a cycle"},
		{Network, func(_ *Proof, b *Block) { b.RowArcs[0].Head = len(b.Rows) + 1 }, "do not fit"},
		{Network, func(_ *Proof, b *Block) { b.Form = TransposedNetwork }, "the tree has a cycle"},
		{TransposedNetwork, func(_ *Proof, b *Block) { b.RowArcs = b.RowArcs[1:] }, "do not fit"},
		{TransposedNetwork, func(_ *Proof, b *Block) { b.ColumnArcs[0] = b.ColumnArcs[1] }, "has a cycle"},
		{ThreeSum, func(_ *Proof, b *Block) { b.Form = R10 }, "5 by 5"},

		{TwoSum, func(_ *Proof, b *Block) { b.Sum = nil }, "markers are not"},
		{TwoSum, func(_ *Proof, b *Block) { b.Form = ThreeSum }, "markers are not"},
		{TwoSum, func(_ *Proof, b *Block) { b.Sum.Parts[1].Blocks = nil }, "left out"},
		{TwoSum, func(_ *Proof, b *Block) { b.Sum.Parts[0].Rows[0] = b.Sum.Parts[1].Rows[0] }, "listed twice"},
		{ThreeSum, func(_ *Proof, b *Block) { b.Sum.Sign = 0 }, "markers are not"},
		{ThreeSum, func(_ *Proof, b *Block) { b.Sum.Sign *= -1 }, "line"},
		{ThreeSum, func(_ *Proof, b *Block) { b.Sum.Parts[0].MarkerRow[0] = 2 }, "markers are not"},
		{ThreeSum, func(_ *Proof, b *Block) { negateFirstNonzero(b.Sum.Parts[0].MarkerColumn) }, "not the product"},
		{ThreeSum, func(_ *Proof, b *Block) { clear(b.Sum.Parts[1].MarkerRow) }, "not the product"},
		{pivotedThreeSum, func(_ *Proof, b *Block) { b.Sum.PivotRow, b.Sum.PivotColumn = none, none }, "not the product"},
		{pivotedThreeSum, func(_ *Proof, b *Block) { b.Sum.PivotColumn = none }, "not in its block"},
	} {
		e := examples[c.form]
		proof := copyOf(t, e.proof)
		require.NoError(t, verifyYes(e.matrix, proof))
		c.spoil(&proof, &proof.Blocks[0])
		assert.ErrorContains(t, verifyYes(e.matrix, proof), c.says, c.form)
	}
}

// Whatever entry is changed, the old proof may pass only if the matrix is still
// totally unimodular.
func TestNoProofFitsAMatrixThatIsNotUnimodular(t *testing.T) {
	for form, e := range exampleOfEachForm(t) {
		a, rejected := e.matrix, 0
		for place := range a.Rows * a.Columns {
			i, j := place/a.Columns, place%a.Columns
			entry := a.At(i, j)
			for changed := -1; changed <= 1; changed++ {
				a.Set(i, j, changed)
				if verifyYes(a, e.proof) != nil {
					rejected++
				} else if changed != entry {
					require.Equal(t, Yes, decided(t, a).Verdict, "%s, with %d in row %d and column %d", form, changed, i, j)
				}
			}
			a.Set(i, j, entry)
		}
		assert.Greater(t, rejected, a.Rows*a.Columns, form)
	}
}

func TestVerifierRejectsSpoiledViolators(t *testing.T) {
	m := signsOf(matrices.FromRows(
		[]int{1, 1, 0, 0, 0},
		[]int{0, 1, 1, 0, 0},
		[]int{1, 0, 1, 0, 0},
		[]int{0, 0, 0, 1, 1},
		[]int{0, 0, 0, 1, -1},
	).Linear())
	determinant, err := m.verifyViolator(t.Context(), []int{1, 0, 2}, []int{0, 1, 2})
	require.NoError(t, err)
	assert.Equal(t, -2.0, determinant)

	for name, lines := range map[string][2][]int{
		"empty":           {nil, nil},
		"not square":      {{0, 1, 2}, {0, 1}},
		"a row twice":     {{3, 3}, {3, 4}},
		"no such column":  {{3, 4}, {3, 5}},
		"singular":        {{0, 1, 2}, {0, 1, 3}},
		"determinant one": {{0, 1}, {0, 1}},
		"two violators":   {{0, 1, 2, 3, 4}, {0, 1, 2, 3, 4}},
	} {
		_, err := m.verifyViolator(t.Context(), lines[0], lines[1])
		assert.Error(t, err, name)
	}
}

func TestFalseEvidenceGivesNoVerdict(t *testing.T) {
	p := matrices.FromRows([]int{1, 1}, []int{1, 0}).Linear()
	for _, decomposition := range []*unimodular.Decomposition{nil, {}} {
		proof, err := decideUnimodularity(t.Context(), p, func(*ternary.Matrix) (*unimodular.Decomposition, unimodular.Lines) {
			return decomposition, unimodular.Lines{{0, 1}, {0, 1}}
		})
		require.ErrorIs(t, err, ErrRejected)
		assert.Equal(t, Proof{Verdict: Unknown, Reason: "the evidence of the search is false"}, proof)
	}
}
