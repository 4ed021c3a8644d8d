package model

import (
	"context"
	"math"
	"slices"
	"weak"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/radix"
)

// span places an obstruction among the sorted ends: lows of them are at most its
// low end, and highs of them are below its high end.
type span struct {
	lows, highs int32
}

// cachedSpans lets the problem and the online cost of one precision share a
// sweep. A weak pointer holds it, so it costs no memory that is needed.
type cachedSpans struct {
	precision Precision
	spans     []span
}

func (c *cachedSpans) isFor(p Precision) bool {
	sameWidths := c.precision.Delta == p.Delta && c.precision.Relative == p.Relative
	return sameWidths && p.Value == nil && slices.Equal(c.precision.Thresholds, p.Thresholds)
}

// minimalSpans returns the minimal proper obstructions, from left to right.
func (s *Selection) minimalSpans(ctx context.Context, p Precision) ([]span, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	latest, _ := s.latestSpans.Load().(weak.Pointer[cachedSpans])
	if cached := latest.Value(); cached != nil && cached.isFor(p) {
		return cached.spans, ctx.Err()
	}
	spans, err := pairEnds(ctx, s.lows.sorted, s.highs.sorted, p)
	if err != nil {
		return nil, err
	}
	spans = s.keepInsideWindows(spans)
	if len(s.highs.sorted) >= parallel.Block && p.Value == nil {
		p.Thresholds = slices.Clone(p.Thresholds)
		s.latestSpans.Store(weak.Make(&cachedSpans{p, spans}))
	}
	return spans, nil
}

// pairEnds finds the minimal ranges from a low to a high that are too wide, in
// one two-pointer sweep. Each high is paired with the largest low that makes the
// range too wide; the pair is minimal if no earlier high has the same low.
func pairEnds(ctx context.Context, lows, highs []radix.Entry, p Precision) ([]span, error) {
	spans := make([]span, min(len(lows), len(highs))+1)
	absolute, filter := p.isAbsolute(), newLowFilter(p)
	var l, n int32
	for h, high := range highs {
		if h%parallel.Block == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var below, above float64
		if absolute {
			below, above = decimal.Around(high.Key, p.Delta) // inlined, which the filter is not
		} else {
			below, above = filter.around(high.Key)
		}
		// Lows are passed four at a time, without a branch that would be mispredicted.
		paired := l
		for passed := int32(4); passed == 4 && int(l)+4 <= len(lows); l += passed {
			next := lows[l : l+4]
			passed = bit(next[0].Key < below) + bit(next[1].Key < below) + bit(next[2].Key < below) + bit(next[3].Key < below)
		}
		nextIsNarrow := int(l) == len(lows) || lows[l].Key > above
		if !nextIsNarrow && (h == 0 || high.Key != highs[h-1].Key) {
			l = int32(skipTooWide(lows, int(l), high.Key, &p))
		}
		spans[n] = span{l, int32(h)}
		n += bit(l > paired) // a pair that is not minimal is overwritten
	}
	return spans[:n], nil
}

// skipTooWide returns the first position from l on whose range up to high is not
// too wide.
func skipTooWide(lows []radix.Entry, l int, high float64, p *Precision) int {
	for l < len(lows) && p.TooWide(lows[l].Key, high) {
		tested := lows[l].Key
		for l < len(lows) && lows[l].Key == tested {
			l++
		}
	}
	return l
}

// keepInsideWindows filters the spans in place. Of the windows that reach a
// span's high, the first reaches furthest left.
func (s *Selection) keepInsideWindows(spans []span) []span {
	inside, windows := spans[:0], s.windows
	for _, c := range spans {
		for len(windows) > 0 && windows[0].High < s.highs.sorted[c.highs].Key {
			windows = windows[1:]
		}
		if len(windows) > 0 && windows[0].Low <= s.lows.sorted[c.lows-1].Key {
			inside = append(inside, c)
		}
	}
	return inside
}

// Plateau returns the widths that have the same obstructions as p: from Low up to,
// but not including, High. The cost of a plan changes only at such ends. They are
// values of p.Relative if that is positive, and otherwise of p.Delta. Thresholds can
// only extend a plateau, and are ignored.
func (s *Selection) Plateau(p Precision) Range {
	p.Thresholds = nil
	measure := p.Width
	at := func(delta float64) Precision { return Precision{Delta: delta, Value: p.Value} }
	if p.Relative > 0 {
		measure = p.RelativeWidth
		at = func(relative float64) Precision { return Precision{Delta: p.Delta, Relative: relative, Value: p.Value} }
	}

	// Low is the widest proper range inside a window that p allows, and High the
	// narrowest that it does not.
	plateau := Range{0, math.Inf(1)}
	atLow, belowHigh := at(0), at(math.MaxFloat64)
	s.eachExtremeRange(&p, func(low, high float64) {
		if atLow.TooWide(low, high) {
			plateau.Low = measure(low, high)
			atLow = at(plateau.Low)
		}
	}, func(low, high float64) {
		if !belowHigh.TooWide(low, high) {
			plateau.High = measure(low, high)
			belowHigh = at(math.Nextafter(plateau.High, 0))
		}
	})
	return plateau
}

// eachExtremeRange visits the proper ranges inside a window that are maximal among
// those that p allows, and those that are minimal among the others.
func (s *Selection) eachExtremeRange(p *Precision, allowed, tooWide func(low, high float64)) {
	lows, windows := s.lows.sorted, s.windows
	first, l := 0, 0 // the first low inside the window, and the first that p allows
	previousHigh := math.Inf(-1)
	for _, high := range s.highs.sorted {
		for len(windows) > 0 && windows[0].High < high.Key {
			windows = windows[1:]
		}
		if len(windows) == 0 {
			break
		}
		for lows[first].Key < windows[0].Low {
			first++
		}
		next := skipTooWide(lows, max(l, first), high.Key, p)
		if next > l && lows[l].Key < previousHigh {
			allowed(lows[l].Key, previousHigh)
		}
		if next > max(l, first) {
			tooWide(lows[next-1].Key, high.Key)
		}
		l, previousHigh = next, high.Key
	}
	if l < len(lows) && lows[l].Key < previousHigh {
		allowed(lows[l].Key, previousHigh)
	}
}
