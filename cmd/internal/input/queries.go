package input

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// Queries collects a set of items that the user names by their ids.
type Queries struct {
	// Skipped counts the ids that partial bounds do not have. They may belong to
	// rows that were left out, and those cannot affect the target.
	Skipped int

	bounds  *Bounds
	matches map[string][]match // the items with each id; at most one in a group
	chosen  []bool
}

type match struct {
	item  int
	group string
}

// NewQueries returns an empty set of these bounds' items.
func NewQueries(b *Bounds) *Queries {
	q := &Queries{bounds: b, matches: make(map[string][]match, len(b.Items)), chosen: make([]bool, len(b.Items))}
	for _, part := range b.Parts() {
		for i, it := range part.Items {
			q.matches[it.ID] = append(q.matches[it.ID], match{part.InTable(i), part.Name})
		}
	}
	return q
}

// In returns the items of one of the bounds' parts, in increasing order.
func (q *Queries) In(part *Bounds) (items []int) {
	for i := range part.Items {
		if q.chosen[part.InTable(i)] {
			items = append(items, i)
		}
	}
	return items
}

// Add adds the items with these ids, in every group that has them.
func (q *Queries) Add(ids ...string) error {
	for _, id := range ids {
		if err := q.add(id, nil); err != nil {
			return err
		}
	}
	return nil
}

// add adds the item with this id in a group, or in all if that is nil.
func (q *Queries) add(id string, group *string) error {
	found := false
	for _, m := range q.matches[id] {
		if group == nil || *group == m.group {
			q.chosen[m.item], found = true, true
		}
	}
	switch {
	case found:
	case q.bounds.Partial:
		q.Skipped++
	case group != nil:
		return fmt.Errorf("the table has no item %q in the group %q", id, *group)
	default:
		return fmt.Errorf("the table has no item %q", id)
	}
	return nil
}

// AddFile adds the items that a file names: the JSON of a plan, a table with a
// column of ids, or one id a line. options are those that the bounds were read with.
func (q *Queries) AddFile(ctx context.Context, path string, stdin io.Reader, options table.Options) error {
	file, err := textio.Open(ctx, path, stdin, textio.Options{})
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err == nil {
		err = q.addText(ctx, string(text), options)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return nil
}

func (q *Queries) addText(ctx context.Context, text string, given table.Options) error {
	var plan planJSON
	if json.Unmarshal([]byte(text), &plan) == nil && (plan.Queries != nil || plan.Groups != nil) {
		return q.addPlan(plan)
	}
	firstLine, _, _ := strings.Cut(text, "\n")
	if q.has(strings.TrimSpace(firstLine)) {
		return q.addLines(text)
	}
	options := table.Options{
		Names: q.bounds.NamesElsewhere(given.Names), Zone: given.Zone, Dates: true,
		Totals: table.Yes, Qualifiers: table.No, IgnoreUnits: true, IgnoreFlags: true, Missing: []string{"none"}, // only ids and keys are used
	}
	needsKeys := q.bounds.SharedID() != ""
	for _, delimiter := range ",\t;" {
		rows := csv.NewReader(strings.NewReader(text))
		rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = delimiter, -1, true
		header, _ := rows.Read() // if this fails, there is no column of ids
		column := q.bounds.idColumnIn(header)
		keys := report.Map(q.bounds.By, func(name string) int { return indexOf(header, name) })
		switch {
		case column < 0:
		case !slices.Contains(keys, -1):
			return q.addColumn(rows, column, keys)
		case needsKeys && len(header) >= len(q.bounds.header): // whole rows, from which a key such as day(ts) is worked out
			options.By = given.By
		default:
			return q.addColumn(rows, column, nil)
		}
	}
	// A table in another form, such as JSON Lines, is read like the bounds.
	t, err := table.Read(ctx, "-", strings.NewReader(text), options)
	switch {
	case err != nil && options.By != nil:
		return err
	case err != nil || t.Layout().ID < 0:
		return q.addLines(text)
	}
	for _, part := range FromFile(t).Parts() {
		plan.Groups = append(plan.Groups, planJSON{Keys: report.Names{}.Each(part.Keys), Queries: report.Map(part.Items, func(it model.Item) string { return it.ID })})
	}
	return q.addPlan(plan)
}

// planJSON is the part of a plan's JSON that names its queries.
type planJSON struct {
	Group   *string
	Keys    []*string
	Queries []string
	Groups  []planJSON
}

func (q *Queries) addPlan(plan planJSON) error {
	for _, part := range append(plan.Groups, plan) {
		if len(part.Keys) > 0 {
			part.Group = new(groupName(report.Map(part.Keys, func(key *string) value.Value { return value.FromText(*cmp.Or(key, new(""))) })))
		}
		if q.bounds.By == nil {
			part.Group = nil
		}
		for _, id := range part.Queries {
			if err := q.add(id, part.Group); err != nil {
				return err
			}
		}
	}
	return nil
}

func (q *Queries) has(id string) bool {
	_, known := q.matches[id]
	return known
}

// addLines takes an id from each line. The first may name the column instead.
func (q *Queries) addLines(text string) error {
	for n, line := range strings.Split(text, "\n") {
		id := strings.TrimSpace(line)
		isHeader := n == 0 && !q.has(id) && indexOf([]string{"id", q.bounds.idColumnName()}, id) >= 0
		if id == "" || isHeader {
			continue
		}
		if err := q.Add(id); err != nil {
			return fmt.Errorf("line %d: %w", n+1, err)
		}
	}
	return nil
}

func (q *Queries) addColumn(rows *csv.Reader, column int, keyColumns []int) error {
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if strings.TrimSpace(strings.Join(row, "")) == "" {
			continue
		}
		line, _ := rows.FieldPos(0)
		if last := slices.Max(append(keyColumns, column)); last >= len(row) {
			return fmt.Errorf("line %d: there is no column %d", line, last+1)
		}
		id := row[column]
		if !q.has(id) {
			id = table.Unguard(strings.TrimSpace(id))
		}
		var group *string
		if len(keyColumns) > 0 {
			group = new(groupName(report.Map(keyColumns, func(key int) value.Value { return value.FromText(table.Unguard(strings.TrimSpace(row[key]))) })))
		}
		if err := q.add(id, group); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// idColumnName returns the name under which the ids are written out.
func (b *Bounds) idColumnName() string {
	if b.HasIDs() {
		return b.header[b.layout.ID]
	}
	return b.rowNumberColumn()
}

// idColumnIn returns where the ids are under a header of several columns, or -1.
// The header of [Bounds.WriteRows] is recognised whatever its columns are called.
func (b *Bounds) idColumnIn(header []string) int {
	if len(header) < 2 {
		return -1
	}
	same := func(written, name string) bool { return table.Unguard(written) == table.Unguard(name) }
	switch {
	case b.HasIDs() && slices.EqualFunc(header, b.header, same):
		return b.layout.ID
	case !b.HasIDs() && slices.EqualFunc(header[1:], b.header, same):
		return 0
	}
	return indexOf(header, b.idColumnName())
}
