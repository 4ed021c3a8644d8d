package table

import (
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

// A row that sums up others is no item. It shows by its label, or by its numbers
// (sums.go). One that shows by both is skipped. Either alone can be chance, so
// then the user decides.

// totalSigns is the set of ways in which a row shows as a total.
type totalSigns uint8

const (
	byLabel totalSigns = 1 << iota
	byNumbers
)

// findTotals returns the items to skip. Their ids must still be the rows' labels.
func (t *Table) findTotals(choice Choice, found *findings) (skipped []int, err error) {
	if choice == Yes || t.layout.Form == columns.Buckets {
		return nil, nil
	}
	signs := map[int]totalSigns{}
	for i := range t.Items {
		if isTotalLabel(t.Items[i].ID) {
			signs[i] = byLabel
		}
	}
	if !t.isTime {
		for _, i := range findSums(t.Items) {
			signs[i] |= byNumbers
		}
	}
	if t.groupOf != nil {
		signs = t.totalsInGroups(signs)
	} else if len(signs) == len(t.Items) {
		return nil, nil
	}
	for i := range signs {
		skipped = append(skipped, i)
	}
	slices.Sort(skipped)
	for _, i := range skipped {
		line, label := t.places.of(i).line, t.Items[i].ID
		if choice == Detect && signs[i] != byLabel|byNumbers {
			reason := map[totalSigns]string{byLabel: "is named like a total of other rows", byNumbers: "is the sum of other rows"}[signs[i]]
			if label != "" {
				reason = phrase.Quote(label) + " " + reason
			}
			return nil, t.errorf(line, -1, "the row %s; give --totals skip to leave such rows out, or --totals keep if they are items", reason)
		}
		found.add(skippedTotal, line, label)
	}
	return skipped, nil
}

// totalsInGroups keeps the totals that stand in a group beside other rows, and adds
// those that sum the rows of their group.
func (t *Table) totalsInGroups(inTable map[int]totalSigns) map[int]totalSigns {
	signs := map[int]totalSigns{}
	var items []model.Item
	for _, indexes := range t.groupIndexes() {
		isMixed := len(inTable) > 0 && slices.ContainsFunc(indexes, func(i int) bool { return inTable[i] == 0 })
		for _, i := range indexes {
			if isMixed && inTable[i] != 0 {
				signs[i] = inTable[i]
			}
		}
		if !t.isTime {
			items = t.appendItems(slices.Grow(items[:0], len(indexes)), indexes)
			for _, at := range findSums(items) {
				signs[indexes[at]] |= byNumbers
			}
		}
	}
	return signs
}

var (
	// totalWords start or end the label of a total, and summaryLabels are all of it.
	totalWords = setOf("total totals total: totals: subtotal sub-total totale totaal totalt totaux sous-total " +
		"summe zwischensumme gesamtsumme gesamt insgesamt gesamtergebnis итого всего 合計 合计 总计 小計 小计")
	summaryLabels = setOf("sum sum: all overall average average: avg mean median ergebnis zusammen mittelwert durchschnitt ensemble moyenne promedio")
)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func isTotalLabel(label string) bool {
	endsInDigit := label == "" || label[len(label)-1]-'0' <= 9
	if endsInDigit && strings.IndexByte(label, ' ') < 0 { // as most ids do
		return false
	}
	label = strings.ToLower(strings.TrimSpace(label))
	first, _, _ := strings.Cut(label, " ")
	last := label[strings.LastIndexByte(label, ' ')+1:]
	return summaryLabels[label] || totalWords[first] || totalWords[strings.Trim(last, "()")]
}

// areAlike reports whether two labels belong to one series: they differ only in
// their digits, or are single letters of one case.
func areAlike(a, b string) bool {
	switch last := len(a) - 1; {
	case len(a) == 1 && len(b) == 1:
		return a[0]>>5 == b[0]>>5 // the block of ASCII
	case last > 0 && len(a) == len(b) && a[last]-'0' <= 9 && b[last]-'0' <= 9 && a[:last] == b[:last]: // as most neighbours are
		return true
	}
	const digits = "0123456789"
	for a != "" && b != "" {
		switch {
		case a[0]-'0' <= 9 && b[0]-'0' <= 9:
			a, b = strings.TrimLeft(a, digits), strings.TrimLeft(b, digits)
		case a[0] == b[0]:
			a, b = a[1:], b[1:]
		default:
			return false
		}
	}
	return a == b
}
