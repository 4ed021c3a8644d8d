package lake_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// liveRow is a row in the plain list that a table is held against.
type liveRow struct {
	lakegen.Row
	file     *lakegen.File
	position uint64
}

// history makes random changes, to a table and to the list of its rows.
type history struct {
	*rand.Rand
	files  []*lakegen.File
	rows   []liveRow
	nextID int64
}

// newFile takes the ids that are given, or else new ones.
func (h *history) newFile(part int64, ids []int64) *lakegen.File {
	if ids == nil {
		for range 1 + h.IntN(60) {
			ids, h.nextID = append(ids, h.nextID), h.nextID+1
		}
	}
	low, spread, nullShare := h.Int64N(1000), 1+h.Int64N(200), []float64{0, 0, 0.3, 1}[h.IntN(4)]
	rows := make([]lakegen.Row, len(ids))
	f := &lakegen.File{Part: part, Rows: func() []lakegen.Row { return rows }}
	for i, id := range ids {
		if rows[i] = (lakegen.Row{ID: id, Value: low + h.Int64N(spread)}); h.Float64() < nullShare {
			rows[i].Value = lakegen.Null
		}
		h.rows = append(h.rows, liveRow{rows[i], f, uint64(i)})
	}
	h.files = append(h.files, f)
	return f
}

func (h *history) change() (c lakegen.Change) {
	kind := h.IntN(6)
	for _, f := range slices.Clone(h.files) {
		switch {
		case kind == 0 && h.IntN(2) == 0: // an overwrite
			c.Remove = append(c.Remove, f)
			h.files = slices.DeleteFunc(h.files, func(other *lakegen.File) bool { return other == f })
			h.rows = slices.DeleteFunc(h.rows, func(r liveRow) bool { return r.file == f })
		case kind >= 3 && h.IntN(3) == 0: // a delete, or an update that brings the same ids back
			var ids []int64
			d, share := lakegen.Deletion{File: f}, 1.2*h.Float64()
			h.rows = slices.DeleteFunc(h.rows, func(r liveRow) bool {
				goes := r.file == f && h.Float64() < share
				if goes {
					d.Positions, ids = append(d.Positions, r.position), append(ids, r.ID)
				}
				return goes
			})
			if ids != nil {
				c.Delete = append(c.Delete, d)
			}
			if ids != nil && kind == 3 {
				c.Add = append(c.Add, h.newFile(f.Part, ids))
			}
		}
	}
	for i := 0; kind < 3 && i < 3 || len(h.files) == 0; i++ {
		c.Add = append(c.Add, h.newFile([]int64{0, 1, 2, lakegen.Null}[h.IntN(4)], nil))
	}
	return c
}

// question is a query, and the same in plain Go.
type question struct {
	where, by string
	passes    func(liveRow) bool
	key       func(liveRow) int64
}

var questions = []question{
	{},
	{where: "part = 1", passes: func(r liveRow) bool { return r.file.Part == 1 }},
	{where: "part is null or id >= 40", passes: func(r liveRow) bool { return r.file.Part == lakegen.Null || r.ID >= 40 }},
	{by: "part", key: func(r liveRow) int64 { return r.file.Part }},
	{by: "bucket(id, 50)", key: func(r liveRow) int64 { return r.ID / 50 * 50 }},
}

const cdfAt = 500

func (q question) query(columns []string) dataset.Query {
	query := dataset.Query{
		Target: pindown.Together(pindown.Quantile(0.25), pindown.Quantile(0.75)), CDF: []value.Value{value.FromInt(cdfAt)},
	}
	for _, column := range columns {
		query.Of = append(query.Of, expr.FromText(column))
	}
	if q.where != "" {
		query.Where = expr.FromText(q.where)
	}
	if q.by != "" {
		query.By = []expr.Expr{expr.FromText(q.by)}
	}
	return query
}

// expected has the count, the quartiles and the distribution function of each column and group.
func (q question) expected(rows []liveRow, columns []string) map[string]string {
	answers := make(map[string]string)
	for _, column := range columns {
		groups := make(map[string][]int64)
		for _, r := range rows {
			if q.passes != nil && !q.passes(r) {
				continue
			}
			name := column + "[]"
			if q.key != nil && q.key(r) != lakegen.Null {
				name = fmt.Sprintf("%s[%d]", column, q.key(r))
			}
			groups[name] = append(groups[name], [...]int64{r.ID, r.Value, r.file.Part}[slices.Index([]string{"id", "value", "part"}, column)])
		}
		for name, values := range groups {
			values = slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v int64) bool { return v == lakegen.Null })
			atMost, _ := slices.BinarySearch(values, cdfAt+1)
			if n := len(values); n > 0 {
				answers[name] = fmt.Sprint(n, values[(n+3)/4-1], values[(3*n+3)/4-1], atMost)
			} else {
				answers[name] = "0"
			}
		}
	}
	return answers
}

