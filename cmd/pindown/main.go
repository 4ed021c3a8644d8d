// Command pindown finds the cheapest queries that pin a median, or another
// statistic of values known only within bounds, and can carry them out.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/cmd/internal/usage"
	"github.com/pindown-opt/pindown/internal/remote/secret"
)

func main() {
	cobra.EnableCommandSorting = false
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// stopSignals returns the signals on which a command tidies up and reports what it has.
func stopSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// version is set by the linker in a release build.
var version string

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return cmp.Or(info.Main.Version, "(devel)")
	}
	return version
}

// execute runs one command line and returns its exit code.
//
// File names, ids and cells may hold characters that a terminal would act on.
// They are escaped here, in all that goes to standard error or to a terminal.
// Elsewhere standard output is left alone, as it may carry data. Passwords
// and tokens are masked here too, in every message.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	messages := terminal.NewWriter(stderr)
	secrets := sync.OnceValue(func() *secret.Set { return secret.OfCommand(args) }) // most commands have no message
	messages.Hide = func(text string) string { return secrets().Hide(text) }
	stderr = messages
	if terminal.Is(stdout) {
		stdout = terminal.NewWriter(stdout)
	}
	root := &cobra.Command{
		Use:   "pindown",
		Short: "Find the cheapest queries that pin a median to a given width",
		Long: `You know some values only within bounds, and fetching an exact one costs
something. pindown finds the cheapest fetches that pin the median, or any rank,
to a width of your choice, proves that plan optimal, and can carry it out.

` + exitCodeHelp,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return usageError(cmd, usage.RefuseRepeats(cmd, args)) },
	}
	root.AddCommand(
		newPlanCommand(), newRunCommand(), newCurveCommand(), newWidthCommand(),
		newExportCommand(), newSolveCommand(), newCheckCommand(), newConvertCommand(), newBackendsCommand(),
	)
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
	}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, usage.ExplainFlagError(cmd, err)) })
	usage.SectionHelp(root, helpSections)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && cmd == root && !root.Flags().Parsed() { // cobra found no command to parse for
		err = usageError(root, usage.ExplainUnknownCommand(root, args))
	}
	if err != nil {
		fmt.Fprintln(stderr, "pindown:", errorMessage(err)+pointAtFault(err))
	}
	return exitCode(err)
}
