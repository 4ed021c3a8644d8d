package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// selection is --where and --by, bound to the columns of a table.
type selection struct {
	*format
	filter *expr.Filter
	keys   []*expr.Term
	typed  []*typedColumn // by column; nil unless an expression uses it
	absent []int          // the places in [Options.By] of the keys that the table lacks
}

// isActive reports whether the cells of a row are needed to choose or group it.
func (s *selection) isActive() bool { return !s.filter.KeepsAll() || len(s.keys) > 0 }

// newSelection binds the expressions. For a table of values, it leaves out the
// conditions and keys whose columns that lacks.
func newSelection(ctx context.Context, f *format) (*selection, error) {
	options, isPartial := &f.options, f.options.wantsValues
	s := &selection{format: f, typed: make([]*typedColumn, len(f.header))}
	var sought string
	schema := &expr.Schema{Names: slices.Clip(f.header), Zone: options.Zone, Now: options.Now, Respell: s.respell}
	schema.Find = func(name string) (int, error) {
		sought = name
		return columns.Find(columns.Table{Header: f.header, Aliases: f.aliases}, name)
	}
	schema.Type = func(column int) (t value.Type, err error) {
		if column >= len(f.header) {
			return value.Type{Kind: value.Null}, nil
		}
		if s.typed[column] == nil {
			s.typed[column], err = f.typeColumn(ctx, column)
		}
		return s.typed[column].Type, err
	}
	for {
		var err error
		s.filter, err = schema.Filter(options.Where)
		if errors.Is(err, errOpenConstant) {
			continue
		}
		if isPartial && errors.Is(err, expr.ErrNoColumn) && !slices.Contains(schema.Names, sought) {
			schema.Names = append(schema.Names, sought) // a stand-in, whose conditions are dropped
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("--where %w", err)
		}
		break
	}
	s.dropConditions(func(column int) bool { return column >= len(f.header) })
	schema.Names = f.header
	for i, e := range options.By {
		switch key, err := schema.Term(e); {
		case isPartial && errors.Is(err, expr.ErrNoColumn):
			s.absent = append(s.absent, i)
		case err != nil:
			return nil, fmt.Errorf("--by %w", err)
		default:
			s.keys = append(s.keys, key)
		}
	}
	return s, nil
}

// dropConditions leaves out those that use certain columns, of the conditions that must all hold.
func (s *selection) dropConditions(isDropped func(column int) bool) {
	parts := []*expr.Filter{s.filter}
	if s.filter.Op == expr.All {
		parts = s.filter.Parts
	}
	parts = slices.DeleteFunc(parts, func(part *expr.Filter) bool { return slices.ContainsFunc(part.Columns(), isDropped) })
	s.filter = &expr.Filter{Op: expr.All, Parts: parts}
}

var errOpenConstant = errors.New("a label is compared with a column of numbers")

// respell reads a constant with either decimal mark. If that is ambiguous, the
// column's decides. A constant such as 85+ is a label, and makes its column text.
func (s *selection) respell(column int, text string) (string, error) {
	c := s.typed[column]
	if _, annotation := numeral.CutAnnotation(text); annotation.Open != numeral.Closed && c.Kind == value.Number {
		c.Kind = value.Text
		return "", errOpenConstant
	}
	switch reading := numeral.Classify(text); {
	case reading == numeral.WithComma, reading == numeral.Ambiguous && c.mark == ',':
		return numeral.Plain(text, ','), nil
	case reading == numeral.NotNumber || !numeral.HasDigit(text):
		return text, nil
	}
	return numeral.Plain(text, '.'), nil
}

// keyColumns returns the columns by which rows are grouped.
func (s *selection) keyColumns() (indexes []int) {
	for _, key := range s.keys {
		indexes = append(indexes, key.Columns()...)
	}
	return indexes
}

