package input

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// Queries collects a set of items that the user names by their ids.
type Queries struct {
	// Skipped counts the ids that partial bounds do not have. They may belong to
	// rows that were left out, and those cannot affect the target.
	Skipped int

	bounds  *Bounds
	matches map[string]match // the last item with each id
	earlier []match          // those with an id that a later group has too
	chosen  []bool
}

// match is an item with some id.
type match struct {
	item    int
	part    *Bounds
	earlier int // the place of the next in Queries.earlier, from 1, or 0
}

// NewQueries returns an empty set of these bounds' items.
func NewQueries(b *Bounds) *Queries {
	q := &Queries{bounds: b, matches: make(map[string]match, len(b.Items)), chosen: make([]bool, len(b.Items))}
	for _, part := range b.Parts() {
		for i := range part.Items {
			id, next := part.Items[i].ID, match{item: part.InTable(i), part: part}
			if last, seen := q.matches[id]; seen {
				q.earlier = append(q.earlier, last)
				next.earlier = len(q.earlier)
			}
			q.matches[id] = next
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
	for m, exists := q.matches[id]; exists; {
		if group == nil || *group == m.part.Name {
			q.chosen[m.item], found = true, true
		}
		exists = m.earlier > 0
		if exists {
			m = q.earlier[m.earlier-1]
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
// column of ids, or one id a line. names are the columns that the user gave for
// the bounds.
func (q *Queries) AddFile(ctx context.Context, path string, stdin io.Reader, names table.Names) error {
	file, err := textio.Open(ctx, path, stdin, textio.Options{})
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err == nil {
		err = q.addText(ctx, string(text), names)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return nil
}

func (q *Queries) addText(ctx context.Context, text string, names table.Names) error {
	var plan planJSON
	if json.Unmarshal([]byte(text), &plan) == nil && (plan.Queries != nil || plan.Groups != nil) {
		return q.addPlan(plan)
	}
	firstLine, _, _ := strings.Cut(text, "\n")
	if q.has(strings.TrimSpace(firstLine)) {
		return q.addLines(text)
	}
	for _, delimiter := range ",\t;" {
		rows := csv.NewReader(strings.NewReader(text))
		rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = delimiter, -1, true
		header, _ := rows.Read() // if this fails, there is no column of ids
		if column := q.bounds.idColumnIn(header); column >= 0 {
			return q.addColumn(rows, column, indexOf(header, strings.Join(q.bounds.By, ",")))
		}
	}
	// A table in another form, such as JSON Lines, is read like the bounds.
	t, err := table.Read(ctx, "-", strings.NewReader(text), table.Options{
		Names: q.bounds.NamesElsewhere(names), Dates: true,
		Totals: table.Yes, Qualifiers: table.No, IgnoreUnits: true, IgnoreFlags: true, Missing: []string{"none"}, // only the ids are used
	})
	if err != nil || t.Layout().ID < 0 {
		return q.addLines(text)
	}
	for i := range t.Items {
		if err := q.Add(t.Items[i].ID); err != nil {
			return err
		}
	}
	return nil
}

// planJSON is the part of a plan's JSON that names its queries.
type planJSON struct {
	Group   *string
	Queries []string
	Groups  []planJSON
}

func (q *Queries) addPlan(plan planJSON) error {
	for _, part := range append(plan.Groups, plan) {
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

func (q *Queries) addColumn(rows *csv.Reader, column, groupColumn int) error {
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
		if column >= len(row) {
			return fmt.Errorf("line %d: there is no id in column %d", line, column+1)
		}
		id := row[column]
		if !q.has(id) {
			id = table.Unguard(strings.TrimSpace(id))
		}
		var group *string
		if groupColumn >= 0 && groupColumn < len(row) {
			group = new(table.Unguard(strings.TrimSpace(row[groupColumn])))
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
