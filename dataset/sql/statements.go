package sql

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/model/value"
)

const double = "double precision"

// counter writes the statements of one selection. In them a value is x, and its keys
// are k0, k1, …. Each column has a SELECT of its own, and a statement is their union.
type counter struct {
	*Dataset
	of, by       []*expr.Term
	values, keys []Operand
	where        string
}

// Sample has the engine sort the sample, and return about 2√m of a series' m values.
// They are then as far apart as the rank of a median varies.
func (c *counter) Sample(ctx context.Context, pass bracket.Pass, chance float64, visit func(bracket.Cell) error) (isCut bool, err error) {
	const mostRows = 140_000
	var selects []string
	for column := range c.values {
		rows := fmt.Sprintf("(%s AND random() < %e) AS selected", c.selection(column), chance)
		if pass.Series != nil {
			rows = c.withSlots(column, rows, pass, 0) + " WHERE slot % 4 > 0"
		}
		selects = append(selects, fmt.Sprintf(`SELECT %s, drawn FROM (
			SELECT %s x AS low, x AS high, 1 AS n, row_number() OVER (%s ORDER BY x) - 1 AS below, count(x) OVER (%[3]s) AS total, count(*) OVER () AS drawn
			FROM (SELECT * FROM %[4]s LIMIT %[5]d) AS sample
		) AS ranked WHERE total >= %[6]d AND low IS NOT NULL AND below %% CAST(ceil(sqrt(total + 1) / 2) AS bigint) = 0`,
			c.results(column), c.keyList(), c.partition(), rows, bracket.SampleLimit, bracket.LeastSample))
	}
	err = c.read(ctx, selects, 1, mostRows, func(cell bracket.Cell, more []int64) error {
		isCut = isCut || more[0] == bracket.SampleLimit
		return visit(cell)
	})
	return isCut, err
}

// Count has the engine add up the cells too, so that only those near a rank come back.
func (c *counter) Count(ctx context.Context, pass bracket.Pass, wanted bracket.Wanted, visit func(bracket.Cell) error) error {
	// Slots 1 and 3 of each four are the ends of a bracket, and slot 2 is its inside.
	isListed, unbracketed := "slot % 2 = 1", 0
	if pass.Lists {
		isListed, unbracketed = "slot % 4 > 0", 1
	}
	var selects []string
	for column := range c.values {
		var counts, sums, names string
		for i, point := range wanted.CDF[column] {
			counts += fmt.Sprintf(", count(CASE WHEN %s THEN 1 END) AS m%d", c.atMost(column, point), i)
			sums += fmt.Sprintf(", CAST(sum(m%d) OVER (%s) AS bigint) AS at_most%[1]d", i, c.partition())
			names += fmt.Sprintf(", at_most%d", i)
		}
		rows := "(" + c.Fence(c.selection(column), len(c.keys)+1) + ") AS selected"
		cells := fmt.Sprintf("SELECT %[1]s min(x) AS low, max(x) AS high, count(x) AS n%[2]s FROM %[3]s GROUP BY %[1]s slot, CASE WHEN %[4]s THEN x END",
			c.keyList(), counts, c.withSlots(column, rows, pass, unbracketed), isListed)
		selects = append(selects, fmt.Sprintf(`SELECT %s%s FROM (
			SELECT *, CAST(sum(n) OVER (%s ORDER BY low ROWS UNBOUNDED PRECEDING) AS bigint) - n AS below, CAST(sum(n) OVER (%[3]s) AS bigint) AS total%s
			FROM (%s) AS cells
		) AS ranked WHERE %s`, c.results(column), names, c.partition(), sums, cells, c.isWanted(wanted)))
	}
	// A series has its first cell, one of nulls, and at most five for each statistic.
	mostRows := vector.MaxGroups * len(selects) * (2 + 5*(len(wanted.Quantiles)+len(wanted.Ranks)))
	groups := make([]int, len(selects))
	return c.read(ctx, selects, len(wanted.CDF[0]), mostRows+1, func(cell bracket.Cell, more []int64) error {
		if cell.Below == 0 {
			groups[cell.Column]++
		}
		if mostRows--; mostRows < 0 || groups[cell.Column] > vector.MaxGroups {
			return vector.TooManyGroups(c.by)
		}
		cell.AtMost = more
		return visit(cell)
	})
}

