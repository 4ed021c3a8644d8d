package schema

import (
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

// Compatible reports whether two fields can be one column. A time with a zone and
// one without cannot, since nothing says which instant the latter is.
func Compatible(a, b *node.Column) bool {
	hasNoZone := func(c *node.Column) bool { return c.Type.Kind == value.Date || c.Type.Kind == value.LocalTime }
	if hasNoZone(a) && hasNoZone(b) {
		return true
	}
	return a.Type.Kind == b.Type.Kind && (a.Encoding.Form == node.UUID) == (b.Encoding.Form == node.UUID)
}

// Unify returns the type of a column whose files have these compatible fields. It
// has the finest of their units. Its keys are as narrow as the fields' own, if
// fits says that their values allow it.
func Unify(fields []*Field, fits func(*node.Column) bool) node.Column {
	finest := slices.MaxFunc(fields, func(a, b *Field) int { return fineness(a.Encoding) - fineness(b.Encoding) })
	column := finest.Column
	var names []string
	var isFloat, isWide, differs bool
	for _, f := range fields {
		if !slices.Contains(names, f.Stored) {
			names = append(names, f.Stored)
		}
		if f.Type.Location().String() != column.Type.Location().String() {
			column.Type.Zone = nil
		}
		column.Type.Kind = value.Common(column.Type.Kind, f.Type.Kind)
		isFloat, isWide = isFloat || f.Encoding.IsFloat(), isWide || f.Encoding.StringKeys()
		differs = differs || f.Encoding != finest.Encoding
	}
	column.Stored = strings.Join(names, " or ")
	switch {
	case !differs:
	case isFloat:
		column.Encoding = node.Encoding{Form: node.Float64}
	default:
		column.Encoding.Form = node.Signed
		if isWide || !fits(&column) {
			column.Encoding = node.Encoding{Form: wideForm(fields, finest.Encoding.Scale), Scale: finest.Encoding.Scale}
		}
	}
	return column
}

func fineness(e node.Encoding) int {
	if e.Days {
		return -1
	}
	return e.Scale
}

// wideForm returns a form for the fields' values, in units of 10^-scale.
func wideForm(fields []*Field, scale int) node.Form {
	const digitsOfAnyWord, digitsOfInt96 = 20, 24
	for _, f := range fields {
		digits := digitsOfAnyWord
		switch {
		case f.Encoding.Form == node.Wide256:
			digits = digits256
		case f.Encoding.Form == node.Wide128 && f.Type.Kind == value.Number:
			digits = digits128
		case f.Encoding.Form == node.Wide128:
			digits = digitsOfInt96
		}
		if digits+scale-f.Encoding.Scale > digits128 {
			return node.Wide256
		}
	}
	return node.Wide128
}
