package columns

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// pair is two columns that could be the bounds.
type pair struct {
	low, high int
	stem      string
	rank      int // lower is likelier
}

// The ranks of pairs.
const (
	properPair  = iota // low, high
	usualPair          // min, max
	stemmedPair        // temp_min, temp_max
	weakPair           // from, to
)

// weakBounds count only where nothing better is found.
var weakBounds = [][2]string{{"from", "to"}, {"start", "end"}, {"left", "right"}, {"earliest", "latest"}, {"after", "before"}}

// foreignLows and foreignHighs are the words of statistics offices that do not publish in English.
var (
	foreignLows  = strings.Fields("untergrenze untere unterer unteres inférieure inferieure inferior inferiore inf ondergrens")
	foreignHighs = strings.Fields("obergrenze obere oberer oberes supérieure superieure superior superiore sup bovengrens")
)

// findBounds completes the layout's bounds, and returns what they are bounds of.
func (m *matcher) findBounds(l *Layout) (stem string) {
	switch {
	case l.Form == OneCell:
		return m.keyOf(l.Low)
	case l.Form == Offsets:
		l.Estimate = m.required("estimate", l.Estimate, estimateNames)
		return m.keyOf(l.Estimate)
	case l.Estimate >= 0 || l.Margin >= 0 || l.FixedMargin != "":
		return m.takeMargins(l)
	case l.Low >= 0 && l.High >= 0:
		stem, _ = boundStem(m.words[l.Low], lowNames)
		return stem
	}
	pairs := m.pairs(l)
	nothingGiven := l.Low < 0 && l.High < 0
	switch {
	case nothingGiven && m.prefersMargins(pairs):
		return m.takeMargins(l)
	case len(pairs) > 0:
		return m.takePair(l, pairs)
	case nothingGiven && (m.findMarginPair(l) || m.findSignedOffsets(l)):
		return m.keyOf(l.Estimate)
	case m.boundsOptional:
		l.Low = max(l.Low, m.take("low", m.freeNamed("low", "lower", "min")...))
		l.High = max(l.High, m.take("high", m.freeNamed("high", "upper", "max")...))
		return ""
	case nothingGiven && m.findBuckets(l):
		return ""
	case nothingGiven && m.findIntervals(l):
		return m.keyOf(l.Low)
	}
	m.failMissingBounds(l)
	return ""
}

func (m *matcher) keyOf(column int) string {
	if column < 0 {
		return ""
	}
	return m.keys[column]
}

// pairs returns the candidates, likeliest first, that agree with any bound given.
func (m *matcher) pairs(l *Layout) []pair {
	pairs := m.pairsNamed(l, lowNames, highNames)
	if len(pairs) > 0 || l.Low >= 0 || l.High >= 0 {
		return pairs
	}
	for _, names := range weakBounds {
		pairs = m.pairsNamed(l, names[:1], names[1:])
		// With a stem, only dates count: "from_id" and "to_id" are no bounds.
		pairs = slices.DeleteFunc(pairs, func(p pair) bool { return !slices.Contains([]string{"", "date", "time"}, p.stem) })
		if len(pairs) > 0 {
			break
		}
	}
	if len(pairs) == 0 {
		pairs = slices.Concat(m.pairsNamed(l, foreignLows, foreignHighs), m.percentilePairs(), m.confidencePairs())
	}
	for i := range pairs {
		pairs[i].rank = weakPair
	}
	return pairs
}

// confidencePairs finds confidence limits whose names differ in more than the
// bound, as they do with a footnote's number or a code at their ends.
func (m *matcher) confidencePairs() []pair {
	limits := func(names []string) []int {
		return m.free(func(column int) bool { return hasWord(m.words[column], names) && m.isConfidenceLimit(column) })
	}
	lows, highs := limits(lowNames), limits(highNames)
	if len(lows) != 1 || len(highs) != 1 || lows[0] == highs[0] {
		return nil
	}
	return []pair{{low: lows[0], high: highs[0]}}
}

func (m *matcher) pairsNamed(l *Layout, lowNames, highNames []string) (pairs []pair) {
	lows, lowStems := m.boundColumns(l.Low, lowNames)
	highs, highStems := m.boundColumns(l.High, highNames)
	for _, low := range lows {
		for _, high := range highs {
			p := pair{low, high, lowStems[low], usualPair}
			isLowProper := m.keys[low] == "low" || low == l.Low
			isHighProper := m.keys[high] == "high" || high == l.High
			isProper := isLowProper && isHighProper
			switch {
			case low == high || p.stem != highStems[high]:
				continue
			case isProper:
				p.rank = properPair
			case p.stem != "":
				p.rank = stemmedPair
			}
			pairs = append(pairs, p)
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return a.rank - b.rank })
	return pairs
}

// maxCandidates limits the columns that are paired. Any more are ambiguous all the same.
const maxCandidates = 100

// boundColumns returns the given column, or else those with a usual name, and their stems.
func (m *matcher) boundColumns(given int, usual []string) (columns []int, stems map[int]string) {
	stems = map[int]string{}
	for column := range m.Header {
		stem, isUsual := boundStem(m.words[column], usual)
		isCandidate := m.mayTake(column, given) && (isUsual || column == given)
		if isCandidate && len(columns) < maxCandidates {
			columns, stems[column] = append(columns, column), stem
		}
	}
	return columns, stems
}

// percentilePairs finds names such as "2.5 %" and "97.5 %", which R gives to the ends of an interval.
func (m *matcher) percentilePairs() (pairs []pair) {
	level := func(column int) float64 {
		number, isPercent := strings.CutSuffix(m.Header[column], "%")
		x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if !isPercent || err != nil {
			return -1
		}
		return x
	}
	columns := m.free(func(column int) bool { return level(column) >= 0 })
	columns = columns[:min(len(columns), maxCandidates)]
	for _, low := range columns {
		for _, high := range columns {
			if level(low) < level(high) && level(low)+level(high) == 100 {
				pairs = append(pairs, pair{low: low, high: high})
			}
		}
	}
	return pairs
}

