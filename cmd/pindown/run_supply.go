package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/journal"
	"github.com/pindown-opt/pindown/source/postgres"
)

// supply is the open source and journal of a run, which all its groups share.
type supply struct {
	values  *table.Values    // nil for a remote source
	remote  *source.Remote   // nil for a table
	journal *journal.Journal // or nil
}

// of returns the source of one group.
func (s *supply) of(part *input.Bounds) pindown.Source {
	if s.remote != nil {
		return s.remote.In(part.Keys...)
	}
	return part.SourceIn(s.values)
}

func (s *supply) close() {
	if s.remote != nil {
		s.remote.Close()
	}
	if s.journal != nil {
		s.journal.Close()
	}
}

// open returns the supply for the bounds of a question. A source that is
// not a table gets at most inFlight queries at a time.
func (f *sourceFlags) open(ctx context.Context, cmd *cobra.Command, q *question, inFlight int) (s *supply, err error) {
	s = new(supply)
	if f.kind == fromOwnTable || f.kind == fromTable {
		s.values, err = f.openTable(ctx, cmd, &q.input, q.Bounds, q.path)
	} else {
		s.remote, err = f.openRemote(cmd, q.Bounds, inFlight, q.precision.answerWidth.value)
	}
	if err == nil && f.journal != "" {
		s.journal, err = f.openJournal(ctx, cmd, q, s)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (f *sourceFlags) openRemote(cmd *cobra.Command, bounds *input.Bounds, inFlight int, answerWidth float64) (remote *source.Remote, err error) {
	hasCounts := slices.ContainsFunc(bounds.Items, func(it pindown.Item) bool { return it.Count > 1 && it.Low != it.High })
	options := f.options
	options.Pairs, options.Items, options.Axis = answerWidth > 0 && !hasCounts, bounds.Items, bounds.Axis
	if bounds.Groups != nil {
		options.Keys, options.InFlight, options.FailFast = len(bounds.Groups[0].Keys), inFlight, !f.skipsFailures
	}
	switch f.kind {
	case fromHTTP:
		remote, err = source.NewHTTP(f.address, options, f.headers...)
	case fromCommand:
		remote, err = source.NewCommand(f.command, options)
	default:
		remote, err = postgres.New(f.address, f.query, options)
	}
	if err != nil {
		return nil, err
	}
	noteRowNumbers(cmd, bounds)
	if !remote.UsesGroup() {
		noteSharedIDs(cmd, bounds, "{group} in a URL or a command, or $2 in a query, asks by group too")
	}
	for _, part := range bounds.Parts() {
		if err := remote.In(part.Keys...).Check(part.Items); err != nil {
			return remote, err
		}
	}
	return remote, nil
}

func (f *sourceFlags) openJournal(ctx context.Context, cmd *cobra.Command, q *question, s *supply) (j *journal.Journal, err error) {
	run := journal.Run{Axis: q.Axis, Filter: q.identifyFilter(), KeepAnswers: f.keepAnswers, Now: q.clock()}
	for _, part := range q.Parts() {
		run.Groups = append(run.Groups, journal.Group{Keys: part.Keys, Items: part.Items})
	}
	if s.remote != nil {
		run.Source = s.remote.Identity()
	} else if run.Source, err = q.IdentifyValues(ctx, s.values); err != nil {
		return nil, err
	}
	j, err = journal.Open(ctx, f.journal, run)
	if err != nil {
		return nil, suggestKeeping(err, journal.ErrOtherSource, journal.ErrOtherFilter)
	}
	name := report.Printable(f.journal)
	if j.MayBeRounded {
		note(cmd, "%s: answers from a journal of version 1 may be rounded to a float64; delete it to ask for every digit", name)
	}
	if j.Torn {
		note(cmd, "%s: the last line was broken, and has been dropped", name)
	}
	if age := describeAge(j, run); age != "" {
		note(cmd, "%s: %s", name, age)
	}
	return j, nil
}

// identifyFilter returns what selects the items, whatever the order and the spacing of the conditions.
func (f *questionFlags) identifyFilter() string {
	conditions := report.Map(f.selection.where, func(text string) string { return strings.Join(strings.Fields(text), "") })
	slices.Sort(conditions)
	return strings.Join(append(conditions, f.input.query), "\n")
}

// clock returns the system's, or one that stands at --now. With --every it goes on from there.
func (q *question) clock() func() time.Time {
	switch {
	case q.selection.now == "":
		return time.Now
	case !q.loopStart.IsZero():
		return func() time.Time { return q.query.Now.Add(time.Since(q.loopStart)) }
	}
	return func() time.Time { return q.query.Now }
}

// suggestKeeping names the remedies for the errors of stored answers that may be another source's.
func suggestKeeping(err error, kinds ...error) error {
	if slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) }) {
		return fmt.Errorf("%w; give --keep-answers if they still hold, or name a new file", err)
	}
	return err
}

