package usage

import (
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// maxUnsectionedFlags is the most flags that a command's help lists without headings.
const maxUnsectionedFlags = 16

// Section is a heading in the help, and the patterns of the flags below it.
type Section struct {
	Heading  string
	Patterns string
}

func (s Section) holds(flag *pflag.Flag) bool {
	return slices.ContainsFunc(strings.Fields(s.Patterns), func(pattern string) bool {
		matches, _ := path.Match(pattern, flag.Name)
		return matches
	})
}

var registration sync.Once

// SectionHelp makes the help of all commands list their flags under headings.
func SectionHelp(root *cobra.Command, sections []Section) {
	registration.Do(func() { // cobra's functions are global
		cobra.AddTemplateFunc("sectioned", func(flags *pflag.FlagSet) string { return sectionedFlags(flags, sections) })
	})
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "sectioned .LocalFlags", 1))
}

func sectionedFlags(flags *pflag.FlagSet, sections []Section) string {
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
			if slices.IndexFunc(sections, func(s Section) bool { return s.holds(flag) }) == section {
				set.AddFlag(flag)
			}
		}
		return set.FlagUsages()
	}
	text := usages(-1)
	for i, section := range sections {
		if listed := usages(i); listed != "" {
			text += "\n" + section.Heading + ":\n" + listed
		}
	}
	return text
}
