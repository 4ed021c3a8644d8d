package lpfile

import (
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// builder collects a program as a reader meets its parts, in any order.
type builder struct {
	source
	name     string
	maximize bool
	offset   float64
	names    nameTable // of the columns
	columns  blockList[column]
	rows     []model.Row // without their terms
	entries  blockList[entry]

	isRounded   bool
	isShortened bool
	quotients   []model.Quotient
	declared    []field // names that a bound or a declaration was the first to mention
}

// column is a variable, and which of its bounds the file has stated.
type column struct {
	cost               float64
	lower, upper       float64
	hasLower, hasUpper bool
	integer            bool
}

// entry is a coefficient. Entries for the same place add up.
type entry struct {
	row, column int32
	coef        float64
}

// variable returns the index of a variable, which it creates if it is new.
func (b *builder) variable(name string) int {
	j, added := b.names.intern(name)
	if added {
		b.columns.add(column{upper: math.Inf(1)})
	}
	return j
}

func (b *builder) isVariable(name string) bool { return b.names.find(name) >= 0 }

// addRow appends a row that has no bounds yet.
func (b *builder) addRow(name string) *model.Row {
	b.rows = push(b.rows, model.Row{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1)})
	return &b.rows[len(b.rows)-1]
}

func (b *builder) addEntry(row, column int, coef float64) {
	if coef != 0 {
		b.entries.add(entry{int32(row), int32(column), coef})
	}
}

// relation is ≥, ≤ or =, as a set of bits: it sets a lower bound, an upper one, or both.
type relation uint8

const (
	atLeast relation = 1 << iota
	atMost
	equal = atLeast | atMost
)

// flipped returns the relation with its operands exchanged.
func (r relation) flipped() relation {
	switch r {
	case atLeast:
		return atMost
	case atMost:
		return atLeast
	}
	return r
}

// limit is a bound on a row or a variable, such as "≥ 3", and its place in the text.
type limit struct {
	relation relation
	value    float64
	at       int
}

// impose overwrites the lower bound, the upper one, or for an equation both.
func (b *builder) impose(l limit, lower, upper *float64) {
	if l.relation&atLeast != 0 {
		*lower = l.value
		if math.IsInf(l.value, 1) {
			b.fail(l.at, "a lower limit below 1e30, which stands for infinity")
		}
	}
	if l.relation&atMost != 0 {
		*upper = l.value
		if math.IsInf(l.value, -1) {
			b.fail(l.at, "an upper limit above -1e30, which stands for minus infinity")
		}
	}
}

// bound imposes a limit on a variable, and records that the file has stated it.
func (b *builder) bound(j int, l limit) {
	c := b.columns.at(j)
	b.impose(l, &c.lower, &c.upper)
	c.hasLower = c.hasLower || l.relation&atLeast != 0
	c.hasUpper = c.hasUpper || l.relation&atMost != 0
}

func (c *column) setBounds(lower, upper float64) {
	c.lower, c.upper, c.hasLower, c.hasUpper = lower, upper, true, true
}

// finish returns the program, which holds no reference to the text.
func (b *builder) finish() *model.Linear {
	p := &model.Linear{Name: strings.Clone(b.name), Maximize: b.maximize, Offset: b.offset, Rows: b.rows}
	var names strings.Builder
	size := 0
	for j := range b.columns.size {
		size += len(b.names.name(j))
	}
	for i := range p.Rows {
		size += len(p.Rows[i].Name)
	}
	names.Grow(size)
	// The names are copied into one block, so that the text can be freed.
	keep := func(name string) string {
		b.step()
		names.WriteString(name)
		return names.String()[names.Len()-len(name):]
	}
	if b.columns.size > 0 {
		p.Vars = make([]model.Var, b.columns.size)
	}
	for j := range p.Vars {
		c := b.columns.at(j)
		p.Vars[j] = model.Var{Name: keep(b.names.name(j)), Cost: c.cost, Lower: c.lower, Upper: c.upper, Integer: c.integer}
		p.Vars[j].Zero = c.lower == 0 && c.upper == 0
	}
	for i := range p.Rows {
		p.Rows[i].Name = keep(p.Rows[i].Name)
	}
	b.fillRows()
	b.mergeRepeats()
	b.refuseMisspellings(p)
	p.Rounded, p.Shortened, p.Quotients = b.isRounded, b.isShortened, b.quotients
	return p
}

func (b *builder) declare(name string, at int) { b.declared = push(b.declared, field{name, at}) }

// refuseMisspellings fails at a name that has no part in the program, and differs
// only in case from one that has. Its bound or integrality would be lost in silence.
func (b *builder) refuseMisspellings(p *model.Linear) {
	if b.declared == nil {
		return
	}
	inRow := make([]bool, len(p.Vars))
	for k := range b.entries.size {
		inRow[b.entries.at(k).column] = true
	}
	isUsed := func(j int) bool { return j >= 0 && (inRow[j] || p.Vars[j].Cost != 0) }
	used := map[string]string{}
	for j, v := range p.Vars {
		b.step()
		if isUsed(j) {
			used[strings.ToLower(v.Name)] = v.Name
		}
	}
	for _, name := range b.declared {
		if twin := used[strings.ToLower(name.text)]; twin != "" && !isUsed(b.names.find(name.text)) {
			b.fail(name.at, quote(twin)+", since this name is in no row and differs from that one only in case")
		}
	}
}

// fillRows distributes the entries to their rows, by a counting sort.
func (b *builder) fillRows() {
	counts := make([]int32, len(b.rows))
	for k := range b.entries.size {
		counts[b.entries.at(k).row]++
	}
	terms := make([]model.Term, b.entries.size)
	for i, n := range counts {
		if n > 0 {
			b.rows[i].Terms, terms = terms[:0:n], terms[n:]
		}
	}
	for k := range b.entries.size {
		b.step()
		e := b.entries.at(k)
		row := &b.rows[e.row]
		row.Terms = append(row.Terms, model.Term{Var: int(e.column), Coef: e.coef})
	}
}

// mergeRepeats adds up the terms of one variable in each row, and drops those that cancel.
func (b *builder) mergeRepeats() {
	// Each variable's position in the last row that had it. It is never reset: a
	// position is valid only if the current row has that variable there.
	place := make([]int32, b.columns.size)
	for i := range b.rows {
		merged, repeats := b.rows[i].Terms[:0], false
		for _, t := range b.rows[i].Terms {
			b.step()
			if k := int(place[t.Var]); k < len(merged) && merged[k].Var == t.Var {
				sum, exact := addExactly(merged[k].Coef, t.Coef)
				if !exact && !b.isRounded && decimal.Doubt(merged[k].Coef)+decimal.Doubt(t.Coef) == 0 {
					b.rounded(sum, strings.Index(b.text, b.names.name(t.Var))) // entries do not keep their place
				}
				b.isShortened = b.isShortened || !exact
				merged[k].Coef, repeats = sum, true
			} else {
				place[t.Var] = int32(len(merged))
				merged = append(merged, t)
			}
		}
		if repeats {
			b.rows[i].Terms = slices.DeleteFunc(merged, func(t model.Term) bool { return t.Coef == 0 })
		}
	}
}
