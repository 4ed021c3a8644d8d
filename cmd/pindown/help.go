package main

import (
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// maxUnsectionedFlags is the most flags that a command's help lists without headings.
const maxUnsectionedFlags = 16

// helpSection is a heading in the help, and the patterns of the flags below it.
type helpSection struct {
	heading  string
	patterns string
}

// helpSections follow the flags that state the question, which no pattern matches.
var helpSections = []helpSection{
	{"Rows and groups", "where by timezone now"},
	{"Output", "json csv output format plot timings"},
	{"Fetching", "source source-* mode batch journal"},
	{"Values in a column", "column cdf trust-statistics scan memory"},
	{"Columns of the table", "query id low high interval estimate margin minus plus margin-unit cost count"},
	{"Reading the table", "missing delimiter decimal trailing-minus encoding sheet header no-header header-rows label-rows"},
	{"Solver", "backend no-presolve gap timeout"},
}

func (s helpSection) holds(flag *pflag.Flag) bool {
	return slices.ContainsFunc(strings.Fields(s.patterns), func(pattern string) bool {
		matches, _ := path.Match(pattern, flag.Name)
		return matches
	})
}

func init() { cobra.AddTemplateFunc("sectioned", sectionedFlags) }

// useSectionedHelp makes the help of all commands list their flags under headings.
func useSectionedHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "sectioned .LocalFlags", 1))
}

func sectionedFlags(flags *pflag.FlagSet) string {
	var all []*pflag.Flag
	flags.VisitAll(func(flag *pflag.Flag) { all = append(all, flag) })
	if len(all) <= maxUnsectionedFlags {
		return flags.FlagUsages()
	}
	// usages lists the flags of one section, or for −1 those of none.
	usages := func(section int) string {
		set := pflag.NewFlagSet("", pflag.ContinueOnError)
		set.SortFlags = false
		for _, flag := range all {
			if slices.IndexFunc(helpSections, func(s helpSection) bool { return s.holds(flag) }) == section {
				set.AddFlag(flag)
			}
		}
		return set.FlagUsages()
	}
	text := usages(-1)
	for i, section := range helpSections {
		if listed := usages(i); listed != "" {
			text += "\n" + section.heading + ":\n" + listed
		}
	}
	return text
}
