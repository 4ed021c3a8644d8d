package integrality_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends/prove"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/testutil/lpgen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// The optimum of crates is 15, at x = 1 and y = 1. Its certificate was worked out on paper.
const (
	crates = "max: 3 x + 2 y + 10; room: 4 x + 2 y + w <= 7; y <= 1.5; int x, y;"

	cratesProof = `VER 1.0
VAR 3 x y w
INT 2 0 1
OBJ max 2 0 3 1 2
CON 5 4
x0 G 0 1 0 1
y0 G 0 1 1 1
y1 L 1 1 1 1
w0 G 0 1 2 1
room L 7 3 0 4 1 2 2 1
RTP range 5 5
SOL 1 best 2 0 1 1 1
DER 6
few L 1 1 0 1 { asm } -1
many G 2 1 0 1 { asm } -1
left L 5 OBJ { lin 2 5 3 2 2 } 10
half L 3 2 0 2 1 1 { rnd 2 4 1/2 3 -1/2 } -1
right G 1 0 { lin 3 8 -1 6 2 1 1 } -1
both L 5 OBJ { uns 7 5 9 6 } -1
`
)

func parsed(t testing.TB, text string) *model.Linear {
	t.Helper()
	file, err := lpfile.Read(t.Context(), strings.NewReader(text))
	require.NoError(t, err)
	return file.Model
}

