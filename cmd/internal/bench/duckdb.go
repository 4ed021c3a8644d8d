package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// footprint is what a command took, and what it printed.
type footprint struct {
	usage
	peak   int64 // bytes
	output []byte
}

// measureCommands runs the commands in turns, and returns the median times and the highest peak of each.
func (b *bench) measureCommands(commands ...[]string) ([]footprint, error) {
	runs, results := make([][]usage, len(commands)), make([]footprint, len(commands))
	for range b.runs {
		for i, args := range commands {
			command := exec.Command(args[0], args[1:]...)
			var notes bytes.Buffer
			command.Stderr = &notes
			resetPeakMemory()
			output, used, err := timeCommand(command)
			if err != nil {
				return nil, fmt.Errorf("%w: %s", err, &notes)
			}
			runs[i] = append(runs[i], used)
			results[i] = footprint{medianUsage(runs[i]), max(results[i].peak, peakMemory(command.ProcessState)), output}
		}
	}
	return results, nil
}

// columnCase is a question about a generated data set.
type columnCase struct {
	name, family string
	column       string // "value" if it is empty
	quantiles    []string
	where        string // as both read it
	by           []key

	// flags are given in turn, each to a run of its own. With none there is one run.
	flags []string
}

// key is one in pindown's spelling, and in DuckDB's fastest.
type key struct{ ours, theirs string }

// columnReport is the part of pindown's JSON that the tables use.
type columnReport struct {
	Quantiles []struct{ Low, High json.Number }
	Groups    []columnReport
	Cost      int64
	TotalCost int64 `json:"total_cost"`
	BytesRead int64 `json:"bytes_read"`
	RowsRead  int   `json:"rows_read"`
	Rounds    int
}

// columnResult has one of pindown's runs, DuckDB's, and DuckDB's plain pass over the same rows.
type columnResult struct {
	name               string
	ours, theirs, pass footprint
	columnReport
}

// withFamily calls use with a folder that holds the family's files, and then deletes it.
func (b *bench) withFamily(name string, rows int, use func(folder string) error) error {
	folder := filepath.Join(b.work, name)
	defer os.RemoveAll(folder)
	if err := parquetgen.Named(name).WriteFolder(folder, rows, b.seed); err != nil {
		return err
	}
	return use(folder)
}

func (b *bench) columnCommand(c columnCase, path, flag string) []string {
	args := []string{filepath.Join(b.bin, pure), "run", path, "--column", cmp.Or(c.column, "value"), "--json", "--quantile", strings.Join(c.quantiles, ",")}
	if c.where != "" {
		args = append(args, "--where", c.where)
	}
	for _, k := range c.by {
		args = append(args, "--by", k.ours)
	}
	return append(args, strings.Fields(flag)...)
}

// duckdbCommand reads a file, or a folder of Parquet files.
func duckdbCommand(c columnCase, path, aggregate string) []string {
	if filepath.Ext(path) == "" {
		path = filepath.Join(path, "*.parquet")
	}
	query := fmt.Sprintf("SET TimeZone = 'UTC'; SELECT %s FROM '%s' WHERE %s", aggregate, strings.ReplaceAll(path, "'", "''"), cmp.Or(c.where, "true"))
	var keys []string
	for _, k := range c.by {
		keys = append(keys, cmp.Or(k.theirs, k.ours))
	}
	if keys != nil {
		query += fmt.Sprintf(" GROUP BY %s ORDER BY %[1]s", strings.Join(keys, ", "))
	}
	return []string{"duckdb", "-noheader", "-list", "-c", query}
}

// compareWithDuckDB has a result for each of the case's flags. It fails unless all give DuckDB's answers.
func (b *bench) compareWithDuckDB(c columnCase, path string) (results []columnResult, err error) {
	column, quantiles := cmp.Or(c.column, "value"), strings.Join(c.quantiles, ", ")
	if len(c.quantiles) > 1 {
		quantiles = "[" + quantiles + "]"
	}
	commands := [][]string{duckdbCommand(c, path, "quantile_disc("+column+", "+quantiles+")"), duckdbCommand(c, path, "sum("+column+")")}
	if c.flags == nil {
		c.flags = []string{""}
	}
	for _, flag := range c.flags {
		commands = append(commands, b.columnCommand(c, path, flag))
	}
	usages, err := b.measureCommands(commands...)
	if err != nil {
		return nil, err
	}
	for i, flag := range c.flags {
		r := columnResult{name: cmp.Or(c.name, c.family), theirs: usages[0], pass: usages[1], ours: usages[2+i]}
		if flag != "" {
			r.name += ", `" + flag + "`"
		}
		if err := r.check(); err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
		results = append(results, r)
	}
	return results, nil
}

// check reads pindown's report, and holds it against the peer's.
func (r *columnResult) check() error {
	if err := json.Unmarshal(r.ours.output, &r.columnReport); err != nil {
		return err
	}
	ours := r.Quantiles
	for _, group := range r.Groups {
		ours = append(ours, group.Quantiles...)
	}
	theirs := strings.FieldsFunc(string(r.theirs.output), func(r rune) bool { return strings.ContainsRune("[], \r\n", r) })
	if len(ours) != len(theirs) {
		return fmt.Errorf("there are %d answers, and the peer has %d", len(ours), len(theirs))
	}
	for i, window := range ours {
		if window.Low != window.High || !sameNumber(window.Low.String(), theirs[i]) {
			return fmt.Errorf("the answer is %v to %v, and the peer's is %v", window.Low, window.High, theirs[i])
		}
	}
	return nil
}

func sameNumber(a, b string) bool {
	x, xOK := new(big.Rat).SetString(a)
	y, yOK := new(big.Rat).SetString(b)
	return xOK && yOK && x.Cmp(y) == 0
}
