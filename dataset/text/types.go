package text

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// column is one that a request wants.
type column struct {
	columnType
	id       string
	measured bool // its quantiles are asked for, so it cannot become text
}

// columnType is what the values so far allow. It only ever widens: from null to one
// kind and then to text, and from float64s to integers of a unit, of 64 and then 256 bits.
type columnType struct {
	node.Column
	widenings int
	currency  string
	spellings *spellings // nil while all numbers are written in their shortest form
}

var typeNames = map[value.Kind]string{
	value.Number: "number", value.Date: "date", value.Time: "time", value.LocalTime: "time with no zone",
	value.Text: "text", value.Boolean: "boolean", value.Null: "null",
}

// typeOf needs the lock.
func (d *Dataset) typeOf(id string) columnType {
	if t, ok := d.types[id]; ok {
		return t
	}
	return columnType{Column: node.Column{Type: value.Type{Kind: value.Null}, Encoding: node.Encoding{Form: node.Float64}}}
}

// widen replaces the type that a reader knew, unless another has done so first.
func (d *Dataset) widen(c column, wider columnType) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.types[c.id].widenings == c.widenings {
		wider.widenings = c.widenings + 1
		d.types[c.id] = wider
	}
	return node.ErrSchemaChanged
}

// textType is that of a column of text, for this cause.
func textType(cause string) columnType {
	return columnType{Column: node.Column{Type: value.Type{Kind: value.Text}, Encoding: node.Encoding{Form: node.Bytes}, Cause: cause}}
}

var (
	// nanoseconds holds the times from 1678 to 2262.
	nanoseconds = node.Encoding{Form: node.Signed, Scale: 9, Infinite: math.MaxInt64}

	errDigits = errors.New("cannot be held exactly beside the other values, within 76 digits")
)

// holding returns the next wider type on the way to one that holds a cell, or why there is none but text.
func (t columnType) holding(c reading) (columnType, error) {
	kind := value.Common(t.Type.Kind, c.Kind())
	switch {
	case c.Kind() == value.Text:
		return t, c.whyText
	case kind == value.Text:
		return t, fmt.Errorf("%s stands among %v", phrase.Quote(c.text), t.Type.Kind)
	case kind != t.Type.Kind:
		if t.Type.Kind == value.Null && kind != value.Number {
			t.Encoding = nanoseconds
		}
		if kind == value.Boolean {
			t.Encoding = node.Encoding{Form: node.Unsigned}
		}
		t.Type.Kind = kind
	case c.currency != "" && t.currency == "":
		t.currency = c.currency
	case c.currency != "" && c.currency != t.currency:
		return t, fmt.Errorf("%s stands among amounts in %s", phrase.Quote(c.text), t.currency)
	default:
		t.spellings, t.Spelling = nil, nil // the keys change
		_, fraction, _ := strings.Cut(c.Positional(), ".")
		switch e := &t.Encoding; {
		case e.Form == node.Float64:
			*e = node.Encoding{Form: node.Signed, Scale: len(fraction), Infinite: math.MaxInt64}
		case len(fraction) > e.Scale:
			e.Scale = len(fraction)
		case e.Form == node.Signed:
			*e = node.Encoding{Form: node.Wide256, Scale: e.Scale}
		default:
			return t, fmt.Errorf("%s %w", phrase.Quote(c.text), errDigits)
		}
	}
	return t, nil
}

// spellings holds how the numbers of a column are written, where that is not their
// shortest form. They may be names, such as 007 or 1.10, and then must keep their
// spelling and stay apart from 7 and 1.1.
type spellings struct {
	mutex  sync.Mutex
	texts  map[node.Key]string
	padded bool // some have leading zeros
}

// add records a spelling, and fails if it shows the numbers to be names. More values
// than there can be groups are measurements, unless they have leading zeros.
func (s *spellings) add(key node.Key, text string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.padded = s.padded || hasLeadingZero(text)
	switch earlier, seen := s.texts[key]; {
	case seen && withoutZeroFraction(earlier) != withoutZeroFraction(text):
		return fmt.Errorf("%s and %s are different names", phrase.Quote(earlier), phrase.Quote(text))
	case seen:
	case len(s.texts) < dataset.MaxGroups:
		s.texts[key] = strings.Clone(text)
	case s.padded:
		return errors.New("some of its many numbers have leading zeros")
	}
	return nil
}

// of returns the spelling of a number, or nothing.
func (s *spellings) of(key node.Key) string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return withoutZeroFraction(s.texts[key])
}

// withoutZeroFraction makes 200 of 200.0, as which pandas writes it in a column with nulls.
func withoutZeroFraction(number string) string {
	if integer, fraction, _ := strings.Cut(number, "."); strings.Trim(fraction, "0") == "" {
		return integer
	}
	return number
}

func hasLeadingZero(number string) bool {
	return len(number) > 1 && number[0] == '0' && isDigit(number[1])
}

// isPadded reports whether a plain decimal has zeros that could tell it from another name.
func isPadded(number string) bool {
	return hasLeadingZero(number) || number[len(number)-1] == '0' && strings.ContainsAny(withoutZeroFraction(number), ".,")
}
