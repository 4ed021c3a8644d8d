package postgres

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// transfer fetches the rows that matter for the target, and counts the others.
func (s *snapshot) transfer(ctx context.Context) error {
	if s.request.Target.IsSum() || s.request.Target.IsMean() {
		if err := s.fetchRows(ctx, s.sql, "item"); err != nil {
			return err
		}
		s.placeOnAxis()
		return nil
	}
	for side, end := range []string{"low", "high"} {
		if err := s.findWindowEnds(ctx, side, end); err != nil {
			return err
		}
	}
	placed := s.withGaps()
	if err := s.fetchRows(ctx, placed, "placed WHERE gap IS NULL"); err != nil {
		return err
	}
	if err := s.countGaps(ctx, placed); err != nil {
		return err
	}
	s.placeOnAxis()
	for _, group := range s.Groups {
		if !s.hasItsWindows(ctx, group) {
			return errUnstable
		}
	}
	return nil
}

// findWindowEnds finds, for each group and each of its ranks k, the k-th smallest
// of the lows or of the highs.
func (s *snapshot) findWindowEnds(ctx context.Context, side int, end string) error {
	var names, ranks []string
	for _, group := range s.Groups {
		own, err := s.request.Target.Ranks(group.values)
		if err != nil {
			return s.inGroup(group, err)
		}
		for _, k := range own {
			names = append(names, group.name)
			ranks = append(ranks, strconv.FormatInt(k, 10))
		}
	}

	st := s.sql
	if len(ranks) == 1 && s.Layout.Count < 0 {
		offset := st.bind(ranks[0]) + "::int8 - 1"
		st = st.and(`SELECT grp, %[1]s FROM item ORDER BY %[1]s OFFSET %[2]s LIMIT 1`, end, offset)
	} else {
		wanted := st.bindArray(names, "text") + ", " + st.bindArray(ranks, "int8")
		st = st.and(`SELECT grp, %[1]s FROM (
				SELECT grp, %[1]s, size::int8, (sum(size::int8) OVER (PARTITION BY grp ORDER BY %[1]s ROWS UNBOUNDED PRECEDING))::int8 AS through
				FROM item
			) AS ranked JOIN unnest(%[2]s) AS wanted(grp, k) USING (grp)
			WHERE through - size < k AND k <= through ORDER BY k`, end, wanted)
	}
	found := 0
	err := s.scanGroups(ctx, st, func(group *Group, cells [][]byte) {
		group.windows[side] = append(group.windows[side], string(cells[0]))
		found++
	})
	if err == nil && found != len(ranks) {
		return errUnstable
	}
	return err
}

func (s *snapshot) inGroup(group *Group, err error) error {
	if len(s.keys) == 0 {
		return err
	}
	return fmt.Errorf("group %s: %w", phrase.Quote(strings.Trim(fmt.Sprint(group.Keys), "[]")), err)
}

// withGaps defines the relation "placed". There, a row that meets no window of
// its group has as its gap the number of windows below it. Both ends of the
// windows increase, so a row meets one only if it meets the last that starts at
// or below its high.
func (s *snapshot) withGaps() statement {
	var names, lows, highs []string
	for _, group := range s.Groups {
		names = append(names, group.name)
		lows = append(lows, "{"+strings.Join(group.windows[0], ",")+"}")
		highs = append(highs, "{"+strings.Join(group.windows[1], ",")+"}")
	}
	st := s.sql
	arrays := st.bindArray(names, "text") + ", " + st.bindArray(lows, "text") + ", " + st.bindArray(highs, "text")
	return st.and(`, windows AS MATERIALIZED (
		SELECT grp, lows::%[1]s[], highs::%[1]s[] FROM unnest(%[2]s) AS ends(grp, lows, highs)
	), placed AS (
		SELECT item.*, CASE WHEN low <= highs[width_bucket(high, lows)] THEN NULL ELSE width_bucket(high, lows) END AS gap
		FROM item JOIN windows USING (grp))`, s.endType(), arrays)
}

// scanGroups runs a statement whose first column is a group, and hands on the others.
func (s *snapshot) scanGroups(ctx context.Context, st statement, visit func(group *Group, cells [][]byte)) error {
	return s.scan(ctx, st, func(cells [][]byte) error {
		group := s.byName[string(cells[0])]
		if group == nil {
			return errUnstable
		}
		visit(group, cells[1:])
		return nil
	})
}

