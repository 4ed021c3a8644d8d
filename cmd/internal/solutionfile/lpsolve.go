package solutionfile

import (
	"strings"
)

const (
	lpSolveObjective = "Value of objective function:"
	lpSolveValues    = "Actual values of the variables:"
)

// lpSolveFailures are what lp_solve prints in place of a solution.
var lpSolveFailures = map[string]string{
	"This problem is infeasible": "infeasible",
	"This problem is unbounded":  "unbounded",
	"lp_solve failed":            stopped,
	"Timeout":                    stopped,
	"User aborted":               stopped,
	"Unable to read model.":      "unable to read the model",
}

func isLPSolve(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == lpSolveValues || strings.HasPrefix(line, lpSolveObjective) || lpSolveFailures[line] != "" {
			return true
		}
	}
	return false
}

// readLPSolve takes the last list of values, since each improves on those before.
func (s *reader) readLPSolve() error {
	s.precision = precision{digits: defaultDigits}
	var values []pair
	hasValues, failure := false, ""
	for s.next() != "" {
		switch {
		case s.line == lpSolveValues:
			values, hasValues, failure = s.lpSolveList(0), true, ""
		case strings.HasPrefix(s.line, "Dual value") && strings.HasSuffix(s.line, "Till"):
			s.duals = s.lpSolveList(2) // the variables follow the rows
			s.duals = s.duals[:min(len(s.duals), len(s.model.Rows))]
		case lpSolveFailures[s.line] != "":
			failure = lpSolveFailures[s.line]
		}
	}
	switch {
	case failure != "" && (failure != stopped || !hasValues):
		s.NoSolution = failure
		return nil
	case !hasValues:
		return errorf(1, "this output of lp_solve has no values; run it with -S3")
	}
	for position, p := range values {
		if p.name == "" {
			return errorf(p.line, "expected a name and a value, found %.40q", p.value)
		}
		if len(values) != len(s.X) {
			position = unlisted
		}
		if err := s.assignListed(position, p); err != nil {
			return err
		}
	}
	return nil
}

// lpSolveList reads up to a blank line or a heading. Each line is a name, a value and
// so many further numbers.
func (s *reader) lpSolveList(further int) (list []pair) {
	for {
		text, _, _ := strings.Cut(s.rest, "\n")
		text = strings.TrimSpace(text)
		if text == "" || strings.HasPrefix(text, "Actual values of") || lpSolveFailures[text] != "" || s.next() == "" {
			return list
		}
		for range further {
			text, _ = cutLast(text, spaces)
		}
		list = append(list, s.pairOf(text))
	}
}
