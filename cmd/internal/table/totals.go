package table

import (
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

// A row that sums up others is no item. It shows by its label, or by its numbers
// (sums.go). One that shows by both is skipped. Either alone can be chance, so
// then the user decides.

// totalSigns says how a row shows as a total.
type totalSigns struct {
	names uint8 // cells that call it one
	isSum bool
}

// findTotals returns the items to skip. Their ids must still be the rows' labels.
func (t *Table) findTotals(choice Choice, found *findings) (skipped []int, err error) {
	if choice == Yes || t.layout.Form == columns.Buckets || len(t.Items) == 0 {
		return nil, nil
	}
	signs := t.findTotalSigns(found.totalLines)
	if t.groupOf == nil && !slices.ContainsFunc(signs, func(s totalSigns) bool { return s != totalSigns{} }) {
		return nil, nil
	}
	var items []model.Item
	for _, group := range t.groupIndexes() {
		// What all rows of a group have in common mixes no totals with their parts.
		common := totalSigns{math.MaxUint8, true}
		for _, i := range group {
			common = totalSigns{min(common.names, signs[i].names), common.isSum && signs[i].isSum}
		}
		for _, i := range group {
			signs[i] = totalSigns{signs[i].names - common.names, signs[i].isSum && !common.isSum}
		}
		if t.groupOf != nil && !t.isTime {
			items = t.appendItems(slices.Grow(items[:0], len(group)), group)
			for _, at := range findSums(items) {
				signs[group[at]].isSum = true
			}
		}
	}
	for i, s := range signs {
		if s == (totalSigns{}) || t.groupOf != nil && t.groupOf[i] == excluded {
			continue
		}
		line, label := t.places.of(i).line, t.Items[i].ID
		if choice == Detect && (s.names == 0 || !s.isSum) {
			return nil, t.askAboutTotal(line, label, s)
		}
		found.add(skippedTotal, line, label)
		skipped = append(skipped, i)
	}
	return skipped, nil
}

func (t *Table) findTotalSigns(lines []int) []totalSigns {
	signs := make([]totalSigns, len(t.Items))
	for i := range t.Items {
		if isTotalLabel(t.Items[i].ID) {
			signs[i].names = 1
		}
	}
	if slices.Sort(lines); len(lines) > 0 {
		t.places.each(0, len(t.Items), func(item int, at position) {
			for ; len(lines) > 0 && lines[0] <= at.line; lines = lines[1:] {
				if lines[0] == at.line {
					signs[item].names++
				}
			}
		})
	}
	if !t.isTime {
		for _, i := range findSums(t.Items) {
			signs[i].isSum = true
		}
	}
	return signs
}

func (t *Table) askAboutTotal(line int, label string, s totalSigns) error {
	row, reason := "the row", "is named like a total of other rows"
	if label != "" {
		row += " " + phrase.Quote(label)
	}
	if s.isSum {
		reason = "is the sum of other rows"
	}
	return t.errorf(line, -1, "%s %s; give --totals skip to leave such rows out, or --totals keep if they are items", row, reason)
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

// saysTotal reports whether a cell is nothing but a word for a total, as in a column of regions or sexes.
func saysTotal(cell string) bool {
	const lowerCase = 'a' - 'A'
	mayBe := len(cell) >= len("total") && strings.IndexByte("tsgiz", cell[0]|lowerCase) >= 0 && strings.IndexByte("letsx:", cell[len(cell)-1]|lowerCase) >= 0
	return mayBe && totalWords[strings.TrimPrefix(strings.ToLower(cell), "grand ")]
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
