package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model"
)

// rowParser turns chunks into items. Each goroutine has its own.
type rowParser struct {
	*reader
	plain        plainScanner
	groups       groupCache
	boundColumns []int
	labelColumn  int  // the ids; or else an unread first column, which may say "Total"; or −1
	lastIsRead   bool // whether the header's last column is
	isBare       bool // whether the bounds are the only columns

	// The chunk in hand.
	scanner      delimited.Scanner
	out          *part
	followsBlank bool
	faultyRun    int // text rows with an error since the last good row
	ids          []byte
	idEnds       []int32

	spare []model.Item
}

// record is one row's contents, before they are checked.
type record struct {
	bounds
	cost, count float64
	label       string
}

func newRowParser(r *reader, groups *groupIndex) *rowParser {
	l := r.layout
	p := &rowParser{reader: r, groups: groupCache{shared: groups}, boundColumns: l.Bounds(), labelColumn: l.ID}
	if l.ID < 0 && !slices.Contains(l.Numeric(), 0) {
		p.labelColumn = 0
	}
	last := len(r.header) - 1
	p.lastIsRead = last == p.labelColumn || slices.Contains(l.Numeric(), last)
	p.isBare = len(r.header) <= 2 && l.ID < 0 && l.Form != columns.OneCell && l.Form != columns.Buckets
	p.plain = newPlainScanner(r, p.labelColumn)
	return p
}

// parse fills in a part from its chunk.
func (p *rowParser) parse(out *part) error {
	p.out, p.followsBlank, p.faultyRun = out, false, 0
	p.ids, p.idEnds = p.ids[:0], p.idEnds[:0]
	usesSpare := out.items == nil
	if usesSpare {
		out.items = p.spare[:0]
	}
	s := &p.scanner
	s.Text, s.Line, s.Delimiter = out.chunk.Text, out.chunk.Line, p.delimiter
	var rec record
	for s.Text != "" {
		var err error
		length := p.plain.scan(s.Text, &rec)
		if length > 0 && (rec.bounds != unknownBounds || p.continuesItems(rec.label)) {
			err = p.takePlainRow(&rec, length)
		} else {
			err = p.takeRow()
		}
		if err != nil {
			return err
		}
	}
	out.endsBlank = p.followsBlank

	ids, start := string(p.ids), int32(0) // one allocation for all
	for i, end := range p.idEnds {
		out.items[i].ID, start = ids[start:end], end
	}
	if usesSpare {
		p.spare, out.items = out.items, slices.Clone(out.items)
	}
	return nil
}

// takePlainRow passes over a row that the fast path has read.
func (p *rowParser) takePlainRow(rec *record, length int) error {
	s := &p.scanner
	line := s.Line
	s.Text, s.Line = s.Text[length:], line+1
	p.out.rows++
	p.followsBlank, p.faultyRun = false, 0
	if len(p.where) > 0 {
		isKept, err := p.where.keeps(p.format, p.plain.cells, line)
		if !isKept {
			return err
		}
	}
	return p.addItem(rec, p.plain.cells, line)
}

// takeRow reads the next row, whatever its form.
func (p *rowParser) takeRow() error {
	line, err := p.scanner.Next()
	row := p.scanner.Row
	if err == nil && p.isBlank(row) {
		if len(row) > 1 {
			p.out.found.add(onlySeparators, line, "")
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
	case errors.Is(err, delimited.ErrOpenQuote) && !p.followsItem(p.out.rows):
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

// readRow adds a row's item, unless it is filtered out or stands for nothing.
func (p *rowParser) readRow(row delimited.Row, line int) error {
	if err := p.checkWidth(row, line, p.lastIsRead); err != nil {
		return err
	}
	isKept, err := p.where.keeps(p.format, row, line)
	if !isKept {
		return err
	}
	var rec record
	rec.bounds, err = p.readBounds(row, line)
	if err != nil {
		return err
	}
	rec.cost, err = p.readAmount(row, p.layout.Cost, line)
	if err != nil {
		return err
	}
	rec.count, err = p.readAmount(row, p.layout.Count, line)
	if err != nil {
		return err
	}
	if p.labelColumn >= 0 {
		rec.label = p.text(row.At(p.labelColumn))
	}
	return p.addItem(&rec, row, line)
}

// readAmount reads a cost or a count, which is 1 without its column and NaN if missing.
func (p *rowParser) readAmount(row delimited.Row, column, line int) (float64, error) {
	if column < 0 {
		return 1, nil
	}
	q, err := p.readNumber(row.At(column))
	switch {
	case err != nil:
		return 0, p.cellError(row, column, line, err)
	case q.Open != numeral.Closed, q.Percent && !q.isFraction:
		return 0, p.errorf(line, column, "%s is not a plain number", phrase.Quote(q.cell))
	case !q.isMissing():
		p.out.found.addQuantity(&q, line, false)
		p.out.found.addPercent(&q, line)
	}
	return q.Value, nil
}

// cellError locates the reason why a cell could not be read.
func (p *rowParser) cellError(row delimited.Row, column, line int, reason error) error {
	text := row.At(column).Trimmed()
	switch {
	case p.named && text != "" && columns.Key(text) == columns.Key(p.header[column]):
		return p.errorf(line, column, "the header is repeated here; remove it")
	case p.named && line == p.sample[0].line && !(sampleRow{Row: row}).hasFigure():
		return p.errorf(line, column, "%v; if this row is part of the header, give --header-rows", reason)
	}
	return p.errorf(line, column, "%v", reason)
}

// addItem makes an item of a record. It checks only what [model.Validate] cannot see.
func (p *rowParser) addItem(rec *record, row delimited.Row, line int) error {
	out, l := p.out, &p.layout
	it := model.Item{Low: rec.low + 0, High: rec.high + 0, Cost: rec.cost + 0} // −0 + 0 is 0
	if l.Count >= 0 {
		if !isCount(rec.count) {
			return p.countError(rec.count, line)
		}
		it.Count = int64(rec.count)
		if it.Count == 0 && l.Form != columns.Buckets {
			out.found.add(zeroCount, line, "")
			return nil
		}
	}
	if math.IsNaN(it.Cost) {
		return p.errorf(line, l.Cost, "the cost is empty; write 0 if the query is free, or give --cost none to make every cost 1")
	}
	if l.ID >= 0 && rec.label == "" {
		return p.errorf(line, l.ID, "the id is empty; --id none numbers the rows")
	}
	if p.groupColumn >= 0 {
		if err := p.addGroup(row); err != nil {
			return err
		}
	}
	if l.ID >= 0 {
		p.ids = append(p.ids, Unguard(rec.label)...)
		p.idEnds = append(p.idEnds, int32(len(p.ids)))
	}
	if rec.ends != nil || out.ends != nil {
		out.addEnds(&rec.bounds)
	}
	if it.Low < -math.MaxFloat64 || it.High > math.MaxFloat64 {
		out.found.add(unbounded, line, "")
	}
	if isTotal(rec.label) {
		out.found.add(total, line, rec.label)
	}
	out.places.add(len(out.items), position{line, out.rows})
	out.items = append(out.items, it)
	return nil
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
