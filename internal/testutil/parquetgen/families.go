package parquetgen

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/parquet-go/parquet-go"
)

// Family is a kind of data set. Its column is named value, but for that of events.
type Family struct {
	Name    string
	Files   int // 10 if it is 0
	Layout  Layout
	Columns func(random *rand.Rand, rows int) []Column
}

// Families are the benchmarks' data sets. docs/benchmarks.md describes them.
var Families = []Family{
	{Name: "arrivals", Columns: func(r *rand.Rand, _ int) []Column { return []Column{arrivals("value", r)} }},
	{Name: "drift", Columns: doubles(drift)},
	{Name: "shuffled", Columns: doubles(shuffled)},
	{Name: "bursts", Columns: doubles(bursts)},
	{Name: "groups", Columns: func(r *rand.Rand, rows int) []Column { return append(doubles(shuffled)(r, rows), services(r, 1000)) }},
	{Name: "half-year", Columns: func(r *rand.Rand, rows int) []Column { return append(doubles(shuffled)(r, rows), halfYear(rows)) }},
	{Name: "small-files", Files: 10_000, Columns: doubles(shuffled)},
	{Name: "events", Layout: pyarrowLayout, Columns: events},

	// The cliffs.
	{Name: "constant", Columns: doubles(func(*rand.Rand) func() float64 { return func() float64 { return 42 } })},
	{Name: "five-values", Columns: dictionary(doubles(func(r *rand.Rand) func() float64 { return func() float64 { return float64(r.IntN(5)) } }))},
	{Name: "dictionary", Columns: dictionary(doubles(hundredths))},
	{Name: "zstd", Layout: Layout{Codec: &parquet.Zstd}, Columns: doubles(hundredths)},
	{Name: "nulls", Columns: mostlyNull},
	{Name: "descending", Columns: func(_ *rand.Rand, rows int) []Column {
		return []Column{{Name: "value", Node: parquet.Int(64), Next: func() parquet.Value { rows--; return parquet.Int64Value(int64(rows)) }}}
	}},
	{Name: "no-index", Layout: Layout{NoIndex: true}, Columns: doubles(shuffled)},
	{Name: "one-row-group", Files: 1, Layout: Layout{GroupRows: math.MaxInt, NoIndex: true}, Columns: doubles(shuffled)},
	// One block is read from start to end, so a trend in it misleads any bracket.
	{Name: "trend-in-one-block", Files: 1, Layout: Layout{GroupRows: math.MaxInt, NoIndex: true}, Columns: doubles(trend)},
}

// Named returns the family of that name. It panics if there is none.
func Named(name string) Family {
	for _, f := range Families {
		if f.Name == name {
			return f
		}
	}
	panic("parquetgen: no family " + name)
}

// WriteFolder writes so many rows into files in a new or existing folder.
func (f Family) WriteFolder(folder string, rows int, seed uint64) error {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	columns := f.Columns(rand.New(rand.NewPCG(seed, 0)), rows)
	for left := cmp.Or(f.Files, 10); left > 0; left-- {
		file, err := os.Create(filepath.Join(folder, fmt.Sprintf("part-%05d.parquet", cmp.Or(f.Files, 10)-left)))
		if err != nil {
			return err
		}
		buffered, share := bufio.NewWriter(file), rows/left
		if err := errors.Join(Write(buffered, share, f.Layout, columns...), buffered.Flush(), file.Close()); err != nil {
			return err
		}
		rows -= share
	}
	return nil
}

func doubles(source func(*rand.Rand) func() float64) func(*rand.Rand, int) []Column {
	return func(r *rand.Rand, _ int) []Column {
		next := source(r)
		return []Column{{Name: "value", Node: parquet.Leaf(parquet.DoubleType), Next: func() parquet.Value { return parquet.DoubleValue(next()) }}}
	}
}

func dictionary(plain func(*rand.Rand, int) []Column) func(*rand.Rand, int) []Column {
	return func(r *rand.Rand, rows int) []Column {
		columns := plain(r, rows)
		columns[0].Node = parquet.Encoded(columns[0].Node, &parquet.RLEDictionary)
		return columns
	}
}

// arrivals is event times in nanoseconds: steps of up to 2 ms, less a delay of mean 1 s.
func arrivals(name string, r *rand.Rand) Column {
	clock := int64(1.7e18)
	return Column{Name: name, Node: parquet.Int(64), Next: func() parquet.Value {
		clock += r.Int64N(2e6)
		return parquet.Int64Value(clock - int64(1e9*r.ExpFloat64()))
	}}
}

// halfYear is a column named time, whose rows go evenly through the first 182 days of 2026.
func halfYear(rows int) Column {
	clock := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	step := 182 * 24 * time.Hour / time.Duration(rows)
	return Column{Name: "time", Node: parquet.Timestamp(parquet.Microsecond), Next: func() parquet.Value {
		clock = clock.Add(step)
		return parquet.Int64Value(clock.UnixMicro())
	}}
}

// drift is a random walk, measured with noise.
func drift(r *rand.Rand) func() float64 {
	var level float64
	return func() float64 {
		level += 0.01 * r.NormFloat64()
		return level + 0.1*r.NormFloat64()
	}
}

// shuffled is independent log-normal latencies.
func shuffled(r *rand.Rand) func() float64 {
	return func() float64 { return math.Exp(3 + 0.5*r.NormFloat64()) }
}

func hundredths(r *rand.Rand) func() float64 {
	latency := shuffled(r)
	return func() float64 { return math.Round(100*latency()) / 100 }
}

// bursts is shuffled with incidents: in each million, on average, 10,000 in a row are 20 times as high.
func bursts(r *rand.Rand) func() float64 {
	latency, left := shuffled(r), 0
	return func() float64 {
		if left == 0 && r.IntN(1_000_000) == 0 {
			left = 10_000
		}
		if left == 0 {
			return latency()
		}
		left--
		return 20 * latency()
	}
}

func trend(r *rand.Rand) func() float64 {
	var level float64
	return func() float64 {
		level += 1e-4
		return level + r.NormFloat64()
	}
}

// mostlyNull is shuffled, with nine rows in ten null.
func mostlyNull(r *rand.Rand, _ int) []Column {
	latency := shuffled(r)
	return []Column{{Name: "value", Node: parquet.Optional(parquet.Leaf(parquet.DoubleType)), Next: func() parquet.Value {
		if r.IntN(10) > 0 {
			return parquet.Value{}
		}
		return parquet.DoubleValue(latency())
	}}}
}

// services is a text column named service, each row of which is one of n at random.
func services(r *rand.Rand, n int) Column {
	names := make([]parquet.Value, n)
	for i := range names {
		names[i] = parquet.ValueOf(fmt.Sprintf("service-%04d", i))
	}
	return Column{Name: "service", Node: parquet.Encoded(parquet.String(), &parquet.RLEDictionary), Next: func() parquet.Value { return names[r.IntN(n)] }}
}
