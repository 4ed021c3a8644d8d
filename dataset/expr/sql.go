package expr

import (
	"strings"

	"github.com/pindown-opt/pindown/model/value"
)

// Dialect writes the parts of SQL that differ between engines, or that hold users' text.
type Dialect interface {
	// Term writes an expression that is null where the term is, a NaN included, and
	// that compares text by its bytes.
	Term(t *Term) string

	// Constant writes a value to compare the term with.
	Constant(t *Term, v value.Value) string
}

// SQL writes the filter as a condition, which is true in just the rows that pass.
func (f *Filter) SQL(d Dialect) string {
	not := ""
	if f.Negated {
		not = "NOT "
	}
	switch f.Op {
	case In:
		return f.Set.sql(d, f.Term)
	case IsNull:
		return d.Term(f.Term) + " IS " + not + "NULL"
	case Like:
		return d.Term(f.Term) + " " + not + "LIKE " + d.Constant(f.Term, value.FromText(strings.ReplaceAll(f.Pattern, "!", "!!"))) + " ESCAPE '!'"
	case Compares:
		return d.Term(f.Term) + " " + f.Relation.String() + " " + d.Term(f.Other)
	}
	parts := make([]string, len(f.Parts))
	for i, part := range f.Parts {
		parts[i] = part.SQL(d)
	}
	return join(parts, f.Op)
}

func join(conditions []string, op Op) string {
	connective, ofNone := " AND ", "TRUE"
	if op == Any {
		connective, ofNone = " OR ", "FALSE"
	}
	switch len(conditions) {
	case 0:
		return ofNone
	case 1:
		return conditions[0]
	}
	return "(" + strings.Join(conditions, connective) + ")"
}

// sql writes single values as a list, and any other set as its ranges.
func (s Set) sql(d Dialect, t *Term) string {
	term := d.Term(t)
	if points := s.Points(); len(points) > 0 {
		constants := make([]string, len(points))
		for i, v := range points {
			constants[i] = d.Constant(t, v)
		}
		if s.StartsIn {
			term += " NOT"
		}
		return term + " IN (" + strings.Join(constants, ", ") + ")"
	}
	if len(s.Cuts) == 0 && s.StartsIn {
		return term + " IS NOT NULL"
	}
	var ranges []string
	for next := range len(s.Cuts) + 1 {
		if s.StartsIn != (next%2 == 0) {
			continue
		}
		var ends []string
		for _, i := range [...]int{next - 1, next} {
			if i >= 0 && i < len(s.Cuts) {
				ends = append(ends, term+" "+s.Cuts[i].side(i < next).String()+" "+d.Constant(t, s.Cuts[i].Value))
			}
		}
		ranges = append(ranges, join(ends, All))
	}
	return join(ranges, Any)
}

// side returns how the values above the cut, or those below it, stand to its own.
func (c Cut) side(isUpper bool) Relation {
	upper := AtLeast
	if c.After {
		upper = Above
	}
	if isUpper {
		return upper
	}
	return upper ^ anyRelation
}

// Points returns the values that the cuts enclose, if each pair encloses just one.
func (s Set) Points() []value.Value {
	if len(s.Cuts)%2 != 0 {
		return nil
	}
	var points []value.Value
	for i := 0; i < len(s.Cuts); i += 2 {
		if s.Cuts[i].Value.Compare(s.Cuts[i+1].Value) != 0 {
			return nil
		}
		points = append(points, s.Cuts[i].Value)
	}
	return points
}
