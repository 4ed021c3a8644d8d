package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/metrics"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/source/cache"
)

// loopFlags make run answer again and again.
type loopFlags struct {
	interval durationFlag
	metrics  string
}

func (f *loopFlags) register(cmd *cobra.Command) {
	cmd.Flags().Func("every", "with --cache, answer every `DUR`, one line at a time, until Ctrl-C or --timeout", f.interval.Set)
	cmd.Flags().StringVar(&f.metrics, "metrics", "", "with --every, serve Prometheus metrics at `HOST:PORT`/metrics")
}

// checkKeeping refuses the flags of journals, caches and loops that do not go together.
func (c *runCommand) checkKeeping(cmd *cobra.Command, path string) error {
	valuesPath := map[sourceKind]string{fromOwnTable: path, fromTable: c.source.address}[c.source.kind]
	switch {
	case c.cache.given() && c.source.journal != "":
		return errors.New("give --cache or --journal, not both: a cache keeps every answer too")
	case c.source.keepAnswers && !c.cache.given() && c.source.journal == "":
		return errors.New("--keep-answers needs --journal or --cache")
	case c.loop.interval == 0:
		return refuse(cmd, "metrics", "needs --every")
	case !c.cache.given():
		return errors.New("--every needs --cache and --drift, which say how long a reading is good for")
	case input.IsPipe(valuesPath):
		return errors.New("--every needs values that can be read again, and a pipe's cannot; give a file or another --source")
	}
	if !cmd.Flags().Changed("on-failure") {
		c.source.skipsFailures = true
	}
	return nil
}

// loop is the state of --every.
type loop struct {
	*runCommand
	server  *metrics.Server  // or nil
	found   *finding.Finding // in the round under way
	answers int              // that have been printed
	last    error            // of the last of those
}

// repeat asks at every interval. Only a first round with no answer, a failure under
// --on-failure stop, or a cache that cannot be written ends it early. Otherwise its
// error is that of the last answer.
func (c *runCommand) repeat(cmd *cobra.Command, r request) error {
	ctx, cancel := c.solver.limit(cmd)
	defer cancel()
	cmd.SetContext(ctx)
	c.loopStart = time.Now()
	sayNotesOnce(cmd)
	l, answer := &loop{runCommand: c}, r.answer
	r.print = l.print
	r.answer = func(ctx context.Context, q *question) (found *finding.Finding, err error) {
		if err := l.listen(cmd, q); err != nil {
			return nil, err
		}
		found, err = answer(ctx, q)
		if ctx.Err() != nil { // the readings so far are in the cache
			return nil, ctx.Err()
		}
		if l.found = found; found != nil && l.server != nil {
			l.server.Add(metricsOf(found))
		}
		return found, err
	}
	err := cache.Every(ctx, time.Duration(c.loop.interval), func(context.Context) error { return l.round(cmd, r) })
	if l.server != nil {
		_ = l.server.Close() // nothing depends on it
	}
	cmd.SetErr(nil)
	switch {
	case err != nil:
		return err
	case l.answers == 0:
		return ctx.Err()
	case l.last != nil:
		return fmt.Errorf("in the last round: %w", rewordedError{errorMessage(l.last), l.last})
	}
	return nil
}

func (l *loop) round(cmd *cobra.Command, r request) error {
	l.found = nil
	err := l.ask(cmd, r)
	isAnswered := l.found != nil
	switch _, sourceFailed := errors.AsType[*pindown.SourceError](err); {
	case !isAnswered && cmd.Context().Err() != nil:
		return nil
	case !isAnswered && l.answers == 0, errors.Is(err, cache.ErrWrite), sourceFailed && !l.source.skipsFailures:
		return err
	case isAnswered:
		l.answers++
	}
	if l.last = err; err != nil {
		fmt.Fprintln(cmd.Root().ErrOrStderr(), "pindown:", errorMessage(err))
	}
	return nil
}

// listen starts the server of --metrics, before the first query.
func (l *loop) listen(cmd *cobra.Command, q *question) (err error) {
	if l.server != nil || !cmd.Flags().Changed("metrics") {
		return nil
	}
	if l.server, err = metrics.Listen(l.loop.metrics, q.clock()); err == nil {
		note(cmd, "the metrics are at http://%v/metrics", l.server.Address)
	}
	return err
}

// sayNotesOnce drops the notes that an earlier round has given.
func sayNotesOnce(cmd *cobra.Command) {
	messages, said := cmd.Root().ErrOrStderr().(*terminal.Writer), make(map[string]bool)
	hide := messages.Hide
	messages.Hide = func(text string) string {
		if said[text] {
			return ""
		}
		if strings.HasPrefix(text, "note: ") {
			said[text] = true
		}
		return hide(text)
	}
}

// print writes a line for each group, or rows that continue one CSV file.
func (l *loop) print(w io.Writer, found *finding.Finding) error {
	var text bytes.Buffer
	if l.csv {
		_ = found.WriteCSV(&text, false) // memory takes it all
		if l.answers > 0 {
			_, _ = text.ReadBytes('\n')
		}
	} else {
		for _, g := range found.Columns[0].Groups {
			fmt.Fprintln(&text, describeRound(found, g))
		}
	}
	_, err := text.WriteTo(w)
	return err
}

func describeRound(found *finding.Finding, g *finding.Group) string {
	r := g.Detail.(*tableRun)
	parts := []string{r.cached.At.UTC().Format(time.RFC3339)}
	if len(g.Keys) > 0 {
		parts = append(parts, report.Shown(g.Keys...))
	}
	for i, s := range g.Statistics {
		text := found.Labels[i] + " " + report.Span(s.Range)
		for _, threshold := range r.goal.Thresholds {
			text += fmt.Sprintf(" (%s %v)", s.Against(threshold), threshold)
		}
		parts = append(parts, text)
	}
	parts = append(parts, fmt.Sprintf("queries %d", len(r.outcome.Queries)), "cost "+decimal.Format(g.Cost), g.Status)
	if len(r.outcome.Failures) > 0 {
		parts = append(parts, "failed: "+listIDs(r.failedIDs()))
	}
	if r.violation != nil {
		parts = append(parts, "violations: "+listIDs(r.violatingIDs()))
	}
	return strings.Join(parts, "  ")
}

// metricsOf returns the metrics of each group.
func metricsOf(found *finding.Finding) []metrics.Round {
	return report.Map(found.Columns[0].Groups, func(g *finding.Group) metrics.Round {
		r := g.Detail.(*tableRun)
		wasPaused := func(failure *pindown.SourceError) bool { return errors.Is(failure, cache.ErrPaused) }
		round := metrics.Round{
			Group: r.Name, Status: g.Status, At: r.cached.At, Windows: make(map[string][2]float64),
			Cost: g.Cost, Queries: len(r.outcome.Queries), Violations: len(r.cached.Violations),
			FailedItems: len(r.outcome.Failures), Failures: len(slices.DeleteFunc(slices.Clone(r.outcome.Failures), wasPaused)),
		}
		for i, s := range g.Statistics {
			round.Windows[found.Labels[i]] = [2]float64{s.Low.Float64(), s.High.Float64()}
		}
		return round
	})
}
