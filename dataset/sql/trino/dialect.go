package trino

import (
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/model/value"
)

const (
	mostDigits     = 38 // of a decimal
	mostTimePlaces = 9  // of a second, as a value holds them
)

// newColumn returns the column at a place. The precision of a time is its digits of a second.
func newColumn(place int, name, sqlType string, precision, scale int) sql.Column {
	c, x := sql.Column{Name: name, Stored: sqlType}, fmt.Sprint("c", place)
	if strings.HasPrefix(sqlType, "time") {
		c.Stored = strings.TrimSpace(strings.Replace(sqlType+" ", " ", fmt.Sprintf("(%d) ", precision), 1))
		if precision > mostTimePlaces {
			sqlType = ""
		}
	}
	switch sqlType {
	case "tinyint", "smallint", "integer", "bigint":
		c.Operand = sql.Integer(x, value.Number)
	case "boolean":
		c.Operand = sql.Integer("CAST("+x+" AS bigint)", value.Boolean)
	case "real", "double":
		c.Bare = sql.Operand{SQL: x, Type: sqlType, Bits: map[string]int{"real": 32, "double": 64}[sqlType]}
		c.Operand = withoutNaN(c.Bare)
	case "decimal":
		c.Operand = decimal(x, precision, scale)
		c.Stored = c.Type
	case "date":
		c.Operand, c.Bare = sql.Integer("(86400 * date_diff('day', DATE '1970-01-01', "+x+"))", value.Date), sql.Calendar(x, sqlType, value.Date, 0)
	case "timestamp":
		c.Operand, c.Bare = seconds("with_timezone("+x+", 'UTC')", value.LocalTime, precision), sql.Calendar(x, c.Stored, value.LocalTime, precision)
	case "timestamp with time zone":
		c.Operand, c.Bare = seconds("at_timezone("+x+", 'UTC')", value.Time, precision), sql.Calendar(x, c.Stored, value.Time, precision)
	case "time":
		c.Operand = seconds(fmt.Sprintf("with_timezone(CAST('1970-01-01 ' || CAST(%s AS varchar) AS timestamp(9)), 'UTC')", x), value.TimeOfDay, precision)
	case "interval day to second":
		c.Operand = fromMilliseconds("to_milliseconds("+x+")", value.Duration)
	case "varchar":
		c.Operand = sql.Operand{SQL: x, Type: "varchar", Kind: value.Text}
	case "char", "uuid", "ipaddress": // a char is padded with spaces
		c.Operand = sql.Operand{SQL: "rtrim(CAST(" + x + " AS varchar), ' ')", Type: "varchar", Kind: value.Text}
	default:
		c.Kind, c.Unusable = value.Text, "has the type "+c.Stored+"; cast it in the query"
	}
	return c
}

func decimal(expression string, precision, scale int) sql.Operand {
	step := value.FromDecimal(1, -scale)
	greatest := value.FromDecimal(1, precision-scale).Sub(step)
	return sql.Operand{SQL: expression, Type: fmt.Sprintf("decimal(%d,%d)", precision, scale), Step: step, Range: value.Range{Low: greatest.Negated(), High: greatest}}
}

// placesOf returns how many digits a number has after the point.
func placesOf(v value.Value) int {
	_, fraction, _ := strings.Cut(v.WithPlaces(0).Positional(), ".")
	return len(fraction)
}

func fromMilliseconds(expression string, kind value.Kind) sql.Operand {
	x := decimal("CAST("+expression+" * DECIMAL '0.001' AS decimal(18,3))", 18, 3)
	x.Kind = kind
	return x
}

// seconds counts from 1970 to an instant in UTC. Trino counts no finer than
// milliseconds, except in a double, which holds the nanoseconds of just one day.
func seconds(instant string, kind value.Kind, places int) sql.Operand {
	const epoch = "TIMESTAMP '1970-01-01 00:00:00 UTC'"
	if places <= 3 {
		return fromMilliseconds(fmt.Sprintf("date_diff('millisecond', %s, %s)", epoch, instant), kind)
	}
	days := fmt.Sprintf("date_diff('day', %s, %s)", epoch, instant)
	units := fmt.Sprintf("CAST(to_unixtime(date_add('day', -%s, %s)) * 1e%d AS bigint)", days, instant, places)
	x := decimal("", 12+places, places)
	x.SQL, x.Kind = fmt.Sprintf("CAST(86400 * %s + %s * DECIMAL '%s' AS %s)", days, units, x.Step.Positional(), x.Type), kind
	return x
}

