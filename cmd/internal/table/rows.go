package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model"
)

// rowParser turns chunks into items. Each goroutine has its own.
type rowParser struct {
	*reader
	plain        plainScanner
	grouper      *grouper // nil if every row counts, in one group
	boundColumns []int
	lastIsRead   bool // whether the header's last column is
	isBare       bool // whether the bounds are the only columns

	found, unwanted *findings // the second takes those of excluded rows
	seeksMark       bool      // until some number shows it
	hasBare         []bool    // by group: whether a bare number has been recorded as a unit

	// The chunk in hand.
	scanner      delimited.Scanner
	out          *part
	group        int32 // of the row in hand
	followsBlank bool
	faultyRun    int // text rows with an error since the last good row
	labelText    []byte
	labelEnds    []int32

	spare []model.Item
}

// record is one row's contents, before they are checked.
type record struct {
	bounds
	cost, count float64
	label       string
	totalCells  int // the other cells that say "Total"
}

func newRowParser(r *reader, groups *groupIndex) *rowParser {
	l := r.layout
	p := &rowParser{reader: r, plain: newPlainScanner(r), boundColumns: l.Bounds(), found: newFindings(), unwanted: newFindings(), seeksMark: !r.isMarkCertain}
	if r.selection.isActive() {
		p.grouper = &grouper{evaluator: newEvaluator(r.selection), shared: groups, seen: map[string]int32{}}
	}
	last := len(r.header) - 1
	p.lastIsRead = last == r.labelColumn || slices.Contains(l.Numeric(), last)
	p.isBare = len(r.header) <= 2 && l.ID < 0 && l.Form != columns.OneCell && l.Form != columns.Buckets
	return p
}

// parse fills in a part from its chunk. The items' ids are the rows' labels, even
// if row numbers will replace them.
func (p *rowParser) parse(out *part) error {
	p.out, p.followsBlank, p.faultyRun = out, false, 0
	p.labelText, p.labelEnds = p.labelText[:0], p.labelEnds[:0]
	usesSpare := out.items == nil
	if usesSpare {
		out.items = p.spare[:0]
	}
	p.scanner.Text, p.scanner.Line, p.scanner.Delimiter = out.chunk.Text, out.chunk.Line, p.delimiter
	if p.grouper != nil {
		out.groups = make([]int32, 0, out.chunk.Lines)
	}
	var rec record
	for p.scanner.Text != "" {
		var err error
		length := p.plain.scan(p.scanner.Text, &rec)
		if length > 0 && (rec.bounds != unknownBounds || p.options.LabelRows != No && p.labels.isCode(rec.label)) {
			err = p.takePlainRow(&rec, length)
		} else {
			err = p.takeRow()
		}
		if err != nil {
			return err
		}
	}
	out.endsBlank = p.followsBlank

	labels, start := string(p.labelText), int32(0) // one allocation for all
	for i, end := range p.labelEnds {
		out.items[i].ID, start = labels[start:end], end
	}
	if usesSpare {
		p.spare, out.items = out.items, slices.Clone(out.items)
	}
	return nil
}

// takePlainRow passes over a row that the fast path has read.
func (p *rowParser) takePlainRow(rec *record, length int) (err error) {
	s := &p.scanner
	line := s.Line
	s.Text, s.Line = s.Text[length:], line+1
	p.out.rows++
	p.followsBlank, p.faultyRun = false, 0
	if p.grouper != nil {
		if p.group, err = p.grouper.groupOf(p.plain.cells, line); err != nil {
			return err
		}
	}
	if g := int(p.group); g != excluded && (g >= len(p.hasBare) || !p.hasBare[g]) && rec.high != 0 && rec.high <= math.MaxFloat64 {
		p.hasBare = append(p.hasBare, make([]bool, max(0, g+1-len(p.hasBare)))...)
		p.hasBare[g] = true
		p.noteUnit(ofBounds, bareUnit, line, p.boundColumns[0])
	}
	return p.addItem(rec, p.plain.cells, line)
}

