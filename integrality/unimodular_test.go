package integrality

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/pindown-opt/pindown/integrality/internal/unimodular"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
	"github.com/pindown-opt/pindown/model"
)

var trialFactor = flag.Int("unimodular.trials", 1, "multiplies the number of random matrices")

func denseOf(a *matrices.Matrix) *mat.Dense {
	dense := mat.NewDense(a.Rows, a.Columns, nil)
	dense.Apply(func(i, j int, _ float64) float64 { return float64(a.At(i, j)) }, dense)
	return dense
}

// everyDeterminantIsSmall tries all square submatrices of up to so many rows.
func everyDeterminantIsSmall(a *matrices.Matrix, most int) bool {
	dense := denseOf(a)
	var lu mat.LU
	for size := 2; size <= min(most, a.Rows, a.Columns); size++ {
		square, columnSets := mat.NewDense(size, size, nil), combin.Combinations(a.Columns, size)
		for _, rows := range combin.Combinations(a.Rows, size) {
			for _, columns := range columnSets {
				square.Apply(func(i, j int, _ float64) float64 { return dense.At(rows[i], columns[j]) }, square)
				lu.Factorize(square)
				if math.Abs(lu.Det()) > 1.5 {
					return false
				}
			}
		}
	}
	return true
}

// decided returns the proof for a matrix. It recomputes a witness's determinant,
// and all smaller ones of a small witness.
func decided(t *testing.T, a *matrices.Matrix) Proof {
	t.Helper()
	const smallWitness = 6
	proof, err := Unimodularity(t.Context(), a.Linear())
	if err != nil {
		require.NoError(t, err, "%v", mat.Formatted(denseOf(a)))
	}
	if w := proof.Witness; proof.Verdict == No {
		square := a.Submatrix(w.Rows, w.Columns)
		require.Equal(t, math.Round(mat.Det(denseOf(square))), w.Determinant)
		require.Greater(t, math.Abs(w.Determinant), 1.0)
		require.True(t, slices.IsSorted(w.Rows) && slices.IsSorted(w.Columns))
		require.True(t, square.Rows > smallWitness || everyDeterminantIsSmall(square, square.Rows-1), "the witness is not minimal")
	}
	return proof
}

// r12 is the smallest matrix that needs a 3-sum.
func r12() *matrices.Matrix {
	return matrices.FromRows(
		[]int{1, 0, 1, 1, 0, 0},
		[]int{0, 1, 1, 1, 0, 0},
		[]int{1, 0, 1, 0, 1, 1},
		[]int{0, -1, 0, -1, 1, 1},
		[]int{1, 0, 1, 0, 1, 0},
		[]int{0, -1, 0, -1, 0, 1},
	)
}

func TestUnimodularityAgainstEveryDeterminant(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	verdicts, forms := make(map[Verdict]int), make(map[Form]int)
	for trial := range 600 * *trialFactor {
		var a *matrices.Matrix
		switch trial % 6 {
		case 0, 1, 2:
			a = matrices.Random(random, 2+random.IntN(5), 2+random.IntN(5), 0.3+0.5*random.Float64(), float64(trial%3)*0.1)
		case 3:
			a = matrices.Network(random, 5, 7, 3)
		case 4:
			a = matrices.R10()
		case 5:
			a = r12()
		}
		if trial%6 >= 3 {
			a.PivotAtRandom(random, random.IntN(5))
			for range random.IntN(3) {
				a.Spoil(random)
			}
			a = a.Scramble(random)
		}
		proof := decided(t, a)
		if everyDeterminantIsSmall(a, a.Rows) != (proof.Verdict == Yes) {
			require.Failf(t, "wrong verdict", "%s for\n%v", proof.Verdict, mat.Formatted(denseOf(a)))
		}
		verdicts[proof.Verdict]++
		countForms(proof.Blocks, forms)
	}
	assert.Greater(t, min(verdicts[Yes], verdicts[No]), 150)
	assert.Greater(t, min(forms[R10], forms[ThreeSum], forms[Network], forms[TransposedNetwork]), 10, "%v", forms)
}

func TestSumsAreDecomposed(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	forms, spoiled := make(map[Form]int), make(map[Verdict]int)
	for trial := range 60 * *trialFactor {
		a := matrices.Sums(random, 10+random.IntN(40), 4+random.IntN(10), float64(trial%3)*0.3)
		a.PivotAtRandom(random, trial%2*random.IntN(a.Rows))
		a = a.Scramble(random)
		proof := decided(t, a)
		require.Equal(t, Yes, proof.Verdict, "trial %d", trial)
		countForms(proof.Blocks, forms)

		// Either verdict has been verified, and a matrix and its transpose must agree.
		a.Spoil(random)
		verdict := decided(t, a).Verdict
		require.Equal(t, verdict, decided(t, a.Transpose().Scramble(random)).Verdict)
		spoiled[verdict]++
	}
	assert.Greater(t, min(forms[TwoSum], forms[ThreeSum], forms[R10]), 10, "%v", forms)
	assert.Greater(t, spoiled[No], 30)
}

