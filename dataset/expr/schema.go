package expr

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// Schema is what the names in an expression refer to. Columns go by their index in Names.
type Schema struct {
	Names []string

	// Type is asked only of the columns that an expression uses, perhaps more than
	// once. The kind [value.Null] says that a column has no value at all.
	Type func(column int) (value.Type, error)

	// Find, if not nil, looks for a name that is not among Names in any letter case,
	// such as a column's number. It returns −1 if there is none.
	Find func(name string) (column int, err error)

	// Respell, if not nil, rewrites a constant that is compared with a column of
	// numbers as a plain decimal. It serves a file's own notation, such as 1.200,5.
	Respell func(column int, text string) (string, error)

	// Zone, if not nil, replaces each column's own: for buckets, and for constants that have none.
	Zone *time.Location

	// Now is the time of now(). If it is zero, the clock is read.
	Now time.Time
}

// Term binds a column, the difference of two, or a bucket of either.
func (s *Schema) Term(e Expr) (*Term, error) {
	switch e.op {
	case opText:
		parsed, err := s.parseTerm(e.name)
		if err != nil {
			return nil, err
		}
		return s.Term(parsed)
	case opColumn:
		return s.column(e, e.name)
	case opConstant:
		return s.column(e, e.constant.String())
	case opMinus:
		return s.difference(e)
	case opBucket:
		return s.bucket(e)
	}
	return nil, e.errorf("a column is expected here")
}

// Terms binds several.
func (s *Schema) Terms(expressions []Expr) ([]*Term, error) {
	terms := make([]*Term, len(expressions))
	for i, e := range expressions {
		var err error
		if terms[i], err = s.Term(e); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

// parseTerm lets a column with that very name win over what the text would spell.
func (s *Schema) parseTerm(text string) (Expr, error) {
	if column, err := s.find(text); err != nil || column >= 0 || text == "" {
		return Expr{op: opColumn, name: text, origin: origin{text: text}}, nil
	}
	return parse(text, s, (*parser).term)
}

// find prefers the exact name to one in another letter case. It returns −1 if there is neither.
func (s *Schema) find(name string) (int, error) {
	exact := func(other string) bool { return other == name }
	folded := func(other string) bool { return strings.EqualFold(other, name) }
	for _, matches := range []func(string) bool{exact, folded} {
		column := slices.IndexFunc(s.Names, matches)
		if column < 0 {
			continue
		}
		if slices.ContainsFunc(s.Names[column+1:], matches) {
			return -1, fmt.Errorf("several columns are named %s", phrase.Quote(name))
		}
		return column, nil
	}
	if s.Find == nil {
		return -1, nil
	}
	return s.Find(name)
}

func (s *Schema) column(e Expr, name string) (*Term, error) {
	column, err := s.find(name)
	if err != nil {
		return nil, e.errorf("%w", err)
	}
	if column < 0 {
		return nil, e.errorf("%w %s; the columns are %s", ErrNoColumn, phrase.Quote(name), phrase.List(s.Names))
	}
	t, err := s.Type(column)
	if err != nil {
		return nil, e.errorf("%w", err)
	}
	t.Zone = cmp.Or(s.Zone, t.Zone)
	return &Term{Name: s.Names[column], Type: t, Column: column, Minus: -1}, nil
}

func (s *Schema) difference(e Expr) (*Term, error) {
	terms, err := s.Terms(e.operands)
	if err != nil {
		return nil, err
	}
	from, taken := terms[0], terms[1]
	switch kind := value.Common(from.Type.Kind, taken.Type.Kind); {
	case !from.IsColumn() || !taken.IsColumn():
		return nil, e.errorf("only one column can be subtracted from another")
	case !kind.HasQuantiles() && kind != value.Null:
		return nil, e.errorf("%s, and %s; a difference needs two of numbers or two of times", from.holds(), taken.holds())
	}
	if err := sameClock(e, from, taken); err != nil {
		return nil, err
	}
	return &Term{
		Name: from.Name + " - " + taken.Name, Type: value.Type{Kind: value.Number},
		Column: from.Column, Minus: taken.Column, inSeconds: from.Type.Kind.InSeconds(),
	}, nil
}

// sameClock refuses to set instants against times with no zone, unless the zone is UTC.
func sameClock(e Expr, a, b *Term) error {
	if b.Type.Kind == value.Time {
		a, b = b, a
	}
	isMixed := a.Type.Kind == value.Time && (b.Type.Kind == value.LocalTime || b.Type.Kind == value.Date)
	if isMixed && a.Type.Location().String() != "UTC" {
		return e.errorf("%s has the zone %v, and %s has none; set the time zone to UTC if that is what it is in",
			phrase.Quote(a.Name), a.Type.Zone, phrase.Quote(b.Name))
	}
	return nil
}

func (s *Schema) bucket(e Expr) (*Term, error) {
	t, err := s.Term(e.operands[0])
	if err != nil {
		return nil, err
	}
	kind := t.Type.Kind
	b := &Bucket{Unit: e.name, zone: time.UTC, of: t.Name}
	if kind == value.Time {
		b.zone = t.Type.Location()
	}
	switch {
	case t.Bucket != nil:
		return nil, e.errorf("a bucket cannot hold another")
	case kind == value.Null:
		return t, nil
	case e.name == "bucket" && kind.HasQuantiles():
		b.Unit = ""
		if b.Width, err = t.width(e.operands[1]); err != nil {
			return nil, err
		}
		t.Name = fmt.Sprintf("bucket(%s, %v)", t.Name, e.operands[1].constant)
	case e.name != "bucket" && kind.OnCalendar():
		b.Width = unitWidths[e.name]
		t.Name = fmt.Sprintf("%s(%s)", e.name, t.Name)
	case e.name == "bucket":
		return nil, e.errorf("%s, and a bucket needs numbers or times", t.holds())
	default:
		return nil, e.errorf("%s, and %s() needs dates or times", t.holds(), e.name)
	}
	t.Bucket = b
	return t, nil
}

// width reads that of a bucket of the term.
func (t *Term) width(e Expr) (value.Value, error) {
	if e.op != opConstant {
		return value.Value{}, e.errorf("the width of a bucket must be a constant")
	}
	in := value.Type{Kind: value.Number}
	if t.Type.Kind.InSeconds() || (t.inSeconds && kindOfText(e.constant.String()) != value.Number) {
		in.Kind = value.Duration
	}
	width, err := in.Parse(e.constant.String())
	switch {
	case err != nil:
		return width, e.errorf("%s, and %w", t.holds(), err)
	case width.Sign() <= 0 || width.IsInf():
		return width, e.errorf("the width of a bucket must be positive and finite")
	case t.Type.Kind.OnCalendar() && width.Floor(nanosecond).Compare(width) != 0:
		return width, e.errorf("the width of a bucket must be whole nanoseconds")
	}
	return width, nil
}
