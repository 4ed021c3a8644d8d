package vector

import (
	"math"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

// Term is a compiled column or difference, with any bucket.
type Term struct {
	Source *expr.Term
	Column node.Column // says what the term's keys stand for
	Reads  node.ColumnSet

	program     *Program
	id          int
	from, minus int // among the columns that are used; minus is −1 unless it is a difference
}

func (p *Program) newTerm(source *expr.Term) *Term {
	t := &Term{Source: source, program: p, id: p.terms, from: p.places[source.Column], minus: -1}
	p.terms++
	t.Column, t.Reads = *p.column(t.from), 1<<t.from
	if source.Minus >= 0 {
		t.minus = p.places[source.Minus]
		t.Column = node.Column{Type: source.Type, Encoding: differenceEncoding(t.Column.Encoding, p.column(t.minus).Encoding, p.wide)}
		t.Reads |= 1 << t.minus
	}
	return t
}

// Value returns what a key of the term stands for.
func (t *Term) Value(key node.Key) value.Value {
	v := t.Column.Value(key)
	if t.minus >= 0 && t.program.column(t.from).Type.Kind.InSeconds() {
		v = v.WithPlaces(0)
	}
	return v
}

// Names returns the values that a group with these cells goes by.
func (p *Program) Names(cells []Cell) (names []value.Value) {
	for i, cell := range cells {
		names = append(names, p.By[i].name(cell))
	}
	return names
}

func (t *Term) name(cell Cell) value.Value {
	switch {
	case cell.Null:
		return value.None()
	case t.Source.Bucket == nil:
		return t.Value(cell.Key)
	}
	return t.Source.Key(t.Source.Bucket.Start(t.Value(cell.Key).Spelled("").WithPlaces(0)))
}

// bucket returns the least key of the bucket that holds a key, and that of the next bucket if there is one.
func (t *Term) bucket(key node.Key) (low, end node.Key, ends bool) {
	v := t.Column.Value(key)
	end, ends = t.Column.Cut(t.Source.Bucket.End(v), v.IsInf())
	return t.bucketStart(key), end, ends
}

func (t *Term) bucketStart(key node.Key) node.Key {
	low, _ := t.Column.Cut(t.Source.Bucket.Start(t.Column.Value(key)), false)
	return low
}

// Summary returns what is known of the term's keys. Those of a bucket are its least.
func (t *Term) Summary(known Known) node.Summary {
	s := known.Summaries[t.from]
	if t.minus >= 0 {
		s = t.differenceSummary(known)
	}
	if t.Source.Bucket != nil && s.Bounded {
		s.Low, s.High = t.bucketStart(s.Low), t.bucketStart(s.High)
	}
	return s
}

func (t *Term) differenceSummary(known Known) node.Summary {
	plain := *t.Source
	plain.Bucket = nil
	of := t.program.bounds(known)
	b := plain.Bounds(of)
	switch {
	case b.NoValues:
		return node.Summary{Counted: true}
	case !b.Bounded:
		return node.Summary{}
	}
	if t.Column.Encoding.IsFloat() {
		// A difference in binary is off by a few roundings of its operands.
		var magnitude float64
		for _, column := range plain.Columns() {
			magnitude = max(magnitude, -of(column).Low.Float64(), of(column).High.Float64())
		}
		margin := 0x1p-48*magnitude + math.SmallestNonzeroFloat64
		b.Low, b.High = value.FromFloat(b.Low.Float64()-margin), value.FromFloat(b.High.Float64()+margin)
		if b.Low.IsNull() || b.High.IsNull() {
			return node.Summary{}
		}
	}
	low, lowFits := t.Column.Key(b.Low)
	high, highFits := t.Column.Key(b.High)
	return node.Summary{Low: low, High: high, Bounded: lowFits && highFits, Count: known.Rows, Counted: b.NoNulls}
}
