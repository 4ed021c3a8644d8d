package modelreport

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

type witnessJSON struct {
	Rows        []string `json:"rows"`
	Columns     []string `json:"columns"`
	Determinant float64  `json:"determinant"`
}

type decompositionJSON struct {
	Removed []removalJSON `json:"removed,omitempty"`
	Blocks  []blockJSON   `json:"blocks,omitempty"`
}

// lineJSON names a row, a column, or the entry where the two cross.
type lineJSON struct {
	Row    string `json:"row,omitempty"`
	Column string `json:"column,omitempty"`
}

type removalJSON struct {
	lineJSON
	Repeats string `json:"repeats,omitempty"`
}

type blockJSON struct {
	Form           integrality.Form `json:"form"`
	Rows           []string         `json:"rows"`
	Columns        []string         `json:"columns"`
	NegatedRows    []string         `json:"negated_rows,omitempty"`
	NegatedColumns []string         `json:"negated_columns,omitempty"`
	RowArcs        [][2]int         `json:"row_arcs,omitempty"`
	ColumnArcs     [][2]int         `json:"column_arcs,omitempty"`
	Pivot          *lineJSON        `json:"pivot,omitempty"`
	Parts          []int            `json:"parts,omitempty"` // indices of the list of all parts
}

type partJSON struct {
	Rows    []string     `json:"rows"`
	Columns []string     `json:"columns"`
	Markers []markerJSON `json:"markers"`
	decompositionJSON
}

// markerJSON is a row or column that a part of a 2- or 3-sum gains in place of the
// other part, with its nonzeros by name.
type markerJSON struct {
	lineJSON
	Entries map[string]int `json:"entries"`
}

// putProof writes the verdict on total unimodularity, and its evidence.
func putProof(j *report.JSON, p *model.Linear, proof integrality.Proof) {
	j.Put("unimodular", proof.Verdict)
	j.Put("reason", proof.Reason)
	if w := proof.Witness; w != nil {
		j.Put("witness", witnessJSON{report.Map(w.Rows, p.RowName), report.Map(w.Columns, p.VarName), w.Determinant})
	}
	evidence := &evidenceNamer{markerPrefix: unusedPrefix(p, "marker")}
	whole := evidence.decomposition(proof.Removed, proof.Blocks, lineNames{p.RowName, p.VarName})
	j.PutIf(whole.Removed != nil, "removed", whole.Removed)
	j.PutIf(whole.Blocks != nil, "blocks", whole.Blocks)

	// The terms of all sums are listed and not nested, since a chain of sums is
	// deeper than many parsers of JSON allow.
	j.PutIf(evidence.parts != nil, "parts", evidence.parts)
}

// unusedPrefix extends a prefix until no name of a row or variable starts with it.
func unusedPrefix(p *model.Linear, prefix string) string {
	inRow := func(r model.Row) bool { return strings.HasPrefix(r.Name, prefix) }
	inVar := func(v model.Var) bool { return strings.HasPrefix(v.Name, prefix) }
	for slices.ContainsFunc(p.Rows, inRow) || slices.ContainsFunc(p.Vars, inVar) {
		prefix += "_"
	}
	return prefix
}

// lineNames names the rows and columns of the model's matrix, or those of a part's.
type lineNames struct{ row, column func(int) string }

// evidenceNamer restates a decomposition with names in place of numbers.
type evidenceNamer struct {
	parts        []partJSON
	markerPrefix string
	markers      int
}

func (e *evidenceNamer) decomposition(removed []integrality.Removal, blocks []integrality.Block, names lineNames) (object decompositionJSON) {
	for _, r := range removed {
		var removal removalJSON
		field, name := &removal.Row, names.row
		if r.Column {
			field, name = &removal.Column, names.column
		}
		*field = name(r.Index)
		if r.Twin >= 0 {
			removal.Repeats = name(r.Twin)
		}
		object.Removed = append(object.Removed, removal)
	}
	for _, b := range blocks {
		object.Blocks = append(object.Blocks, e.block(b, names))
	}
	return object
}

func (e *evidenceNamer) block(b integrality.Block, names lineNames) blockJSON {
	object := blockJSON{
		Form: b.Form,
		Rows: report.Map(b.Rows, names.row), Columns: report.Map(b.Columns, names.column),
		NegatedRows: report.Map(b.NegatedRows, names.row), NegatedColumns: report.Map(b.NegatedColumns, names.column),
		RowArcs: arcsJSON(b.RowArcs), ColumnArcs: arcsJSON(b.ColumnArcs),
	}
	if b.Sum == nil {
		return object
	}
	if b.Sum.PivotRow >= 0 {
		object.Pivot = &lineJSON{names.row(b.Sum.PivotRow), names.column(b.Sum.PivotColumn)}
	}
	for _, part := range b.Sum.Parts {
		named := e.part(part, b.Sum.Sign, names)
		object.Parts = append(object.Parts, len(e.parts))
		e.parts = append(e.parts, named)
	}
	return object
}

// part names the markers in the order in which [integrality.Sum] appends them.
func (e *evidenceNamer) part(part integrality.Part, sign int, names lineNames) partJSON {
	object := partJSON{Rows: report.Map(part.Rows, names.row), Columns: report.Map(part.Columns, names.column)}
	rows, columns := slices.Clone(object.Rows), slices.Clone(object.Columns)
	addColumn := func() {
		marker := markerJSON{lineJSON{Column: e.newMarker()}, nonzerosByName(part.MarkerColumn, rows)}
		object.Markers = append(object.Markers, marker)
		columns = append(columns, marker.Column)
	}
	markerRow := part.MarkerRow
	if part.MarkerColumn != nil {
		addColumn()
	}
	if isThreeSum := sign != 0; isThreeSum {
		addColumn()
		markerRow = slices.Concat(markerRow, []int{0, sign})
	}
	if markerRow != nil {
		marker := markerJSON{lineJSON{Row: e.newMarker()}, nonzerosByName(markerRow, columns)}
		object.Markers = append(object.Markers, marker)
		rows = append(rows, marker.Row)
	}
	object.decompositionJSON = e.decomposition(part.Removed, part.Blocks, lineNames{
		row:    func(i int) string { return rows[i] },
		column: func(j int) string { return columns[j] },
	})
	return object
}

func (e *evidenceNamer) newMarker() string {
	e.markers++
	return fmt.Sprint(e.markerPrefix, e.markers)
}

func nonzerosByName(entries []int, names []string) map[string]int {
	nonzeros := make(map[string]int)
	for k, entry := range entries {
		if entry != 0 {
			nonzeros[names[k]] = entry
		}
	}
	return nonzeros
}

func arcsJSON(arcs []integrality.Arc) (pairs [][2]int) {
	for _, arc := range arcs {
		pairs = append(pairs, [2]int{arc.Tail, arc.Head})
	}
	return pairs
}