// isWanted is the condition for the first cell, and for those that may hold a wanted
// rank. The ranks of a quantile q lie between q·total − 1 and q·total + 2.
func (c *counter) isWanted(wanted bracket.Wanted) string {
	condition := "below = 0"
	passes := func(points []float64, from, to string) {
		if len(points) > 0 {
			condition += fmt.Sprintf(" OR width_bucket(%s, %s) < width_bucket(%s, %[2]s)", from, c.doubles(points), to)
		}
	}
	below, through := "CAST(below AS "+double+")", "CAST(below + n AS "+double+")"
	passes(wanted.Ranks, below, through)
	passes(wanted.Quantiles, "("+below+" - 1.5) / greatest(total, 1)", "("+through+" + 1.5) / greatest(total, 1)")
	return condition
}

func (c *counter) atMost(column int, point value.Value) string {
	x := c.values[column]
	x.SQL = "x"
	w := Writer{Dialect: c.Engine, Columns: []Column{{Operand: x}}}
	set := expr.Set{StartsIn: true, Cuts: []expr.Cut{{Value: point, After: true}}}
	return w.Condition(&expr.Filter{Op: expr.In, Term: &expr.Term{Minus: -1}, Set: set})
}

// selection is the SELECT of a column's keys and values. It ends with the filter.
func (c *counter) selection(column int) string {
	var fields string
	for i, key := range c.keys {
		fields += fmt.Sprintf("%s AS k%d, ", key.SQL, i)
	}
	names := make([]string, len(c.Columns))
	for i := range names {
		names[i] = fmt.Sprint("c", i)
	}
	return fmt.Sprintf("SELECT %s%s AS x FROM (%s) AS given(%s) WHERE %s", fields, c.values[column].SQL, c.Query, strings.Join(names, ", "), c.where)
}

// withSlots adds to each row how many of its series' cuts lie at or below its value.
//
// Cuts are doubles. Rounding keeps the order, so each slot holds consecutive values
// whatever their type, and their least and greatest come back in full.
func (c *counter) withSlots(column int, rows string, pass bracket.Pass, unbracketed int) string {
	w := Writer{Dialect: c.Engine}
	var tuples, names, matches []string
	cuts := "" // the SQL of a row's
	for _, series := range pass.Series {
		if series.Column != column {
			continue
		}
		cuts = c.doubles(cutsOf(c.values[column], series.Brackets))
		var tuple []string
		for i, key := range series.Keys {
			isNull := strconv.FormatBool(key.IsNull())
			if key.IsNull() {
				key = value.Value{}
			}
			tuple = append(tuple, isNull, w.Constant(c.keys[i], key))
		}
		tuples = append(tuples, "("+strings.Join(append(tuple, cuts), ", ")+")")
	}
	if tuples != nil && len(c.keys) > 0 {
		for i, key := range c.keys { // IS NOT DISTINCT FROM would rule out a hash join
			names = append(names, fmt.Sprintf("null%d, key%[1]d", i))
			matches = append(matches, fmt.Sprintf("(k%d IS NULL) = null%[1]d AND coalesce(k%[1]d, %s) = key%[1]d", i, w.Constant(key, value.Value{})))
		}
		rows += fmt.Sprintf(" LEFT JOIN (VALUES %s) AS brackets(%s, cuts) ON %s", strings.Join(tuples, ", "), strings.Join(names, ", "), strings.Join(matches, " AND "))
		cuts = "cuts"
	}
	slot := strconv.Itoa(unbracketed)
	if cuts != "" {
		slot = fmt.Sprintf("coalesce(width_bucket(CAST(x AS %s), %s), %s)", double, cuts, slot)
	}
	return fmt.Sprintf("(SELECT %s x, %s AS slot FROM %s) AS slotted", c.keyList(), slot, rows)
}

// cutsOf returns the cuts on either side of each end of each bracket. They are finite,
// and never decrease.
func cutsOf(x Operand, brackets []value.Range) (cuts []float64) {
	last := -math.MaxFloat64
	for _, b := range brackets {
		low, high := x.coordinate(b.Low), x.coordinate(b.High)
		for _, cut := range [...]float64{low, math.Nextafter(low, math.Inf(1)), high, math.Nextafter(high, math.Inf(1))} {
			last = min(max(cut, last), math.MaxFloat64)
			cuts = append(cuts, last)
		}
	}
	return cuts
}

func (c *counter) doubles(list []float64) string {
	texts := make([]string, len(list))
	for i, x := range list {
		texts[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return c.Array(double, texts)
}

// keyList names the keys, each with a comma after it.
func (c *counter) keyList() (list string) {
	for i := range c.keys {
		list += fmt.Sprintf("k%d, ", i)
	}
	return list
}

func (c *counter) partition() string {
	if len(c.keys) == 0 {
		return ""
	}
	return "PARTITION BY " + strings.TrimSuffix(c.keyList(), ", ")
}
