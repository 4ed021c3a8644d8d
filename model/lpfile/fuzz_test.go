package lpfile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func FuzzLPSolve(f *testing.F) { fuzz(f, lpfile.LPSolve, "//\n") }
func FuzzCPLEX(f *testing.F)   { fuzz(f, lpfile.CPLEX, "\\\n") }
func FuzzMPS(f *testing.F)     { fuzz(f, lpfile.MPS, "*\n") }

// fuzz sends each text to one parser, by opening it with a comment of that
// format. The result is a typed error, or a program that survives every writer.
func fuzz(f *testing.F, format lpfile.Format, comment string) {
	for _, c := range readings[format] {
		f.Add(c.text)
	}
	for _, c := range syntaxErrors {
		f.Add(c.text)
	}
	for _, texts := range refusals {
		f.Add(texts[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := lpfile.Read(t.Context(), strings.NewReader(comment+text))
		if err != nil {
			var syntax *lpfile.SyntaxError
			if errors.As(err, &syntax) {
				require.True(t, syntax.Line >= 1 && syntax.Line <= 2+strings.Count(text, "\n") && syntax.Column >= 1, err)
			} else if !errors.Is(err, model.ErrProblem) { // coefficients that add up to infinity
				require.ErrorAs(t, err, new(*lpfile.UnsupportedError))
			}
			return
		}
		require.Equal(t, format, file.Format)
		for _, format := range formats {
			once := read(t, write(t, file.Model, format)).Model
			require.Len(t, once.Vars, max(1, len(file.Model.Vars)))
			for j, v := range file.Model.Vars {
				v.Name = once.Vars[j].Name
				require.Equal(t, v, once.Vars[j])
			}
			require.Equal(t, show(once), show(read(t, write(t, once, format)).Model))
		}
	})
}
