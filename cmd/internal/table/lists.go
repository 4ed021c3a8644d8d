package table

import (
	"fmt"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// This file reads the values of an item with a count from one cell.

// splitList splits a cell such as "1;2", "1 2" or "[1, 2]". There is at least one piece.
func splitList(c delimited.Cell) (cells []delimited.Cell) {
	text := strings.Trim(c.Trimmed(), "[]{} ")
	pieces := strings.Fields(text)
	for _, separator := range []string{";", "|", ", ", ","} {
		// Between spaces, a comma belongs to a number, unless the spaces belong to times.
		belongsToNumber := separator == "," && len(pieces) > 1 && !strings.Contains(text, ":")
		if strings.Contains(text, separator) && !belongsToNumber {
			pieces = strings.Split(text, separator)
			break
		}
	}
	if len(pieces) == 0 || dialect.IsDate(text) {
		pieces = []string{text}
	}
	for _, piece := range pieces {
		cells = append(cells, delimited.Cell{Text: strings.Trim(piece, `" `), Quoted: c.Quoted})
	}
	return cells
}

// checkList refuses a cell such as 1,200, which is one number as well as a list.
func (v *Values) checkList(c delimited.Cell) error {
	text := c.Trimmed()
	_, isGrouped := numeral.Parse(text, '.')
	_, isDecimal := numeral.Parse(text, ',')
	hasDecimalCommas := v.mark == ',' && v.delimiter != ','
	isNumber := isGrouped || (isDecimal && hasDecimalCommas)
	if isNumber && strings.Contains(text, ",") && !strings.Contains(text, " ") {
		return fmt.Errorf("%s could be one number or a list of values; separate the values with semicolons, or put them in brackets", phrase.Quote(text))
	}
	return nil
}

// markInLists returns the decimal mark that lists show, or 0. Among commas, any
// point wins, since "1,2" may itself be a list.
func (f *format) markInLists(column int) byte {
	var alone, listed [numeral.Ambiguous + 1]bool
	for _, row := range f.sample {
		c := row.At(column)
		reading := numeral.Classify(c.Trimmed())
		alone[reading] = true
		if reading == numeral.NotNumber {
			for _, piece := range splitList(c) {
				listed[numeral.Classify(piece.Trimmed())] = true
			}
		}
	}
	switch {
	case listed[numeral.WithPoint], f.delimiter == ',' && alone[numeral.WithPoint] && alone[numeral.WithComma]:
		return '.'
	case listed[numeral.WithComma] && !alone[numeral.WithPoint] && f.delimiter == ';':
		return ','
	}
	return 0
}
