package model

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Linear is a linear program, or a mixed-integer one if any variable is Integer.
//
// [New] is the easy way to make one. In a literal, a bound that is left out is 0,
// not absent: see [Var] and [Row].
type Linear struct {
	Name     string
	Maximize bool
	Offset   float64 // constant term of the objective
	Vars     []Var
	Rows     []Row

	// Rounded is set if the program only approximates the one that was meant, as when
	// a file has more digits than a float64. Nothing is then called proved.
	Rounded bool

	// Shortened is set if a number stands for one with other last digits, as 0.1 does for
	// a file's 0.10000000000000001. Only exact answers mind that, or the Quotients: see
	// [Linear.AsWritten].
	Shortened bool
	Quotients []Quotient

	builder *Builder // that made it, if any
	mistake error    // the builder's first
}

// Var is a variable with Lower ≤ x ≤ Upper. An absent bound is infinite, and
// crossed bounds make the program infeasible.
//
// Var{Cost: 3} has the bounds 0 and 0, which is seldom meant: see [Linear.ValidateLiteral].
// Give it Upper: math.Inf(1), or use [Builder.Var], which does.
type Var struct {
	Name         string
	Cost         float64
	Lower, Upper float64
	Integer      bool
	Zero         bool // confirms that bounds of 0 and 0 are meant; it changes no bound
}

// Row is the constraint Lower ≤ Σ Terms ≤ Upper. An absent bound is infinite. A
// variable occurs at most once in a row.
//
// Beware of the zero values: Row{Upper: 4} also means at least 0, and
// Row{Lower: 4} can never hold. Give the other bound as infinite, or use
// [Builder.AtMost] and [Builder.AtLeast], which do.
type Row struct {
	Name         string
	Lower, Upper float64
	Terms        []Term
}

// Term is a coefficient times the variable of that index.
type Term struct {
	Var  int
	Coef float64
}

// IsMIP reports whether any variable must be an integer.
func (p *Linear) IsMIP() bool {
	return slices.ContainsFunc(p.Vars, func(v Var) bool { return v.Integer })
}

// Sense returns the factor, 1 or −1, that turns the objective into one to minimise.
func (p *Linear) Sense() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// Relaxed returns the program without its integrality. The rows are shared.
func (p *Linear) Relaxed() *Linear {
	relaxed := *p
	relaxed.Vars = slices.Clone(p.Vars)
	for j := range relaxed.Vars {
		relaxed.Vars[j].Integer = false
	}
	return &relaxed
}

// VarName returns the name of variable j, or "C" and its number from 1.
func (p *Linear) VarName(j int) string { return nameOr(p.Vars[j].Name, "C", j) }

// RowName returns the name of row i, or "R" and its number from 1.
func (p *Linear) RowName(i int) string { return nameOr(p.Rows[i].Name, "R", i) }

// VarWord returns the name of variable j as one word, with "_" for white space.
func (p *Linear) VarWord(j int) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, p.VarName(j))
}

// Bound is the lower or the upper bound of the variable of that index.
type Bound struct {
	Var     int
	IsUpper bool
}

// BoundValue returns the number at which b stands.
func (p *Linear) BoundValue(b Bound) float64 {
	if b.IsUpper {
		return p.Vars[b.Var].Upper
	}
	return p.Vars[b.Var].Lower
}

// BoundName writes b as "x <= 3" or "x >= 0".
func (p *Linear) BoundName(b Bound) string {
	relation := " >= "
	if b.IsUpper {
		relation = " <= "
	}
	return p.VarName(b.Var) + relation + decimal.Format(p.BoundValue(b))
}

func nameOr(name, prefix string, index int) string {
	if name != "" {
		return name
	}
	return prefix + strconv.Itoa(index+1)
}

// Validate reports a malformed program with an error that matches [ErrProblem].
// A program that is merely infeasible or unbounded is valid.
func (p *Linear) Validate() error {
	switch {
	case p == nil:
		return problemErrorf("the problem is nil")
	case p.mistake != nil:
		return p.mistake
	case len(p.Vars) > MaxItems || len(p.Rows) > MaxItems:
		return problemErrorf("%d rows and %d variables, and the limit is %d", len(p.Rows), len(p.Vars), MaxItems)
	case !finite(p.Offset):
		return problemErrorf("the objective's constant is %v", p.Offset)
	}
	for j, v := range p.Vars {
		if !finite(v.Cost) {
			return problemErrorf("variable %s costs %v", p.VarName(j), v.Cost)
		}
		if !validBounds(v.Lower, v.Upper) {
			return problemErrorf("variable %s has the bounds %v and %v", p.VarName(j), v.Lower, v.Upper)
		}
	}
	lastRow := make([]int32, len(p.Vars)) // that held each variable, from 1
	for i, r := range p.Rows {
		if !validBounds(r.Lower, r.Upper) {
			return problemErrorf("row %s has the bounds %v and %v", p.RowName(i), r.Lower, r.Upper)
		}
		for _, t := range r.Terms {
			switch {
			case t.Var < 0 || t.Var >= len(p.Vars):
				return problemErrorf("row %s names variable %d of %d", p.RowName(i), t.Var, len(p.Vars))
			case !finite(t.Coef):
				return problemErrorf("row %s has the coefficient %v for %s", p.RowName(i), t.Coef, p.VarName(t.Var))
			case lastRow[t.Var] == int32(i+1):
				return problemErrorf("row %s holds %s twice", p.RowName(i), p.VarName(t.Var))
			}
			lastRow[t.Var] = int32(i + 1)
		}
	}
	return nil
}

// ValidateLiteral rejects a variable whose bounds were both left out, and which would
// be fixed at 0 for that. It is for a program as a user hands it in: solvers fix
// variables at 0 all the time. The variables of a [Builder] always pass.
func (p *Linear) ValidateLiteral() error {
	if p == nil {
		return p.Validate()
	}
	for j, v := range p.Vars {
		if v.Lower == 0 && v.Upper == 0 && !v.Zero && p.builder == nil {
			return problemErrorf("variable %s has the bounds 0 and 0; give it an Upper, such as math.Inf(1), or set Zero to fix it at 0", p.VarName(j))
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// validBounds rejects NaN, a lower bound of +Inf and an upper bound of −Inf.
func validBounds(lower, upper float64) bool {
	return lower <= math.MaxFloat64 && upper >= -math.MaxFloat64
}
