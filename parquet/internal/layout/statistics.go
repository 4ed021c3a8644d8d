package layout

import (
	"regexp"
	"strconv"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// rules says which statistics of one column of one file are bounds.
type rules struct {
	typed
	ordered    bool // min_value, max_value and the column index are in the type's order
	signed     bool // so are the deprecated min and max
	totalOrder bool // NaN bounds mean that all values are NaN

	noBoundsWithNaN  bool // the writer gives no bounds where there is a NaN
	wrongChunkBounds bool // the writer is known to get only its chunks' bounds wrong
}

func (m *Metadata) rulesFor(leaf int, column typed) rules {
	t := column.Type
	r := rules{typed: column}
	var order format.Order
	if len(m.Orders) == len(m.Leaves) {
		order = m.Orders[leaf]
	}
	int96 := t == datatype.TimestampType
	switch order {
	case format.TypeDefinedOrder:
		r.ordered = !int96
	case format.IEEE754TotalOrder:
		r.ordered = t.Kind == datatype.Float
		r.totalOrder = r.ordered
	case format.Int96TimestampOrder:
		r.ordered = int96
	}
	r.signed = !int96 && !t.ByteArray() && t.Kind != datatype.Unsigned

	w := parseWriter(m.CreatedBy)
	r.noBoundsWithNaN = w.name == "DuckDB" && !w.before(1, 5)
	if t.Kind == datatype.Decimal && t.ByteArray() {
		r.ordered = r.ordered && !w.missortsDecimals()
		r.wrongChunkBounds = w.name == "Polars"
	}
	return r
}

// writer is the program that wrote a file.
type writer struct {
	name         string
	major, minor int
}

var writerPattern = regexp.MustCompile(`^(\S*)(?: version v?(\d+)\.(\d+))?`)

func parseWriter(createdBy string) writer {
	match := writerPattern.FindStringSubmatch(createdBy)
	major, _ := strconv.Atoi(match[2])
	minor, _ := strconv.Atoi(match[3])
	return writer{match[1], major, minor}
}

func (w writer) before(major, minor int) bool {
	return w.major < major || (w.major == major && w.minor < minor)
}

// missortsDecimals reports whether the writer compared decimals as plain byte arrays.
func (w writer) missortsDecimals() bool {
	switch w.name {
	case "parquet-mr":
		return w.before(1, 10)
	case "parquet-cpp", "parquet-cpp-arrow":
		return w.before(4, 0)
	}
	return false
}

// summarize gives each block of the chunk its summary.
func (r *rules) summarize(c *Chunk, statistics format.Statistics, indexed bool, columnIndex []byte) {
	rows := c.Rows()
	entire := r.summary(c, statistics, rows)
	c.ColumnIndex = columnIndex != nil
	c.CountsNaNs = statistics.NaNs != format.Absent || r.noBoundsWithNaN
	if indexed && !c.ColumnIndex && r.Type.Kind == datatype.Float && !c.CountsNaNs {
		c.SignOfNaN = true // writers omit the column index of a chunk that has a page of NaNs
	}
	if indexed && c.ColumnIndex {
		index, err := format.ParseColumnIndex(columnIndex, len(c.Blocks))
		if err == nil {
			r.summarizePages(c, index, statistics)
			r.crossCheck(c, entire, statistics.Inexact)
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
			block.Count = UnknownCount
		}
	}
}

func (r *rules) summarizePages(c *Chunk, index *format.ColumnIndex, chunk format.Statistics) {
	for i := range c.Blocks {
		block, statistics := &c.Blocks[i], index.Page(i)
		if index.NullPages[i] && (statistics.Nulls != block.Rows || r.MaxLevel == 0) {
			// Polars marks a page with a NaN so, and leaves it out of the chunk's bounds.
			c.SignOfNaN = r.Type.Kind == datatype.Float
			c.distrust("a page is marked as all null, and its null count disagrees")
			return
		}
		if statistics.Nulls == format.Absent && chunk.Nulls == 0 {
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
		c.Blocks[i].Summary = Unknown
	}
}

// crossCheck holds the page index against the chunk's own statistics.
func (r *rules) crossCheck(c *Chunk, entire Summary, inexact bool) {
	union := Summary{}
	complete := true // every page has a count, and bounds if it has values
	for i := range c.Blocks {
		page := &c.Blocks[i].Summary
		complete = complete && page.Count != UnknownCount && (page.Bounded || page.Count == 0)
		union.Count += page.Count
		if page.Bounded {
			union.include(page.Low, page.High)
		}
	}
	if complete && entire.Count != UnknownCount && union.Count != entire.Count {
		c.distrust("the page index and the footer disagree on the number of values")
		return
	}
	// Text bounds may be cut to different lengths in the two places.
	if !union.Bounded || !entire.Bounded || !r.Type.Numeric() || r.wrongChunkBounds {
		return
	}
	same := union.Low == entire.Low && union.High == entire.High
	if !entire.covers(union.Low, union.High) || (complete && !inexact && !same) {
		c.distrust("the page index and the footer disagree on the bounds")
	}
}

// include widens the bounds to hold a range.
func (s *Summary) include(low, high datatype.Key) {
	if !s.Bounded || low.Compare(s.Low) < 0 {
		s.Low = low
	}
	if !s.Bounded || high.Compare(s.High) > 0 {
		s.High = high
	}
	s.Bounded = true
}

func (s *Summary) covers(low, high datatype.Key) bool {
	return !s.Bounded || (s.Low.Compare(low) <= 0 && high.Compare(s.High) <= 0)
}

// summary returns what the statistics of so many rows prove.
func (r *rules) summary(c *Chunk, statistics format.Statistics, rows int64) Summary {
	s := Summary{Count: UnknownCount}
	low, high, given := r.bounds(statistics)
	lowNaN, highNaN := given && r.Type.IsNaN(low), given && r.Type.IsNaN(high)
	if given && !lowNaN && !highNaN && low.Compare(high) <= 0 {
		s.Low, s.High, s.Bounded = low, high, true
	}
	switch nulls := statistics.Nulls; {
	case r.MaxLevel == 0:
		s.Count = rows
	case nulls > rows || (nulls == rows && s.Bounded):
		c.Distrusted = "a null count is impossible"
	case nulls >= 0:
		s.Count = rows - nulls
	}
	if r.Type.Kind != datatype.Float || s.Count == 0 {
		return s
	}

	switch nans := statistics.NaNs; {
	case r.totalOrder && lowNaN && highNaN:
		s.Count = 0
	case nans >= 0 && nans <= s.Count:
		s.Count -= nans
	case nans >= 0 || !s.Bounded:
		s.Count = UnknownCount
		c.SignOfNaN = c.SignOfNaN || lowNaN || highNaN
	default:
		s.AssumesNoNaN = !r.noBoundsWithNaN
	}
	if s.Count == 0 && s.Bounded {
		return Unknown
	}
	return s
}

func (r *rules) bounds(s format.Statistics) (low, high datatype.Key, ok bool) {
	var minimum, maximum []byte
	switch {
	case r.ordered && s.Min != nil && s.Max != nil:
		minimum, maximum = s.Min, s.Max
	case r.signed:
		minimum, maximum = s.SignedMin, s.SignedMax
	}
	low, lowOK := r.Type.Bound(minimum)
	high, highOK := r.Type.Bound(maximum)
	return low, high, lowOK && highOK
}
