package solutionfile

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// reader moves through the lines that are not blank, and collects what they say.
type reader struct {
	Solution
	ctx        context.Context
	model      *model.Linear
	text, rest string
	line       string // the current one, trimmed; empty at the end
	number     int    // of that line
	precision  precision

	index     map[string]int // of each variable, by name
	respelled map[string]int // likewise by its other spellings, or −1 if several share one
	givenOn   []int          // the line of each variable's value, or 0
	duals     []pair
}

// pair is a name and its value as they stand on a line.
type pair struct {
	line        int
	name, value string
}

func newReader(ctx context.Context, text string, p *model.Linear) *reader {
	n := len(p.Vars)
	s := &reader{ctx: ctx, model: p, text: text, rest: text, index: make(map[string]int, n), givenOn: make([]int, n)}
	s.X, s.Radius = make([]float64, n), make([]float64, n)
	for j := 0; j < n && ctx.Err() == nil; j++ {
		s.index[p.VarName(j)] = j
	}
	return s
}

// next moves to the next line. The text ends early if the context does.
func (s *reader) next() string {
	s.line = ""
	for s.line == "" && s.rest != "" && s.ctx.Err() == nil {
		s.line, s.rest, _ = strings.Cut(s.rest, "\n")
		s.line = strings.TrimSpace(s.line)
		s.number++
	}
	return s.line
}

// skipTo moves on to the next line with the prefix, and returns the rest of it.
func (s *reader) skipTo(prefix string) (rest string, found bool) {
	for s.next() != "" {
		if rest, found := strings.CutPrefix(s.line, prefix); found {
			return strings.TrimSpace(rest), true
		}
	}
	return "", false
}

func (s *reader) unexpected(expected string) error {
	if s.line == "" {
		return errorf(s.number, "expected %s, and the file is cut short", expected)
	}
	return errorf(s.number, "expected %s, found %.60q", expected, s.line)
}

const spaces = " \t"

// cutLast splits text before its last field. A name may hold spaces, and a
// number cannot, so lines are read from the right.
func cutLast(text, separators string) (before, last string) {
	at := strings.LastIndexAny(text, separators) + 1
	return strings.TrimSpace(text[:at]), text[at:]
}

// pairOf splits text from the current line into a name and a value.
func (s *reader) pairOf(text string) pair {
	name, value := cutLast(text, spaces)
	return pair{s.number, name, value}
}

func (s *reader) isVariable(name string) bool {
	_, known := s.index[name]
	return known
}

// spellings returns what solvers make of a name: cbc and glpsol drop its spaces,
// HiGHS replaces them, and releases of lp_solve cut it to one of three lengths.
func spellings(name string) []string {
	all := []string{name, strings.ReplaceAll(name, " ", ""), strings.ReplaceAll(name, " ", "_")}
	for _, length := range []int{20, 24, 33} {
		all = append(all, name[:min(length, len(name))])
	}
	return all
}

// unlisted is the position of a variable in a list that need not have them all.
const unlisted = -1

// assignListed assigns a value from a solver's list: to the variable at that position
// if it is spelled so, and else to the only one that is.
func (s *reader) assignListed(position int, p pair) error {
	if 0 <= position && position < len(s.X) && slices.Contains(spellings(s.model.VarName(position)), p.name) {
		return s.assignTo(position, p)
	}
	if s.isVariable(p.name) {
		return s.assign(p)
	}
	if s.respelled == nil {
		s.respelled = map[string]int{}
		for j := range s.X {
			for _, name := range spellings(s.model.VarName(j)) {
				if other, isTaken := s.respelled[name]; isTaken && other != j {
					s.respelled[name] = unlisted
				} else {
					s.respelled[name] = j
				}
			}
		}
	}
	switch j, known := s.respelled[p.name]; {
	case !known:
		return s.assign(p)
	case j == unlisted:
		return errorf(p.line, "the solver has written several names as %q; have it list all variables", p.name)
	default:
		return s.assignTo(j, p)
	}
}

// assign gives a value to the variable of that name.
func (s *reader) assign(p pair) error {
	j, known := s.index[p.name]
	if !known {
		return errorf(p.line, "the model has no variable %.120q", p.name)
	}
	return s.assignTo(j, p)
}

func (s *reader) assignTo(j int, p pair) error {
	value, isNumber := parseNumber(p.value)
	switch {
	case !isNumber:
		return errorf(p.line, "expected a finite number for %.120q, found %.40q", p.name, p.value)
	case s.givenOn[j] != 0:
		return errorf(p.line, "%.120q already has a value, on line %d", p.name, s.givenOn[j])
	}
	s.X[j], s.givenOn[j] = value, p.line
	if value != 0 {
		s.Radius[j] = s.precision.radius(p.value, value)
	}
	return nil
}

func parseNumber(text string) (value float64, isFinite bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && math.Abs(value) <= math.MaxFloat64
}

// assignDuals matches the duals to the rows: by position if there is one for each,
// and else by name. They only help the proof, so one that does not fit is left out.
func (s *reader) assignDuals() {
	rows := len(s.model.Rows)
	if s.duals == nil {
		return
	}
	byName := make(map[string]pair, len(s.duals))
	for _, p := range s.duals {
		byName[p.name] = p
	}
	s.Duals, s.DualRadius = make([]float64, rows), make([]float64, rows)
	for i := range rows {
		p, named := byName[s.model.RowName(i)]
		if isRepeated := len(byName) < len(s.duals); len(s.duals) == rows && (!named || isRepeated) {
			p = s.duals[i]
		}
		if value, isNumber := parseNumber(p.value); isNumber {
			s.Duals[i], s.DualRadius[i] = value, s.precision.radius(p.value, value)
		}
	}
}

// precision is how a program prints a number. It is zero if that is not known.
type precision struct {
	digits int // significant ones
	places int // after the point at most, or 0 for any number of them
}

// defaultDigits is the precision of C's printf: significant digits for %g, and
// decimal places for %f.
const defaultDigits = 6

// radius returns half a unit in the last digit that was kept of a value. If the
// text has more digits than the program keeps, someone else wrote it. Then an integer
// is exact, and any other value has at least the default digits of %g or %f.
func (p precision) radius(text string, value float64) (radius float64) {
	if p.places > 0 {
		radius = math.Pow10(-p.places) / 2
	}
	if value == 0 {
		return radius
	}
	leading := int(math.Floor(math.Log10(math.Abs(value)))) // the exponent of the first digit
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	if written := len(strings.TrimLeft(strings.Replace(mantissa, ".", "", 1), "+-0")); written <= p.digits {
		return max(radius, math.Pow10(leading-p.digits+1)/2)
	}
	if value == math.Trunc(value) {
		return radius
	}
	_, last := decimal.Split(value)
	if _, fraction, _ := strings.Cut(text, "."); mantissa == text {
		last = -len(fraction) // zeros that were written count
	}
	if last != -defaultDigits {
		last = min(last, leading-defaultDigits+1) // %g drops trailing zeros
	}
	return max(radius, math.Pow10(last)/2)
}
