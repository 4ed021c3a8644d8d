package parquetgen

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
)

// pyarrowLayout is what pyarrow writes when it is given no options.
var pyarrowLayout = Layout{GroupRows: 1 << 20, NoIndex: true, NoChecksums: true, DictionaryBytes: 1 << 20}

var (
	eventServices = []string{"auth", "billing", "cart", "catalog", "checkout", "email", "gateway", "inventory", "payments", "profile", "search", "shipping"}
	eventRegions  = []string{"ap-south", "eu-north", "eu-west", "us-east", "us-west"}
)

// events is a log of requests over the first 30 days of 2026. Each column has its own
// stream of random numbers, so the rows are the same in whatever order they are drawn.
func events(r *rand.Rand, rows int) []Column {
	seed := r.Uint64()
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, n)) }
	times, services, sameServices, regions := stream(0), stream(1), stream(1), stream(2)
	statuses, latencies, sizes := stream(3), stream(4), stream(5)

	start, span := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMicro(), float64(30*24*time.Hour/time.Microsecond)
	left, rowsLeft := 1.0, rows // the share of the span that is left
	column := func(name string, node parquet.Node, next func() parquet.Value) Column {
		return Column{Name: name, Node: parquet.Optional(parquet.Encoded(node, &parquet.RLEDictionary)), Next: next}
	}
	return []Column{
		column("ts", parquet.Timestamp(parquet.Microsecond), func() parquet.Value {
			left *= math.Exp(-times.ExpFloat64() / float64(rowsLeft)) // the least of so many uniform values
			rowsLeft--
			return parquet.Int64Value(start + int64((1-left)*span))
		}),
		column("service", parquet.String(), oneOf(services, eventServices)),
		column("region", parquet.String(), oneOf(regions, eventRegions)),
		column("status", parquet.Int(64), func() parquet.Value {
			switch percent := statuses.IntN(100); {
			case percent < 95:
				return parquet.Int64Value(200)
			case percent < 99:
				return parquet.Int64Value(404)
			}
			return parquet.Int64Value(500)
		}),
		column("latency_ms", parquet.Leaf(parquet.DoubleType), func() parquet.Value {
			usual := 3 + float64(sameServices.IntN(len(eventServices)))/10
			return parquet.DoubleValue(math.Round(1000*math.Exp(usual+0.5*latencies.NormFloat64())) / 1000)
		}),
		column("bytes", parquet.Int(64), func() parquet.Value {
			return parquet.Int64Value(int64(math.Exp(8 + 1.5*sizes.NormFloat64())))
		}),
	}
}

func oneOf(r *rand.Rand, names []string) func() parquet.Value {
	values := make([]parquet.Value, len(names))
	for i, name := range names {
		values[i] = parquet.ValueOf(name)
	}
	return func() parquet.Value { return values[r.IntN(len(values))] }
}

// WriteEventsAsText writes the first rows of the family "events" of the given size, as "csv" or "jsonl".
func WriteEventsAsText(w io.Writer, format string, first, rows int, seed uint64) error {
	columns, out := events(rand.New(rand.NewPCG(seed, 0)), rows), bufio.NewWriter(w)
	before, quote, end := []string{"", ",", ",", ",", ",", ","}, "", "\n"
	switch format {
	case "csv":
		for i, c := range columns {
			_, _ = out.WriteString(before[i] + c.Name) // Flush reports the error
		}
		_, _ = out.WriteString(end)
	case "jsonl":
		before[0], quote, end = "{", `"`, "}\n"
		for i, c := range columns {
			before[i] += quote + c.Name + quote + ":"
		}
	default:
		return fmt.Errorf("parquetgen: no format %q", format)
	}
	var line []byte
	for range min(first, rows) {
		line = line[:0]
		for i, c := range columns {
			line = append(line, before[i]...)
			switch v := c.Next(); {
			case c.Name == "ts":
				line = append(time.UnixMicro(v.Int64()).UTC().AppendFormat(append(line, quote...), "2006-01-02T15:04:05.000000Z"), quote...)
			case v.Kind() == parquet.Int64:
				line = strconv.AppendInt(line, v.Int64(), 10)
			case v.Kind() == parquet.Double:
				line = strconv.AppendFloat(line, v.Double(), 'f', -1, 64)
			default:
				line = append(append(append(line, quote...), v.ByteArray()...), quote...)
			}
		}
		line = append(line, end...)
		_, _ = out.Write(line)
	}
	return out.Flush()
}
