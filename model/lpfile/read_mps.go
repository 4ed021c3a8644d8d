package lpfile

import (
	"context"
	"errors"
	"math"
	"strings"
)

// parseMPS reads free form, which covers fixed form too unless names hold
// spaces or fields are left blank. If both fail, the one that got further is
// taken to be meant.
func parseMPS(ctx context.Context, text string) (*File, error) {
	file, err := parse(ctx, text, MPS, func(b *builder) { readMPS(b, false) })
	var free, fixed *SyntaxError
	if !errors.As(err, &free) {
		return file, err
	}
	file, err = parse(ctx, text, MPS, func(b *builder) { readMPS(b, true) })
	if errors.As(err, &fixed) && fixed.Line <= free.Line {
		return nil, free
	}
	return file, err
}

type mpsReader struct {
	cards
	rowNames      nameTable
	rowCards      []mpsRow // by number in rowNames
	objectiveName field    // as OBJNAME gives it
	hasObjective  bool
	column        int // the one being read, or −1
	inIntegers    bool
	marked        []mention         // columns between integer markers
	negative      []mention         // columns given an upper bound below 0
	sets          map[string]string // for each section, the name of its first set
	sectionStart  int               // where the cards of the section start

	// What surveyBounds has found, if it was needed.
	boundSets  map[string]bool
	boundCards int
}

// mpsRow is a row as declared. Its bounds are known only after RHS and RANGES.
type mpsRow struct {
	index      int // among the model's rows, or objectiveRow, or freeRow
	rhs        limit
	rangeValue float64 // as RANGES gives it, with its sign
	rangeAt    int     // its place in the text, or 0 if there is none
}

const (
	objectiveRow = -1
	freeRow      = -2 // a row of type N other than the objective
)

// mention is a column and where it was read.
type mention struct{ column, at int }

var mpsSections = map[string]func(*mpsReader){
	"NAME": nil, "ENDATA": nil,
	"OBJSENSE": (*mpsReader).sense, "OBJSENS": (*mpsReader).sense, "OBJNAME": (*mpsReader).objective,
	"ROWS": (*mpsReader).row, "LAZYCONS": (*mpsReader).row, "USERCUTS": (*mpsReader).row,
	"COLUMNS": (*mpsReader).coefficients, "RHS": (*mpsReader).rightHandSides,
	"RANGES": (*mpsReader).ranges, "BOUNDS": (*mpsReader).bounds,
}

var refusedMPSSections = map[string]string{
	"QUADOBJ": quadratic, "QMATRIX": quadratic, "QSECTION": quadratic, "QCMATRIX": quadratic,
	"CSECTION": "conic constraints", "SOS": orderedSets, "SETS": orderedSets, "INDICATORS": indicators,
	"GENCONS": generalConstraints, "PWLOBJ": piecewise, "PWLNAM": piecewise, "PWLCON": piecewise,
	"SCENARIOS": scenarios,
}

func readMPS(b *builder, fixed bool) {
	r := mpsReader{cards: cards{builder: b, fixed: fixed}, column: -1, sets: map[string]string{}}
	var read func(*mpsReader)
	for r.section != "ENDATA" {
		switch {
		case !r.nextCard():
			r.fail(len(r.text), "ENDATA")
		case r.atHeader():
			read = r.header()
		case read == nil:
			r.fail(r.fields[0].at, "a section such as ROWS")
		default:
			read(&r)
		}
	}
	r.trailer()
	r.finishRows()
	r.finishColumns()
}

// atHeader reports whether the card opens a section. In free form, data may
// start in the first column too, and "RHS" may be the name of a set.
func (r *mpsReader) atHeader() bool {
	word := r.fields[0]
	if word.at > r.lineStart && len(r.fields) > 1 && r.section != "" {
		return false
	}
	if r.atUnnamedPair() {
		return false
	}
	name := strings.ToUpper(word.text)
	_, known := mpsSections[name]
	if name == "NAME" {
		return r.section == "" || strings.HasPrefix(r.section, "OBJ")
	}
	if name == "CSECTION" { // the one header with more than two fields
		return true
	}
	return len(r.fields) <= 2 && (known || refusedMPSSections[name] != "")
}

