package parquet_test

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/compress/gzip"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/parquet"
)

// smallFamily returns a benchmark's data in 400 pages.
func smallFamily(name string, seed uint64) []parquet.File {
	const rows = 80_000
	columns := parquetgen.Named(name).Columns(rand.New(rand.NewPCG(seed, 0)), rows)
	return oneFile(parquetgen.Bytes(rows, parquetgen.Layout{GroupRows: rows / 8, PageRows: rows / 400}, columns...))
}

func open(t *testing.T, files []parquet.File, options ...parquet.Option) *parquet.Column {
	t.Helper()
	column, err := parquet.OpenFiles(t.Context(), files, "value", append(options, parquet.WithTrust())...)
	require.NoError(t, err)
	return column
}

func TestExactAnswersReadLittleMoreThanTheFloor(t *testing.T) {
	for seed, family := range []string{"arrivals", "drift", "drift", "shuffled", "descending"} {
		column := open(t, smallFamily(family, uint64(seed)))
		page := column.Info().Size / int64(column.Info().Blocks)
		for _, q := range []float64{0, 0.1, 0.5, 0.99, 0.999, 1} {
			outcome, err := column.Run(t.Context(), pindown.Quantile(q), 0)
			require.NoError(t, err)
			assert.LessOrEqual(t, outcome.Cost, floor(column, outcome)*5/4+8*page, "%s, %v", family, q)
			assert.Equal(t, outcome.Cost, outcome.BytesRead-column.Info().BytesRead, "no block is read twice")
			assert.LessOrEqual(t, outcome.Rounds, 40)
		}
	}
}

func TestAWiderAnswerCostsLess(t *testing.T) {
	column := open(t, smallFamily("drift", 1))
	exact, err := column.Run(t.Context(), pindown.Median(), 0)
	require.NoError(t, err)
	wide, err := column.Run(t.Context(), pindown.Median(), 0.4)
	require.NoError(t, err)
	assert.Less(t, wide.Cost, exact.Cost*3/4)
}

func TestAPlanIsCarriedOutInOneRound(t *testing.T) {
	for family, delta := range map[string]float64{"drift": 0.2, "arrivals": 5e8, "descending": 0, "five-values": 1} {
		column := open(t, smallFamily(family, 1))
		items, err := column.Items()
		require.NoError(t, err)
		plan, err := pindown.Plan(t.Context(), items.Items, pindown.Median(), delta, pindown.WithExactValues(items.Exact))
		require.NoError(t, err)
		outcome, err := column.Run(t.Context(), pindown.Median(), delta, parquet.WithPlan(plan.Queries))
		require.NoError(t, err)
		assert.Equal(t, 1, outcome.Rounds, family)
		assert.ElementsMatch(t, plan.Queries, outcome.Blocks, family)
		assert.EqualValues(t, plan.Cost, outcome.Cost, family)
		assert.LessOrEqual(t, outcome.Windows[0].Width(), delta, family)
	}
}

func TestAWeekOfHalfAYearReadsThatShare(t *testing.T) {
	column := open(t, smallFamily("half-year", 1), parquet.WithFilter("time", ">=", "2026-03-02"), parquet.WithFilter("time", "<", "2026-03-09"))
	outcome, err := column.Run(t.Context(), pindown.Median(), 0)
	require.NoError(t, err)
	assert.InDelta(t, 80_000/26, outcome.Values, 1)
	assert.InEpsilon(t, column.Info().Size/26, outcome.Cost, 0.15)
	page := column.Info().Size / 400
	assert.LessOrEqual(t, outcome.BytesRead-column.Info().BytesRead, outcome.Cost+2*page, "only the two mixed pages have their times read")
}

func TestExcludedPartitionsAreNotOpened(t *testing.T) {
	file := fileOf(pq.Int(64), tenPages, counting[int64](100)...)
	files := []parquet.File{memoryFile("n=9/city=S%C3%A3o Paulo/f", file), memoryFile("n=10/city=Lima/f", nil), memoryFile("n=2/city=__HIVE_DEFAULT_PARTITION__/f", file)}
	outcome, err := median(t.Context(), files, parquet.WithFilter("n", "<", "10"), parquet.WithGroups("city"))
	require.NoError(t, err)
	require.Len(t, outcome.Groups, 2)
	assert.Equal(t, "São Paulo", outcome.Groups[0].Name)
	assert.True(t, outcome.Groups[1].Null)
	assert.Len(t, outcome.Blocks, 2)
}