// selectedSample returns the sample's rows that meet the conditions, or all if none does.
func (s *selection) selectedSample() []dialect.Row {
	e := newEvaluator(s)
	kept := slices.DeleteFunc(slices.Clone(s.sample), func(row dialect.Row) bool {
		isKept, _ := e.keeps(row.Row, row.Line)
		return !isKept
	})
	if len(kept) == 0 {
		return s.sample
	}
	return kept
}

// evaluator works out a selection for one row at a time. Each goroutine has its own.
type evaluator struct {
	*selection
	row     delimited.Row
	valueOf expr.Row

	verdicts      map[string]bool // by the cells of filterColumns
	filterColumns []int
	name          []byte

	// Of the cells that were read since the row was set:
	isUnsure bool // one is not a single value
	column   int  // that one, or else the last
}

func newEvaluator(s *selection) *evaluator {
	e := &evaluator{selection: s, verdicts: map[string]bool{}, filterColumns: s.filter.Columns()}
	e.valueOf = func(column int) value.Value {
		v, open, err := s.typed[column].read(e.row.At(column))
		if !e.isUnsure {
			e.isUnsure, e.column = err != nil || open != numeral.Closed, column
		}
		return v
	}
	return e
}

// keeps reports whether a row meets the conditions. It recalls the verdicts while the cells have few values.
func (e *evaluator) keeps(row delimited.Row, line int) (bool, error) {
	const maxVerdicts = 4096
	switch {
	case e.filter.KeepsAll():
		return true, nil
	case len(e.verdicts) == maxVerdicts:
		return e.judge(row, line)
	}
	e.name = e.name[:0]
	for _, column := range e.filterColumns {
		e.name = appendCell(e.name, row.At(column))
	}
	if isKept, isSeen := e.verdicts[string(e.name)]; isSeen {
		return isKept, nil
	}
	isKept, err := e.judge(row, line)
	if err == nil {
		e.verdicts[string(e.name)] = isKept
	}
	return isKept, err
}

// appendCell adds to a key of a map. No text has the byte 0.
func appendCell(name []byte, c delimited.Cell) []byte {
	if c.Quoted {
		return append(append(name, c.Text...), 0, '"')
	}
	return append(append(name, c.Text...), 0, ' ')
}

// judge works out the conditions. A cell that is open-ended or cannot be read is
// an error only if the rest of the row leaves them undecided.
func (e *evaluator) judge(row delimited.Row, line int) (bool, error) {
	e.row, e.isUnsure = row, false
	holds, err := e.filter.Holds(e.valueOf)
	if err != nil {
		reason := strings.TrimPrefix(err.Error(), model.ErrInvalid.Error()+": ")
		return false, e.errorf(line, -1, "--where cannot compare this row: %s", reason)
	}
	if !e.isUnsure {
		return holds, nil
	}
	verdict := e.filter.Judge(func(column int) expr.Bounds { return e.typed[column].bounds(row.At(column)) })
	if verdict.MayPass && verdict.MayFail {
		return false, e.unsureError(line, "--where")
	}
	return verdict.MayPass, nil
}

func (e *evaluator) unsureError(line int, flag string) error {
	c := e.row.At(e.column)
	_, _, err := e.typed[e.column].read(c)
	err = cmp.Or(err, fmt.Errorf("%s may lie on either side", phrase.Quote(c.Trimmed())))
	return e.errorf(line, e.column, "%s cannot compare this cell: %v", flag, err)
}

// keysOf returns the keys of a row's group. An open-ended cell is a key of its own, but fits no bucket.
func (e *evaluator) keysOf(row delimited.Row, line int) (keys []value.Value, _ error) {
	for _, key := range e.keys {
		e.row, e.isUnsure = row, false
		v, _ := key.Of(e.valueOf) // only a term of a filter can fail
		if e.isUnsure && (v.IsNull() || !key.IsColumn()) {
			return nil, e.unsureError(line, "--by")
		}
		keys = append(keys, key.Key(v))
	}
	return keys, nil
}
