// Package answer reads what a server or a program says of an item.
package answer

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Format says how to read an answer. An answer is values separated by white
// space, or JSON:
//
//	answer = value | [value, …] | {"value": answer} | {"values": answer}
//	value  = 1.5 | "1.5" | {"low": 1, "high": 2} | {"value": value}
//
// Inside an array, [1, 2] is a value too: a range.
type Format struct {
	Field string      // the path to the answer inside JSON, such as "data.0.reading"
	Pairs bool        // two bare values are the ends of one range
	Axis  *value.Axis // turns values into coordinates
}

// NewFormat returns a format. A nil axis is that of plain numbers.
func NewFormat(field string, pairs bool, axis *value.Axis) Format {
	return Format{field, pairs, cmp.Or(axis, new(value.Axis))}
}

var (
	errNotNumber = errors.New("not a number")
	errNotDate   = errors.New("not a date in ISO 8601, as the bounds are")
)

// Parse reads an answer.
func (f Format) Parse(text string, secrets *secret.Set) ([]model.Range, error) {
	text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	if text == "" {
		return nil, errors.New("the answer is empty")
	}
	values, err := f.values(f.asJSON(text))
	if err != nil {
		return nil, fmt.Errorf("the answer is `%s`: %w", secrets.Line(text), err)
	}
	return values, nil
}

// asJSON turns plain text into the list of its words.
func (f Format) asJSON(text string) gjson.Result {
	if json.Valid([]byte(text)) {
		return gjson.Parse(text)
	}
	var words []string
	for line := range strings.Lines(text) {
		if f.isOneDate(line) {
			words = append(words, line)
		} else {
			words = append(words, strings.Fields(line)...)
		}
	}
	list, _ := json.Marshal(words) // texts always can be
	return gjson.ParseBytes(list)
}

// isOneDate recognises a date with spaces in it, such as 2024-03-04 12:30.
func (f Format) isOneDate(line string) bool {
	if !f.Axis.Kind().OnCalendar() {
		return false
	}
	_, err := value.ParseTime(strings.TrimSpace(line))
	return err == nil
}

func (f Format) values(node gjson.Result) ([]model.Range, error) {
	if f.Field != "" {
		for step := range strings.SplitSeq(f.Field, ".") {
			node = node.Get(gjson.Escape(step)) // a name is no pattern
		}
		if !node.Exists() {
			return nil, fmt.Errorf("it has no field %q", f.Field)
		}
	}
	node = unwrap(node)
	list := []gjson.Result{node}
	if node.IsArray() {
		list = node.Array()
	}
	if f.Pairs {
		if r, err := f.toRange(list...); err == nil {
			return []model.Range{r}, nil
		}
	}
	values := make([]model.Range, len(list))
	for i, element := range list {
		var err error
		values[i], err = f.toValue(unwrap(element))
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// unwrap takes the answer out of an object that names it.
func unwrap(node gjson.Result) gjson.Result {
	for _, name := range []string{"value", "values"} {
		if inner := member(node, name); inner.Exists() {
			return inner
		}
	}
	return node
}

// member looks a name up, and failing that in any case.
func member(object gjson.Result, name string) (found gjson.Result) {
	if !object.IsObject() {
		return found
	}
	for key, node := range object.ForEach {
		if key.Str == name || (strings.EqualFold(key.Str, name) && !found.Exists()) {
			found = node
		}
	}
	return found
}

func (f Format) toValue(node gjson.Result) (model.Range, error) {
	switch low, high := member(node, "low"), member(node, "high"); {
	case node.IsArray():
		return f.toRange(node.Array()...)
	case low.Exists() && high.Exists():
		return f.toRange(low, high)
	case node.IsObject():
		return model.Range{}, errors.New(`it has no "value", nor "low" and "high"; name the field with --source-field`)
	}
	x, err := f.coordinate(node)
	return model.Range{Low: x, High: x}, err
}

func (f Format) toRange(ends ...gjson.Result) (r model.Range, err error) {
	if len(ends) != 2 {
		return r, errors.New("a range has two ends")
	}
	r.Low, err = f.coordinate(ends[0])
	if err != nil {
		return r, err
	}
	r.High, err = f.coordinate(ends[1])
	return r, err
}

// coordinate reads one value. Its errors do not quote it, since it may be a secret.
func (f Format) coordinate(node gjson.Result) (float64, error) {
	text := strings.TrimSpace(node.Str)
	if node.Type == gjson.Number {
		text = node.Raw // with every digit
	}
	kind := f.Axis.Kind()
	if seconds, isNumber := value.ParseDecimal(text); isNumber && !kind.OnCalendar() {
		return f.Axis.Coordinate(seconds.As(kind)), nil
	}
	v, err := value.Type{Kind: kind}.Parse(text)
	switch {
	case err == nil && !v.IsInf():
		return f.Axis.Coordinate(v), nil
	case kind.OnCalendar():
		return 0, errNotDate
	}
	return 0, errNotNumber
}
