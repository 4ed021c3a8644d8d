package sql

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model/value"
)

// Operand is an expression, with what it takes to write constants of its type. A
// constant without a type would have the engine compare decimals as doubles.
type Operand struct {
	SQL, Type string

	// Kind is that of the values. Unless there is a Layout, a time is its number of
	// seconds, and a boolean is 0 or 1.
	Kind   value.Kind
	Layout string // of package time, for a type of dates or times

	Bits  int         // 32 or 64 for a float
	Step  value.Value // unless it is zero, every value is a multiple
	Range value.Range // unless it is a point, it holds every value
}

// Integer returns an operand of the type bigint.
func Integer(sql string, kind value.Kind) Operand {
	return Operand{SQL: sql, Type: "bigint", Kind: kind, Step: value.FromInt(1), Range: value.Range{Low: value.FromInt(-1 << 63), High: value.FromInt(1<<63 - 1)}}
}

// Calendar returns an operand of a type of dates or times, which has so many digits of a second.
func Calendar(sql, sqlType string, kind value.Kind, places int) Operand {
	const secondsPerDay, firstSecond, lastSecond = 24 * 60 * 60, -62135596800, 253402300799 // of the years 1 and 9999
	o := Operand{SQL: sql, Type: sqlType, Kind: kind, Layout: "2006-01-02 15:04:05.999999999", Step: value.FromDecimal(1, -places)}
	o.Range = value.Range{Low: value.FromInt(firstSecond), High: value.FromInt(lastSecond)}
	switch kind {
	case value.Date:
		o.Layout, o.Step = "2006-01-02", value.FromInt(secondsPerDay)
	case value.Time:
		o.Layout += " UTC"
	}
	return o
}

// side returns −1 or 1 if v lies below or above the operand's range, and otherwise 0.
func (o Operand) side(v value.Value) int {
	switch {
	case o.Range.IsPoint() || !v.Kind().HasQuantiles():
	case v.Compare(o.Range.Low) < 0:
		return -1
	case v.Compare(o.Range.High) > 0:
		return 1
	}
	return 0
}

// neighbour returns v, or a value of the type with no other between the two. A float
// stands for its shortest decimal.
func (o Operand) neighbour(v value.Value) value.Value {
	switch {
	case o.Bits > 0:
		x, _ := strconv.ParseFloat(v.Positional(), o.Bits) // infinite if out of range
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', -1, o.Bits), 64)
		return value.FromFloat(x).As(v.Kind())
	case o.Step.Sign() > 0 && v.Kind().HasQuantiles():
		return v.Floor(o.Step)
	}
	return v
}

// restate returns a set with the same members among the operand's values, whose cuts
// are such values too.
func (o Operand) restate(set expr.Set) expr.Set {
	restated := expr.Set{StartsIn: set.StartsIn}
	for _, cut := range set.Cuts {
		if near := o.neighbour(cut.Value); near.Compare(cut.Value) != 0 {
			cut = expr.Cut{Value: near, After: near.Compare(cut.Value) < 0}
		}
		switch o.side(cut.Value) {
		case -1:
			restated.StartsIn = !restated.StartsIn
		case 0:
			restated.Add(cut)
		}
	}
	return restated
}

// spell writes a value of the operand's type as its cast from text reads it.
func (o Operand) spell(v value.Value) string {
	switch {
	case v.Kind() == value.Text:
		return v.String()
	case v.IsInf():
		return strings.Replace(v.Positional(), "inf", "Infinity", 1)
	case o.Layout != "":
		return v.Time().Format(o.Layout)
	}
	return v.WithPlaces(0).Positional()
}

// Parse reads what an engine has printed for an operand that has no Layout.
func (o Operand) Parse(printed string) (value.Value, error) {
	switch o.Kind {
	case value.Text:
		return value.FromText(printed), nil
	case value.Boolean:
		return value.FromBool(printed != "0"), nil
	}
	v, err := value.Type{Kind: value.Number}.Parse(printed)
	if err != nil {
		return v, fmt.Errorf("the value %w", err)
	}
	if o.Bits == 32 {
		v = o.neighbour(v)
	}
	return v.As(o.Kind), nil
}

// coordinate returns the double that the engine's cast makes of a value.
func (o Operand) coordinate(v value.Value) float64 {
	if o.Bits == 32 {
		return float64(float32(v.Float64()))
	}
	return v.Float64()
}
