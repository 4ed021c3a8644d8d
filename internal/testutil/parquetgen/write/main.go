// Command write makes the sample that is in testdata, or a benchmark's data set:
//
//	go run ./internal/testutil/parquetgen/write testdata/latency.parquet
//	go run ./internal/testutil/parquetgen/write -family drift -rows 10000000 FOLDER
//	go run ./internal/testutil/parquetgen/write -family events -rows 30000000 -first 10000000 FILE.csv
package main

import (
	"errors"
	"flag"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

func main() {
	family := flag.String("family", "", "the data set, instead of the sample")
	rows := flag.Int("rows", 100_000_000, "its size")
	seed := flag.Uint64("seed", 1, "its seed")
	first := flag.Int("first", math.MaxInt, "how many of the rows go into a .csv or .jsonl file of events")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("name one file or folder to write")
	}
	var err error
	switch format := strings.TrimPrefix(filepath.Ext(flag.Arg(0)), "."); {
	case *family == "":
		err = os.WriteFile(flag.Arg(0), parquetgen.Sample(), 0o644)
	case *family == "events" && (format == "csv" || format == "jsonl"):
		var file *os.File
		if file, err = os.Create(flag.Arg(0)); err == nil {
			err = errors.Join(parquetgen.WriteEventsAsText(file, format, *first, *rows, *seed), file.Close())
		}
	default:
		err = parquetgen.Named(*family).WriteFolder(flag.Arg(0), *rows, *seed)
	}
	if err != nil {
		log.Fatal(err)
	}
}
