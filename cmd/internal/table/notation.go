package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// notation is how a table writes its numbers.
type notation struct {
	hasTypes bool // unquoted cells are numbers by the file's own account, with a point

	mark      byte   // the decimal mark
	markShown string // the cell that showed the mark, if one did
	unclear   string // an ambiguous number with one of these characters is an error

	missing        []string  // the user's marks for a missing number
	missingNumbers []float64 // those of them that are numbers, such as -999
	trailingMinus  Choice
	isTime         bool // whether the bounds are dates
}

// newNotation leaves the mark 0 unless the user gave it.
func newNotation(f *format, options Options) notation {
	n := notation{hasTypes: f.grid != nil, mark: options.Decimal, trailingMinus: options.TrailingMinus}
	n.addMissing(options.Missing)
	return n
}

func (n *notation) addMissing(marks []string) {
	for _, mark := range marks {
		mark = strings.TrimSpace(mark)
		n.missing = append(n.missing, mark)
		if x, err := strconv.ParseFloat(mark, 64); err == nil {
			n.missingNumbers = append(n.missingNumbers, x)
		}
	}
}

func (n *notation) isMissing(text string) bool {
	return numeral.IsMissing(text) || slices.ContainsFunc(n.missing, func(mark string) bool { return strings.EqualFold(mark, text) })
}

// maxExactLength is the length up to which a number cannot have too many digits for a float64.
const maxExactLength = 15

// quantity is a cell that was read as a number or a date.
type quantity struct {
	numeral.Number // whose Value is NaN if the cell is missing
	numeral.Annotation

	isFraction bool       // a workbook's percentage, whose Value is a fraction of 1
	kind       value.Kind // for a date, Value is in seconds
	cell       string     // as it was written
	digits     string     // the number or date in it
	mark       byte
}

func (q *quantity) isMissing() bool { return math.IsNaN(q.Value) }

// exact returns a quantity with all its digits, if a [value.Value] can hold them.
func (q *quantity) exact() (v value.Value, ok bool) {
	switch {
	case q.kind != value.Number:
		v, _ = value.ParseTime(q.digits) // it has been parsed before
		return v, true
	case q.digits == "" || math.IsInf(q.Value, 0):
		return value.FromFloat(q.Value), true
	}
	return value.ParseDecimal(numeral.Plain(q.digits, q.mark))
}

func missingQuantity(cell string) quantity {
	return quantity{Number: numeral.Number{Value: math.NaN()}, cell: cell}
}

// readValue reads a bound or a true value.
func (n *notation) readValue(c delimited.Cell) (quantity, error) {
	if n.isTime {
		return n.readTime(c)
	}
	return n.readNumber(c)
}

func (n *notation) readTime(c delimited.Cell) (quantity, error) {
	q := quantity{cell: c.Trimmed()}
	if n.isMissing(q.cell) {
		return missingQuantity(q.cell), nil
	}
	q.digits, q.Annotation = numeral.CutAnnotation(q.cell)
	v, err := value.ParseTime(q.digits)
	kind := min(v.Kind(), value.Time) // a time with no zone is UTC
	if err != nil {
		if number, ok := numeral.Parse(q.digits, '.'); ok && math.IsInf(number.Value, 0) {
			return quantity{Number: number, cell: q.cell}, nil
		}
		return q, err
	}
	x, exact := v.Float()
	q.Value, q.Rounded, q.kind = x, !exact, kind
	return q, nil
}