func (s *snapshot) fetchRows(ctx context.Context, st statement, from string) error {
	const itemFields = 5
	list := "coalesce(id, place::text), low, high, cost, size"
	if s.request.KeepRows {
		list += ", " + s.cells()
	}
	return s.scanGroups(ctx, st.and("SELECT grp, %s FROM %s ORDER BY place", list, from), func(group *Group, cells [][]byte) {
		it := model.Item{ID: string(cells[0]), Cost: float(cells[3])}
		if s.Layout.Count >= 0 {
			it.Count = int64(float(cells[4]))
		}
		s.add(group, it, cells[1], cells[2])
		group.Transferred++
		if s.request.KeepRows {
			group.Rows = append(group.Rows, texts(cells[itemFields:]))
		}
	})
}

// countGaps adds an item for each gap, at a finite point inside it.
func (s *snapshot) countGaps(ctx context.Context, placed statement) error {
	gaps := placed.and(`SELECT grp, count(*), sum(size::int8), CASE gap WHEN 0 THEN max(high) ELSE min(low) END
		FROM placed WHERE gap IS NOT NULL GROUP BY grp, gap ORDER BY gap`)
	counted := make(map[*Group]int)
	err := s.scanGroups(ctx, gaps, func(group *Group, cells [][]byte) {
		counted[group] += int(integer(cells[0]))
		s.add(group, model.Item{Count: integer(cells[1])}, cells[2], cells[2])
	})
	if err != nil {
		return err
	}
	for _, group := range s.Groups {
		if group.Transferred+counted[group] != group.Total {
			return errUnstable
		}
	}
	return nil
}

func (s *snapshot) add(group *Group, it model.Item, low, high []byte) {
	it.Low, it.High = float(low), float(high)
	group.Items = append(group.Items, it)
	if s.endType() != "float8" {
		group.ends = append(group.ends, string(low), string(high))
	}
}

// placeOnAxis gives the items exact coordinates if they are dates, or if a
// float64 has rounded any of their bounds.
func (s *snapshot) placeOnAxis() {
	s.Axis = value.NewAxis(s.kind)
	var printed []string
	for _, group := range s.Groups {
		printed = append(printed, group.ends...)
	}
	rounded := slices.IndexFunc(printed, func(text string) bool {
		cell, _ := table.ReadCell(text, nil)
		return cell.Rounded
	})
	if rounded < 0 && s.kind == value.Number {
		return
	}
	exact, coordinates := fit(s.kind, printed, s.request.Mapping)
	if exact == nil {
		s.note("bounds such as %s have more digits than a float64 holds, and are rounded", printed[max(rounded, 0)])
		return
	}
	s.Axis = exact
	for _, group := range s.Groups {
		for i := range group.Items {
			group.Items[i].Low, group.Items[i].High = coordinates[0], coordinates[1]
			coordinates = coordinates[2:]
		}
	}
}

// fit is [value.Fit] for numbers as the server prints them.
func fit(kind value.Kind, printed []string, upTo value.Mapping) (*value.Axis, []float64) {
	values := make([]value.Value, len(printed))
	for i, text := range printed {
		var ok bool
		values[i], ok = parseValue(text)
		if !ok {
			return nil, nil
		}
	}
	return value.Fit(kind, values, upTo)
}

func parseValue(printed string) (value.Value, bool) {
	switch printed {
	case "Infinity":
		return value.Inf(1), true
	case "-Infinity":
		return value.Inf(-1), true
	}
	return value.ParseDecimal(printed)
}

// hasItsWindows reports whether a group's items agree with the database on its windows.
func (s *snapshot) hasItsWindows(ctx context.Context, group *Group) bool {
	selection, err := model.NewSelection(ctx, group.Items, s.request.Target)
	if err != nil {
		return false
	}
	coordinate := func(printed string) float64 {
		if s.Axis.Mapping() == value.Plain {
			return float([]byte(printed))
		}
		value, _ := parseValue(printed)
		return s.Axis.Coordinate(value)
	}
	for i, window := range selection.Windows() {
		if window.Low != coordinate(group.windows[0][i]) || window.High != coordinate(group.windows[1][i]) {
			return false
		}
	}
	return true
}
