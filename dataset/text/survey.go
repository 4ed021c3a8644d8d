package text

import (
	"context"
	"errors"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

const allColumns = ^node.ColumnSet(0)

var errEnough = errors.New("the survey has seen enough of a file")

// survey reads each file from its start, and lets the rows widen the types, until it has seen enough of it.
func (o *opened) survey(ctx context.Context, enough func(*log) bool) error {
	for _, l := range o.logs {
		if enough(l) {
			continue
		}
		if err := o.surveyFile(ctx, l, enough); err != nil && !errors.Is(err, errEnough) {
			return err
		}
	}
	return nil
}

func (o *opened) surveyFile(ctx context.Context, l *log, enough func(*log) bool) error {
	stop := func(*node.Batch) error {
		if enough(l) {
			return errEnough
		}
		return nil
	}
	r := o.newReader()
	for c, err := range o.chunks(ctx, l) {
		if err != nil {
			return err
		}
		for err = r.readChunk(c, allColumns, stop); errors.Is(err, node.ErrSchemaChanged); err = r.readChunk(c, allColumns, stop) {
			o.listColumns()
			r = o.newReader()
		}
		c.release()
		if err != nil {
			return err
		}
	}
	return nil
}

// hasTypes reports whether each wanted column of a file has shown a value.
func (o *opened) hasTypes(l *log) bool {
	return !slices.ContainsFunc(o.columns, func(c column) bool { return c.Type.Kind == value.Null && l.has(c.id) })
}

// findColumns reads on until a wanted key turns up that no earlier object had.
func (o *opened) findColumns(ctx context.Context) error {
	search := &opened{Dataset: o.Dataset, request: o.request, partitions: o.partitions, logs: o.logs}
	search.listColumns()
	hasMore := func() bool { return len(search.columns) > len(o.columns) }
	if err := search.survey(ctx, func(l *log) bool { return hasMore() || !l.isJSON }); err != nil || !hasMore() {
		return err
	}
	return node.ErrSchemaChanged
}
