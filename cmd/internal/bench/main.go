// Command bench prints the tables of docs/benchmarks.md. It times the built
// binaries beside their peers, and fails if any two disagree on a cost. Run it
// through "make bench".
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
)

// defaultItems is the size of the large tables. The other sizes are in proportion.
const defaultItems = 1_000_000

// bench is one run of the benchmarks.
type bench struct {
	bin, work string // folders of the binaries, and of the generated files
	items     int
	runs      int
	seed      uint64
	lemon     map[string]timing // by table file, since several tables need it
}

type table struct {
	name    string
	measure func(*bench) error
	slow    bool // measured only when named
}

var tables = []table{
	{name: "solve", measure: (*bench).solveStep},
	{name: "command", measure: (*bench).endToEnd},
	{name: "library", measure: (*bench).library},
	{name: "backends", measure: (*bench).backends},
	{name: "counts", measure: (*bench).counts},
	{name: "budget", measure: (*bench).budget},
	{name: "xlsx", measure: (*bench).workbooks},
	{name: "quantiles", measure: (*bench).quantiles},
	{name: "relative", measure: (*bench).relative},
	{name: "cache", measure: (*bench).cacheQueries},
	{name: "cache-round", measure: (*bench).cacheRound},
	{name: "networks", measure: (*bench).networkCommand},
	{name: "simplex", measure: (*bench).networkSimplex},
	{name: "check", measure: (*bench).unimodularity},
	{name: "certificates", measure: (*bench).certificates},
	{name: "netlib", measure: (*bench).netlib},
	{name: "whatif", measure: (*bench).whatIf},
	{name: "highs", measure: (*bench).highs},
	{name: "miplib", measure: (*bench).miplib},
	{name: "parquet", measure: (*bench).parquetFamilies},
	{name: "parquet-scale", measure: (*bench).parquetScale},
	{name: "parquet-selection", measure: (*bench).parquetSelection},
	{name: "events", measure: (*bench).events},
	{name: "engines", measure: (*bench).engines},
	{name: "lakes", measure: (*bench).lakes},
	{name: "parquet-cliffs", measure: (*bench).parquetCliffs, slow: true},
	{name: "cliffs", measure: (*bench).cliffs, slow: true},
}

func main() {
	b := &bench{lemon: make(map[string]timing)}
	flag.StringVar(&b.bin, "bin", "bin", "the folder with pindown, pindown-pure and lemon")
	flag.IntVar(&b.items, "items", defaultItems, "the size of the large tables")
	flag.IntVar(&b.runs, "runs", 3, "how many runs each median is of")
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of the instances")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(names []string) (err error) {
	for _, name := range names {
		if !slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			return fmt.Errorf("there is no table %q", name)
		}
	}
	b.work, err = os.MkdirTemp("", "pindown-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.work)
	for _, t := range tables {
		byDefault := len(names) == 0 && !t.slow
		if byDefault || slices.Contains(names, t.name) {
			fmt.Printf("\n## %s\n\n", t.name)
			if err := t.measure(b); err != nil {
				return fmt.Errorf("%s: %w", t.name, err)
			}
		}
	}
	return nil
}

func header(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func row(cells ...string) { fmt.Println("|", strings.Join(cells, " | "), "|") }

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.3g ms", 1000*s)
	}
	return fmt.Sprintf("%.3g s", s)
}

func times(ratio float64) string { return fmt.Sprintf("%.1f×", ratio) }

func megabytes(bytes int64) string { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }
