package main

import (
	"errors"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
)

func newBackendsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "backends",
		Short: "List the solvers, and what each can do",
		Long: `List the solvers that --backend can name, whether each is available, and what it
can do. "branch" means that integers are handled by pindown's own branch and
bound, with that solver for the relaxations.

The backend highs runs the program that PINDOWN_HIGHS names, or else highs on the
PATH. PINDOWN_HIGHS=off keeps it from being used.`,
		Args:              arguments(0, 0, "no arguments"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return report.WriteJSON(cmd.OutOrStdout(), map[string]any{"backends": newBackendsJSON()})
			}
			return printBackends(cmd)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

type backendJSON struct {
	Name      string `json:"name"`
	Available bool   `json:"available"`
	Linear    bool   `json:"linear"`
	Integer   string `json:"integer"`
	Duals     bool   `json:"duals"`
	Summary   string `json:"summary"`
	Missing   string `json:"missing,omitempty"`
}

func newBackendsJSON() (list []backendJSON) {
	for _, b := range pindown.Backends() {
		info := b.Info()
		list = append(list, backendJSON{info.Name, info.Missing == "", info.Linear, integerSupport(info), info.Duals, info.Summary, info.Missing})
	}
	return list
}

func integerSupport(info backends.Info) string {
	switch {
	case info.Integer:
		return "native"
	case info.Special:
		return "no"
	}
	return "branch"
}

func printBackends(cmd *cobra.Command) error {
	yesNo := map[bool]string{true: "yes", false: "no"}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tAVAILABLE\tANY LP\tINTEGERS\tDUALS\tMETHOD")
	missing := ""
	for _, b := range newBackendsJSON() {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", b.Name, yesNo[b.Available], yesNo[b.Linear], b.Integer, yesNo[b.Duals], b.Summary)
		if !b.Available {
			missing += fmt.Sprintf("\n%s: %s", b.Name, b.Missing)
		}
	}
	if missing != "" {
		missing += "\n"
	}
	_, err := fmt.Fprint(table, missing)
	return errors.Join(err, table.Flush())
}
