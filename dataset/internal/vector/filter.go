package vector

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model/value"
)

// The outcomes of a row. A fault is a text that is no number, which matters only if
// the other conditions leave the row undecided: bitwise and and or give just that.
const (
	fails  = 0b100
	faulty = 0b101
	passes = 0b111
)

// Filter is a compiled condition.
type Filter struct {
	Reads node.ColumnSet

	source *expr.Filter
	parts  []*Filter
	test   func(e *Evaluator, outcomes []int32) error // of a leaf
}

func (p *Program) newFilter(source *expr.Filter) *Filter {
	f := &Filter{source: source}
	for _, column := range source.Columns() {
		f.Reads |= 1 << p.places[column]
	}
	for _, part := range source.Parts {
		f.parts = append(f.parts, p.newFilter(part))
	}
	switch op := source.Op; {
	case op == expr.All || op == expr.Any:
	case op == expr.In && !source.Term.FromText:
		f.test = p.membership(source)
	case op == expr.Compares && p.haveSameKeys(source.Term, source.Other):
		f.test = p.comparison(source)
	case op == expr.IsNull && source.Term.IsColumn():
		f.test = p.byKeys(source, func(_ *node.Vector, outcomes []int32) error {
			Fill(outcomes, outcome(source.Negated))
			return nil
		})
	case len(source.Columns()) == 1 && source.Term.Minus < 0:
		f.test = p.byValues(source)
	default:
		f.test = func(e *Evaluator, outcomes []int32) error {
			for row := range outcomes {
				outcomes[row] = outcomeOf(source, e.row(row))
			}
			return nil
		}
	}
	return f
}

func outcome(holds bool) int32 { return fails + (passes-fails)*int32(integer.Bit(holds)) }

func outcomeOf(f *expr.Filter, row expr.Row) int32 {
	holds, err := f.Holds(row)
	if err != nil {
		return faulty
	}
	return outcome(holds)
}

// byKeys returns the test of a leaf that has one term, from that of keys.
func (p *Program) byKeys(source *expr.Filter, of func(keys *node.Vector, outcomes []int32) error) func(*Evaluator, []int32) error {
	t, leaf := p.newTerm(source.Term), p.leaves
	p.leaves++
	null := outcomeOf(source, func(int) value.Value { return value.None() })
	return func(e *Evaluator, outcomes []int32) error {
		v, err := e.vector(t)
		if err == nil {
			err = e.leaves[leaf].translate(outcomes, v, nil, of)
		}
		setNulls(outcomes, v.Present, null)
		return err
	}
}

func setNulls(outcomes []int32, present []bool, null int32) {
	for row, is := range present {
		outcomes[row] = null ^ (null^outcomes[row])&-int32(integer.Bit(is))
	}
}

func (p *Program) byValues(source *expr.Filter) func(*Evaluator, []int32) error {
	column := &p.tree.Columns[source.Term.Column]
	return p.byKeys(source, func(keys *node.Vector, outcomes []int32) error {
		var v value.Value
		row := func(int) value.Value { return v }
		for i := range outcomes {
			key := keyAt(keys, i)
			if column.Encoding.Form != node.Bytes && column.Encoding.StringKeys() && key.String == "" {
				outcomes[i] = fails // the element of a null row
				continue
			}
			v = column.Value(key)
			outcomes[i] = outcomeOf(source, row)
		}
		return nil
	})
}

func (p *Program) membership(source *expr.Filter) func(*Evaluator, []int32) error {
	column := p.newTerm(source.Term).Column
	var words []uint64
	var texts []string
	for _, cut := range source.Set.Cuts {
		if key, exists := column.Cut(cut.Value, cut.After); exists {
			words, texts = append(words, key.Uint), append(texts, key.String)
		}
	}
	first := outcome(source.Set.StartsIn)
	return p.byKeys(source, func(keys *node.Vector, outcomes []int32) error {
		switch {
		case column.Encoding.StringKeys():
			toggle(outcomes, keys.Strings, texts, first)
		case len(words) == 1:
			toggleWithin(outcomes, keys.Words, words[0], math.MaxUint64, first)
		case len(words) == 2 && words[0] < words[1]:
			toggleWithin(outcomes, keys.Words, words[0], words[1]-1, first)
		default:
			toggle(outcomes, keys.Words, words, first)
		}
		return nil
	})
}

// toggle gives each key the first outcome, changed at each cut that the key reaches.
func toggle[K node.Ordered](outcomes []int32, keys, cuts []K, first int32) {
	for i, key := range keys[:len(outcomes)] {
		reached := 0
		for n := len(cuts) + 1; n > 1; n -= n / 2 {
			reached += n / 2 * integer.Bit(cuts[reached+n/2-1] <= key)
		}
		outcomes[i] = first ^ (passes^fails)&-int32(reached&1)
	}
}

func toggleWithin(outcomes []int32, keys []uint64, low, high uint64, first int32) {
	for i, key := range keys[:len(outcomes)] {
		_, isOutside := bits.Sub64(high-low, key-low, 0)
		outcomes[i] = first ^ (passes^fails)&(int32(isOutside)-1)
	}
}

