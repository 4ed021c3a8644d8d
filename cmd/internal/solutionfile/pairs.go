package solutionfile

import (
	"cmp"
	"strconv"
	"strings"
)

const separators = "=:,;"

// readPairs reads lines such as "x 1", "x = 1" or "x,1". That covers the
// solution files of Gurobi, SCIP and MIPLIB, given their few extra lines.
func (s *reader) readPairs() error {
	lines := 0
	isSolution := false // a line has shown that this is a solution, even if all its values are 0
	for s.next() != "" {
		p := s.splitPair(s.line)
		known := s.isVariable(p.name)
		switch {
		case strings.Trim(s.line, ",;"+spaces) == "": // an empty row of a spreadsheet
			continue
		case !known && strings.HasPrefix(s.line, "#"):
			isSolution = isSolution || strings.HasPrefix(s.line, "# Objective value")
			continue
		case !known && s.readRemark(strings.ToLower(s.line)):
			isSolution = true
			continue
		case !known && lines == 0 && isHeader(p):
		case p.name == "":
			return s.unexpected("a name and a value")
		default:
			if err := s.assign(p); err != nil {
				return err
			}
			isSolution = true
		}
		lines++
	}
	if !isSolution {
		return errorf(1, "expected a name and a value, and the file has none")
	}
	return nil
}

// splitPair splits a line, and drops the "(obj:…)" that SCIP appends.
func (s *reader) splitPair(text string) pair {
	if before, last := cutLast(text, spaces); strings.HasPrefix(last, "(obj:") {
		text = before
	}
	name, value := cutLast(strings.TrimRight(text, ",;"+spaces), spaces+separators)
	if n := len(name) - 1; n >= 0 && !s.isVariable(name) && strings.Contains(separators, name[n:]) {
		name = strings.TrimSpace(name[:n])
	}
	if !s.isVariable(name) {
		name = unquote(name)
	}
	return pair{s.number, name, unquote(value)}
}

func unquote(text string) string {
	if len(text) < 2 || text[0] != '"' || text[len(text)-1] != '"' {
		return text
	}
	return strings.ReplaceAll(text[1:len(text)-1], `""`, `"`)
}

// isHeader reports whether the value is a word, as in "name,value".
func isHeader(p pair) bool {
	_, err := strconv.ParseFloat(p.value, 64)
	return err != nil && p.name != "" && !strings.ContainsAny(p.value, "0123456789")
}

// readRemark reads a line that is about the solution as a whole, if it is one.
func (s *reader) readRemark(text string) bool {
	status, isStatus := strings.CutPrefix(text, "solution status:")
	switch {
	case text == "=infeas=", isStatus && strings.Contains(status, "infeasible"):
		s.NoSolution = "infeasible"
	case isStatus && strings.Contains(status, "unbounded"):
		s.NoSolution = "unbounded"
	case text == "no solution available":
		s.NoSolution = cmp.Or(s.NoSolution, stopped)
	default:
		return isStatus || strings.HasPrefix(text, "=obj=") || strings.HasPrefix(text, "objective value")
	}
	return true
}