func TestLargeMatricesOfEachForm(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	network, runs := matrices.Network(random, 300, 600, 300), matrices.Runs(random, 150, 600, 30)
	for _, c := range []struct {
		matrix *matrices.Matrix
		reason string
	}{
		{network, "a network matrix"},
		{network.Transpose(), "the transpose of a network matrix"},
		{runs, "consecutive ones in each column, in a suitable order, up to signs"},
		{runs.Transpose(), "consecutive ones in each row, in a suitable order, up to signs"},
		{matrices.Assignment(20), "a two-colouring of the rows"},
		{matrices.Assignment(20).Transpose(), "a two-colouring of the columns"},
		{matrices.R10(), "a matrix of R10"},
		{matrices.R10Chain(random, 20), "2-sums of 20 copies of R10"},
		{r12(), "3-sums of 1 network matrix and 1 transposed network matrix"},
	} {
		a := c.matrix.Scramble(random)
		proof := decided(t, a)
		assert.Equal(t, Yes, proof.Verdict)
		assert.Contains(t, proof.Reason, c.reason)
		assert.Equal(t, Yes, QuickUnimodularity(t.Context(), a.Linear()), c.reason)
		for range 3 * *trialFactor {
			a.Spoil(random)
			decided(t, a)
		}
	}
}

func TestAViolatorThatIsTheWholeMatrix(t *testing.T) {
	const n = 41
	oddCycle := matrices.New(n, n)
	for i := range n {
		oddCycle.Set(i, i, 1)
		oddCycle.Set((i+1)%n, i, 1)
	}
	assert.Len(t, decided(t, oddCycle).Witness.Rows, n)
}

// No signs make the Fano plane or its dual totally unimodular, so Camion's test
// may pass a matrix that holds one.
func TestAnIrregularPieceIsFoundInASum(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for trial := range 40 * *trialFactor {
		fano := matrices.FromRows([]int{1, 1, 0, 1}, []int{1, 0, 1, 1}, []int{0, 1, 1, 1})
		if trial%2 == 1 {
			fano = fano.Transpose()
		}
		sound := matrices.Sums(random, 5+random.IntN(40), 8, 0.3)
		a := matrices.TwoSum(fano, random.IntN(fano.Columns), sound, rowOfANonzero(sound))
		require.Equal(t, No, decided(t, a.Scramble(random)).Verdict)
	}
}

func rowOfANonzero(a *matrices.Matrix) int {
	return slices.IndexFunc(a.Linear().Rows, func(r model.Row) bool { return len(r.Terms) > 0 })
}

// Small sums with a few entries spoiled leave violators of every shape to be lifted
// from a part, through its markers and its pivot. The verifier fails on a false one.
func TestViolatorsAreLiftedFromParts(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 11))
	largest := 0
	for range 150 * *trialFactor {
		a := matrices.Sums(random, 6+random.IntN(14), 4+random.IntN(3), 0.2)
		a.PivotAtRandom(random, random.IntN(a.Rows))
		a.Spoil(random)
		if w := decided(t, a.Scramble(random)).Witness; w != nil {
			largest = max(largest, len(w.Rows))
		}
	}
	assert.GreaterOrEqual(t, largest, 5)
}

func TestAnEntryIsTheSmallestWitness(t *testing.T) {
	p := matrices.FromRows([]int{1, -3}).Linear()
	p.Rows[0].Terms[0].Coef = 0.5
	proof, err := Unimodularity(t.Context(), p)
	require.NoError(t, err)
	assert.Equal(t, &Minor{Rows: []int{0}, Columns: []int{1}, Determinant: -3}, proof.Witness)
	assert.Equal(t, Yes, decided(t, matrices.New(0, 0)).Verdict)
	assert.Equal(t, Yes, decided(t, matrices.New(2, 3)).Verdict)
}

func TestUnimodularityStoppedAtAnyStepSaysNothingFalse(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	sound := matrices.Sums(random, 30, 8, 0.3).Scramble(random)
	spoiled := sound.Transpose()
	for decided(t, spoiled).Verdict == Yes {
		spoiled.Spoil(random)
	}
	for verdict, a := range map[Verdict]*matrices.Matrix{Yes: sound, No: spoiled} {
		p := a.Linear()
		proof := Proof{Verdict: Unknown}
		for steps := int64(0); proof.Verdict == Unknown; steps += 1 + steps/10 {
			var err error
			proof, err = decideUnimodularity(t.Context(), p, func(m *ternary.Matrix) (*unimodular.Decomposition, unimodular.Lines) {
				return unimodular.Decide(effort.New(t.Context(), steps), m)
			})
			require.NoError(t, err, "after %d steps", steps)
		}
		assert.Equal(t, verdict, proof.Verdict)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	proof, err := Unimodularity(ctx, sound.Linear())
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, Unknown, proof.Verdict)
}

func TestConsecutiveOnesNamesTheColumnWithAGap(t *testing.T) {
	a := matrices.FromRows([]int{1, 1}, []int{1, 0}, []int{0, 1})
	assert.Equal(t, reject(ConsecutiveOnes, 1, 1, "column C2 has a gap at row R2"), CheckConsecutiveOnes(a.Linear()))
	a.Set(1, 1, 1)
	assert.NoError(t, CheckConsecutiveOnes(a.Linear()))
	a.Set(1, 1, 2)
	assert.ErrorContains(t, CheckConsecutiveOnes(a.Linear()), "column C2 has 2 in row R2")
}

func BenchmarkUnimodularity(b *testing.B) {
	random := rand.New(rand.NewPCG(10, 10))
	for name, a := range map[string]*matrices.Matrix{
		"network":   matrices.Network(random, 1000, 2000, 1000),
		"R10 chain": matrices.R10Chain(random, 75),
		"3-sums":    matrices.Sums(random, 300, 20, 0),
	} {
		a = a.Scramble(random)
		for spoiled := range 2 {
			p := a.Linear()
			b.Run(fmt.Sprintf("%s/%d entries spoiled", name, spoiled), func(b *testing.B) {
				for b.Loop() {
					_, err := Unimodularity(b.Context(), p)
					require.NoError(b, err)
				}
			})
			a.Spoil(random)
		}
	}
}