// takeRow reads the next row, whatever its form.
func (p *rowParser) takeRow() error {
	line, err := p.scanner.Next()
	row := p.scanner.Row
	if err == nil && p.isBlank(row) {
		if len(row) > 1 {
			p.found.add(onlySeparators, line, "")
		}
		p.followsBlank = true
		return nil
	}
	p.out.rows++
	followsBlank := p.followsBlank
	p.followsBlank = false
	switch {
	case errors.Is(err, delimited.ErrAfterQuote):
		return p.deferFault(row, line, followsBlank, p.errorf(line, len(row)-1, "%v", err))
	case errors.Is(err, delimited.ErrOpenQuote):
		err = p.errorf(line, len(row)-1, "%v", err)
		return p.setAside(textRow{position: position{line, p.out.rows}, isLikeData: true, err: err})
	case err != nil:
		return p.errorf(line, len(row)-1, "%v", err)
	case p.isSparseText(row):
		return p.deferSparse(row, line, followsBlank)
	}
	if err := p.readRow(row, line); err != nil {
		return p.deferFault(row, line, followsBlank, err)
	}
	p.faultyRun = 0
	return nil
}

// isBlank reports whether a row is no item. Where the bounds are the only
// columns, a row of empty cells is an item about which nothing is known.
func (p *rowParser) isBlank(row delimited.Row) bool {
	return row.Extent() == 0 && (len(row) == 1 || !p.isBare)
}

// readRow adds a row's item, unless it stands for nothing.
func (p *rowParser) readRow(row delimited.Row, line int) (err error) {
	if err := p.checkWidth(row, line, p.lastIsRead); err != nil {
		return err
	}
	if p.grouper != nil {
		if p.group, err = p.grouper.groupOf(row, line); err != nil {
			return err
		}
	}
	rec := record{label: p.text(row.At(p.labelColumn))}
	for column, c := range row {
		if column != p.labelColumn && saysTotal(c.Trimmed()) {
			rec.totalCells++
		}
	}
	if p.group != excluded {
		if err := p.readRecord(&rec, row, line); err != nil {
			return err
		}
		return p.addItem(&rec, row, line)
	}
	p.found, p.unwanted = p.unwanted, p.found
	if rec.bounds, err = p.readBounds(row, line); err != nil {
		rec.bounds = unknownBounds
	}
	p.found, p.unwanted = p.unwanted, p.found
	return p.addItem(&rec, row, line)
}

func (p *rowParser) readRecord(rec *record, row delimited.Row, line int) (err error) {
	if rec.bounds, err = p.readBounds(row, line); err != nil {
		return err
	}
	if p.options.Qualifiers != No && rec.bounds != unknownBounds && p.layout.Form != columns.Buckets {
		if err := p.qualify(&rec.bounds, row, line); err != nil {
			return err
		}
	}
	if rec.cost, err = p.readAmount(row, p.layout.Cost, line); err != nil {
		return err
	}
	if rec.count, err = p.readAmount(row, p.layout.Count, line); err != nil {
		return err
	}
	if p.seeksMark {
		p.seekMark(row, line)
	}
	return nil
}

// seekMark records what a row shows about the decimal mark. Once that is settled, the fast path may use it.
func (p *rowParser) seekMark(row delimited.Row, line int) {
	for i, indexes := range [...][]int{p.boundColumns, {p.layout.Cost, p.layout.Count}} {
		for _, column := range indexes {
			p.addMark(&p.found.marks[i], row.At(column), line, column)
		}
		if p.found.marks[i].IsShown() {
			p.seeksMark = false
			p.plain.trustMark()
		}
	}
}

