package solutionfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/model"
)

// cbcObjective follows the status on the first line of cbc's solution file.
const cbcObjective = " - objective value"

// cbcLine is a row or a column: its number from 0, its name and value, and its dual
// or reduced cost.
type cbcLine struct {
	position int
	pair
	marginal string
}

func (s *reader) readCBC() error {
	s.precision = precision{digits: 8}
	switch status, _, _ := strings.Cut(strings.ToLower(s.next()), cbcObjective); {
	case strings.Contains(status, "infeasible"):
		s.NoSolution = "infeasible"
	case strings.Contains(status, "unbounded"):
		s.NoSolution = "unbounded"
	case strings.Contains(status, "no integer solution"):
		s.NoSolution = stopped
	}
	if s.NoSolution != "" {
		return nil
	}
	columns, err := s.cbcColumns()
	if err != nil {
		return err
	}
	renamed := s.wasRenamed(columns)
	if renamed {
		s.Notes = append(s.Notes, "cbc has renamed the variables x0, x1, …, so they are matched by position")
	}
	for _, c := range columns {
		if renamed {
			c.name = s.model.VarName(c.position)
		}
		if err := s.assignListed(c.position, c.pair); err != nil {
			return err
		}
	}
	return nil
}

// wasRenamed reports whether cbc has called the columns x0, x1 and so on, as it
// does if it rejects any of their names.
func (s *reader) wasRenamed(columns []cbcLine) bool {
	hasUnknownName := false
	for _, c := range columns {
		if c.position >= len(s.X) || c.name != "x"+strconv.Itoa(c.position) {
			return false
		}
		hasUnknownName = hasUnknownName || !s.isVariable(c.name)
	}
	return hasUnknownName && slices.ContainsFunc(s.model.Vars, func(v model.Var) bool { return cbcRejects(v.Name) })
}

func cbcRejects(name string) bool {
	const longestName = 100
	return len(name) > longestName || strings.ContainsFunc(name, func(r rune) bool { return r > '~' || strings.ContainsRune("[]/|+-*^:<=>", r) })
}

// cbcColumns returns the lines of the columns. Under some printing options the
// rows come first, with no mark but that the numbers start again.
func (s *reader) cbcColumns() (columns []cbcLine, err error) {
	var rows []cbcLine
	for s.next() != "" {
		first, rest, _ := strings.Cut(strings.TrimLeft(s.line, "*"+spaces), " ") // stars mark a value out of bounds
		rest, marginal := cutLast(rest, spaces)
		position, err := strconv.Atoi(first)
		line := cbcLine{position, s.pairOf(rest), marginal}
		if err != nil || position < 0 || line.name == "" {
			return nil, s.unexpected("a number, a name, a value and a reduced cost")
		}
		if rows == nil && columns != nil && position <= columns[len(columns)-1].position {
			rows, columns = columns, nil
		}
		columns = append(columns, line)
	}
	for _, row := range rows {
		s.duals = append(s.duals, pair{row.line, row.name, row.marginal})
	}
	isRow := func(c cbcLine) bool { // where the first column has a higher number than the last row
		return rows == nil && c.position < len(s.model.Rows) && s.model.Rows[c.position].Name == c.name && !s.isVariable(c.name)
	}
	return slices.DeleteFunc(columns, isRow), nil
}
