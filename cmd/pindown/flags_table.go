package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model/value"
)

// What the flags that take one of a few words accept.
var (
	delimiters    = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "pipe": '|', "space": ' '}
	decimalMarks  = map[string]byte{"point": '.', "dot": '.', ".": '.', "comma": ',', ",": ','}
	marginUnits   = map[string]columns.Unit{"absolute": columns.Absolute, "percent": columns.Percent, "fraction": columns.Fraction}
	minusReadings = map[string]table.Choice{"negative": table.Yes, "ignore": table.No}
	rowReadings   = map[string]table.Choice{"keep": table.Yes, "skip": table.No}
	signReadings  = map[string]table.Choice{"apply": table.Yes, "ignore": table.No}
	onlyIgnore    = map[string]bool{"ignore": true}
)

// tableFlags say which rows and columns to read, and decide what a file leaves open.
type tableFlags struct {
	names                                table.Names
	delimiter, decimal, encoding, sheet  string
	marginUnit, trailingMinus, labelRows string
	totals, qualifiers, units, flags     string
	header, noHeader                     bool
	headerRows                           int
	missing                              []string

	// A command sets these before it calls read. See [table.Options].
	selection      dataset.Query // for its filter and its keys
	keepRows       bool
	progress       func(done, total int64)
	dates          bool
	boundsOptional bool
	mapping        value.Mapping
	axis           *value.Axis // of the bounds, for readValues
}

