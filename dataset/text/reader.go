package text

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

// scanner is one run's access to the rows.
type scanner struct {
	*opened
	before node.Traffic
}

func (s scanner) NewReader(func() error) node.Reader { return s.newReader() }

func (s scanner) Traffic() node.Traffic {
	now := s.transferred()
	return node.Traffic{Bytes: now.Bytes - s.before.Bytes, Requests: now.Requests - s.before.Requests}
}

// unwanted is the slot of a column that is not read.
const unwanted = -1

// rows holds the wanted cells of up to [node.BatchRows] rows.
type rows struct {
	lines []int
	cells [][]delimited.Cell // by slot
}

// splitter takes the next rows from a text, and appends them.
type splitter interface {
	split(text *delimited.Scanner, into *rows) error
}

// reader turns chunks into batches.
type reader struct {
	*opened
	converters []converter
	rows       rows
	batch      node.Batch

	log      *log // of the last chunk
	splitter splitter
}

func (o *opened) newReader() *reader {
	r := &reader{opened: o}
	for _, c := range o.columns {
		r.converters = append(r.converters, converter{column: c, dataset: o.Dataset})
		r.rows.cells = append(r.rows.cells, make([]delimited.Cell, node.BatchRows))
	}
	r.batch.Vectors = make([]node.Vector, len(o.columns))
	return r
}

// Read parses chunks.
func (r *reader) Read(_ context.Context, task []node.Part, yield func(part int, batch *node.Batch) error) error {
	for i, part := range task {
		c := part.Ref.(*chunk)
		if err := r.readChunk(c, part.Columns, func(batch *node.Batch) error { return yield(i, batch) }); err != nil {
			return err
		}
		c.release()
	}
	return nil
}

func (r *reader) readChunk(c *chunk, columns node.ColumnSet, yield func(*node.Batch) error) error {
	if c.log != r.log {
		if err := r.start(c.log); err != nil {
			return err
		}
	}
	text := delimited.Scanner{Text: c.Text, Line: c.Line, Delimiter: c.log.delimiter}
	for text.Text != "" {
		r.rows.lines = r.rows.lines[:0]
		if err := r.splitter.split(&text, &r.rows); err != nil {
			return c.log.locate(err)
		}
		if r.batch.Rows = len(r.rows.lines); r.batch.Rows == 0 {
			continue
		}
		for slot := range r.converters {
			if !columns.Has(slot) {
				continue
			}
			var err error
			if r.batch.Vectors[slot], err = r.converters[slot].convert(r.rows.cells[slot][:r.batch.Rows], r.rows.lines); err != nil {
				return c.log.locate(err)
			}
		}
		if err := yield(&r.batch); err != nil {
			return err
		}
	}
	return nil
}

// start prepares for the chunks of another file. Where that lacks a column, each
// cell holds the value of a partition, or nothing.
func (r *reader) start(l *log) error {
	defaults := make([]delimited.Cell, len(r.converters))
	for slot := range r.converters {
		c := &r.converters[slot]
		c.start(l)
		defaults[slot] = delimited.Cell{Text: l.folders[c.id], Quoted: true}
	}
	if l.isJSON {
		slotOf := func(key string) (int, error) { return r.slotOfKey(l, key) }
		r.log, r.splitter = l, &objectScanner{slotOf: slotOf, defaults: defaults}
		return nil
	}
	cutter := &rowCutter{log: l, defaults: defaults, places: slices.Repeat([]int{unwanted}, len(defaults))}
	for place, name := range l.names {
		if slot, ok := r.slots[l.id(name)]; ok {
			if cutter.places[slot] != unwanted {
				return files.Invalid("%s: the header has two columns named %s", l.Name, phrase.Quote(name))
			}
			cutter.places[slot] = place
		}
	}
	r.log, r.splitter = l, cutter
	return nil
}

// slotOfKey adds a column if the request wants a key that is new.
func (r *reader) slotOfKey(l *log, key string) (int, error) {
	name := r.nameOf(key)
	if slot, ok := r.slots[l.id(name)]; ok {
		return slot, nil
	}
	if name == "" || !r.request.Wants(name) {
		return unwanted, nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.lateKeys = append(r.lateKeys, columnName{l.id(name), strings.Clone(name)})
	return unwanted, node.ErrSchemaChanged
}

// rowCutter is the splitter of delimited text.
type rowCutter struct {
	log      *log
	places   []int // in a row, by slot
	defaults []delimited.Cell
}

func (c *rowCutter) split(text *delimited.Scanner, into *rows) error {
	for text.Text != "" && len(into.lines) < node.BatchRows {
		line, err := text.Next()
		row := text.Row
		if err == nil && (row[0].Text == "" && row.Extent() == 0 || c.isHeader(row)) {
			continue
		}
		if err == nil && len(row) != len(c.log.header) {
			err = c.checkWidth(row)
		}
		if err != nil {
			return fault{line, err}
		}
		for slot, place := range c.places {
			cell := c.defaults[slot]
			if place != unwanted {
				cell = delimited.Cell{Text: row[place].Value()}
			}
			into.cells[slot][len(into.lines)] = cell
		}
		into.lines = append(into.lines, line)
	}
	return nil
}

// isHeader reports whether a row repeats the header, as it does where files were joined.
func (c *rowCutter) isHeader(row delimited.Row) bool {
	for place, name := range c.log.header {
		if row.At(place).Text != name {
			return false
		}
	}
	return true
}

// checkWidth allows separators after the last cell only if the first row has as
// many. Otherwise a cell that holds the delimiter could slip into the next column.
func (c *rowCutter) checkWidth(row delimited.Row) error {
	columns := len(c.log.header)
	isPadded := len(row) == c.log.width || c.log.delimiter == ' '
	if len(row) > columns && row.Extent() <= columns && isPadded {
		return nil
	}
	message := fmt.Sprintf("the row has %s, and the header has %d", phrase.Count(len(row), "cell", "cells"), columns)
	if len(row) > columns {
		message += fmt.Sprintf("; a cell that holds %q needs quotes", c.log.delimiter)
	}
	return errors.New(message)
}
