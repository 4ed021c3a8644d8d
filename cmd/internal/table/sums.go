package table

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// This file finds rows that are the sum of others, whatever they are called. In a
// long table of small integers some rows are so by chance. A sum therefore counts
// only if it takes in the whole table, or if sums account for most of the table.

// parts adds up the rows that may be the parts of a total.
type parts struct {
	low, high float64
	size      float64 // the sum of |low| + |high|, which only grows
	count     int     // of those that are not 0
}

func sizeOf(it *model.Item) float64 { return math.Abs(it.Low) + math.Abs(it.High) }

// add takes a part in if sign is 1, and out again if it is −1.
func (p *parts) add(it *model.Item, sign float64) {
	size := sizeOf(it)
	p.low, p.high, p.size = p.low+sign*it.Low, p.high+sign*it.High, p.size+sign*size
	if size > 0 {
		p.count += int(sign)
	}
}

// fit says how well parts add up to a total.
type fit uint8

const (
	noFit    fit = iota
	oneFit       // two numbers add up to a third, as 1, 2 and 3 do
	looseFit     // three or more estimates add up, as far as they were rounded
	exactFit     // the lower bounds add up, and so do the upper
)

// roundingSlack is the most by which rounded parts may miss their total, as a share of it.
const roundingSlack = 0.01

func (p *parts) fit(total *model.Item) fit {
	miss := math.Abs(p.low + p.high - total.Low - total.High)
	if p.count < 2 || !(miss <= roundingSlack*sizeOf(total)) || sizeOf(total) > math.MaxFloat64 {
		return noFit
	}
	noise := 1e-12 * p.size
	isExact := math.Abs(p.low-total.Low) <= noise && math.Abs(p.high-total.High) <= noise
	place := lastPlace(total)
	rounding := noise + float64(p.count+1)*place
	hasDigits := roundingSlack*sizeOf(total) >= place // too many for a near miss to be chance
	switch {
	case isExact && total.Low != 0 && total.Low != total.High:
		return exactFit
	case p.count > 2 && (isExact || hasDigits) && miss <= rounding && total.High-total.Low <= p.high-p.low+rounding:
		return looseFit // the margin of a sum is at most the sum of the margins
	case isExact:
		return oneFit
	}
	return noFit
}

// sum is a row that adds up those between it and another.
type sum struct {
	row, farthest int
	fit           fit
}

// lastPlace returns the unit of the last digit of an item's bounds, from 1 down.
func lastPlace(it *model.Item) float64 {
	const maxDecimals = 6
	for decimals := range maxDecimals {
		scale := math.Pow10(decimals)
		if math.Round(it.Low*scale)/scale == it.Low && math.Round(it.High*scale)/scale == it.High {
			return 1 / scale
		}
	}
	return 0
}

// findSums returns the indexes of the items that are sums of others, perhaps with repeats.
//
// To try every row takes as long as to read it. So that is done only if the rows at
// one end have sums. Otherwise a sum has many parts, or an odd label.
func findSums(items []model.Item, isSerial bool) (rows []int) {
	const shortTable = 256
	if len(items) < 3 {
		return nil
	}
	all, counts := addUp(items)
	suspects := findSuspects(items, all, counts, isSerial)
	rows = grandTotals(items, suspects, all, counts)
	ends := map[int][]model.Item{-1: items[:min(len(items), shortTable)], 1: items[max(0, len(items)-shortTable):]}
	for step, end := range ends {
		found := subtotals(end, everyRow(end), step)
		switch {
		case len(end) == len(items):
		case found != nil:
			found = subtotals(items, everyRow(items), step)
		default:
			found = subtotals(items, suspects, step)
		}
		rows = append(rows, found...)
	}
	return rows
}

func everyRow(items []model.Item) []int {
	rows := make([]int, len(items))
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// addUp returns the sum of the bounded items, and that of the counts.
func addUp(items []model.Item) (all parts, counts int64) {
	for i := range items {
		counts += items[i].Count
		if sizeOf(&items[i]) <= math.MaxFloat64 {
			all.add(&items[i], 1)
		}
	}
	return all, counts
}

// findSuspects returns the rows that hold half of the table's sum, that are far larger or
// wider than most, or whose label is the first of a series, while series are few.
func findSuspects(items []model.Item, all parts, counts int64, isSerial bool) (rows []int) {
	const manyTimes, fewSeries = 16, 256
	large, wide := manyTimes*all.size/float64(len(items)), manyTimes*(all.high-all.low)/float64(len(items))
	series := 0
	for i := range items {
		it := &items[i]
		startsSeries := series < fewSeries && (i == 0 || !isSerial && !areAlike(items[i-1].ID, it.ID))
		if startsSeries {
			series++
		}
		isHalf := math.Abs(all.low+all.high-2*(it.Low+it.High)) <= roundingSlack*sizeOf(it) || counts > 0 && 2*it.Count == counts
		if startsSeries || isHalf || sizeOf(it) > large || it.High-it.Low > wide {
			rows = append(rows, i)
		}
	}
	return rows
}

// grandTotals finds a row, anywhere, that adds up all the others, or all their counts.
func grandTotals(items []model.Item, suspects []int, all parts, counts int64) (rows []int) {
	const manyParts = 8 // that are unlikely to add up by chance
	for _, i := range suspects {
		it := &items[i]
		holdsHalf := counts > 0 && 2*it.Count == counts
		others := all
		others.add(it, -1)
		standsOut := !areAlike(it.ID, items[(i+1)%len(items)].ID)
		isAtEdge := i == 0 || i == len(items)-1
		haveOneSign := others.size <= (1+roundingSlack)*sizeOf(it)
		switch fit := others.fit(it); {
		case fit == exactFit && (standsOut || others.count > 2),
			fit == looseFit && (haveOneSign && (standsOut || others.count >= manyParts) || standsOut && isAtEdge),
			holdsHalf && (standsOut || len(items) > 3) && spansOthers(items, it):
			rows = append(rows, i)
		}
	}
	return rows
}

// spansOthers reports whether an item's bounds are the extremes of the others', or are unknown.
func spansOthers(items []model.Item, it *model.Item) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for i := range items {
		if other := &items[i]; other != it {
			low, high = min(low, other.Low), max(high, other.High)
		}
	}
	return it.Low == low && it.High == high || math.IsInf(it.Low, -1) && math.IsInf(it.High, 1)
}

