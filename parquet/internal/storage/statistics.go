package storage

import (
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// rules says which statistics of one column of one file are bounds.
type rules struct {
	*schema.Field
	ordered    bool // min_value, max_value and the column index are in the type's order
	signed     bool // so are the deprecated min and max
	totalOrder bool // NaN bounds mean that all values are NaN
	showsNaNs  bool // the writer gives no bounds where there is a NaN

	// Polars gets the bounds of long decimals wrong for chunks, but not for pages.
	wrongChunkBounds bool

	// Polars inflates the null counts of dictionary-coded pages, and adds them up for
	// the chunk. So only a count of 0 is known to be true.
	inflatesNulls bool

	sound bool // the writer is listed for the type
}

func (m *Metadata) rulesFor(f *schema.Field) rules {
	r := rules{Field: f}
	var order format.Order
	if len(m.Orders) == m.leaves {
		order = m.Orders[f.Leaf]
	}
	t := typeOf(f)
	switch order {
	case format.TypeDefinedOrder: // which Parquet does not define for INT96, or for Arrow's wide integers
		r.ordered = t != rareTypes || f.Encoding.IsFloat()
	case format.IEEE754TotalOrder:
		r.ordered = f.Encoding.IsFloat()
		r.totalOrder = r.ordered
	case format.Int96TimestampOrder:
		r.ordered = f.Physical == spec.Int96
	}
	r.signed = t == signed || t == floats || f.Physical == spec.Boolean

	w := format.ParseWriter(m.CreatedBy)
	sound := soundTypes(w)
	r.showsNaNs = t == floats && sound&showsNaNs != 0
	r.inflatesNulls = w.Name == "Polars"
	if t == fixedDecimals || t == otherDecimals {
		r.ordered = r.ordered && !missortsDecimals(w)
		r.wrongChunkBounds = w.Name == "Polars"
	}
	r.sound = sound&t != 0
	return r
}

// IsSound reports whether the file's writer is listed for the field's type.
func (m *Metadata) IsSound(f *schema.Field) bool { return m.rulesFor(f).sound }

// summarize gives each block of the chunk its summary.
func (r *rules) summarize(c *Chunk, described *format.Chunk, indexed bool, columnIndex []byte) {
	rows, statistics := c.Rows(), described.Statistics
	inflated := r.inflatesNulls && described.DictionaryCoded
	if inflated && statistics.Nulls > 0 {
		statistics.Nulls = format.Absent
	}
	entire := r.summary(c, statistics, rows)
	c.columnIndex = columnIndex != nil
	c.hidesNaNs = r.Encoding.IsFloat() && statistics.NaNs == format.Absent && !r.showsNaNs
	if indexed && !c.columnIndex && c.hidesNaNs {
		c.signOfNaN = true // writers omit the column index of a chunk that has a page of NaNs
	}
	if indexed && c.columnIndex {
		index, err := format.ParseColumnIndex(columnIndex, len(c.Blocks))
		if err == nil {
			r.summarizePages(c, index, statistics, inflated)
			r.crossCheck(c, entire, statistics)
			return
		}
		c.Distrusted = "the column index is damaged"
	}
	for i := range c.Blocks {
		block := &c.Blocks[i]
		block.Summary = entire
		switch {
		case entire.Count == rows:
			block.Count = block.Rows
		case entire.Count > 0 && len(c.Blocks) > 1:
			block.Count, block.Counted = 0, false
		}
	}
}

func (r *rules) summarizePages(c *Chunk, index *format.ColumnIndex, chunk format.Statistics, inflated bool) {
	for i := range c.Blocks {
		block, statistics := &c.Blocks[i], index.Page(i)
		switch {
		case inflated && statistics.Nulls > 0:
			statistics.Nulls = format.Absent
		case index.NullPages[i] && (statistics.Nulls != block.Rows || r.MaxLevel == 0):
			// Polars marks a page with a NaN so, and leaves it out of the chunk's bounds.
			c.signOfNaN = r.Encoding.IsFloat()
			c.distrust("a page is marked as all null, and its null count disagrees")
			return
		case statistics.Nulls > block.Rows:
			c.distrust("a null count is impossible") // and those that look possible are no better
			return
		case statistics.Nulls == format.Absent && chunk.Nulls == 0:
			statistics.Nulls = 0
		}
		if statistics.NaNs == format.Absent && chunk.NaNs == 0 {
			statistics.NaNs = 0
		}
		block.Summary = r.summary(c, statistics, block.Rows)
	}
}

func (c *Chunk) distrust(why string) {
	c.Distrusted = why
	for i := range c.Blocks {
		c.Blocks[i].Summary = node.Summary{}
	}
}

// crossCheck holds the page index against the chunk's own statistics.
func (r *rules) crossCheck(c *Chunk, entire node.Summary, statistics format.Statistics) {
	var union node.Summary
	complete := true // every page has a count, and bounds if it has values
	for i := range c.Blocks {
		page := &c.Blocks[i].Summary
		complete = complete && page.Counted && (page.Bounded || page.Count == 0)
		union.Count += page.Count
		if page.Bounded {
			include(&union, page.Low, page.High)
		}
	}
	switch same := union.Low == entire.Low && union.High == entire.High; {
	case entire.Counted && (union.Count > entire.Count || (complete && union.Count != entire.Count)):
		c.distrust("the page index and the footer disagree on the number of values")
	case !union.Bounded || r.wrongChunkBounds:
	case statistics.Min == nil && statistics.SignedMin == nil && union.Low == union.High:
		// parquet-go fills the index with zeros when it is told to skip the bounds.
		c.distrust("the page index has one value for all bounds, and the footer has none")
	case !entire.Bounded || r.Type.Kind == value.Text: // text may be cut to different lengths in the two places
	case !covers(&entire, union.Low, union.High) || (complete && !statistics.Inexact && !same):
		c.distrust("the page index and the footer disagree on the bounds")
	}
}

// include widens the bounds to hold a range.
func include(s *node.Summary, low, high node.Key) {
	if !s.Bounded || low.Compare(s.Low) < 0 {
		s.Low = low
	}
	if !s.Bounded || high.Compare(s.High) > 0 {
		s.High = high
	}
	s.Bounded = true
}

func covers(s *node.Summary, low, high node.Key) bool {
	return !s.Bounded || (s.Low.Compare(low) <= 0 && high.Compare(s.High) <= 0)
}

func isEmpty(s *node.Summary) bool { return s.Counted && s.Count == 0 }

// summary returns what the statistics of so many rows say.
func (r *rules) summary(c *Chunk, statistics format.Statistics, rows int64) (s node.Summary) {
	low, high, given := r.bounds(statistics)
	lowNaN, highNaN := given && schema.IsNaN(r.Encoding, low), given && schema.IsNaN(r.Encoding, high)
	if given && !lowNaN && !highNaN && low.Compare(high) <= 0 {
		s.Low, s.High, s.Bounded = low, high, true
	}
	switch nulls := statistics.Nulls; {
	case r.MaxLevel == 0:
		s.Count, s.Counted = rows, true
	case nulls > rows || (nulls == rows && s.Bounded):
		c.Distrusted = "a null count is impossible"
	case nulls >= 0:
		s.Count, s.Counted = rows-nulls, true
	}
	if !r.sound {
		s.Doubt = &writerDoubt
	}

	switch nans := statistics.NaNs; {
	case !r.Encoding.IsFloat() || isEmpty(&s):
	case r.totalOrder && lowNaN && highNaN:
		s.Count, s.Counted = 0, true
	case nans >= 0 && nans <= s.Count:
		s.Count -= nans
	case nans >= 0 || !s.Bounded:
		s.Count, s.Counted = 0, false
		c.signOfNaN = c.signOfNaN || (!r.showsNaNs && (lowNaN || highNaN))
	case !r.sound:
		s.Doubt = &bothDoubts
	case !r.showsNaNs:
		s.Doubt = &nanDoubt
	}
	switch {
	case s.Bounded && isEmpty(&s), !s.Bounded && !s.Counted:
		return node.Summary{}
	case !s.Bounded && r.MaxLevel == 0 && !r.Encoding.IsFloat():
		s.Doubt = nil // the count is that of the rows
	}
	return s
}

func (r *rules) bounds(s format.Statistics) (low, high node.Key, ok bool) {
	var minimum, maximum []byte
	switch {
	case r.ordered && s.Min != nil && s.Max != nil:
		minimum, maximum = s.Min, s.Max
	case r.signed:
		minimum, maximum = s.SignedMin, s.SignedMax
	}
	low, lowOK := r.Bound(minimum)
	high, highOK := r.Bound(maximum)
	return low, high, lowOK && highOK
}
