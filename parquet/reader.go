package parquet

import (
	"cmp"
	"context"
	"slices"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// reader reads the columns of a task in step, although their pages end at different rows.
type reader struct {
	*scanner
	takeTurn func() error
	columns  []columnReader // made when they are first needed
	batch    node.Batch
	sieve    sieve
}

// columnReader reads one column, whatever its type of key.
type columnReader interface {
	start(ctx context.Context, chunk *storage.Chunk, blocks []int, dictionary *storage.Dictionary, keepCodes bool) error

	// pending returns how many rows it has decoded and not yet given.
	pending() int

	// decode is called when there are none. It decodes up to n, from the given row on.
	decode(ctx context.Context, row int64, n int) error

	// give puts the next n of them into the batch.
	give(batch *node.Batch, column, n int)
}

func (s *scanner) NewReader(takeTurn func() error) node.Reader {
	n := len(s.encodings)
	return &reader{scanner: s, takeTurn: takeTurn, columns: make([]columnReader, n), batch: node.Batch{Vectors: make([]node.Vector, n)}}
}

func (r *reader) Read(ctx context.Context, task []node.Part, yield func(part int, batch *node.Batch) error) error {
	if err := r.start(ctx, task); err != nil {
		return err
	}
	for j, part := range task {
		rows := leafOf(part).rows
		for row, end := rows.FirstRow, rows.FirstRow+rows.Rows; row < end; row += int64(r.batch.Rows) {
			if err := r.next(ctx, part, row, int(min(end-row, node.BatchRows))); err != nil {
				return err
			}
			batch := &r.batch
			if deleted := leafOf(part).deleted; deleted != nil {
				batch = r.sieve.apply(deleted, row, batch, part.Columns)
			}
			if batch.Rows == 0 {
				continue
			}
			if err := yield(j, batch); err != nil {
				return err
			}
		}
	}
	return nil
}

// survive turns a decoder's panic on damaged data into an error.
func survive(l *leaf, err *error) {
	if cause := recover(); cause != nil {
		*err = files.Invalid("%s: a row group cannot be decoded: %v", l.group.File.Name, cause)
	}
}

func (r *reader) start(ctx context.Context, task []node.Part) (err error) {
	first := leafOf(task[0])
	defer survive(first, &err)
	for c, chunk := range first.group.Chunks {
		var blocks []int
		for _, part := range task {
			if part.Columns.Has(c) {
				for i, end := chunk.Overlapping(leafOf(part).rows); i < end; i++ {
					blocks = append(blocks, i)
				}
			}
		}
		if blocks == nil {
			continue
		}
		if r.columns[c] == nil {
			r.columns[c] = r.newColumn(c)
		}
		dictionary := cmp.Or(r.dictionaries[chunk], new(storage.Dictionary))
		if err := r.columns[c].start(ctx, chunk, slices.Compact(blocks), dictionary, chunk != first.lead); err != nil {
			return err
		}
	}
	return nil
}

// next fills the batch with up to n rows. The columns that are ahead wait for the others.
func (r *reader) next(ctx context.Context, part node.Part, row int64, n int) (err error) {
	defer survive(leafOf(part), &err)
	for c, column := range r.columns {
		if part.Columns.Has(c) && column.pending() > 0 {
			n = min(n, column.pending())
		}
	}
	for c, column := range r.columns {
		if part.Columns.Has(c) && column.pending() == 0 {
			if err := column.decode(ctx, row, n); err != nil {
				return err
			}
			n = min(n, column.pending())
		}
	}
	r.batch = node.Batch{Rows: n, Vectors: r.batch.Vectors}
	for c, column := range r.columns {
		if part.Columns.Has(c) {
			column.give(&r.batch, c, n)
		}
	}
	return nil
}

func (r *reader) newColumn(c int) columnReader {
	const localRequest, largestRequest = 256 << 10, 16 << 20 // the former stays in the processor's cache
	limits := storage.Limits{Request: localRequest, Page: max(r.limits.Total, storage.DefaultPageLimit), Spare: r.spare(c)}
	if r.remote {
		limits.Request = min(max(r.limits.Buffers/int64(r.limits.Readers), localRequest), largestRequest)
	}
	if r.encodings[c].StringKeys() {
		return &typedColumnReader[string]{cursor: storage.NewCursor[string](r.traffic, limits)}
	}
	return &typedColumnReader[uint64]{cursor: storage.NewCursor[uint64](r.traffic, limits)}
}

// ordinaryPage is the size, compressed plus uncompressed, that any reader may hold.
const ordinaryPage = 2500 << 10

// spare lets a column's buffers grow while the run has memory for them. Any other
// page waits for the task's turn, so that all readers can share one buffer.
func (r *reader) spare(c int) func(header *format.PageHeader) ([]byte, error) {
	reserved := int64(ordinaryPage)
	return func(header *format.PageHeader) ([]byte, error) {
		more := header.Size + header.UncompressedSize - reserved
		if more <= 0 {
			return nil, nil
		}
		if r.reserved.Add(more) <= r.limits.Buffers {
			reserved += more
			return nil, nil
		}
		r.reserved.Add(-more)
		if err := r.takeTurn(); err != nil {
			return nil, err
		}
		size := header.UncompressedSize
		if size >= int64(cap(r.largePages[c])) {
			r.largePages[c] = nil // the collector may need it for the next
			r.largePages[c] = make([]byte, size+size/8+1)
		}
		return r.largePages[c][:size], nil
	}
}

type typedColumnReader[K node.Ordered] struct {
	cursor *storage.Cursor[K]
	rest   storage.Batch[K]

	chunk      *storage.Chunk
	entries    []K
	dictionary *node.Dictionary // of those entries
}

func (c *typedColumnReader[K]) start(ctx context.Context, chunk *storage.Chunk, blocks []int, dictionary *storage.Dictionary, keepCodes bool) error {
	if chunk != c.chunk {
		c.chunk, c.entries = chunk, nil
	}
	c.rest, c.cursor.KeepIndexes = storage.Batch[K]{}, keepCodes
	return c.cursor.Start(ctx, chunk, blocks, dictionary)
}

func (c *typedColumnReader[K]) pending() int { return c.rest.Rows }

func (c *typedColumnReader[K]) decode(ctx context.Context, row int64, n int) (err error) {
	c.rest, err = c.cursor.Next(ctx, row, n)
	if entries := c.rest.Dictionary; c.rest.Indexes != nil && (c.entries == nil || &c.entries[0] != &entries[0]) {
		c.entries, c.dictionary = entries, new(node.Dictionary)
		setKeys(&c.dictionary.Words, &c.dictionary.Strings, entries)
	}
	return err
}

func setKeys[K node.Ordered](words *[]uint64, strings *[]string, keys []K) {
	*words, _ = any(keys).([]uint64)
	*strings, _ = any(keys).([]string)
}

func (c *typedColumnReader[K]) give(batch *node.Batch, column, n int) {
	rest, v := &c.rest, &batch.Vectors[column]
	*v = node.Vector{Dense: true}
	values := n
	if rest.Present != nil {
		v.Present, rest.Present = rest.Present[:n], rest.Present[n:]
		values = len(rest.Keys) + len(rest.Indexes)
		for _, isPresent := range rest.Present {
			if isPresent {
				values--
			}
		}
	}
	if rest.Indexes != nil {
		v.Dictionary, v.Codes, rest.Indexes = c.dictionary, rest.Indexes[:values], rest.Indexes[values:]
	} else {
		setKeys(&v.Words, &v.Strings, rest.Keys[:values])
		v.Bounded, v.Low, v.High, rest.Keys = true, node.KeyOf(rest.Low), node.KeyOf(rest.High), rest.Keys[values:]
	}
	rest.Rows -= n
	batch.Contradiction, batch.Disproof = cmp.Or(batch.Contradiction, c.cursor.Contradiction), cmp.Or(batch.Disproof, c.cursor.Disproof)
}