func (f *tableFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.names.ID, "id", "", "the `COLUMN` of ids, by name or number; none numbers the rows")
	flags.StringVar(&f.names.Low, "low", "", "the `COLUMN` of lower bounds")
	flags.StringVar(&f.names.High, "high", "", "the `COLUMN` of upper bounds")
	flags.StringVar(&f.names.Interval, "interval", "", "the `COLUMN` with both bounds in each cell, such as 10-20 or 12.3 [10.1, 14.9]")
	flags.StringVar(&f.names.Estimate, "estimate", "", "the `COLUMN` of estimates, with --margin in place of --low and --high")
	flags.StringVar(&f.names.Margin, "margin", "", "the `COLUMN` of margins either side of the estimate, or one for every row, such as ±3")
	flags.StringVar(&f.names.Minus, "minus", "", "the `COLUMN` of margins below the estimate, with --plus in place of --margin")
	flags.StringVar(&f.names.Plus, "plus", "", "the `COLUMN` of margins above the estimate")
	flags.StringVar(&f.marginUnit, "margin-unit", "", "the margin's `UNIT`: absolute, or percent or fraction of the estimate (default: detected)")
	flags.StringVar(&f.names.Cost, "cost", "", "the `COLUMN` of query costs; none makes each 1")
	flags.StringVar(&f.names.Count, "count", "", "the `COLUMN` of how many values a row stands for; none makes each 1")
	flags.StringArrayVar(&f.missing, "missing", nil, "a `TEXT` that stands for an unknown number, besides the usual ones; none makes -999 a number; repeatable")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHAR` between cells, or comma, semicolon, tab, pipe, space (default: detected)")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `MARK`: point or comma (default: detected)")
	flags.StringVar(&f.trailingMinus, "trailing-minus", "", "the `READING` of the dash in 5-: negative or ignore (default: detected)")
	flags.StringVar(&f.encoding, "encoding", "", "the table's encoding `NAME`, such as windows-1252 (default: UTF-8, or what a byte-order mark says)")
	flags.StringVar(&f.sheet, "sheet", "", "the workbook's `SHEET`, by name or number")
	flags.BoolVar(&f.header, "header", false, "the first row names the columns, even if it looks like data")
	flags.BoolVar(&f.noHeader, "no-header", false, "the first row is data")
	flags.IntVar(&f.headerRows, "header-rows", 0, "the header has `N` rows (default: detected)")
	flags.StringVar(&f.labelRows, "label-rows", "", "the `ACTION` for rows with only a label: keep as items, or skip (default: detected)")
	flags.StringVar(&f.totals, "totals", "", "the `ACTION` for rows that sum up others: keep as items, or skip")
	flags.StringVar(&f.qualifiers, "qualifiers", "", "the `ACTION` for a sign such as < in a column of its own: apply it to the row's bounds, or ignore")
	flags.StringVar(&f.units, "units", "", "the `ACTION` for a mixture of units or currencies: ignore reads the numbers as they stand")
	flags.StringVar(&f.flags, "flags", "", "the `ACTION` for letters after a number, as in 12.3 p: ignore takes them for a footnote's flag")
	completeWith(cmd, "totals", "keep", "skip")
	completeWith(cmd, "qualifiers", "apply", "ignore")
	completeWith(cmd, "units", "ignore")
	completeWith(cmd, "flags", "ignore")
	completeWith(cmd, "margin-unit", "absolute", "percent", "fraction")
	completeWith(cmd, "delimiter", "comma", "semicolon", "tab", "pipe", "space")
	completeWith(cmd, "decimal", "point", "comma")
	completeWith(cmd, "trailing-minus", "negative", "ignore")
	completeWith(cmd, "encoding", "utf-8", "utf-16le", "utf-16be", "windows-1252")
	completeWith(cmd, "label-rows", "keep", "skip")
}

// options returns the flags as the reader takes them, or the fault of each that makes no sense.
func (f *tableFlags) options() (table.Options, error) {
	options := table.Options{
		Names: f.names, Encoding: f.encoding, Sheet: f.sheet, HeaderRows: f.headerRows, Missing: f.missing,
		Where: f.selection.Where, By: f.selection.By, Zone: f.selection.Zone, Now: f.selection.Now,
		Dates: f.dates, Mapping: f.mapping, Axis: f.axis, KeepRows: f.keepRows, Progress: f.progress,
	}
	options.Names.BoundsOptional = f.boundsOptional
	err := errors.Join(
		f.setDelimiter(&options.Delimiter),
		f.setHeader(&options.Header),
		setFromWord(&options.Decimal, "decimal", f.decimal, decimalMarks, "neither point nor comma"),
		setFromWord(&options.Names.MarginUnit, "margin-unit", f.marginUnit, marginUnits, "not absolute, percent or fraction"),
		setFromWord(&options.TrailingMinus, "trailing-minus", f.trailingMinus, minusReadings, "neither negative nor ignore"),
		setFromWord(&options.LabelRows, "label-rows", f.labelRows, rowReadings, "neither keep nor skip"),
		setFromWord(&options.Totals, "totals", f.totals, rowReadings, "neither keep nor skip"),
		setFromWord(&options.Qualifiers, "qualifiers", f.qualifiers, signReadings, "neither apply nor ignore"),
		setFromWord(&options.IgnoreUnits, "units", f.units, onlyIgnore, "not ignore"),
		setFromWord(&options.IgnoreFlags, "flags", f.flags, onlyIgnore, "not ignore"),
	)
	return options, err
}

// setFromWord sets an option to the meaning of a flag's word, if the flag was given.
func setFromWord[T any](option *T, flag, word string, meanings map[string]T, otherwise string) error {
	if word == "" {
		return nil
	}
	meaning, isKnown := meanings[strings.ToLower(word)]
	if !isKnown {
		return fmt.Errorf("--%s %q is %s", flag, word, otherwise)
	}
	*option = meaning
	return nil
}

func (f *tableFlags) setDelimiter(delimiter *byte) error {
	if len(f.delimiter) == 1 {
		sign := f.delimiter[0]
		belongsToCells := unicode.IsLetter(rune(sign)) || strings.IndexByte("0123456789.-\"\r\n", sign) >= 0
		if !belongsToCells {
			*delimiter = sign
			return nil
		}
	}
	return setFromWord(delimiter, "delimiter", f.delimiter, delimiters, "not one ASCII sign, nor comma, semicolon, tab, pipe or space")
}

func (f *tableFlags) setHeader(header *table.Choice) error {
	switch {
	case f.headerRows < 0:
		return errors.New("--header-rows cannot be negative")
	case f.header && f.noHeader:
		return errors.New("give --header or --no-header, not both")
	case f.headerRows > 0 && f.noHeader:
		return errors.New("give --header-rows or --no-header, not both")
	case f.header:
		*header = table.Yes
	case f.noHeader:
		*header = table.No
	}
	return nil
}

// read reads a table of bounds and prints its notes.
func (f *tableFlags) read(ctx context.Context, cmd *cobra.Command, path string) (*table.Table, error) {
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	t, err := table.Read(ctx, path, cmd.InOrStdin(), options)
	if err != nil {
		return nil, err
	}
	noteAbout(cmd, t.Name, t.Notes)
	return t, nil
}

// readValues reads the true values at path for the bounds at boundsPath, and
// prints their notes. The flags that describe one file's layout apply to the
// values only if they are in that file.
func (f *tableFlags) readValues(ctx context.Context, cmd *cobra.Command, path, column, boundsPath string) (*table.Values, error) {
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	if path != boundsPath {
		options.Delimiter, options.Sheet = 0, ""
		options.Header, options.HeaderRows = table.Detect, 0
	}
	values, err := table.ReadValues(ctx, path, cmd.InOrStdin(), column, options)
	if err != nil {
		return nil, err
	}
	noteAbout(cmd, values.Name, values.Notes)
	return values, nil
}

func noteAbout(cmd *cobra.Command, file string, notes []string) {
	for _, text := range notes {
		note(cmd, "%s: %s", report.Printable(file), text)
	}
}