// describeAge says how old the answers of all groups are, if there are any.
func describeAge(j *journal.Journal, run journal.Run) string {
	var dated, undated int
	var times []time.Time
	for _, group := range run.Groups {
		resumed := j.Resumed(group.Keys...)
		dated, undated = dated+resumed.Count-resumed.Undated, undated+resumed.Undated
		if resumed.Count > resumed.Undated {
			times = append(times, resumed.Oldest)
		}
	}
	var parts []string
	if dated > 0 {
		oldest := slices.MinFunc(times, time.Time.Compare)
		age := value.FromDuration(max(run.Now().Sub(oldest), 0).Round(time.Second))
		parts = append(parts, fmt.Sprintf("%s up to %v old, from %s on", phrase.Count(dated, "answer is", "answers are"), age, oldest.Format(time.RFC3339)))
	}
	if undated > 0 {
		parts = append(parts, phrase.Count(undated, "answer is", "answers are")+" of unknown age and source, which an earlier pindown did not record")
	}
	return strings.Join(parts, "; ")
}

func noteSharedIDs(cmd *cobra.Command, bounds *input.Bounds, remedy string) {
	if id := bounds.SharedID(); id != "" {
		note(cmd, "several groups have the id %q, and the source is asked by id alone, so it must have one value in all of them; %s", id, remedy)
	}
}

func noteRowNumbers(cmd *cobra.Command, bounds *input.Bounds) {
	if !bounds.HasIDs() {
		note(cmd, "the source is asked by row number, from 1, as the bounds have no column of ids; --id names one")
	}
}

func (f *sourceFlags) openTable(ctx context.Context, cmd *cobra.Command, flags *inputFlags, bounds *input.Bounds, path string) (*table.Values, error) {
	flags.Axis = bounds.Axis
	values, err := f.readValues(ctx, cmd, flags, bounds, path)
	if err != nil && f.address == "" && ctx.Err() == nil {
		err = fmt.Errorf("%w\nWithout --source or --source-command, the values must be in the table itself", err)
	}
	if err != nil {
		return nil, err
	}
	notes, err := bounds.Join(values, input.Join{SameTable: f.kind == fromOwnTable, ColumnGiven: f.column != "", ID: flags.Names.ID})
	if err != nil {
		return nil, err
	}
	noteAbout(cmd, values.Name, notes)
	if f.kind == fromTable {
		noteRowNumbers(cmd, bounds)
	}
	if !values.HasGroups() {
		noteSharedIDs(cmd, bounds, "a table with the groups' column is matched by group too")
	}
	return values, nil
}

func (f *sourceFlags) readValues(ctx context.Context, cmd *cobra.Command, flags *inputFlags, bounds *input.Bounds, path string) (*table.Values, error) {
	switch {
	case f.kind == fromTable:
		elsewhere := *flags
		elsewhere.Names = bounds.NamesElsewhere(flags.Names)
		return elsewhere.readValues(ctx, cmd, f.address, f.column, path)
	case pgpool.IsAddress(path):
		return bounds.TransferredValues(ctx, f.column, flags.Missing)
	case path == "-":
		flags.rewind(cmd)
	}
	return flags.readValues(ctx, cmd, path, f.column, path)
}
