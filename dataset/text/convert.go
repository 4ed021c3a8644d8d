package text

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/model/value"
)

// converter turns the cells of one column into vectors, for one reader.
type converter struct {
	column
	dataset *Dataset

	log      *log
	notation notation // of that file
	minutes  minuteCache

	present [node.BatchRows]bool
	words   [node.BatchRows]uint64
	strings []string

	codes      [node.BatchRows]uint32
	dictionary *node.Dictionary
	codeOf     map[string]uint32
	textBytes  int
}

// start prepares for the cells of another file.
func (c *converter) start(l *log) {
	n, isStored := l.notations[c.id]
	switch options := c.dataset.options; {
	case options.Decimal != 0 && (isStored || l.isJSON):
		n = notation{mark: options.Decimal}
	case !isStored: // text in JSON, or the name of a folder
		n = notation{mark: '.', unclear: ","}
	}
	n.missing = c.dataset.options.Missing
	c.log, c.notation = l, n
}

func (c *converter) convert(cells []delimited.Cell, lines []int) (node.Vector, error) {
	if c.Type.Kind == value.Text {
		return c.convertText(cells), nil
	}
	vector := node.Vector{Words: c.words[:len(cells)]}
	if c.Encoding.StringKeys() {
		c.strings = append(c.strings[:0], make([]string, len(cells))...)
		vector = node.Vector{Strings: c.strings}
	}
	for i, cell := range cells {
		var ok bool
		if c.words[i], ok = c.quickKey(cell); ok {
			c.present[i] = true
			continue
		}
		key, isPresent, err := c.key(cell, lines[i])
		if err != nil {
			return vector, err
		}
		c.words[i], c.present[i] = key.Uint, isPresent
		if vector.Strings != nil {
			vector.Strings[i] = key.String
		}
		if !isPresent {
			vector.Present = c.present[:len(cells)]
		}
	}
	return vector, nil
}

// maxExactUnits is the most units of which a float64 holds every digit.
const maxExactUnits = 1e15 - 1

// quickKey converts the usual cells, and declines those that need any care.
func (c *converter) quickKey(cell delimited.Cell) (key uint64, ok bool) {
	if c.Type.Kind != value.Number {
		time, ok := c.minutes.read(cell.Text)
		return node.IntKey(time), ok
	}
	n := c.notationOf(cell)
	units, places, ok := scanDecimal(cell.Text, n.mark)
	switch {
	case !ok || n.missing != nil || places > 0 && n.unclear == ".,":
		return 0, false
	case c.mayBeName(cell) && (c.spellings != nil || isPadded(cell.Text)):
		return 0, false
	case c.Encoding.Form == node.Float64 && -maxExactUnits <= units && units <= maxExactUnits:
		return node.FloatKey(float64(units) / float64(powersOfTen[places])), true // both are exact, so it is rounded once
	}
	return c.unitsKey(units, -places)
}

// unitsKey returns the key of coefficient·10^exponent, if the column has integers of 64 bits that hold it.
func (c *converter) unitsKey(coefficient int64, exponent int) (key uint64, ok bool) {
	shift := exponent + c.Encoding.Scale
	if c.Encoding.Form != node.Signed || shift < 0 || shift >= len(powersOfTen) {
		return 0, false
	}
	limit := math.MaxInt64 / powersOfTen[shift]
	return node.IntKey(coefficient * powersOfTen[shift]), -limit < coefficient && coefficient < limit
}

// isTyped reports whether the file itself says what a cell is.
func (c *converter) isTyped(cell delimited.Cell) bool { return c.log.isJSON && !cell.Quoted }

func (c *converter) mayBeName(cell delimited.Cell) bool { return !c.measured && !c.isTyped(cell) }

func (c *converter) notationOf(cell delimited.Cell) notation {
	if c.isTyped(cell) {
		return notation{mark: '.', missing: c.notation.missing}
	}
	return c.notation
}

// key converts any cell. If the column's type cannot hold it, it widens that, or fails.
func (c *converter) key(cell delimited.Cell, line int) (key node.Key, isPresent bool, err error) {
	r, err := c.notationOf(cell).read(cell.Text)
	if err != nil {
		return key, false, c.fault(line, err)
	}
	if r.IsNull() {
		return key, false, nil
	}
	key, fits := c.keyOf(r)
	wider := c.columnType
	switch {
	case !fits:
		wider, err = c.holding(r)
	case r.plain == "" || !c.mayBeName(cell):
		return key, true, nil
	case c.spellings != nil:
		if err = c.spellings.add(key, r.plain); err == nil {
			return key, true, nil
		}
	case isPadded(r.plain):
		wider.spellings = &spellings{texts: make(map[node.Key]string)}
		wider.Spelling = wider.spellings.of
	default:
		return key, true, nil
	}
	if err == nil && c.measured && wider.Type.Kind == value.Boolean {
		err = fmt.Errorf("%s is not a number or a time", phrase.Quote(r.text))
	}
	if err != nil && (c.measured || errors.Is(err, errDigits)) {
		return key, false, c.fault(line, err)
	}
	if err != nil {
		wider = textType(fmt.Sprintf("in line %d of %s, %v", line, c.log.Name, err))
	}
	return key, false, c.dataset.widen(c.column, wider)
}

// keyOf returns the key of a cell that is not null, if the column's type holds it.
func (c *converter) keyOf(r reading) (key node.Key, fits bool) {
	switch kind := c.Type.Kind; {
	case value.Common(kind, r.Kind()) != kind || r.currency != "" && r.currency != c.currency:
		return key, false
	case kind == value.Boolean:
		return node.Key{Uint: uint64(r.Sign())}, true
	case c.Encoding.Form == node.Float64:
		return node.Key{Uint: node.FloatKey(r.nearest)}, !r.rounded
	}
	if coefficient, exponent, isShort := r.Decimal(); isShort {
		key.Uint, fits = c.unitsKey(coefficient, exponent)
	}
	if !fits {
		return c.Key(r.As(c.Type.Kind))
	}
	if c.Type.Kind.OnCalendar() {
		c.minutes.remember(r.text, int64(key.Uint^node.SignBit))
	}
	return key, true
}

func (c *converter) fault(line int, err error) error {
	return fault{line, fmt.Errorf("column %s: %w", phrase.Quote(c.Name), err)}
}

// convertText gives each text a code, so that the engine judges it only once. The
// dictionary starts anew when it is large.
func (c *converter) convertText(cells []delimited.Cell) node.Vector {
	const maxEntries, maxBytes = 1 << 16, 2 << 20
	if c.dictionary == nil || len(c.codeOf) > maxEntries || c.textBytes > maxBytes {
		c.dictionary, c.codeOf, c.textBytes = &node.Dictionary{Strings: []string{""}}, map[string]uint32{"": 0}, 0
		for _, mark := range c.notation.missing {
			c.codeOf[mark] = 0
		}
	}
	vector := node.Vector{Dictionary: c.dictionary, Codes: c.codes[:len(cells)]}
	for i, cell := range cells {
		code, known := c.codeOf[cell.Text]
		if !known {
			text := strings.Clone(cell.Text)
			code = uint32(len(c.dictionary.Strings))
			c.dictionary.Strings, c.codeOf[text] = append(c.dictionary.Strings, text), code
			c.textBytes += len(text)
		}
		c.codes[i], c.present[i] = code, code != 0
		if code == 0 {
			vector.Present = c.present[:len(cells)]
		}
	}
	return vector
}