func (n *notation) readNumber(c delimited.Cell) (quantity, error) {
	q := quantity{cell: c.Trimmed(), mark: n.mark}
	if n.isMissing(q.cell) {
		return missingQuantity(q.cell), nil
	}
	q.digits, q.Annotation = numeral.CutAnnotation(q.cell)
	if n.trailingMinus == No {
		q.digits = strings.TrimSpace(strings.TrimRight(q.digits, "-–—"))
	}
	switch isTyped := n.hasTypes && !c.Quoted; {
	case isTyped && q.Percent && !strings.HasSuffix(q.cell, printedPercent):
		q.mark, q.isFraction, q.digits = '.', true, q.digits+"e-2"
	case isTyped:
		q.mark = '.'
	case n.unclear != "" && strings.ContainsAny(q.digits, n.unclear) && numeral.Classify(q.digits) == numeral.Ambiguous:
		a, _ := numeral.Parse(q.digits, '.')
		b, _ := numeral.Parse(q.digits, ',')
		return q, fmt.Errorf("%s could be %s or %s; give --decimal point or --decimal comma",
			phrase.Quote(q.cell), decimal.Format(a.Value), decimal.Format(b.Value))
	}
	var ok bool
	q.Number, ok = numeral.Parse(q.digits, q.mark)
	switch {
	case !ok:
		return q, n.whyNoNumber(q.cell, q.digits)
	case slices.Contains(n.missingNumbers, q.Value):
		return missingQuantity(q.cell), nil
	}
	return q, nil
}

var hugeNumber = regexp.MustCompile(`^[-+]?[\d.,]+[eE]\+?\d+$`)

func (n *notation) whyNoNumber(cell, digits string) error {
	reason := phrase.Quote(cell) + " is not a number"
	switch class := classify(cell); {
	case numeral.IsNumber(digits) && n.markShown != "":
		reason += fmt.Sprintf(" with a decimal %s, which the table uses (%s); make them agree, or give --decimal", markName(n.mark), n.markShown)
	case numeral.IsNumber(digits):
		reason += fmt.Sprintf(" with a decimal %s; --decimal %s reads it", markName(n.mark), markName(numeral.OtherMark(n.mark)))
	case strings.EqualFold(strings.TrimLeft(cell, "+-"), "nan"):
		reason += "; write a number, or give --missing " + cell + " if it stands for an unknown one"
	case strings.HasPrefix(cell, "="):
		reason += ", but a formula without its result; open the file in a spreadsheet and save it"
	case hugeNumber.MatchString(cell):
		reason = fmt.Sprintf("%s is beyond the limit of %.2g", phrase.Quote(cell), math.MaxFloat64)
	case class == dateCell && isDate(digits):
		reason += ", but a date"
	case class == dateCell:
		_, err := value.ParseTime(digits)
		reason += ", and " + err.Error()
	case class == intervalCell:
		reason += "; --interval names a column with both bounds in each cell"
	default:
		reason += missingAdvice(cell)
	}
	return errors.New(reason)
}

// missingAdvice ends the error for a cell that could be a mark for a missing number.
func missingAdvice(cell string) string {
	if numeral.HasDigit(cell) && cell != "#DIV/0!" {
		return ""
	}
	return "; if it stands for an unknown one, name it with --missing"
}

// Cell is the content of a cell that should hold a number.
type Cell struct {
	Value   float64
	Missing bool // it is empty, or a mark for an unknown number
	Rounded bool // it has digits that Value does not hold
}

// ReadCell reads one cell as that of a file with a decimal point is read, given
// further marks for a missing number. Having no table to judge them by, it
// refuses an ambiguous 1,234, an open-ended <5, and a percentage.
func ReadCell(text string, missing []string) (Cell, error) {
	n := notation{mark: '.', unclear: ","}
	n.addMissing(missing)
	q, err := n.readNumber(delimited.Cell{Text: text})
	switch {
	case err != nil:
		return Cell{}, err
	case q.isMissing():
		return Cell{Missing: true}, nil
	case q.Open != numeral.Closed || q.Percent || q.Sign == numeral.TrailingMinus:
		return Cell{}, fmt.Errorf("%s is not a plain number", phrase.Quote(q.cell))
	}
	return Cell{Value: q.Value, Rounded: q.Rounded}, nil
}

// MissingMarks lists the usual marks for a missing number, in lower case.
func MissingMarks() []string { return numeral.MissingMarks() }
