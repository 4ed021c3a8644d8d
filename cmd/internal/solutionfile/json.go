package solutionfile

import (
	"encoding/json"
	"errors"
	"math"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// readJSON reads what solve or plan prints, or else an object of names and values.
func (s *reader) readJSON() error {
	if fault, isInvalid := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(s.text), &struct{}{})); isInvalid {
		return errorf(1+strings.Count(s.text[:fault.Offset], "\n"), "the JSON is not valid: %v", fault)
	}
	document := gjson.Parse(s.text)
	values, queries := document.Get("values"), document.Get("queries")
	if duals := document.Get("duals"); duals.IsObject() {
		s.duals = s.members(duals)
	}
	status := document.Get("status").Str
	if s.isVariable("status") && !values.IsObject() {
		status = ""
	}
	switch {
	case status == "infeasible", status == "unbounded":
		s.NoSolution = status
	case values.IsObject():
		defer s.trustAmounts()
		return each(s.members(values), s.assign)
	case queries.IsArray():
		defer s.deriveSurpluses()
		return each(s.members(queries), s.assignQuery)
	case status == "limit":
		s.NoSolution = stopped
	case status != "" || len(document.Map()) == 0:
		return errorf(1, `expected "values", as solve prints them, or "queries", as plan does`)
	default:
		return each(s.members(document), s.assign)
	}
	return nil
}

// trustAmounts takes a value such as 250000.5 for exact. solve prints every digit, and
// printf, had it rounded this JSON, would have left six digits or six places.
func (s *reader) trustAmounts() {
	for j, value := range s.X {
		if digits, exponent := decimal.Split(math.Abs(value)); digits >= 1e6 && -exponent < defaultDigits {
			s.Radius[j] = 0
		}
	}
}

// members returns those of an object or an array. A value is the content of a
// string, or else its JSON.
func (s *reader) members(container gjson.Result) (pairs []pair) {
	line, counted := 1, 0
	container.ForEach(func(key, value gjson.Result) bool {
		line += strings.Count(s.text[counted:value.Index], "\n")
		counted = value.Index
		if value.Type != gjson.String {
			value.Str = value.Raw
		}
		pairs = append(pairs, pair{line, key.Str, value.Str})
		return s.ctx.Err() == nil
	})
	return pairs
}

func each(pairs []pair, assign func(pair) error) error {
	for _, p := range pairs {
		if err := assign(p); err != nil {
			return err
		}
	}
	return nil
}

// assignQuery takes an id of a plan for a variable of the model that export writes.
func (s *reader) assignQuery(query pair) error {
	name := lpfile.Name(query.value)
	if !s.isVariable(name) {
		return errorf(query.line, "the model has no variable %s for the query %.120q; was it exported from the same table, with the same target and width?", name, query.value)
	}
	return s.assign(pair{query.line, name, "1"})
}

// deriveSurpluses sets the surplus variables of an exported network form, by forward
// substitution: each equation has one variable that the earlier ones leave unknown.
func (s *reader) deriveSurpluses() {
	itemPrefix := lpfile.Name("")
	known := make([]bool, len(s.X))
	for j, v := range s.model.Vars {
		known[j] = strings.HasPrefix(v.Name, itemPrefix)
	}
	for _, row := range s.model.Rows {
		var unknown model.Term
		unknowns, rest := 0, row.Lower
		for _, t := range row.Terms {
			if known[t.Var] {
				rest -= t.Coef * s.X[t.Var]
			} else {
				unknown, unknowns = t, unknowns+1
			}
		}
		if row.Lower != row.Upper || unknowns != 1 {
			continue
		}
		if value := rest / unknown.Coef; !math.IsNaN(value) && !math.IsInf(value, 0) {
			s.X[unknown.Var] = value + 0 // never −0
			known[unknown.Var] = true
		}
	}
}
