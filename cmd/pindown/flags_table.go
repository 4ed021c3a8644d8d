package main

import (
	"context"
	"errors"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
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
// A command sets the options that have no flag.
type tableFlags struct {
	table.Options
	header, noHeader bool
}

func (f *tableFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Names.ID, "id", "", "the `COLUMN` of ids, by name or number; none numbers the rows")
	flags.StringVar(&f.Names.Low, "low", "", "the `COLUMN` of lower bounds")
	flags.StringVar(&f.Names.High, "high", "", "the `COLUMN` of upper bounds")
	flags.StringVar(&f.Names.Interval, "interval", "", "the `COLUMN` with both bounds in each cell, such as 10-20 or 12.3 [10.1, 14.9]")
	flags.StringVar(&f.Names.Estimate, "estimate", "", "the `COLUMN` of estimates, with --margin in place of --low and --high")
	flags.StringVar(&f.Names.Margin, "margin", "", "the `COLUMN` of margins either side of the estimate, or one for every row, such as ±3")
	flags.StringVar(&f.Names.Minus, "minus", "", "the `COLUMN` of margins below the estimate, with --plus in place of --margin")
	flags.StringVar(&f.Names.Plus, "plus", "", "the `COLUMN` of margins above the estimate")
	choiceVar(cmd, &f.Names.MarginUnit, "margin-unit", marginUnits, "the margin's `UNIT`: absolute, or percent or fraction of the estimate (default: detected)")
	flags.StringVar(&f.Names.Cost, "cost", "", "the `COLUMN` of query costs; none makes each 1")
	flags.StringVar(&f.Names.Count, "count", "", "the `COLUMN` of how many values a row stands for; none makes each 1")
	flags.StringArrayVar(&f.Missing, "missing", nil, "a `TEXT` that stands for an unknown number, besides the usual ones; none makes -999 a number; repeatable")
	flags.Func("delimiter", "the `CHAR` between cells, or comma, semicolon, tab, pipe, space (default: detected)", f.setDelimiter)
	choiceVar(cmd, &f.Decimal, "decimal", decimalMarks, "the decimal `MARK`: point or comma (default: detected)")
	choiceVar(cmd, &f.TrailingMinus, "trailing-minus", minusReadings, "the `READING` of the dash in 5-: negative or ignore (default: detected)")
	flags.StringVar(&f.Encoding, "encoding", "", "the table's encoding `NAME`, such as windows-1252 (default: UTF-8, or what a byte-order mark says)")
	flags.StringVar(&f.Sheet, "sheet", "", "the workbook's `SHEET`, by name or number")
	flags.BoolVar(&f.header, "header", false, "the first row names the columns, even if it looks like data")
	flags.BoolVar(&f.noHeader, "no-header", false, "the first row is data")
	flags.IntVar(&f.HeaderRows, "header-rows", 0, "the header has `N` rows (default: detected)")
	choiceVar(cmd, &f.LabelRows, "label-rows", rowReadings, "the `ACTION` for rows with only a label: keep as items, or skip (default: detected)")
	choiceVar(cmd, &f.Totals, "totals", rowReadings, "the `ACTION` for rows that sum up others: keep as items, or skip")
	choiceVar(cmd, &f.Qualifiers, "qualifiers", signReadings, "the `ACTION` for a sign such as < in a column of its own: apply it to the row's bounds, or ignore")
	choiceVar(cmd, &f.IgnoreUnits, "units", onlyIgnore, "the `ACTION` for a mixture of units or currencies: ignore reads the numbers as they stand")
	choiceVar(cmd, &f.IgnoreFlags, "flags", onlyIgnore, "the `ACTION` for letters after a number, as in 12.3 p: ignore takes them for a footnote's flag")
	completeWith(cmd, "delimiter", "comma", "semicolon", "tab", "pipe", "space")
	completeWith(cmd, "encoding", "utf-8", "utf-16le", "utf-16be", "windows-1252")
}

func (f *tableFlags) setDelimiter(word string) error {
	isSign := len(word) == 1 && !unicode.IsLetter(rune(word[0])) && !strings.ContainsAny(word, "0123456789.-\"\r\n")
	if f.Delimiter = delimiters[strings.ToLower(word)]; isSign {
		f.Delimiter = word[0]
	}
	if f.Delimiter == 0 {
		return errors.New("it is not one ASCII sign, nor comma, semicolon, tab, pipe or space")
	}
	return nil
}

// resolveHeader refuses the flags about the header that contradict each other.
func (f *tableFlags) resolveHeader() error {
	switch {
	case f.HeaderRows < 0:
		return errors.New("--header-rows cannot be negative")
	case f.header && f.noHeader:
		return errors.New("give --header or --no-header, not both")
	case f.HeaderRows > 0 && f.noHeader:
		return errors.New("give --header-rows or --no-header, not both")
	case f.header:
		f.Header = table.Yes
	case f.noHeader:
		f.Header = table.No
	}
	return nil
}

// readValues reads the true values at path for the bounds at boundsPath, and
// prints their notes. The flags that describe one file's layout apply to the
// values only if they are in that file.
func (f *tableFlags) readValues(ctx context.Context, cmd *cobra.Command, path, column, boundsPath string) (*table.Values, error) {
	options := f.Options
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