// atUnnamedPair recognises a card such as "RHS 5" for a row that is called RHS.
func (r *mpsReader) atUnnamedPair() bool {
	hasPairs := r.section == "RHS" || r.section == "RANGES"
	if !hasPairs || len(r.fields) != 2 {
		return false
	}
	_, isNumber := parseMPSNumber(r.fields[1].text)
	return isNumber && r.rowNames.find(r.fields[0].text) >= 0
}

// header opens a section, and returns the reader of its cards.
func (r *mpsReader) header() func(*mpsReader) {
	word := r.fields[0]
	r.section, r.sectionStart = strings.ToUpper(word.text), r.rest
	read := mpsSections[r.section]
	switch feature := refusedMPSSections[r.section]; {
	case feature != "":
		return func(r *mpsReader) { r.refuse(word.at, feature) }
	case r.section == "NAME":
		r.name = strings.TrimSpace(r.text[word.at+len(word.text) : r.lineEnd])
		if len(r.fields) > 2 && r.fields[len(r.fields)-1].text == "FREE" { // a hint to CBC
			r.name = strings.TrimSpace(strings.TrimSuffix(r.name, "FREE"))
		}
	case r.section == "USERCUTS":
		r.note(word.at, "user cuts are read as constraints")
	case strings.HasPrefix(r.section, "OBJ") && len(r.fields) > 1:
		r.fields = r.fields[1:]
		read(r)
	}
	return read
}

// trailer looks past ENDATA, where some writers put the quadratic part.
func (r *mpsReader) trailer() {
	for first := true; r.nextCard(); first = false {
		word := r.fields[0]
		if feature := refusedMPSSections[word.text]; feature != "" {
			r.refuse(word.at, feature)
		}
		if first {
			r.note(word.at, "the text after ENDATA is left out")
		}
	}
}

func (r *mpsReader) sense() {
	maximize, known := senses[strings.ToLower(r.fields[0].text)]
	if !known {
		r.fail(r.fields[0].at, "MIN or MAX")
	}
	r.maximize = maximize
	r.endCard(1)
}

func (r *mpsReader) objective() {
	r.objectiveName = r.fields[0]
	if len(r.rowCards) > 0 {
		r.fail(r.objectiveName.at, "OBJNAME to come before ROWS")
	}
	r.endCard(1)
}

func (r *mpsReader) row() {
	r.align(0)
	kind, name := r.fields[0], r.field(1, "the name of a row")
	row := mpsRow{index: len(r.rows)}
	switch strings.ToUpper(kind.text) {
	case "G":
		row.rhs.relation = atLeast
	case "L":
		row.rhs.relation = atMost
	case "E":
		row.rhs.relation = equal
	case "N":
		if len(r.fields) == 6 && !r.atComment(2) { // Gurobi adds a priority, a weight and two tolerances
			r.refuse(kind.at, severalObjectives)
		}
		mayBeObjective := r.objectiveName.text == "" || r.objectiveName.text == name.text
		if mayBeObjective && !r.hasObjective {
			row.index, r.hasObjective = objectiveRow, true
		} else {
			row.index = freeRow
			r.note(name.at, "the row %s is of type N but not the objective, so it is left out", name.text)
		}
	default:
		r.fail(kind.at, "a row type (N, G, L or E) or COLUMNS")
	}
	if r.section == "LAZYCONS" {
		r.endCard(3) // Gurobi adds a level of laziness
	} else {
		r.endCard(2)
	}
	_, added := r.rowNames.intern(name.text)
	if !added {
		r.fail(name.at, "a name that no other row has")
	}
	r.rowCards = push(r.rowCards, row)
	if row.index >= 0 {
		r.addRow(name.text)
	}
}

func (r *mpsReader) coefficients() {
	if r.marker() {
		return
	}
	r.align(1)
	name := r.fields[0]
	continuesColumn := r.column >= 0 && (name.text == "" || name.text == r.names.name(r.column))
	if !continuesColumn {
		if name.text == "" {
			r.fail(name.at, "the name of a column")
		}
		r.column = r.variable(name.text)
		if r.inIntegers {
			r.columns.at(r.column).integer = true
			r.marked = push(r.marked, mention{r.column, name.at})
		}
	}
	r.pairs(1, func(row *mpsRow, value float64, at int) {
		switch {
		case !isFinite(value):
			r.fail(at, "a finite coefficient")
		case row.index == objectiveRow:
			r.columns.at(r.column).cost = r.add(r.columns.at(r.column).cost, value, at)
		case row.index >= 0:
			r.addEntry(row.index, r.column, value)
		}
	})
}

