package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/usage"
)

// helpSections follow the flags that state the question, which no pattern matches.
var helpSections = []usage.Section{
	{Heading: "Rows and groups", Patterns: "where by timezone now"},
	{Heading: "Output", Patterns: "json csv output format plot timings"},
	{Heading: "Fetching", Patterns: "source source-* mode batch on-failure journal keep-answers"},
	{Heading: "Cached readings", Patterns: "cache drift every metrics"},
	{Heading: "Values in a column", Patterns: "column cdf trust-statistics scan memory"},
	{Heading: "Columns of the table", Patterns: "query id low high interval estimate margin minus plus margin-unit cost count"},
	{Heading: "Reading the table", Patterns: "missing delimiter decimal trailing-minus encoding sheet header no-header header-rows label-rows totals qualifiers units flags"},
	{Heading: "Solver", Patterns: "backend no-presolve gap timeout"},
}

// usageError adds to an error where to find help. Nil stays nil.
func usageError(cmd *cobra.Command, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// arguments accepts from least to most arguments, and otherwise says what is wanted.
func arguments(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usageError(cmd, fmt.Errorf("%s takes %s, and was given %s", cmd.Name(), wanted, report.Plural(len(args), "argument")))
		}
		return nil
	}
}

// refuse returns an error for the first of these flags that was given, where it would do nothing.
func refuse(cmd *cobra.Command, flags, reason string) error {
	for _, name := range strings.Fields(flags) {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s %s", name, reason)
		}
	}
	return nil
}

// choiceVar adds a flag that takes one of a few words, in any case, and sets its meaning.
func choiceVar[T any](cmd *cobra.Command, meaning *T, name string, meanings map[string]T, usage string) {
	words := slices.Sorted(maps.Keys(meanings))
	cmd.Flags().Func(name, usage, func(word string) error {
		found, isKnown := meanings[strings.ToLower(word)]
		if !isKnown {
			return fmt.Errorf("it is not one of %s", strings.Join(words, ", "))
		}
		*meaning = found
		return nil
	})
	completeWith(cmd, name, words...)
}