func answersOf(r *dataset.Report) map[string]string {
	answers := make(map[string]string)
	for _, column := range r.Columns {
		for _, g := range column.Groups {
			name := fmt.Sprint(column.Name, g.Keys)
			if answers[name] = "0"; g.Values > 0 {
				answers[name] = fmt.Sprint(g.Values, g.Statistics[0].Low, g.Statistics[1].High, g.CDF[0].Low)
			}
		}
	}
	return answers
}

func TestEachSnapshotHasTheRowsOfAPlainList(t *testing.T) {
	const seeds, commits = 4, 12
	eachFormat(t, func(t *testing.T, f format) {
		for seed := range uint64(seeds) {
			h, folder := &history{Rand: rand.New(rand.NewPCG(seed, 0))}, make(lakegen.Folder)
			writer, ids, snapshots := f.writer(folder), []string{}, [][]liveRow{}
			for range commits {
				ids, snapshots = append(ids, writer.Commit(h.change())), append(snapshots, slices.Clone(h.rows))
			}
			path := save(t, folder)
			for n, rows := range snapshots {
				options := []lake.Options{{Snapshot: ids[n]}, {AsOf: lakegen.Time(n).Add(time.Duration(seed%2) * time.Minute)}}[n%2]
				table, err := f.open(t, path, options)
				require.NoError(t, err)
				require.Equal(t, ids[n], table.Snapshot())
				for _, q := range questions {
					check(t, h.Rand, table, q, rows, fmt.Sprintf("seed %d, commit %d, %s%s", seed, n, q.where, q.by))
				}
			}
		}
	})
}

func check(t *testing.T, r *rand.Rand, table *lake.Table, q question, rows []liveRow, name string) {
	t.Helper()
	columns := [][]string{{"value"}, {"value"}, {"id"}, {"part"}, {"id", "value"}}[r.IntN(5)]
	query := q.query(columns)
	query.Scan = r.IntN(8) == 0
	want := q.expected(rows, columns)
	report, err := dataset.Run(t.Context(), table, query)
	if cmp.Or(slices.DeleteFunc(slices.Collect(maps.Values(want)), func(answer string) bool { return answer == "0" })...) == "" {
		require.ErrorIs(t, err, model.ErrInvalid, name)
		return
	}
	require.NoError(t, err, name)
	require.Equal(t, want, answersOf(report), name)
	require.Empty(t, report.Notes, name)
}

// Here a page has many batches, and the values do not fit in memory, so files are read twice.
func TestLargeFilesInLittleMemory(t *testing.T) {
	const count, size = 6, 20_000
	eachFormat(t, func(t *testing.T, f format) {
		r, folder := rand.New(rand.NewPCG(1, 2)), make(lakegen.Folder)
		var added, deleted lakegen.Change
		var live []liveRow
		for i := range int64(count) {
			rows := make([]lakegen.Row, size)
			file := &lakegen.File{Part: i % 2, Rows: func() []lakegen.Row { return rows }}
			d := lakegen.Deletion{File: file}
			for j := range rows {
				if rows[j] = (lakegen.Row{ID: i*size + int64(j), Value: r.Int64N(1e5) + int64(j)}); i == 1 && j%7 == 0 {
					rows[j].Value = lakegen.Null
				}
				if i < 4 && (r.IntN(9) == 0 || j/5000 == 1) {
					d.Positions = append(d.Positions, uint64(j))
				} else {
					live = append(live, liveRow{Row: rows[j], file: file})
				}
			}
			if added.Add = append(added.Add, file); d.Positions != nil {
				deleted.Delete = append(deleted.Delete, d)
			}
		}
		var writer lakegen.Table = &lakegen.Delta{Folder: folder}
		if f == ice {
			writer = &lakegen.Iceberg{Folder: folder}
		}
		writer.Commit(added)
		writer.Commit(deleted)
		table, err := f.open(t, save(t, folder), lake.Options{})
		require.NoError(t, err)
		for _, q := range questions {
			query := q.query([]string{"value"})
			query.Memory = 200 << 10
			report, err := dataset.Run(t.Context(), table, query)
			require.NoError(t, err)
			require.Equal(t, q.expected(live, []string{"value"}), answersOf(report))
		}
	})
}
