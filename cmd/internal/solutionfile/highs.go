package solutionfile

import (
	"strconv"
	"strings"
)

// readHiGHSStatus reads a status, for a file that has values or has none.
func (s *reader) readHiGHSStatus(status string, hasValues bool) {
	switch status = strings.TrimPrefix(strings.ToLower(status), "primal "); {
	case status == "infeasible", status == "unbounded", status == "infeasible or unbounded":
		s.NoSolution = status
	case !hasValues:
		s.NoSolution = stopped
	}
}

// readHiGHS reads HiGHS's default style, and its sparse one. That has the count
// of the nonzeros negated, and their indices after their values.
//
//	Model status
//	Optimal
//	# Primal solution values
//	Feasible
//	Objective 18
//	# Columns 2
//	NAME VALUE
func (s *reader) readHiGHS() error {
	s.precision = precision{digits: 15, places: 13}
	s.next()
	status := s.next()
	if _, found := s.skipTo("# Primal solution values"); !found {
		return s.unexpected(`"# Primal solution values"`)
	}
	s.readHiGHSStatus(status, s.next() != "None")
	if s.NoSolution != "" {
		return nil
	}
	size, _ := s.skipTo("# Columns ")
	size, sparse := strings.CutPrefix(size, "-")
	columns, err := strconv.Atoi(size)
	if err != nil {
		return s.unexpected(`"# Columns" and their number`)
	}
	for range columns {
		text := s.next()
		if sparse {
			text, _ = cutLast(text, spaces)
		}
		p := s.pairOf(text)
		if p.name == "" {
			return s.unexpected("a name and a value")
		}
		if err := s.assignListed(unlisted, p); err != nil {
			return err
		}
	}
	if _, found := s.skipTo("# Dual solution values"); found && s.next() != "None" {
		s.skipTo("# Rows ")
		for s.next() != "" && !strings.HasPrefix(s.line, "# Basis") {
			s.duals = append(s.duals, s.pairOf(s.line))
		}
	}
	return nil
}

// readHiGHSTable reads HiGHS's style for people, in which a status, a dual and a
// type may be blank. The rows follow in the same form.
//
//	Columns
//	    Index Status  Lower  Upper   Primal  Dual  Type     Name
//	        0     BS      0    inf  2.58824    -0  Integer  tables
func (s *reader) readHiGHSTable() error {
	const valueAt, dualAt, statusLabel = 3, 4, "Model status: "
	s.precision = precision{digits: defaultDigits}
	s.skipTo("Index Status")
	hasValues := false
	for s.next() != "Rows" {
		name, numbers := s.highsEntry()
		if len(numbers) < valueAt {
			return s.unexpected("an index, two bounds, a value and a name")
		}
		if len(numbers) == valueAt {
			continue
		}
		hasValues = true
		if err := s.assignListed(unlisted, pair{s.number, name, numbers[valueAt]}); err != nil {
			return err
		}
	}
	for s.next() != "" && !strings.HasPrefix(s.line, statusLabel) {
		if name, numbers := s.highsEntry(); len(numbers) > dualAt {
			s.duals = append(s.duals, pair{s.number, name, numbers[dualAt]})
		}
	}
	s.readHiGHSStatus(strings.TrimPrefix(s.line, statusLabel), hasValues)
	return nil
}

// highsEntry returns the name on a line of that table, and the numbers before it.
func (s *reader) highsEntry() (name string, numbers []string) {
	before, name := cutLast(s.line, spaces)
	for field := range strings.FieldsSeq(before) {
		if _, err := strconv.ParseFloat(field, 64); err == nil {
			numbers = append(numbers, field)
		}
	}
	return name, numbers
}
