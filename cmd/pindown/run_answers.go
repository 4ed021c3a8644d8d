package main

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model/value"
)

// paid is what came back for one query.
type paid struct {
	item   int
	values []value.Range
	fault  string // why the run could not use them, if so
}

// paid returns every answer that a query was paid for, and last those that could not be used.
func (r *tableRun) paid() (answers []paid) {
	for _, a := range r.outcome.Answers {
		answers = append(answers, paid{a.Item, report.Map(a.Values, r.Axis.Range), ""})
	}
	for _, failure := range r.outcome.Failures {
		if len(failure.Values) > 0 {
			answers = append(answers, paid{failure.Index, report.Map(failure.Values, r.Axis.Range), r.hide(r.reason(failure))})
		}
	}
	return answers
}

// putAnswers writes each value as a number or a time, and a range as a pair.
func (r *tableRun) putAnswers(j *report.JSON) {
	report.List(j, "answers", r.paid(), func(a paid) {
		j.Put("id", r.Items[a.item].ID)
		j.Put("values", report.Map(a.values, func(v value.Range) any {
			if v.IsPoint() {
				return v.Low
			}
			return []value.Value{v.Low, v.High}
		}))
		j.PutIf(a.fault != "", "error", a.fault)
	})
}

// AnswersField has a group's answers as JSON, since an id may hold any separator.
func (r *tableRun) AnswersField() report.Field {
	var text strings.Builder
	_ = report.WriteJSON(&text, report.Members(r.putAnswers)) // memory takes it all
	return report.Field{Name: "answers", Text: strings.TrimSuffix(strings.TrimPrefix(text.String(), `{"answers":`), "}\n")}
}

// writeAnswers writes the rows that were queried, with their answers in a last column.
// An item's values are listed as a table of values has them.
func (r *tableRun) writeAnswers(w io.Writer) error {
	answers := r.paid()
	// They are sorted as the rows are. With a cache, an item may have two, of which the later counts.
	slices.Reverse(answers)
	slices.SortStableFunc(answers, func(a, b paid) int { return a.item - b.item })
	answers = slices.CompactFunc(answers, func(a, b paid) bool { return a.item == b.item })
	rows := func(w io.Writer) error {
		return r.WriteRows(context.Background(), w, report.Map(answers, func(a paid) int { return a.item }))
	}
	return rewriteCSV(rows, ',', func(records [][]string) {
		name := "answer"
		for slices.Contains(records[0], name) {
			name = "new_" + name
		}
		records[0] = append(records[0], name)
		for i, a := range answers {
			records[i+1] = append(records[i+1], strings.Join(report.Map(a.values, report.Span), ";"))
		}
	})(w)
}
