package table

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// reader has all that is decided before the rows are parsed.
type reader struct {
	*format
	notation
	selection *selection
	layout    Layout

	labelColumn int // the ids; or else an unread first column, which may say "Total"; or −1
	labels      labelStyle

	fixedMargin quantity // if the layout has one

	marks         [2]dialect.Marks // as in [findings], for the sample
	isMarkCertain bool

	unitColumns      []int
	qualifierColumns []int
	seeksSentinels   bool

	keepsDigits bool // whether rounded bounds are recorded exactly
	isPrecise   bool // whether all bounds are
}

// decide finds the columns and how they are written.
func (r *reader) decide(ctx context.Context) (err error) {
	r.selection, err = newSelection(ctx, r.format)
	if err != nil {
		return err
	}
	selected := r.selection.selectedSample()
	r.layout, err = r.findLayout(r.describe(selected, r.selection))
	if err != nil {
		return err
	}
	l := &r.layout
	r.labelColumn = l.ID
	if l.ID < 0 && !slices.Contains(l.Numeric(), 0) {
		r.labelColumn = 0
	}
	r.labels = r.findLabelStyle()

	r.notation = newNotation(r.format)
	r.hasIntervals = l.Form == columns.OneCell
	r.marks = [...]dialect.Marks{r.sampleMarks(r.format, l.Bounds()), r.sampleMarks(r.format, []int{l.Cost, l.Count})}
	all := r.marks[0]
	all.Merge(r.marks[1])
	r.isMarkCertain = r.chooseMark(r.format, all, l.Numeric())
	r.inspectBounds(selected)
	if err := cmp.Or(r.checkMarks(r.marks), r.readFixedMargin()); err != nil {
		return err
	}

	r.seeksSentinels = !r.isTime && l.Form != columns.Buckets && !r.options.hasNoSentinels()
	if r.options.Qualifiers != No {
		r.qualifierColumns = r.findQualifierColumns()
	}
	if r.options.IgnoreUnits {
		return nil
	}
	r.unitColumns = r.findUnitColumns()
	return r.checkHeaderUnits()
}

// inspectBounds finds whether the sample's bounds are mostly dates, and whether some
// have more digits than a float64. Then the others are exact decimals too, even
// those that look like a float64's.
func (r *reader) inspectBounds(rows []dialect.Row) {
	asTime := r.notation
	asTime.isTime = true
	lead, isRounded := 0, false
	for _, row := range rows {
		for _, column := range [...]int{r.layout.Low, r.layout.High, r.layout.Estimate} {
			c := row.At(column)
			if r.hasIntervals {
				v, _ := numeral.SplitInterval(c.Trimmed(), dialect.IsIntervalEnd)
				c.Text = v.Low + v.Estimate
			}
			q, err := r.readNumber(c)
			switch {
			case err != nil && dialect.Classify(c.Trimmed()) == dialect.Date:
				q, _ = asTime.readValue(c)
				lead++
			case err == nil && !q.isMissing() && !math.IsInf(q.Value, 0):
				lead--
			}
			isRounded = isRounded || q.Rounded
		}
	}
	r.isTime = r.options.Dates && lead > 0
	r.keepsDigits = r.options.Mapping > value.Plain && r.layout.Form != columns.Buckets
	r.isPrecise = r.keepsDigits && isRounded
}

// readFixedMargin reads the margin that the user gave for every row, with either decimal mark.
func (r *reader) readFixedMargin() (err error) {
	text := r.layout.FixedMargin
	if text == "" {
		return nil
	}
	n := notation{mark: '.', isTime: r.isTime, refusesAmbiguous: strings.Contains(text, ",")}
	if numeral.Classify(numeral.Bare(text)) == numeral.WithComma {
		n.mark = ','
	}
	q, _, err := n.readMargin(delimited.Cell{Text: text})
	switch {
	case err != nil:
		return fmt.Errorf("--margin %s: %w", text, err)
	case !(q.Value >= 0) || q.Open != numeral.Closed:
		return fmt.Errorf("--margin %s is not a margin such as ±3 or ±5%%", text)
	}
	r.fixedMargin = q
	return nil
}

// checkOpenQuestions refuses what all the rows together still leave open.
func (t *Table) checkOpenQuestions(found *findings) error {
	if found.lacksID {
		if item := slices.IndexFunc(t.Items, func(it model.Item) bool { return it.ID == "" }); item >= 0 {
			return t.emptyID(t.places.of(item).line)
		}
	}
	for i := range found.marks {
		found.marks[i].Merge(t.marks[i])
		if t.marks[i].Ambiguous.Count == 0 {
			found.marks[i].AddWhole() // as the sample and the fast path have read
		}
	}
	if err := cmp.Or(t.checkMarks(found.marks), t.checkUnits(found)); err != nil {
		return err
	}
	// To read a lower bound as negative can only widen it. Most rows have one if ranges such as 10.1-14.9 were cut in two.
	dashed := found.tallies[minusAfter]
	areFewLows := found.dashedLows == dashed.Count && 2*dashed.Count <= len(t.Items)
	if t.trailingMinus == Detect && !found.provesMinus && !areFewLows {
		return t.ask(dashed, "could be a negative number, or the start of a range; give --trailing-minus negative or --trailing-minus ignore")
	}
	return t.checkSentinels(found)
}