func (p *Program) haveSameKeys(a, b *expr.Term) bool {
	return a.IsColumn() && b.IsColumn() && p.tree.Columns[a.Column].Encoding == p.tree.Columns[b.Column].Encoding
}

func (p *Program) comparison(source *expr.Filter) func(*Evaluator, []int32) error {
	a, b := p.newTerm(source.Term), p.newTerm(source.Other)
	byOrder := [...]int32{outcome(source.Relation.Holds(-1)), outcome(source.Relation.Holds(0)), outcome(source.Relation.Holds(1))}
	return func(e *Evaluator, outcomes []int32) error {
		left, right := gather(e.column(a.from), nil, &e.terms[a.id].gathered), gather(e.column(b.from), nil, &e.terms[b.id].gathered)
		if a.Column.Encoding.StringKeys() {
			compare(outcomes, left.Strings, right.Strings, byOrder)
		} else {
			compare(outcomes, left.Words, right.Words, byOrder)
		}
		setNulls(outcomes, left.Present, fails)
		setNulls(outcomes, right.Present, fails)
		return nil
	}
}

func compare[K node.Ordered](outcomes []int32, left, right []K, byOrder [3]int32) {
	for i := range outcomes {
		outcomes[i] = byOrder[integer.Bit(left[i] >= right[i])+integer.Bit(left[i] > right[i])]
	}
}

// Restrict judges the filter on a node's summaries. If rows may both pass and fail,
// it returns what is left of the filter without the conditions that those settle.
func (p *Program) Restrict(known Known) (*Filter, expr.Verdict) {
	return p.Where.restrict(p.bounds(known))
}

func (f *Filter) restrict(of func(column int) expr.Bounds) (*Filter, expr.Verdict) {
	if f.test != nil {
		verdict := f.source.Judge(of)
		if verdict.MayPass && verdict.MayFail {
			return f, verdict
		}
		return nil, verdict
	}
	isAny := f.source.Op == expr.Any
	rest := Filter{source: f.source}
	for _, part := range f.parts {
		left, verdict := part.restrict(of)
		switch {
		case left != nil:
			rest.parts, rest.Reads = append(rest.parts, left), rest.Reads|left.Reads
		case verdict.MayPass == isAny:
			return nil, verdict
		}
	}
	open := expr.Verdict{MayPass: true, MayFail: true}
	switch {
	case len(rest.parts) == 0:
		return nil, expr.Verdict{MayPass: !isAny, MayFail: isAny}
	case len(rest.parts) == 1:
		return rest.parts[0], open
	case slices.Equal(rest.parts, f.parts):
		return f, open
	}
	return new(rest), open
}

// ValuesPass reports whether every row passes in which a column has a value.
func (p *Program) ValuesPass(known Known, t *Term) bool {
	of := p.bounds(known)
	verdict := p.Where.source.Judge(func(column int) expr.Bounds {
		b := of(column)
		b.NoNulls = b.NoNulls || t.Reads.Has(p.places[column])
		return b
	})
	return !verdict.MayFail
}

// filter selects the rows that pass, and counts them.
func (e *Evaluator) filter(f *Filter) (int, error) {
	outcomes, err := e.evaluate(f, 0)
	if err != nil {
		return 0, err
	}
	var n int
	var faults int32
	for row, outcome := range outcomes {
		e.selection[n%node.BatchRows] = uint16(row)
		n += int(outcome >> 1 & 1)
		faults |= outcome ^ outcome>>1
	}
	if faults&1 != 0 {
		return 0, e.fault(f, slices.Index(outcomes, faulty))
	}
	if n < e.rows {
		e.selected = e.selection[:n]
	}
	return n, nil
}

func (e *Evaluator) evaluate(f *Filter, depth int) ([]int32, error) {
	if depth == len(e.outcomes) {
		e.outcomes = append(e.outcomes, nil)
	}
	if f.test != nil {
		outcomes := resize(&e.outcomes[depth], e.rows)
		return outcomes, f.test(e, outcomes)
	}
	outcomes, err := e.evaluate(f.parts[0], depth)
	for _, part := range f.parts[1:] {
		if err != nil {
			break
		}
		var others []int32
		others, err = e.evaluate(part, depth+1)
		if f.source.Op == expr.All {
			for row, other := range others {
				outcomes[row] &= other
			}
		} else {
			for row, other := range others {
				outcomes[row] |= other
			}
		}
	}
	return outcomes, err
}

// fault returns the error of the first leaf that has one in a row.
func (e *Evaluator) fault(f *Filter, row int) (err error) {
	if f.test != nil {
		_, err = f.source.Holds(e.row(row))
	}
	for _, part := range f.parts {
		if err == nil {
			err = e.fault(part, row)
		}
	}
	return err
}

func (e *Evaluator) row(row int) expr.Row {
	return func(column int) value.Value {
		v := e.column(e.program.places[column])
		if v.Present != nil && !v.Present[row] {
			return value.None()
		}
		return e.program.tree.Columns[column].Value(keyAt(&v, row))
	}
}