// edited makes replacements in cratesProof, in pairs, each of which must apply.
func edited(t *testing.T, pairs ...string) string {
	t.Helper()
	text := cratesProof
	for pair := range slices.Chunk(pairs, 2) {
		require.Contains(t, text, pair[0])
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

func lineAtFault(t *testing.T, p *model.Linear, certificate io.Reader, says string) int {
	t.Helper()
	_, err := integrality.CheckVIPR(t.Context(), p, certificate)
	fault, rejected := errors.AsType[*integrality.Error](err)
	require.True(t, rejected, "%s: %v", says, err)
	assert.Contains(t, fault.Reason, says)
	return fault.Line
}

func TestVIPRAsOthersWriteIt(t *testing.T) {
	for _, text := range []string{
		cratesProof,
		edited(t, "\n", "\r\n", " ", "\t"),
		edited(t, "VER", "%a\n% VAR 1\nVER", "y0", "%bounds\ny0", "} -1\n", "} -1 % why\n"),
		edited(t, "x y w", "t_x\nt_y\nt_w", "} 10", "} 10 global", "1/2 3 -1/2", "0.5 3 2/-4"),
		edited(t, "L 5 OBJ", "L 10/2 3 1 2 2 0 0 3", "range 5 5", "range -inf 5", "SOL 1", "SOL 2 none 0"),
		`VER 1.1 VAR 3 w y x INT 2 2 1 OBJ min 2 2 -3 1 -2
		CON 5 0 room G -7/2 3 2 -2 1 -1 0 -1/2 y1 L 1.5 1 1 1 w0 G 0 1 0 1 y0 G 0 1 1 1 x0 L 0 1 2 -1
		RTP range -5 -5 SOL 1 best 2 1 1 2 1
		DER 5
		cutoff L -6 OBJ { sol } -1
		y L 1 1 1 1 { rnd 1 1 1 } -1
		x L 1 1 2 1 { rnd 3 0 -1/2 2 -1/4 3 -1/2 } -1
		none L -1 0 { lin 3 5 1 6 2 7 3 } -1
		end G -5 OBJ { lin 1 8 1 } 0`,
	} {
		optimum, err := integrality.CheckVIPR(t.Context(), parsed(t, crates), strings.NewReader(text))
		require.NoError(t, err, text)
		assert.Equal(t, "15 [1/1 1/1 0/1]", fmt.Sprint(optimum.Objective.RatString(), " ", optimum.X))
	}
}

func TestVIPRFaults(t *testing.T) {
	for _, c := range []struct {
		line  int
		says  string
		edits []string
	}{
		{1, "expected 1.0 or 1.1", []string{"VER 1.0", "VER 2.0"}},
		{2, "2147483647 variables", []string{"VAR 3", "VAR 2147483647"}},
		{2, "another of the model's variables", []string{"x y w", "x y y"}},
		{3, "no integer in the model", []string{"INT 2 0 1", "INT 3 0 1 2"}},
		{3, "an integer in the model", []string{"INT 2 0 1", "INT 2 0 0"}},
		{3, "no variable 3", []string{"INT 2 0 1", "INT 2 0 3"}},
		{4, "objective is not", []string{"OBJ max", "OBJ min"}},
		{4, "objective is not", []string{"0 3 1 2\n", "0 3 1 2.000000000000000000001\n"}},
		{5, "leave out a bound of the model's variable", []string{"x0 G 0 1 0 1", "y0 G 0 1 1 1"}},
		{10, "no such constraint", []string{"room L 7", "room L 6"}},
		{10, "no such constraint", []string{"room L 7", "room E 7"}},
		{8, "no such constraint", []string{"y1 L 1", "y1 L 1.25"}},
		{10, "two terms", []string{"3 0 4 1 2 2 1", "3 0 4 1 2 0 1"}},
		{10, "a fraction or a decimal", []string{"room L 7", "room L 7e999999999"}},
		{10, "a fraction or a decimal", []string{"room L 7", "room L 7/0"}},
		{10, "a fraction or a decimal", []string{"room L 7", "room L .-7"}},
		{10, "more than 100000 characters", []string{"room L 7", "room L " + strings.Repeat("7", 100_001)}},
		{11, "outside this range", []string{"range 5 5", "range 4 4"}},
		{11, "outside this range", []string{"range 5 5", "range 6 6"}},
		{11, "leaves room", []string{"range 5 5", "range 5 6"}},
		{11, "leaves room", []string{"range 5 5", "range -inf inf"}},
		{11, "no solution is given", []string{"SOL 1 best 2 0 1 1 1", "SOL 0"}},
		{12, "called infeasible", []string{"range 5 5", "infeas"}},
		{12, "fractional", []string{"best 2 0 1 1 1", "best 1 0 5/3"}},
		{12, "violates constraint 4", []string{"best 2 0 1 1 1", "best 3 0 1 1 1 2 2"}},
		{16, "does not follow", []string{"left L 5", "left L 4"}},
		{16, "does not follow", []string{"left L 5", "left G 5"}},
		{16, "does not follow", []string{"left L 5", "left E 5"}},
		{16, "does not follow", []string{"5 3 2 2", "5 2 2 3"}},
		{16, "does not follow", []string{"left L 5 OBJ { lin 2 5 3 2 2 }", "left G 7 OBJ { sol }"}},
		{16, "does not follow", []string{"{ lin 2 5 3 2 2 }", "{ sol }"}},
		{16, "wrong sign", []string{"5 3 2 2", "5 3 1 2"}},
		{16, "cited twice", []string{"lin 2 5 3 2 2", "lin 3 5 3 2 1 2 1"}},
		{16, "does not come before", []string{"lin 2 5 3 2 2", "lin 1 7 1"}},
		{16, "complete the certificate", []string{"lin 2 5 3 2 2", "lin incomplete 5"}},
		{16, "a count", []string{"lin 2 5 3 2 2", "lin 2147483647 5 3 2 2"}},
		{17, "does not follow", []string{"half L 3", "half L 2"}},
		{17, "does not follow", []string{"rnd 2", "lin 2"}},
		{17, "cannot be rounded", []string{"rnd 2 4 1/2 3 -1/2", "rnd 1 4 1"}},
		{17, "cannot be rounded", []string{"4 1/2 3 -1/2", "4 1/4 3 -1/4"}},
		{19, "after the last use", []string{"} 10", "} 9"}},
		{19, "do not cover", []string{"many G 2", "many G 3"}},
		{19, "do not cover", []string{"few L 1", "few L 3/4", "many G 2", "many G 7/4"}},
		{19, "do not cover", []string{"many G 2", "many E 2"}},
		{19, "do not cover", []string{"many G 2 1 0 1", "many G 2 1 0 1/2", "6 2 1 1", "6 4 1 1"}},
		{19, "do not cover", []string{"few L 1 1 0 1", "few L 0 1 0 1/2", "many G 2 1 0 1", "many G 1 1 0 1/2", "lin 2 5 3", "lin 2 5 6", "6 2 1 1", "6 4 1 1"}},
		{19, "does not follow", []string{"both L 5", "both L 4"}},
		{19, "does not follow", []string{"uns 7 5 9 6", "uns 7 5 8 6"}},
		{19, "without assumptions", []string{"uns 7 5 9 6", "uns 7 6 9 5"}},
		{19, "without assumptions", []string{"uns 7 5 9 6", "lin 1 9 1"}},
		{19, "without assumptions", []string{"both L 5", "both L 6"}},
		{19, "the end of the file", []string{"DER 6", "DER 5"}},
		{19, "the file ends", []string{"DER 6", "DER 2000000000"}},
	} {
		assert.Equal(t, c.line, lineAtFault(t, parsed(t, crates), strings.NewReader(edited(t, c.edits...)), c.says), c.edits)
	}
	for length := range len(cratesProof) - 1 {
		lineAtFault(t, parsed(t, crates), strings.NewReader(cratesProof[:length]), "line")
	}
}

func TestVIPRRefusesASumThatGrowsWithoutEnd(t *testing.T) {
	var text strings.Builder
	text.WriteString("VER 1.0 VAR 1 x INT 0 OBJ min 1 0 1 CON 1 1 low G 0 1 0 1 RTP range 0 0 SOL 1 zero 0 DER 1000\n")
	const n = 30
	sum := ""
	for k := range n {
		fmt.Fprintf(&text, "a G 0 1 0 1/1%s%d { asm } -1\n", strings.Repeat("0", 20_000), 2*k+11)
		sum += fmt.Sprint(k+1, " 1 ")
	}
	fmt.Fprintf(&text, "sum G 0 0 { lin %d %s} -1", n, sum)
	assert.Equal(t, n+2, lineAtFault(t, parsed(t, "min: x;"), strings.NewReader(text.String()), "a sum has more than"))
}

func TestVIPRStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := integrality.CheckVIPR(ctx, parsed(t, crates), strings.NewReader(cratesProof))
	assert.ErrorIs(t, err, context.Canceled)
}

// Each forgery is the true proof for a model with less room, dressed as one for the whole model.
// Its optimum is false there, so no change to its derivations may get it accepted.
func TestNoSpoiledProofOfAFalseClaimPasses(t *testing.T) {
	write := func(p *model.Linear) (*big.Rat, string) {
		proof, err := prove.Solve(t.Context(), p, nil, effort.Unlimited)
		require.NoError(t, err)
		var text strings.Builder
		require.NoError(t, proof.WriteVIPR(&text))
		optimum, err := integrality.CheckVIPR(t.Context(), p, strings.NewReader(text.String()))
		require.NoError(t, err)
		return optimum.Objective, text.String()
	}
	random, word := rand.New(rand.NewPCG(1, 0)), regexp.MustCompile(`\S+`)
	for seed := range uint64(4) {
		p, smaller := lpgen.Knapsacks(1, 6, seed), lpgen.Knapsacks(1, 6, seed)
		smaller.Rows[0].Upper /= 2
		best, honest := write(p)
		worse, forged := write(smaller)
		require.NotEqual(t, best, worse)
		stated, _, _ := strings.Cut(honest, "RTP")
		_, claim, _ := strings.Cut(forged, "RTP")
		claim, derivations, _ := strings.Cut(claim, "DER")
		head := stated + "RTP" + claim + "DER"
		places := word.FindAllStringIndex(derivations, -1)
		for _, at := range places {
			other := places[random.IntN(len(places))]
			for _, substitute := range []string{"", "0", "-" + derivations[at[0]:at[1]], derivations[other[0]:other[1]]} {
				lineAtFault(t, p, strings.NewReader(head+derivations[:at[0]]+substitute+derivations[at[1]:]), "line")
			}
		}
		for _, reason := range regexp.MustCompile(`\{.*\}`).FindAllStringIndex(derivations, -1) {
			for _, substitute := range []string{"{ asm }", "{ sol }", "{ lin 0 }"} {
				lineAtFault(t, p, strings.NewReader(head+derivations[:reason[0]]+substitute+derivations[reason[1]:]), "line")
			}
		}
	}
}

func FuzzCheckVIPR(f *testing.F) {
	f.Add(cratesProof)
	f.Add(strings.NewReplacer("range 5 5", "range 3 3", "best 2 0 1 1 1", "best 1 0 1", "L 5", "L 3").Replace(cratesProof))
	f.Add(strings.NewReplacer("range 5 5", "infeas", "1 best 2 0 1 1 1", "0", "L 5 OBJ", "G 1 0", "asm", "sol").Replace(cratesProof))
	p := parsed(f, crates)
	f.Fuzz(func(t *testing.T, text string) {
		optimum, err := integrality.CheckVIPR(t.Context(), p, strings.NewReader(text))
		if err != nil {
			require.ErrorIs(t, err, integrality.ErrRejected)
			return
		}
		require.Equal(t, big.NewRat(15, 1).String(), optimum.Objective.String())
	})
}
