package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// valid holds for the rows that are items. To PostgreSQL, NaN is above Infinity.
func (s *snapshot) valid() string {
	condition := fmt.Sprintf(`low <= high AND low <= %[1]v AND high >= -%[1]v
		AND (low >= -%[1]v OR low = '-Infinity') AND (high <= %[1]v OR high = 'Infinity')
		AND cost BETWEEN 0 AND 1e290 AND size BETWEEN 1 AND %[2]d AND size = trunc(size) AND coalesce(margin, 0) >= 0`,
		math.MaxFloat64, int64(model.MaxCount))
	if s.Layout.ID >= 0 {
		condition += " AND id <> ''"
	}
	return "(" + condition + ") IS TRUE"
}

// countAndValidate finds the groups with their sizes, and checks every row.
func (s *snapshot) countAndValidate(ctx context.Context) error {
	census := s.sql.and(`SELECT grp, count(*) FILTER (WHERE good), count(*) FILTER (WHERE size = 0), count(*),
			trunc(sum(size) FILTER (WHERE good)), sum(cost) FILTER (WHERE good)
		FROM (SELECT grp, size, cost, %s AS good FROM listed) AS judged
		GROUP BY grp LIMIT %d`, s.valid(), dataset.MaxGroups+1)
	var groups int
	var empty, bad int64
	err := s.scan(ctx, census, func(cells [][]byte) error {
		good := integer(cells[1])
		groups++
		empty += integer(cells[2])
		bad += integer(cells[3]) - integer(cells[2]) - good
		if good > 0 {
			group := &Group{Keys: s.keysOf(cells[0]), name: string(cells[0]), Total: int(good), values: integer(cells[4]), Cost: float(cells[5])}
			s.Groups = append(s.Groups, group)
			s.byName[group.name] = group
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case groups > dataset.MaxGroups:
		return table.ErrGroups
	case bad > 0:
		return s.explainFirstBadRow(ctx)
	case groups == 0 && !s.request.Where.IsZero():
		return table.NoRows(s.request.Where)
	case groups == 0:
		return errors.New("the query returned no rows")
	case len(s.Groups) == 0:
		return errors.New("every row of the query has the count 0")
	}
	slices.SortFunc(s.Groups, func(a, b *Group) int { return cmp.Or(dataset.CompareKeys(a.Keys, b.Keys), cmp.Compare(a.name, b.name)) })
	for _, group := range s.Groups {
		if group.values > model.MaxCount {
			return fmt.Errorf("the counts add up to more than %d", int64(model.MaxCount))
		}
	}
	if empty > 0 {
		s.note("left out %s the count 0", phrase.Count(int(empty), "row with", "rows with"))
	}
	return s.refuseRepeatedIDs(ctx)
}

func (s *snapshot) keysOf(name []byte) (keys []value.Value) {
	for i, printed := range parseTuple(name, len(s.keys)) {
		keys = append(keys, s.keys[i].Key(valueOf(s.keys[i].Type.Kind, printed)))
	}
	return keys
}

func (s *snapshot) refuseRepeatedIDs(ctx context.Context) error {
	if s.Layout.ID < 0 {
		return nil
	}
	repeated := s.sql.and(`SELECT id, min(place), max(place) FROM item GROUP BY grp, id HAVING count(*) > 1 ORDER BY 3 LIMIT 1`)
	return s.scan(ctx, repeated, func(cells [][]byte) error {
		return s.blame(integer(cells[2]), s.Layout.ID, fmt.Sprintf("id %q is used twice, first in row %s", cells[0], cells[1]))
	})
}

func (s *snapshot) explainFirstBadRow(ctx context.Context) error {
	first := s.sql.and(`SELECT place, id, low, high, cost, size, margin FROM item WHERE NOT %s LIMIT 1`, s.valid())
	err := s.scan(ctx, first, func(cells [][]byte) error {
		column, reason := s.faultOf(cells[1], cells[2], cells[3], cells[4], cells[5], cells[6])
		return s.blame(integer(cells[0]), column, reason)
	})
	if err == nil {
		return errUnstable
	}
	return err
}

// faultOf says what is wrong with a row that is not valid.
func (s *snapshot) faultOf(id, low, high, cost, size, margin []byte) (column int, reason string) {
	l := s.Layout
	count := float(size)
	isCount := count >= 1 && count <= model.MaxCount && count == math.Trunc(count)
	switch {
	case l.ID >= 0 && len(id) == 0:
		return l.ID, "the id is NULL or empty"
	case float(margin) < 0:
		return max(l.Margin, l.Plus), fmt.Sprintf("margin %s is negative", margin)
	case cost == nil:
		return l.Cost, "the cost is NULL or missing"
	case size == nil:
		return l.Count, "the count is NULL or missing"
	case !isCount:
		return l.Count, fmt.Sprintf("count %v is not an integer from 0 to %d", count, int64(model.MaxCount))
	}

	lowColumn, highColumn := max(l.Low, l.Estimate), max(l.High, l.Estimate)
	lowValue, isLow := value.ParseDecimal(string(low))
	highValue, isHigh := value.ParseDecimal(string(high))
	if isLow && isHigh && lowValue.Compare(highValue) > 0 {
		return lowColumn, fmt.Sprintf("low %s is above high %s", s.format(lowValue), s.format(highValue))
	}
	_, err := model.Validate(context.Background(), []model.Item{{Low: float(low), High: float(high), Cost: float(cost)}})
	fault, ok := errors.AsType[*model.ItemError](err)
	switch {
	case !ok:
		return lowColumn, "the bounds are crossed, or beyond the range of a float64"
	case fault.Field == "cost":
		return l.Cost, fault.Reason
	case fault.Field == "high":
		return highColumn, fault.Reason
	}
	return lowColumn, fault.Reason
}

func (s *snapshot) format(v value.Value) string { return v.As(s.kind).String() }

func (s *snapshot) blame(place int64, column int, reason string) error {
	among := "of the query"
	if s.filtersFirst() {
		among = "of those that --where keeps"
	}
	return fmt.Errorf("row %d %s, column %s: %s", place, among, phrase.Quote(s.Header[column]), reason)
}

// float reads a number that the server printed; NULL gives NaN.
func float(cell []byte) float64 {
	if cell == nil {
		return math.NaN()
	}
	x, _ := strconv.ParseFloat(string(cell), 64)
	return x
}

// integer reads an integer that the server printed, and saturates.
func integer(cell []byte) int64 {
	n, _ := strconv.ParseInt(string(cell), 10, 64)
	return n
}
