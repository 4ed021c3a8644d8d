package modelreport

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// namedMatrix has its entries by the names of their row and column.
type namedMatrix map[[2]string]int

// replay follows the JSON of a decomposition as docs/checking.md describes it, and
// returns the number of networks whose paths it has compared.
func (m namedMatrix) replay(t *testing.T, d decompositionJSON, parts []partJSON) (networks int) {
	t.Helper()
	for _, b := range d.Blocks {
		switch {
		case b.Parts != nil:
			networks += m.pivoted(b).replaySum(t, [2]partJSON{parts[b.Parts[0]], parts[b.Parts[1]]}, parts)
		case b.Form == integrality.Network:
			requirePaths(t, b.RowArcs, b.ColumnArcs, func(i, j int) int { return m[[2]string{b.Rows[i], b.Columns[j]}] })
			networks++
		case b.Form == integrality.TransposedNetwork:
			requirePaths(t, b.ColumnArcs, b.RowArcs, func(j, i int) int { return m[[2]string{b.Rows[i], b.Columns[j]}] })
			networks++
		}
	}
	return networks
}

// requirePaths demands that the entries for each arc carry a unit along the tree,
// from its tail to its head.
func requirePaths(t *testing.T, tree, arcs [][2]int, entry func(treeArc, arc int) int) {
	t.Helper()
	require.NotEmpty(t, arcs)
	for j, arc := range arcs {
		excess := make([]int, len(tree)+1)
		excess[arc[0]]++
		excess[arc[1]]--
		for i, treeArc := range tree {
			excess[treeArc[0]] -= entry(i, j)
			excess[treeArc[1]] += entry(i, j)
		}
		require.Equal(t, make([]int, len(excess)), excess)
	}
}

func (m namedMatrix) pivoted(b blockJSON) namedMatrix {
	if b.Pivot == nil {
		return m
	}
	r, c := b.Pivot.Row, b.Pivot.Column
	p, result := m[[2]string{r, c}], maps.Clone(m)
	for _, row := range b.Rows {
		for _, column := range b.Columns {
			if row != r && column != c {
				result[[2]string{row, column}] -= p * m[[2]string{row, c}] * m[[2]string{r, column}]
			}
		}
	}
	result[[2]string{r, c}] = -p
	return result
}

func (m namedMatrix) replaySum(t *testing.T, terms [2]partJSON, parts []partJSON) (networks int) {
	t.Helper()
	marker := func(part partJSON, isRow bool) map[string]int {
		if k := slices.IndexFunc(part.Markers, func(m markerJSON) bool { return (m.Row != "") == isRow }); k >= 0 {
			return part.Markers[k].Entries
		}
		return nil
	}
	for k, part := range terms {
		other := terms[1-k]
		for _, row := range part.Rows {
			for _, column := range other.Columns {
				require.Equal(t, m[[2]string{row, column}], marker(part, false)[row]*marker(other, true)[column])
			}
		}
		own := maps.Clone(m)
		for _, line := range part.Markers {
			for name, entry := range line.Entries {
				if line.Row != "" {
					own[[2]string{line.Row, name}] = entry
				} else {
					own[[2]string{name, line.Column}] = entry
				}
			}
		}
		networks += own.replay(t, part.decompositionJSON, parts)
	}
	return networks
}

func checked(t *testing.T, p *model.Linear) Checked {
	t.Helper()
	proof, err := integrality.Unimodularity(t.Context(), p)
	require.NoError(t, err)
	return Checked{Model: p, Proof: proof}
}

func TestCheckJSONHoldsTheWholeDecomposition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	a := matrices.Sums(random, 80, 8, 0.3)
	a.PivotAtRandom(random, a.Rows)
	p := a.Linear()
	for j := range 9 {
		p.Vars[j].Name = "marker" + string(rune('1'+j)) // which the markers must then avoid
	}
	m := make(namedMatrix)
	for i, r := range p.Rows {
		for _, term := range r.Terms {
			m[[2]string{p.RowName(i), p.VarName(term.Var)}] = int(term.Coef)
		}
	}

	var got strings.Builder
	require.NoError(t, report.WriteJSON(&got, checked(t, p).JSON()))
	var object struct {
		decompositionJSON
		Parts []partJSON
	}
	require.NoError(t, json.Unmarshal([]byte(got.String()), &object))
	assert.Greater(t, m.replay(t, object.decompositionJSON, object.Parts), 3)
	for _, text := range []string{`"a 2-sum"`, `"a 3-sum"`, `"pivot"`, `"marker_1"`} {
		assert.Contains(t, got.String(), text)
	}
}

func TestCheckSaysWhatYesMeans(t *testing.T) {
	printed := func(p *model.Linear) string {
		var text strings.Builder
		require.NoError(t, checked(t, p).Print(&text))
		return text.String()
	}
	got := printed(matrices.Network(rand.New(rand.NewPCG(2, 2)), 16, 40, 16).Linear())
	assert.Contains(t, got, "yes: a network matrix")
	assert.Contains(t, got, "and the tree of the")
	assert.Contains(t, got, "every vertex is integral")

	for text, want := range map[string]string{
		"min: x; c: x + y >= 0.5;":         "row c has a fractional right-hand side",
		"min: x; c: x + y >= 1; y <= 0.5;": "y has a fractional bound",
	} {
		file, err := lpfile.Read(t.Context(), strings.NewReader(text))
		require.NoError(t, err)
		assert.Contains(t, printed(file.Model), want)
	}
}

func TestWhatWasFoundBeforeALimitIsPrinted(t *testing.T) {
	p := &model.Linear{Vars: []model.Var{{Name: "x", Upper: 1}}, Rows: []model.Row{{Name: "low"}, {Name: "high"}}}
	for want, s := range map[string]*pindown.Solution{
		`(?s)infeasible, proved.*not shown to be irreducible\s+low\s+high`: {Status: backends.Infeasible, Proved: true, Conflict: []int{0, 1}},
		`(?s)optimal, proved.*Unimodular +unknown.*x = 1`: {
			Status: backends.Optimal, Proved: true, X: []float64{1},
			Certificate: integrality.Certificate{Feasible: true, Optimal: true, Unimodular: integrality.Unknown},
		},
	} {
		var text strings.Builder
		require.NoError(t, Solved{Model: p, Solution: s}.Print(&text))
		assert.Regexp(t, want, text.String())
	}
}

func TestPrintedNumbersKeepCentsAndBoundsAreRoundedOutwards(t *testing.T) {
	assert.Equal(t, "0.666666666667", brief(2.0/3))
	assert.Equal(t, "1000000000000.25", brief(1000000000000.25))
	assert.Equal(t, "0.666666666666", briefBound(2.0/3, 1))
	assert.Equal(t, "0.333333333334", briefBound(1.0/3, -1))
	assert.Equal(t, "-0.333333333334", briefBound(-1.0/3, 1))
	assert.Equal(t, "2.25", briefBound(2.25, 1))
	assert.Equal(t, "2.25", briefBound(2.25, -1))
}