// takePair takes the likeliest pair. Among equals, those without numbers give way.
func (m *matcher) takePair(l *Layout, pairs []pair) (stem string) {
	likeliest := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.rank != pairs[0].rank })
	isEmpty := func(p pair) bool { return !m.hasDigits(p.low) && !m.hasDigits(p.high) }
	if filled := slices.DeleteFunc(slices.Clone(likeliest), isEmpty); len(filled) > 0 {
		likeliest = filled
	}
	best := likeliest[0]
	l.Low, l.High = best.low, best.high
	m.roles[best.low], m.roles[best.high] = "low", "high"
	if len(likeliest) == 1 && m.checkOffsets(l) {
		return m.keyOf(l.Estimate)
	}
	chosen := fmt.Sprintf("columns %s and %s", m.list(best.low), m.list(best.high))
	switch rivals := rivalsOf(best, pairs); {
	case len(likeliest) > 1:
		m.fail("the bounds could be %s, or involve %s; choose with --low and --high, by name or by number, as in --low %d --high %d",
			chosen, m.list(rivals...), best.low+1, best.high+1)
	case len(rivals) > 0:
		m.note("the bounds are %s, not %s; --low and --high choose others", chosen, m.list(rivals...))
	case best.rank > usualPair:
		m.note("the bounds are %s", chosen)
	}
	return best.stem
}

// rivalsOf returns the columns of the other pairs.
func rivalsOf(best pair, pairs []pair) (rivals []int) {
	for _, p := range pairs {
		rivals = append(rivals, p.low, p.high)
	}
	slices.Sort(rivals)
	return slices.DeleteFunc(slices.Compact(rivals), func(column int) bool { return column == best.low || column == best.high })
}

// findBuckets recognises a cumulative histogram by Prometheus's name for the upper bounds.
func (m *matcher) findBuckets(l *Layout) bool {
	limits := m.freeNamed("le")
	counts := []int{l.Count}
	if l.Count < 0 {
		counts = m.free(func(column int) bool {
			return m.keys[column] == "value" || hasWord(m.words[column], countNames, []string{"cumulative", "bucket"})
		})
	}
	if len(limits) == 0 || len(counts) == 0 {
		return false
	}
	l.Form, l.High = Buckets, m.take("high", limits...)
	if l.Count < 0 {
		l.Count = m.take("count", counts...)
	}
	return true
}

// findIntervals looks for a column whose cells are intervals. Brackets or ± are
// unmistakable. Bare ranges may be labels, as age groups are, and count only if
// the table has no other numbers that the bounds could be made from.
func (m *matcher) findIntervals(l *Layout) bool {
	var marked, bare []int
	for _, column := range m.free(m.hasDigits) {
		switch isIntervals, isMarked := m.holdsIntervals(column); {
		case isIntervals && isMarked:
			marked = append(marked, column)
		case isIntervals:
			bare = append(bare, column)
		}
	}
	otherNumbers := m.free(func(column int) bool {
		return !slices.Contains(bare, column) && !hasWord(m.words[column], idNames, costNames, countNames, valueNames) && m.hasNumbers(column)
	})
	named := slices.DeleteFunc(m.freeNamed("interval"), m.hasNumbers) // such as those of dates
	switch {
	case len(marked) == 0 && len(named) > 0:
		l.Low = m.take("interval", named...)
	case len(marked) > 0:
		l.Low = m.guess("interval", marked...)
	case len(bare) > 0 && len(otherNumbers) == 0:
		l.Low = m.guess("interval", bare...)
	case len(bare) > 0:
		m.failMissing("for the low and high bounds",
			"; name them with --low and --high, or give --interval if the ranges in "+m.list(bare...)+" are the bounds")
	default:
		return false
	}
	l.Form, l.High = OneCell, l.Low
	return true
}

// holdsIntervals reports whether most of a column's cells are intervals or
// numbers, and some are ranges or open-ended.
func (m *matcher) holdsIntervals(column int) (isIntervals, isMarked bool) {
	valid, invalid, wide := 0, 0, 0
	for _, text := range m.texts(column) {
		v, ok := numeral.SplitInterval(text, numeral.IsAnnotatedNumber)
		_, annotation := numeral.CutAnnotation(text)
		switch {
		case numeral.IsMissing(text):
		case !ok || isDescending(v):
			invalid++
		default:
			valid++
			if v.IsRange() || annotation.Open != numeral.Closed {
				wide++
			}
			isMarked = isMarked || v.Marked
		}
	}
	return wide > 0 && valid > invalid, isMarked
}

// isDescending recognises what only looks like a range, such as 2019-20 or 2024-03.
func isDescending(v numeral.Interval) bool {
	low, lowOK := numeral.Parse(v.Low, '.')
	high, highOK := numeral.Parse(v.High, '.')
	return lowOK && highOK && low.Value > high.Value
}

func (m *matcher) failMissingBounds(l *Layout) {
	hasLow := l.Low >= 0 || hasWord(m.keys, lowNames)
	hasHigh := l.High >= 0 || hasWord(m.keys, highNames)
	switch {
	case hasLow && !hasHigh:
		m.failMissing("for the high bound", "; name it with --high")
	case hasHigh && !hasLow:
		m.failMissing("for the low bound", "; name it with --low")
	default:
		m.failMissing("for the low and high bounds", "; name them with --low and --high, or --estimate and --margin, or --interval; or give run --column for exact values")
	}
}