// subtotals finds which of some rows add up a run of rows above them, if step is −1, or below.
func subtotals(items []model.Item, suspects []int, step int) (rows []int) {
	var sums []sum
	isSum := make([]bool, len(items))
	for n, row := range suspects {
		if step > 0 {
			row = suspects[len(suspects)-1-n]
		}
		s, metSum := sumAt(items, row, step, isSum)
		if s.fit == noFit && metSum {
			// The sums among its parts may have been chance.
			s, _ = sumAt(items, row, step, nil)
			for s.fit != noFit && len(sums) > 0 && (sums[len(sums)-1].row-s.farthest)*step <= 0 {
				isSum[sums[len(sums)-1].row], sums = false, sums[:len(sums)-1]
			}
		}
		if s.fit != noFit {
			isSum[row], sums = true, append(sums, s)
		}
	}
	for _, s := range beyondChance(items, sums, step) {
		rows = append(rows, s.row)
	}
	return rows
}

// sumAt looks for the parts of one row, and passes over the sums that are known.
// It stops once they outgrow the row in size and in width. A row is thus visited
// only by rows that double in size each time, and all calls take O(n log range).
func sumAt(items []model.Item, row, step int, isSum []bool) (s sum, metSum bool) {
	const maxLevels = 8 // of sums that follow each other
	total := &items[row]
	maxSize, maxWidth := (1+roundingSlack)*sizeOf(total), (1+roundingSlack)*(total.High-total.Low)
	var p parts
	levels := 0
	for i := row + step; i >= 0 && i < len(items) && maxSize <= math.MaxFloat64 && levels < maxLevels; i += step {
		if isSum != nil && isSum[i] {
			if p.count == 1 && p.low == total.Low && p.high == total.High {
				return sum{row, i - step, oneFit}, true // a block of one row
			}
			levels, metSum = levels+1, true
			continue
		}
		levels = 0
		p.add(&items[i], 1)
		if !(p.size < maxSize || p.high-p.low < maxWidth) {
			break
		}
		// Some length of run or other fits any large row loosely, so such a run must be a whole block.
		beyond := i + step
		isBlock := beyond < 0 || beyond == len(items) || isSum != nil && isSum[beyond]
		if fit := p.fit(total); fit == exactFit || fit != noFit && (isBlock || isTotalLabel(total.ID)) {
			return sum{row, i, fit}, metSum
		}
	}
	return sum{}, metSum
}

// beyondChance returns the sums if nearly all rows belong to one. Otherwise it
// returns those whose labels stand out, if they reach into most series of labels:
// that is most rows where each has its own name, but one sum is enough among serial ids.
func beyondChance(items []model.Item, sums []sum, step int) []sum {
	if len(sums) == 0 {
		return nil
	}
	cover := func() (isCovered []bool, covered, firm int) {
		isCovered = make([]bool, len(items))
		for _, s := range sums {
			for i := min(s.row, s.farthest); i <= max(s.row, s.farthest); i++ {
				if !isCovered[i] {
					isCovered[i], covered = true, covered+1
				}
			}
			if s.fit > oneFit {
				firm++
			}
		}
		return isCovered, covered, firm
	}
	if _, covered, firm := cover(); firm >= 2 && 10*covered >= 9*len(items) {
		return sums
	}
	sums = slices.DeleteFunc(sums, func(s sum) bool { return areAlike(items[s.row].ID, items[s.row+step].ID) })
	isCovered, covered, firm := cover()
	if firm == 0 && len(sums) < 2 {
		return nil
	}
	series, reached, lastReached := 0, 0, 0
	for i := 0; i < len(items) && series < 2*covered; i++ {
		if i == 0 || !areAlike(items[i-1].ID, items[i].ID) {
			series++
		}
		if isCovered[i] && lastReached != series {
			reached, lastReached = reached+1, series
		}
	}
	if 2*reached <= series {
		return nil
	}
	return sums
}
