package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Format says how to read an answer. An answer is numbers separated by white
// space, or JSON:
//
//	answer = value | [value, …] | {"value": answer} | {"values": answer}
//	value  = 1.5 | "1.5" | {"low": 1, "high": 2} | {"value": value}
//
// Inside an array, [1, 2] is a value too: a range.
type Format struct {
	// Field is the path to the answer inside JSON, such as "data.0.reading".
	Field string

	// Pairs takes an answer of two bare numbers for the ends of one range.
	Pairs bool

	// Axis turns values into coordinates, and counts those that it rounds. On an
	// axis of dates, a value is ISO 8601 text. Nil means plain numbers.
	Axis *value.Axis
}

var (
	errNotNumber = errors.New("not a number")
	errNotDate   = errors.New("not a date in ISO 8601, as the bounds are")

	// decimalNumber leaves out what else strconv accepts: NaN, Inf, 0x1p2, 1_000.
	decimalNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
)

// parse reads an answer.
func (f Format) parse(text string, secrets *secret.Set) ([]model.Range, error) {
	text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	if text == "" {
		return nil, errors.New("the answer is empty")
	}
	node, err := f.find(f.decode(text))
	var values []model.Range
	if err == nil {
		values, err = f.values(node)
	}
	if err != nil {
		return nil, fmt.Errorf("the answer is `%s`: %w", secrets.Line(text), err)
	}
	return values, nil
}

// decode returns the text as JSON would hold it.
func (f Format) decode(text string) (node any) {
	if json.Valid([]byte(text)) {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber() // keeps every digit
		if decoder.Decode(&node) == nil {
			return node
		}
	}
	var words []any
	for line := range strings.Lines(text) {
		if f.isOneDate(line) {
			words = append(words, line)
			continue
		}
		for w := range strings.FieldsSeq(line) {
			words = append(words, w)
		}
	}
	return words
}

func (f Format) hasDates() bool { return f.Axis != nil && f.Axis.Kind() != value.Number }

// isOneDate recognises a date with spaces in it, such as 2024-03-04 12:30.
func (f Format) isOneDate(line string) bool {
	if !f.hasDates() {
		return false
	}
	_, err := value.ParseTime(strings.TrimSpace(line))
	return err == nil
}

// find follows the path of the field.
func (f Format) find(node any) (any, error) {
	if f.Field == "" {
		return node, nil
	}
	for step := range strings.SplitSeq(f.Field, ".") {
		found := false
		switch parent := node.(type) {
		case map[string]any:
			node, found = parent[step]
		case []any:
			i, err := strconv.Atoi(step)
			found = err == nil && 0 <= i && i < len(parent)
			if found {
				node = parent[i]
			}
		}
		if !found {
			return nil, fmt.Errorf("it has no field %q", f.Field)
		}
	}
	return node, nil
}

func (f Format) values(node any) ([]model.Range, error) {
	node = unwrap(node)
	list, isList := node.([]any)
	if !isList {
		list = []any{node}
	}
	if f.Pairs {
		if r, err := f.toRange(list); err == nil {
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
func unwrap(node any) any {
	if object, ok := node.(map[string]any); ok {
		for _, name := range []string{"value", "values"} {
			if inner, found := member(object, name); found {
				return inner
			}
		}
	}
	return node
}

// member looks a name up, and failing that in any case.
func member(object map[string]any, name string) (any, bool) {
	if node, found := object[name]; found {
		return node, true
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if strings.EqualFold(key, name) {
			return object[key], true
		}
	}
	return nil, false
}

func (f Format) toValue(node any) (model.Range, error) {
	switch node := node.(type) {
	case []any:
		return f.toRange(node)
	case map[string]any:
		low, hasLow := member(node, "low")
		high, hasHigh := member(node, "high")
		if !hasLow || !hasHigh {
			return model.Range{}, errors.New(`it has no "value", nor "low" and "high"; name the field with --source-field`)
		}
		return f.toRange([]any{low, high})
	}
	x, err := f.coordinate(node)
	return model.Range{Low: x, High: x}, err
}

func (f Format) toRange(ends []any) (r model.Range, err error) {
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
func (f Format) coordinate(node any) (float64, error) {
	var text string
	switch node := node.(type) {
	case json.Number:
		text = node.String()
	case string:
		text = strings.TrimSpace(node)
	}
	if f.hasDates() {
		value, err := value.ParseTime(text)
		if err != nil {
			return 0, errNotDate
		}
		return f.Axis.Coordinate(value), nil
	}

	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !decimalNumber.MatchString(text) {
		return 0, errNotNumber
	}
	if f.Axis == nil || f.Axis.IsIdentity() && len(text) <= 15 {
		return x, nil
	}
	value, fits := value.ParseDecimal(text)
	switch {
	case fits:
		return f.Axis.Coordinate(value), nil
	case f.Axis.IsIdentity():
		return x, nil
	}
	return 0, errors.New("a number with too many digits")
}