// marker reads a card that opens or closes a run of integer columns, if it is one.
func (r *mpsReader) marker() bool {
	n := len(r.fields)
	if n < 2 {
		return false
	}
	word := r.fields[n-2].text
	if !isAny(strings.Trim(word, `'"`), "MARKER") || r.rowNames.find(word) >= 0 { // a row may be called MARKER
		return false
	}
	switch kind := r.fields[n-1]; strings.ToUpper(strings.Trim(kind.text, `'"`)) {
	case "INTORG":
		r.inIntegers = true
	case "INTEND":
		r.inIntegers = false
	case "SOSORG", "SOSEND":
		r.refuse(kind.at, orderedSets)
	default:
		r.fail(kind.at, "'INTORG' or 'INTEND'")
	}
	return true
}

// pairs reads the rest of the card as rows with a number each.
func (r *mpsReader) pairs(from int, use func(row *mpsRow, value float64, at int)) {
	for k := from; k == from || k < len(r.fields); k += 2 {
		name := r.field(k, "the name of a row")
		i := r.rowNames.find(name.text)
		if i < 0 {
			if k > from && r.atComment(k) {
				return
			}
			r.fail(name.at, "a row that ROWS declares")
		}
		value := r.number(k + 1)
		use(&r.rowCards[i], value, r.fields[k+1].at)
	}
}

// inFirstSet reports whether the card belongs to the first set of its section.
// Any others are alternatives to it.
func (r *mpsReader) inFirstSet(set field) bool {
	first, seen := r.sets[r.section]
	if !seen || first == "" {
		r.sets[r.section] = set.text
	} else if set.text != first && set.text != "" {
		r.note(set.at, "only the first set of "+r.section+", %s, is used, and an entry of %s is left out", first, set.text)
		return false
	}
	return true
}

// setPairs reads a card of RHS or RANGES, which may lack the name of its set.
func (r *mpsReader) setPairs(use func(row *mpsRow, value float64, at int)) {
	r.align(1)
	r.dropComment(2, &r.rowNames)
	switch {
	case !r.fixed && len(r.fields)%2 == 0 && r.rowNames.find(r.fields[0].text) >= 0: // pairs alone, with no set
		r.pairs(0, use)
	case r.inFirstSet(r.fields[0]):
		r.pairs(1, use)
	default:
		r.pairs(1, func(*mpsRow, float64, int) {})
	}
}

func (r *mpsReader) rightHandSides() {
	r.setPairs(func(row *mpsRow, value float64, at int) {
		row.rhs.value, row.rhs.at = saturate(value), at
		if row.index != objectiveRow || value == 0 {
			return
		}
		if !isFinite(value) {
			r.fail(at, "a finite constant for the objective")
		}
		r.offset = -value
		if r.isByLPSolve { // which negates the constant only of an objective that it maximises
			if !r.maximize {
				r.offset = value
			}
			return
		}
		r.note(at, "the objective's right-hand side is taken as minus its constant, as in CPLEX and CBC; lp_solve and glpsol take the other sign")
	})
}

func (r *mpsReader) ranges() {
	r.setPairs(func(row *mpsRow, value float64, at int) { row.rangeValue, row.rangeAt = saturate(value), at })
}

// finishRows gives each row its bounds, from its right-hand side and its range.
func (r *mpsReader) finishRows() {
	if r.objectiveName.text != "" && !r.hasObjective {
		r.fail(r.objectiveName.at, "the name of a row of type N")
	}
	for _, d := range r.rowCards {
		r.step()
		if d.index < 0 {
			continue
		}
		row := &r.rows[d.index]
		r.impose(d.rhs, &row.Lower, &row.Upper)
		switch {
		case d.rangeAt == 0:
		case !isFinite(d.rhs.value):
			r.fail(d.rhs.at, "a finite right-hand side for a row with a range")
		case d.rhs.relation == atLeast, d.rhs.relation == equal && d.rangeValue > 0:
			row.Upper = r.add(row.Lower, math.Abs(d.rangeValue), d.rangeAt)
		default:
			row.Lower = r.add(row.Upper, -math.Abs(d.rangeValue), d.rangeAt)
		}
	}
}