func double(expression string) sql.Operand {
	return sql.Operand{SQL: expression, Type: "double", Bits: 64}
}

func withoutNaN(x sql.Operand) sql.Operand {
	x.SQL = fmt.Sprintf("IF(is_nan(%s), NULL, %[1]s)", x.SQL)
	return x
}

// dialect is the [sql.Dialect] of Trino. Its decimals cannot hold every float, so the
// arithmetic of floats is in doubles, and is exact for those of at most 15 digits.
type dialect struct{}

func (dialect) Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Array writes one text, which is planned far sooner than many constants are.
func (dialect) Array(elementType string, numbers []string) string {
	return fmt.Sprintf("CAST(split('%s', ',') AS array(%s))", strings.Join(numbers, ","), elementType)
}

// Widen takes a real for its shortest decimal: a cast would turn 0.1 into 0.10000000149.
func (dialect) Widen(x sql.Operand) sql.Operand {
	switch {
	case x.Bits == 32:
		return double(fmt.Sprintf("IF(%s IS NOT NULL, CAST(format('%%s', %[1]s) AS double))", x.SQL))
	case x.Type == "bigint":
		return decimal("CAST("+x.SQL+" AS decimal(19,0))", 19, 0)
	}
	return x
}

// Subtract scales two floats to whole numbers if that loses nothing, so 0.3 − 0.1 is 0.2.
func (dialect) Subtract(a, b sql.Operand) sql.Operand {
	if a.Bits == 0 && b.Bits == 0 {
		return decimal(fmt.Sprintf("(%s - %s)", a.SQL, b.SQL), mostDigits, max(placesOf(a.Step), placesOf(b.Step)))
	}
	x, y := "CAST("+a.SQL+" AS double)", "CAST("+b.SQL+" AS double)"
	scale := fmt.Sprintf("power(10, least(greatest(14 - floor(log10(greatest(abs(%s), abs(%s)))), 0), 22))", x, y)
	whole := func(x string) string { return fmt.Sprintf("floor(%s * %s + 0.5)", x, scale) }
	return withoutNaN(double(fmt.Sprintf("IF(%s / %s = %s AND %s / %[2]s = %[5]s, (%[1]s - %[4]s) / %[2]s, %[3]s - %[5]s)", whole(x), scale, x, whole(y), y)))
}

func (dialect) Floor(x sql.Operand, shift string, width value.Value) sql.Operand {
	places := placesOf(width)
	if x.Bits == 0 {
		w := "DECIMAL '" + width.Positional() + "'"
		return decimal(fmt.Sprintf("(%s - mod(mod(%[1]s + %s, %s) + %[3]s, %[3]s))", x.SQL, shift, w), mostDigits, max(placesOf(x.Step), places))
	}
	// The start is the nearest multiple or the one before. Each is a whole number over a
	// power of ten, so that one division gives the double which is nearest to it.
	power := math.Pow10(places)
	units := math.Round(width.Float64() * power)
	nearest := fmt.Sprintf("floor(%s / %.17e + 0.5) * %.17e", x.SQL, width.Float64(), units)
	return double(fmt.Sprintf("CASE WHEN abs(%s) >= 1e15 THEN %s WHEN %[1]s / %.17[3]e <= %[2]s THEN %[1]s / %.17[3]e ELSE (%[1]s - %.17[4]e) / %.17[3]e END", nearest, x.SQL, power, units))
}

func (dialect) Truncate(unit, seconds string) string {
	return fmt.Sprintf("CAST(to_unixtime(date_trunc('%s', from_unixtime(%s, 'UTC'))) AS bigint)", unit, seconds)
}

func (dialect) Fence(selection string, _ int) string { return selection }