// The bracket misses, since the block is read in order and its values rise.
func TestAMissedBracketCostsASecondReading(t *testing.T) {
	file := fileOf(pq.Int(64), parquetgen.Layout{NoIndex: true}, counting[int64](400_000)...)
	column := open(t, oneFile(file))
	outcome, err := column.Run(t.Context(), pindown.Median(), 0, parquet.WithMemory(1<<20))
	require.NoError(t, err)
	assert.Equal(t, "199999", outcome.Windows[0].Low.String())
	assert.Contains(t, []int64{2 * outcome.Cost, 3 * outcome.Cost}, outcome.BytesRead-column.Info().BytesRead)
	assert.Contains(t, strings.Join(outcome.Notes, "\n"), "more than once")
}

func TestTheOutcomeDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	column := open(t, smallFamily("drift", 3))
	var outcomes []*parquet.Outcome
	for _, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		outcome, err := column.Run(t.Context(), pindown.Together(pindown.Median(), pindown.Quantile(0.9)), 0.05)
		require.NoError(t, err)
		outcomes = append(outcomes, outcome)
	}
	assert.Equal(t, outcomes[0], outcomes[1])
}

func TestProgressOnlyNarrows(t *testing.T) {
	var widths []float64
	report := func(o *parquet.Outcome) { widths = append(widths, -o.Windows[0].Width()) }
	_, err := open(t, smallFamily("drift", 1)).Run(t.Context(), pindown.Median(), 0, parquet.WithProgress(report))
	require.NoError(t, err)
	assert.True(t, slices.IsSorted(widths))
	assert.Less(t, widths[0], widths[len(widths)-1])
}

// Such a page is decompressed as it arrives.
func TestAPageThatExceedsTheMemory(t *testing.T) {
	const rows = 330_000
	random := rand.New(rand.NewPCG(1, 0))
	values := make([]int64, rows)
	for i := range values {
		values[i] = pick(random, 7, 7, values[max(i-5000, 0)], random.Int64())
	}
	want := slices.Sorted(slices.Values(values))[rows*9/10-1]
	for i, codec := range []compress.Codec{&pq.Snappy, &pq.Zstd, &pq.Uncompressed, &gzip.Codec{Level: gzip.BestSpeed}, &pq.Lz4Raw, &pq.Brotli} {
		file := fileOf(pq.Optional(pq.Int(64)), parquetgen.Layout{PageRows: rows, PageVersion: 1 + i%2, Codec: codec}, values...)
		outcome, err := open(t, oneFile(file)).Run(t.Context(), pindown.Quantile(0.9), 0, parquet.WithMemory(1<<20))
		require.NoError(t, err, codec)
		assert.Equal(t, want, outcome.Windows[0].Low.Rat().Num().Int64(), codec)

		file[len(file)/2]++
		_, err = open(t, oneFile(file)).Run(t.Context(), pindown.Median(), 0, parquet.WithMemory(1<<20))
		assert.ErrorContains(t, err, "fails its checksum", codec)
	}
}

func TestFieldsOfStructs(t *testing.T) {
	type timing struct {
		Total *int32 `parquet:"total"`
	}
	type request struct {
		Timing *timing `parquet:"timing"`
		Hops   []int32 `parquet:"hops,list"`
	}
	var file bytes.Buffer
	require.NoError(t, pq.Write(&file, []request{{Timing: &timing{new(int32(5))}}, {}, {Timing: &timing{}}, {Timing: &timing{new(int32(3))}}}))
	files := oneFile(file.Bytes())

	column, err := parquet.OpenFiles(t.Context(), files, "timing.total")
	require.NoError(t, err)
	outcome, err := column.Run(t.Context(), pindown.Interpolated(pindown.Quantile(0.25)), 0)
	require.NoError(t, err)
	assert.EqualValues(t, 2, outcome.Values)
	assert.Equal(t, "3.5", outcome.Statistics[0].Low.String())

	for name, cause := range map[string]string{"timing": "is a struct", "hops": "is repeated"} {
		_, err := parquet.OpenFiles(t.Context(), files, name)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, `would do: "timing.total" (int32)`)
	}
}
