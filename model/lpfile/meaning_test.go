package lpfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func TestTheSignOfTheConstantFollowsTheWriter(t *testing.T) {
	const byLPSolve, body = "*<meta creator='lp_solve v5.5'>\n", "ROWS\n N cost\nCOLUMNS\n x cost 1\nRHS\n RHS cost 7\nENDATA\n"
	for head, want := range map[string]float64{"": -7, byLPSolve: 7, byLPSolve + "OBJSENSE\n MAX\n": -7} {
		file := read(t, head+body)
		assert.Equal(t, want, file.Model.Offset, head)
		assert.Equal(t, head == "", len(file.Notes) == 1, head)
	}
}

func TestAConstantInGLPKsCommentIsNoted(t *testing.T) {
	file := read(t, "Minimize\n cost: + 2 x\n\\* constant term = -7.5 *\\\n\nSubject To\n c: + x >= 1\n\nEnd\n")
	require.Len(t, file.Notes, 1)
	assert.Contains(t, file.Notes[0], `line 3: the objective's constant "-7.5" stands in a comment`)
}

func TestANameInTheWrongCaseIsRefused(t *testing.T) {
	const cplex = "Maximize\n load\nSubject To\n c: 2 load <= 7\n"
	for text, place := range map[string]string{
		cplex + "Generals\n Load\nEnd":                                    "line 6, column 2",
		cplex + "Binaries\n LOAD\nEnd":                                    "line 6, column 2",
		cplex + "Bounds\n 1 <= Load <= 2\nGenerals\n Load\nEnd":           "line 6, column 7",
		"max: load;\nc: 2 load <= 7;\nint Load;":                          "line 3, column 5",
		"max: load;\nLoad <= 2;\nc: 2 load <= 7;":                         "line 2, column 1",
		"ROWS\n N c\nCOLUMNS\n load c -1\nBOUNDS\n UP BND Load 2\nENDATA": "line 6, column 9",
	} {
		_, err := lpfile.Read(t.Context(), strings.NewReader(text))
		require.ErrorIs(t, err, model.ErrInvalid, text)
		assert.ErrorContains(t, err, place+`: expected "load", since this name is in no row`, text)
	}
	for _, text := range []string{cplex + "Generals\n spare\nEnd", "max: x; X <= 2; c: x + X <= 7; int X;", "max: x + 0 X; x <= 1; int X;"} {
		assert.Len(t, read(t, text).Model.Vars, 2, text)
	}
}

func TestNumbersThatAFloat64CannotHold(t *testing.T) {
	const held, rounded, refused = "held", "rounded", "refused"
	for number, want := range map[string]string{
		"0.10000000000000001": held, "3.3333333333333331e-01": held, "9007199254740992": held, "1e25": held, "0.000": held,
		"12.500000000000000000000": held, "1234567890.1199999": held,
		"1.00000000000000001": rounded, "0.33333333333333333333": rounded, "1e-400": rounded, "9223372036854775807": rounded,
		"9007199254740993": refused, "1000000000000000.01": refused, "72057594037927936": refused,
	} {
		for _, text := range []string{
			"min: x; c: x + y >= " + number + ";",
			"Minimize\n x\nSubject To\n c: " + number + " x >= 1\nEnd",
			"Minimize\n x\nBounds\n x <= " + number + "\nEnd",
			"ROWS\n N c\nCOLUMNS\n x c -" + number + "\nENDATA",
		} {
			file, err := lpfile.Read(t.Context(), strings.NewReader(text))
			if want == refused {
				assert.ErrorContains(t, err, "a number that a float64 holds", text)
				continue
			}
			require.NoError(t, err, text)
			assert.Equal(t, want == rounded, file.Model.Rounded, text)
		}
	}
	for _, text := range []string{"min: x; c: x + y + 1e-20 >= 1;", "min: x; c: x + 1e-20 x >= 1;"} {
		assert.True(t, read(t, text).Model.Rounded, text)
	}
	for _, text := range []string{"min: x; c: x + y + 0.25 >= 1e16;", "min: x; 3 x >= 1e17;"} {
		_, err := lpfile.Read(t.Context(), strings.NewReader(text))
		assert.ErrorIs(t, err, model.ErrInvalid, text)
	}

	x := read(t, "min: x; 3 x = 1;").Model.Vars[0]
	assert.Equal(t, [2]float64{0.3333333333333333, 0.33333333333333337}, [2]float64{x.Lower, x.Upper})
}
