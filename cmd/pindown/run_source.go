package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/source"
)

const (
	defaultSourceTimeout = 30 * time.Second
	defaultSourceRetries = 4
)

type sourceKind uint8

const (
	fromOwnTable sourceKind = iota
	fromTable
	fromHTTP
	fromCommand
	fromPostgres
)

// sourceFlags say where run gets its values.
type sourceFlags struct {
	address, column, query, command string
	headers                         []string
	config                          source.Config

	kind     sourceKind
	replayed bytes.Buffer // the copy that teePipe keeps
}

func (f *sourceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.address, "source", "", "`WHERE` the values are: a table, an http(s):// URL with {id}, or a postgres:// URL")
	flags.StringVar(&f.column, "source-column", "", "the `COLUMN` of true values in a table (default: value)")
	flags.StringVar(&f.query, "source-query", "", "the `SQL` that gives one item's value, with $1 for its id and, under --by, $2 for its group")
	flags.StringVar(&f.command, "source-command", "", "a `COMMAND` with {id} in an argument, run without a shell")
	flags.StringArrayVar(&f.headers, "source-header", nil, "an HTTP `HEADER`, as 'Name: value'; ${NAME} is taken from the environment; repeatable")
	flags.StringVar(&f.config.Field, "source-field", "", "the `PATH` to the value in a JSON answer, such as data.0.reading")
	flags.DurationVar(&f.config.Timeout, "source-timeout", defaultSourceTimeout, "the time limit `DUR` of one attempt at a query; 0 is none")
	flags.IntVar(&f.config.Retries, "source-retries", defaultSourceRetries, "repeat an HTTP or PostgreSQL query up to `N` times after a transient failure")
}

// resolve finds the kind of source, and refuses flags that do not belong to it.
func (f *sourceFlags) resolve(tablePath string) error {
	if f.address == "" && f.command == "" && f.query != "" && pgpool.IsAddress(tablePath) {
		f.address = tablePath
	}
	if err := f.findKind(tablePath); err != nil {
		return err
	}
	isTable := f.kind == fromTable || f.kind == fromOwnTable
	hasQuery, needsQuery := f.query != "", f.kind == fromPostgres
	switch {
	case f.config.Timeout < 0 || f.config.Retries < 0:
		return errors.New("--source-timeout and --source-retries cannot be negative")
	case hasQuery != needsQuery:
		return errors.New("--source postgres://… and --source-query go together")
	case f.headers != nil && f.kind != fromHTTP:
		return errors.New("--source-header needs an http:// or https:// source")
	case f.column != "" && !isTable:
		return errors.New("--source-column needs a table as the source; for JSON, use --source-field")
	case f.config.Field != "" && isTable:
		return errors.New("--source-field is for JSON answers; for a table, use --source-column")
	}
	return nil
}

func (f *sourceFlags) findKind(tablePath string) error {
	scheme := strings.ToLower(urlScheme.FindString(f.address))
	switch {
	case f.command != "" && f.address != "":
		return errors.New("give --source or --source-command, not both")
	case f.command != "":
		f.kind = fromCommand
	case scheme == "http://" || scheme == "https://":
		f.kind = fromHTTP
	case pgpool.IsAddress(f.address):
		f.kind = fromPostgres
	case scheme != "":
		return fmt.Errorf("--source takes a file or an http://, https:// or postgres:// URL, not %s", scheme)
	case strings.Contains(f.address, "{id}"):
		return errors.New("a --source with {id} must start with http:// or https://; for a program, use --source-command")
	case f.address == "" || f.address == tablePath || atomicfile.Replaces(f.address, tablePath):
		f.kind = fromOwnTable
	default:
		f.kind = fromTable
	}
	return nil
}

// teePipe returns the path to read the bounds from. A pipe that also holds the
// values cannot be read twice, so it becomes standard input and a copy is kept.
func (f *sourceFlags) teePipe(cmd *cobra.Command, path string) (string, error) {
	if f.kind != fromOwnTable {
		return path, nil
	}
	pipe := cmd.InOrStdin()
	if path != "-" {
		if !isNamedPipe(path) {
			return path, nil
		}
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		pipe = file // open until the process ends
	}
	cmd.SetIn(io.TeeReader(pipe, &f.replayed))
	return "-", nil
}

func isNamedPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// sources gives each part of a table its source.
type sources struct {
	of    func(part *input.Bounds) pindown.Source
	close func()
}

// open returns the sources for the bounds that were read from path. One that is
// not a table gets at most inFlight queries at a time.
func (f *sourceFlags) open(ctx context.Context, cmd *cobra.Command, flags *inputFlags, q *question, path string, inFlight int) (sources, error) {
	if f.kind == fromOwnTable || f.kind == fromTable {
		values, err := f.openTable(ctx, cmd, flags, q.Bounds, path)
		of := func(part *input.Bounds) pindown.Source { return input.NewValueSource(values.In(part.Name), part.Items) }
		return sources{of, func() {}}, err
	}
	noteRowNumbers(cmd, q.Bounds)
	remote, err := f.connect(q)
	if err != nil {
		return sources{}, err
	}
	if !remote.UsesGroup() {
		noteSharedIDs(cmd, q.Bounds, "{group} in a URL or a command, or $2 in a query, asks by group too")
	}
	opened := sources{close: func() {}}
	if connected, ok := remote.(interface{ Close() }); ok {
		opened.close = connected.Close
	}
	if q.Groups != nil {
		remote = source.NewShared(remote, inFlight)
	}
	opened.of = func(part *input.Bounds) pindown.Source { return source.InGroup(remote, part.Name) }
	return opened, nil
}

func (f *sourceFlags) connect(q *question) (source.Remote, error) {
	hasCounts := slices.ContainsFunc(q.Items, func(it pindown.Item) bool { return it.Count > 1 && it.Low != it.High })
	f.config.Pairs = q.precision.answerWidth.value > 0 && !hasCounts
	f.config.Counts, f.config.Axis = source.CountsOf(q.Items), q.Axis
	f.config.Grouped = q.Groups != nil
	switch f.kind {
	case fromHTTP:
		return source.NewHTTP(f.address, f.headers, f.config)
	case fromCommand:
		return source.NewCommand(f.command, f.config)
	}
	return source.NewPostgres(f.address, f.query, f.config)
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
	flags.axis = bounds.Axis
	values, err := f.readValues(ctx, cmd, flags, bounds, path)
	if err != nil && f.address == "" && ctx.Err() == nil {
		err = fmt.Errorf("%w\nWithout --source or --source-command, the values must be in the table itself", err)
	}
	if err != nil {
		return nil, err
	}
	notes, err := bounds.Join(values, input.Join{SameTable: f.kind == fromOwnTable, ColumnGiven: f.column != "", ID: flags.names.ID})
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
		elsewhere.names = bounds.NamesElsewhere(flags.names)
		return elsewhere.readValues(ctx, cmd, f.address, f.column, path)
	case pgpool.IsAddress(path):
		return bounds.TransferredValues(ctx, f.column, flags.missing)
	case path == "-":
		cmd.SetIn(&f.replayed)
	}
	return flags.readValues(ctx, cmd, path, f.column, path)
}
