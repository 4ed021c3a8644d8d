// Package filter parses the conditions of --where, such as "year >= 2020", for
// every kind of input. The reader of that input finds the column, reads the
// value in the column's type, and sees to it that a null never matches.
package filter

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// Op is a comparison.
type Op uint8

// The comparisons.
const (
	Equal Op = iota
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

var symbols = [...]string{"=", "!=", "<", "<=", ">", ">="}

// String returns the operator's symbol, which is also its SQL.
func (op Op) String() string { return symbols[op] }

// Holds reports whether a cell meets the condition, given the sign of cell − value.
func (op Op) Holds(order int) bool {
	switch op {
	case Equal:
		return order == 0
	case NotEqual:
		return order != 0
	case Less:
		return order < 0
	case LessOrEqual:
		return order <= 0
	case Greater:
		return order > 0
	default:
		return order >= 0
	}
}

// Condition compares a column with a value. Both are the user's text, less any
// quotes around them.
type Condition struct {
	Column string
	Op     Op
	Value  string
}

func (c Condition) String() string { return fmt.Sprintf("%s %v %s", c.Column, c.Op, c.Value) }

var (
	// A column's name is in quotes, or runs to the first operator.
	conditionForm = regexp.MustCompile(`(?s)^\s*("[^"]*"|'[^']*'|[^<>=]*?)\s*(<=|>=|<>|!=|==|=<|=>|<|>|=)\s*(.*?)\s*$`)

	secondCondition = regexp.MustCompile(`(?i)(\s(and|or)\s|&&|\|\||,).*[<>=]`)

	operators = map[string]Op{
		"=": Equal, "==": Equal, "!=": NotEqual, "<>": NotEqual,
		"<": Less, "<=": LessOrEqual, ">": Greater, ">=": GreaterOrEqual,
	}
)

// Parse reads COLUMN OP VALUE. Spaces are optional, and either side may be in quotes.
func Parse(text string) (Condition, error) {
	fail := func(reason string) (Condition, error) {
		return Condition{}, fmt.Errorf("--where %s: %s", phrase.Quote(text), reason)
	}
	match := conditionForm.FindStringSubmatch(text)
	if match == nil || match[1] == "" {
		return fail("write COLUMN OP VALUE, such as 'year >= 2020'; OP is =, !=, <, <=, > or >=")
	}
	column, _ := unquote(match[1])
	value, isQuoted := unquote(match[3])
	op, known := operators[match[2]]
	switch {
	case !known:
		return fail(match[2] + " is no operator; write <= or >=")
	case value == "":
		return fail("the value is missing; an empty cell never matches")
	case !isQuoted && secondCondition.MatchString(value):
		return fail("give each condition its own --where, and all must hold; or put the value in quotes")
	}
	return Condition{column, op, value}, nil
}

// ParseAll parses several conditions.
func ParseAll(texts []string) ([]Condition, error) {
	var conditions []Condition
	for _, text := range texts {
		c, err := Parse(text)
		if err != nil {
			return nil, err
		}
		conditions = append(conditions, c)
	}
	return conditions, nil
}

func unquote(text string) (bare string, isQuoted bool) {
	for _, quote := range []string{`"`, `'`} {
		if len(text) >= 2 && strings.HasPrefix(text, quote) && strings.HasSuffix(text, quote) && strings.Count(text, quote) == 2 {
			return text[1 : len(text)-1], true
		}
	}
	return text, false
}

// Float reads the value for a column of floating-point numbers.
func (c Condition) Float() (float64, error) {
	x, err := strconv.ParseFloat(c.Value, 64)
	if err != nil || math.IsNaN(x) {
		return 0, c.Errorf("the column holds numbers, and %s is not one", phrase.Quote(c.Value))
	}
	return x, nil
}

// Decimal reads the value exactly, for a column of integers or decimals.
func (c Condition) Decimal() (value.Value, error) {
	if v, ok := value.ParseDecimal(c.Value); ok {
		return v, nil
	}
	x, err := c.Float()
	if err != nil {
		return value.Value{}, err
	}
	return value.FromFloat(x), nil
}

// Time reads the value for a column of dates or times.
func (c Condition) Time() (value.Value, error) {
	v, err := value.ParseTime(c.Value)
	if err != nil {
		return v, c.Errorf("the column holds dates, and %w", err)
	}
	return v, nil
}

// Errorf returns an error that names the condition.
func (c Condition) Errorf(format string, args ...any) error {
	return fmt.Errorf("--where %s: %w", phrase.Quote(c.String()), fmt.Errorf(format, args...))
}

// UnknownColumn returns the error for an input that has only the given columns.
func (c Condition) UnknownColumn(columns []string) error {
	return c.Errorf("there is no column %s; the columns are %s", phrase.Quote(c.Column), phrase.List(columns))
}

// ErrNoRows is matched by the error for conditions that no row meets.
var ErrNoRows = errors.New("--where keeps no row")

// NoRows returns the error for conditions that no row meets.
func NoRows(conditions []Condition) error {
	var texts []string
	for _, c := range conditions {
		texts = append(texts, phrase.Quote(c.String()))
	}
	return fmt.Errorf("%w: none has %s", ErrNoRows, strings.Join(texts, " and "))
}
