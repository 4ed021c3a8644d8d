package vector

import (
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// Scope is what a node's summaries leave to be done for its rows.
type Scope struct {
	Filter *Filter // nil if all rows pass

	// Mixed says that the rows may be in several groups. Keys then has the number
	// that a [Grouper] gave the only value of each key, or 0 if it has several.
	Mixed bool
	Keys  []int32

	// Constant are the columns that are not read, since Summaries fixes their rows.
	Constant  node.ColumnSet
	Summaries []node.Summary
}

// Evaluator runs a program on one batch after another.
type Evaluator struct {
	program *Program
	grouper *Grouper

	rows     int
	vectors  []node.Vector
	selected []uint16 // the rows that pass; nil if all do
	groups   []int32  // of those, if they are mixed

	// Valueless collects the groups of mixed rows in which a term is null.
	Valueless []int32

	columns  []buffers
	terms    []termBuffers
	leaves   []memo
	outcomes [][]int32 // for each depth of the filter

	selection, presentRows, otherRows [node.BatchRows]uint16
	groupSpace, keySpace, valueGroups [node.BatchRows]int32
}

// buffers is the memory of one vector.
type buffers struct {
	words   []uint64
	strings []string
	codes   []uint32
	present []bool
}

type termBuffers struct {
	operands         [2]buffers
	result, gathered buffers
	memo             memo
}

// NewEvaluator returns an evaluator for one goroutine.
func (p *Program) NewEvaluator(grouper *Grouper) *Evaluator {
	return &Evaluator{
		program: p, grouper: grouper,
		vectors: make([]node.Vector, len(p.tree.Used)), columns: make([]buffers, len(p.tree.Used)),
		terms: make([]termBuffers, p.terms), leaves: make([]memo, p.leaves),
	}
}

// allRows selects every row of a batch.
var allRows = func() (rows [node.BatchRows]uint16) {
	for i := range rows {
		rows[i] = uint16(i)
	}
	return rows
}()

// Load filters and groups a batch, and returns how many rows pass.
func (e *Evaluator) Load(batch *node.Batch, scope *Scope) (selected int, err error) {
	e.rows, e.selected, e.groups = batch.Rows, nil, nil
	copy(e.vectors, batch.Vectors)
	for c := range e.vectors {
		if scope.Constant.Has(c) {
			e.vectors[c] = e.constant(c, scope.Summaries[c])
		}
	}
	selected = e.rows
	if scope.Filter != nil {
		if selected, err = e.filter(scope.Filter); err != nil {
			return 0, err
		}
	}
	if scope.Mixed && selected > 0 {
		err = e.group(scope.Keys, selected)
	}
	return selected, err
}

func (e *Evaluator) constant(c int, s node.Summary) (v node.Vector) {
	b := &e.columns[c]
	if e.program.column(c).Encoding.StringKeys() {
		v.Strings = resize(&b.strings, e.rows)
		Fill(v.Strings, s.Low.String)
	} else {
		v.Words = resize(&b.words, e.rows)
		Fill(v.Words, s.Low.Uint)
	}
	if s.Count == 0 {
		v.Present = resize(&b.present, e.rows)
		clear(v.Present)
	}
	return v
}

// column returns a vector with an element for each row.
func (e *Evaluator) column(c int) node.Vector {
	v, b := &e.vectors[c], &e.columns[c]
	switch {
	case !v.Dense || v.Present == nil:
	case v.Dictionary != nil:
		v.Codes = spread(resize(&b.codes, e.rows), v.Codes, v.Present)
	case e.program.column(c).Encoding.StringKeys():
		v.Strings = spread(resize(&b.strings, e.rows), v.Strings, v.Present)
	default:
		v.Words = spread(resize(&b.words, e.rows), v.Words, v.Present)
	}
	v.Dense = false
	return *v
}

// spread gives each row that is present the next element, and the others any. It has no branch on that.
func spread[T any](rows, elements []T, present []bool) []T {
	if len(elements) == 0 {
		clear(rows)
		return rows
	}
	next := 0
	for row, is := range present[:len(rows)] {
		rows[row] = elements[min(next, len(elements)-1)]
		next += integer.Bit(is)
	}
	return rows
}

// vector returns a term's keys for all rows, before any bucket.
func (e *Evaluator) vector(t *Term) (node.Vector, error) {
	if t.minus >= 0 {
		return e.subtract(t)
	}
	return e.column(t.from), nil
}

// gather returns the keys of some rows, or with nil of all, without a dictionary.
// Present still goes by the rows of the batch.
func gather(v node.Vector, rows []uint16, into *buffers) node.Vector {
	switch d := v.Dictionary; {
	case d != nil && d.Words != nil:
		v.Words = lookUp(&into.words, d.Words, v.Codes, rows)
	case d != nil:
		v.Strings = lookUp(&into.strings, d.Strings, v.Codes, rows)
	case v.Words != nil:
		v.Words = pick(&into.words, v.Words, rows)
	default:
		v.Strings = pick(&into.strings, v.Strings, rows)
	}
	v.Dictionary, v.Codes = nil, nil
	return v
}

func pick[T any](buffer *[]T, elements []T, rows []uint16) []T {
	if rows == nil {
		return elements
	}
	picked := resize(buffer, len(rows))
	for i, row := range rows {
		picked[i] = elements[row]
	}
	return picked
}

func lookUp[T any](buffer *[]T, entries []T, codes []uint32, rows []uint16) []T {
	if rows == nil {
		found := resize(buffer, len(codes))
		for i, code := range codes {
			found[i] = entries[code]
		}
		return found
	}
	found := resize(buffer, len(rows))
	for i, row := range rows {
		found[i] = entries[codes[row]]
	}
	return found
}

// keysOf returns those of a vector that has no dictionary.
func keysOf[K node.Ordered](v *node.Vector) (keys []K) {
	switch p := any(&keys).(type) {
	case *[]uint64:
		*p = v.Words
	case *[]string:
		*p = v.Strings
	}
	return keys
}

func keyAt(v *node.Vector, row int) node.Key {
	switch d := v.Dictionary; {
	case d != nil && d.Words != nil:
		return node.Key{Uint: d.Words[v.Codes[row]]}
	case d != nil:
		return node.Key{String: d.Strings[v.Codes[row]]}
	case v.Words != nil:
		return node.Key{Uint: v.Words[row]}
	}
	return node.Key{String: v.Strings[row]}
}

func (e *Evaluator) selectedRows() []uint16 {
	if e.selected == nil {
		return allRows[:e.rows]
	}
	return e.selected
}

// withValues returns the selected rows in which a vector is not null, or nil if that is all rows.
func (e *Evaluator) withValues(v *node.Vector) []uint16 {
	if v.Present == nil {
		return e.selected
	}
	n := 0
	for _, row := range e.selectedRows() {
		e.presentRows[n] = row
		n += integer.Bit(v.Present[row])
	}
	return e.presentRows[:n]
}

// Values is a term's keys in the rows that pass, without nulls. They must not be modified.
type Values[K node.Ordered] struct {
	Keys      []K
	Groups    []int32 // of each key, if the rows are mixed
	Low, High K       // hold the keys, if there are any
}

// ValuesOf evaluates a term on the batch. The result lasts until the next call.
func ValuesOf[K node.Ordered](e *Evaluator, t *Term) (values Values[K], err error) {
	v := e.vectors[t.from]
	var rows []uint16
	if isReady := v.Dense && t.minus < 0 && e.selected == nil && e.groups == nil; !isReady {
		if v, err = e.vector(t); err != nil {
			return values, err
		}
		rows = e.withValues(&v)
	}
	v = gather(v, rows, &e.terms[t.id].gathered)
	values.Keys, values.Groups = keysOf[K](&v), e.groups
	if len(values.Keys) < len(e.groups) {
		values.Groups = e.dropValueless(v.Present)
	}
	switch {
	case v.Bounded:
		values.Low, values.High = node.As[K](v.Low), node.As[K](v.High)
	case len(values.Keys) > 0:
		values.Low, values.High = node.MinMax(values.Keys)
	}
	return values, nil
}

// dropValueless returns the groups of the selected rows that are present, and notes the others.
func (e *Evaluator) dropValueless(present []bool) []int32 {
	n := 0
	for i, row := range e.selectedRows() {
		group := e.groups[i]
		e.valueGroups[n] = group
		n += integer.Bit(present[row])
		if last := len(e.Valueless) - 1; !present[row] && (last < 0 || e.Valueless[last] != group) {
			e.Valueless = append(e.Valueless, group)
		}
	}
	return e.valueGroups[:n]
}

// memo has a positive number for each entry of a dictionary that a row has used.
type memo struct {
	dictionary *node.Dictionary
	numbers    []int32
	missing    []uint32
	found      []int32
	buffers    buffers
}

// translate sets the numbers of some rows, or with nil of all. Those come from a
// function of keys, which sees each entry of a dictionary just once.
func (m *memo) translate(numbers []int32, v node.Vector, rows []uint16, of func(keys *node.Vector, numbers []int32) error) error {
	d := v.Dictionary
	if d == nil {
		v = gather(v, rows, &m.buffers)
		return of(&v, numbers)
	}
	if m.dictionary != d {
		m.dictionary, m.numbers = d, m.numbers[:0]
	}
	m.numbers = append(m.numbers, make([]int32, len(d.Words)+len(d.Strings)-len(m.numbers))...)
	if allKnown(numbers, m.numbers, v.Codes, rows) {
		return nil
	}
	const pending = -1
	m.missing = m.missing[:0]
	for _, code := range pick(&m.buffers.codes, v.Codes, rows) {
		if m.numbers[code] == 0 {
			m.numbers[code], m.missing = pending, append(m.missing, code)
		}
	}
	entries := gather(node.Vector{Dictionary: d, Codes: m.missing}, nil, &m.buffers)
	found := resize(&m.found, len(m.missing))
	if err := of(&entries, found); err != nil {
		return err
	}
	for i, code := range m.missing {
		m.numbers[code] = found[i]
	}
	allKnown(numbers, m.numbers, v.Codes, rows)
	return nil
}

// allKnown looks up the codes of the rows, and reports whether no number was 0.
func allKnown(numbers, table []int32, codes []uint32, rows []uint16) bool {
	var signs int32
	if rows == nil {
		for i, code := range codes[:len(numbers)] {
			number := table[code]
			numbers[i] = number
			signs |= number - 1
		}
		return signs >= 0
	}
	for i, row := range rows[:len(numbers)] {
		number := table[codes[row]]
		numbers[i] = number
		signs |= number - 1
	}
	return signs >= 0
}
