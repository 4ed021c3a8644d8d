package vector

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// ErrOverflow means that a difference needs more than 64 bits, and so a wide program.
var ErrOverflow = errors.New("a difference overflows")

// differenceEncoding is that of doubles if either operand is a float, and otherwise has the finer unit.
func differenceEncoding(from, minus node.Encoding, wide bool) node.Encoding {
	e := node.Encoding{Form: node.Signed, Scale: max(from.Scale, minus.Scale), Infinite: math.MaxInt64}
	switch {
	case from.IsFloat() || minus.IsFloat():
		return node.Encoding{Form: node.Float64}
	case wide:
		e.Form = node.Wide256
	}
	return e
}

// subtract works out a difference for all rows of the batch.
func (e *Evaluator) subtract(t *Term) (node.Vector, error) {
	b := &e.terms[t.id]
	from, minus := gather(e.column(t.from), nil, &b.operands[0]), gather(e.column(t.minus), nil, &b.operands[1])
	fromColumn, minusColumn := e.program.column(t.from), e.program.column(t.minus)
	result := node.Vector{Present: resize(&b.result.present, e.rows)}
	Fill(result.Present, true)
	for _, present := range [...][]bool{from.Present, minus.Present} {
		for row, is := range present {
			result.Present[row] = result.Present[row] && is
		}
	}
	if t.Column.Encoding.StringKeys() {
		result.Strings = resize(&b.result.strings, e.rows)
	} else {
		result.Words = resize(&b.result.words, e.rows)
	}

	others := e.otherRows[:0] // for which the loops below have no answer
	switch fromUnits, minusUnits := t.unitsOf(fromColumn, &from), t.unitsOf(minusColumn, &minus); {
	case fromColumn.Encoding.Form == node.Float64 && minusColumn.Encoding.Form == node.Float64:
		for row := range result.Words {
			x := subtractFloats(node.KeyFloat(from.Words[row]), node.KeyFloat(minus.Words[row]))
			result.Words[row], result.Present[row] = node.FloatKey(x), result.Present[row] && !math.IsNaN(x)
		}
	case t.Column.Encoding.Form == node.Signed:
		for row := range result.Words {
			x, xFits := fromUnits.at(row)
			y, yFits := minusUnits.at(row)
			result.Words[row] = node.IntKey(x - y)
			if !xFits || !yFits {
				others = append(others, uint16(row))
			}
		}
	default:
		others = allRows[:e.rows]
	}
	for _, row := range others {
		if !result.Present[row] {
			continue
		}
		if err := t.subtractValues(&result, int(row), fromColumn.Value(keyAt(&from, int(row))), minusColumn.Value(keyAt(&minus, int(row)))); err != nil {
			return result, err
		}
	}
	return result, nil
}

// subtractValues sets one row of a difference, exactly or to the nearest double.
func (t *Term) subtractValues(result *node.Vector, row int, from, minus value.Value) error {
	if from.IsInf() && from.Compare(minus) == 0 {
		result.Present[row] = false
		return nil
	}
	difference := from.Sub(minus)
	if t.Column.Encoding.IsFloat() {
		result.Words[row] = node.FloatKey(difference.Float64())
		return nil
	}
	switch key, fits := t.Column.Key(difference); {
	case !fits && t.program.wide:
		return files.Invalid("%s has a value of more than 76 digits", phrase.Quote(t.Source.Name))
	case !fits:
		return ErrOverflow
	case t.program.wide:
		result.Strings[row] = key.String
	default:
		result.Words[row] = key.Uint
	}
	return nil
}

// units reads a vector of integers in the unit of a difference.
type units struct {
	*node.Vector
	form   node.Form
	factor int64
	limit  int64 // below this magnitude an operand is finite, and no difference overflows
}

func (t *Term) unitsOf(c *node.Column, v *node.Vector) units {
	const mostDigits, secondsPerDay = 12, 24 * 60 * 60
	u := units{Vector: v, form: c.Encoding.Form, factor: 1}
	digits := t.Column.Encoding.Scale - c.Encoding.Scale
	if digits > mostDigits || digits < 0 {
		return u
	}
	u.factor = int64(math.Pow10(digits))
	if c.Encoding.Days {
		u.factor *= secondsPerDay
	}
	u.limit = math.MaxInt64 / 2 / u.factor
	if u.form == node.Signed && c.Encoding.Infinite != 0 {
		u.limit = min(u.limit, c.Encoding.Infinite)
	}
	return u
}

func (u *units) at(row int) (n int64, fits bool) {
	switch u.form {
	case node.Signed:
		n, fits = int64(u.Words[row]^node.SignBit), true
	case node.Unsigned:
		n, fits = int64(u.Words[row]), u.Words[row] < node.SignBit
	case node.Wide128:
		var key [16]byte
		copy(key[:], u.Strings[row])
		n = int64(binary.BigEndian.Uint64(key[8:]))
		fits = binary.BigEndian.Uint64(key[:]) == node.IntKey(n>>63)
	}
	return n * u.factor, fits && -u.limit < n && n < u.limit
}

// subtractFloats subtracts the decimals that x and y were written as, if 14 digits
// hold both. So 0.3 − 0.1 is 0.2. Longer ones are subtracted in binary.
func subtractFloats(x, y float64) float64 {
	const digits, exactPowers, log2 = 15, 22, 0.30103
	_, exponent := math.Frexp(max(math.Abs(x), math.Abs(y)))
	places := digits - int(math.Ceil(float64(exponent)*log2))
	scale := math.Pow10(min(max(places, 0), exactPowers))
	if a, b := math.RoundToEven(x*scale), math.RoundToEven(y*scale); a/scale == x && b/scale == y {
		return (a - b) / scale
	}
	return x - y
}