// readAmount reads a cost or a count, which is 1 without its column and NaN if missing.
func (p *rowParser) readAmount(row delimited.Row, column, line int) (float64, error) {
	if column < 0 {
		return 1, nil
	}
	q, err := p.readNumber(row.At(column))
	switch {
	case err != nil:
		return 0, p.cellError(column, line, err)
	case q.Open != numeral.Closed, q.Percent && !q.isFraction:
		return 0, p.errorf(line, column, "%s is not a plain number", phrase.Quote(q.cell))
	case !q.isMissing():
		p.found.addQuantity(&q, line, false)
		p.noteUnit(ofCosts, q.Currency, line, column)
	}
	return q.Value, nil
}

// cellError locates the reason why a cell of the row in hand could not be read.
func (p *rowParser) cellError(column, line int, reason error) error {
	row := p.scanner.Row
	text := row.At(column).Trimmed()
	switch {
	case p.named && text != "" && dialect.Key(text) == dialect.Key(p.header[column]):
		return p.errorf(line, column, "the header is repeated here; remove it")
	case p.named && line == p.sample[0].Line && !numeral.HasDigit(text) && !hasFigureIn(row, p.boundColumns):
		return p.errorf(line, column, "%v; if this row is part of the header, give --header-rows", reason)
	}
	return p.errorf(line, column, "%v", reason)
}

// addItem makes an item of a record. It checks only what [model.Validate] cannot see.
func (p *rowParser) addItem(rec *record, row delimited.Row, line int) error {
	out, l := p.out, &p.layout
	it := model.Item{Low: rec.low + 0, High: rec.high + 0, Cost: rec.cost + 0} // −0 + 0 is 0
	if l.Count >= 0 && isCount(rec.count) {
		it.Count = int64(rec.count)
	}
	switch {
	case p.group == excluded:
		rec.ends = nil
	case l.Count >= 0 && !isCount(rec.count):
		return p.countError(rec.count, line)
	case l.Count >= 0 && it.Count == 0 && l.Form != columns.Buckets:
		p.found.add(zeroCount, line, "")
		return nil
	case math.IsNaN(it.Cost):
		return p.errorf(line, l.Cost, "the cost is empty; write 0 if the query is free, or give --cost none to make every cost 1")
	case l.ID >= 0 && rec.label == "" && rec.bounds == unknownBounds:
		return p.emptyID(line) // the others may yet be totals
	default:
		if it.Low < -math.MaxFloat64 || it.High > math.MaxFloat64 {
			p.found.add(unbounded, line, "")
		}
		p.found.lacksID = p.found.lacksID || l.ID >= 0 && rec.label == ""
		if p.unitColumns != nil || p.grid != nil {
			p.noteOtherUnits(row, line)
		}
	}
	if isTotalLabel(rec.label) {
		rec.totalCells++
	}
	if rec.totalCells > 0 && p.group != excluded {
		p.found.totalNames[line] = rec.totalCells
	}
	if p.grouper != nil {
		out.groups = append(out.groups, p.group)
	}
	if p.labelColumn >= 0 {
		p.labelText = append(p.labelText, Unguard(rec.label)...)
		p.labelEnds = append(p.labelEnds, int32(len(p.labelText)))
	}
	if rec.ends != nil {
		out.exactRows = append(out.exactRows, exactRow{line, *rec.ends})
	}
	out.places.add(len(out.items), position{line, out.rows})
	out.items = append(out.items, it)
	return nil
}

func (r *reader) emptyID(line int) error {
	return r.errorf(line, r.layout.ID, "the id is empty; --id none numbers the rows")
}

func isCount(x float64) bool { return x >= 0 && x <= model.MaxCount && x == math.Trunc(x) }

func (p *rowParser) countError(count float64, line int) error {
	reason := "the count is empty"
	if !math.IsNaN(count) {
		reason = fmt.Sprintf("the count %v is not an integer from 0 to 2^53", count)
	}
	if p.layout.Form != columns.Buckets {
		reason += "; --count none makes every count 1"
	}
	return p.errorf(line, p.layout.Count, "%s", reason)
}
