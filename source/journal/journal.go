// Package journal keeps the answers of a run in a file, so that no crash makes
// anyone pay for one twice. docs/run.md gives the format.
package journal

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/internal/groupkey"
)

// The reasons for which [Open] refuses a file.
var (
	ErrInUse       = errors.New("it is in use by another run")
	ErrOtherTable  = errors.New("it belongs to another table: the ids, bounds, costs, counts or groups differ")
	ErrOtherSource = errors.New("its answers came from another source")
	ErrOtherFilter = errors.New("its answers were fetched under another filter or query")
	ErrFormat      = errors.New("it is not a pindown journal")
	ErrVersion     = errors.New("it needs a newer pindown")
	ErrDamaged     = errors.New("it is damaged")
)

// Run says what a journal belongs to.
type Run struct {
	// Items are the table of bounds, unless it has Groups.
	Items  []model.Item
	Groups []Group

	// Axis gives the values behind the items' bounds. Nil means plain numbers.
	Axis *value.Axis

	// Source tells the source from others, as the Identity of a remote one does.
	// Filter says how the items were selected. Only a hash of each is stored.
	Source, Filter string

	// KeepAnswers uses the answers although the source or the filter has changed.
	// The journal then belongs to the new ones.
	KeepAnswers bool

	// Now is the clock. The default is time.Now.
	Now func() time.Time
}

// Group is the items that have the same keys.
type Group struct {
	Keys  []value.Value
	Items []model.Item
}

// Resumed describes the answers that a file held when it was opened.
type Resumed struct {
	Count int

	// Undated is how many have no time, and no known source, since they were
	// recorded in version 1 or 2. Oldest is of the others.
	Undated int
	Oldest  time.Time
}

// Journal is an open journal, locked against other runs.
type Journal struct {
	// Torn tells that the file ended in a broken line, which was removed.
	Torn bool

	// MayBeRounded tells that the file was begun with float64s, and the table's
	// values can have more digits.
	MayBeRounded bool

	run    Run
	groups map[string]*groupState // by label
	file   *file
}

type groupState struct {
	Group
	answers []pindown.Answer
	resumed Resumed
}

// Open opens or creates a journal. One of an earlier version is brought up to date,
// in one step. A file that Open refuses is left as it was.
func Open(ctx context.Context, path string, run Run) (*Journal, error) {
	if run.Groups == nil {
		run.Groups = []Group{{Items: run.Items}}
	}
	if run.Now == nil {
		run.Now = time.Now
	}
	j := &Journal{run: run, groups: make(map[string]*groupState)}
	for _, group := range run.Groups {
		j.groups[groupkey.Label(group.Keys)] = &groupState{Group: group}
	}
	if err := j.open(ctx, path); err != nil {
		return nil, fmt.Errorf("cannot use the journal %s: %w", path, cause(err))
	}
	return j, nil
}

func (j *Journal) open(ctx context.Context, path string) error {
	table, err := j.run.fingerprint(ctx)
	if err != nil {
		return err
	}
	j.file, err = openFile(path)
	if err != nil {
		return err
	}
	own := header{Format: formatName, Version: version, Table: table, Source: secret.Fingerprint(j.run.Source), Filter: secret.Fingerprint(j.run.Filter)}
	if err := j.load(ctx, own); err != nil {
		j.Close()
		return err
	}
	return nil
}

// RunOptions returns the options with which a run resumes from the journal and adds
// to it. The keys name one of the groups, if there are any; their runs may be concurrent.
func (j *Journal) RunOptions(keys ...value.Value) []pindown.RunOption {
	label := groupkey.Label(keys)
	group := j.groups[label]
	if group == nil {
		unknown := fmt.Errorf("%w: the journal has no group %s", model.ErrInvalid, label)
		return []pindown.RunOption{pindown.WithRecorder(func(pindown.Answer) error { return unknown })}
	}
	record := func(a pindown.Answer) error {
		if err := j.file.append(j.newRecord(label, group.id(a.Item), a).encode()); err != nil {
			return fmt.Errorf("cannot write the journal %s: %w", j.file.path, cause(err))
		}
		return nil
	}
	return []pindown.RunOption{pindown.WithAnswers(group.answers...), pindown.WithRecorder(record)}
}

// Resumed returns what the file held for a group, or for a table without groups.
func (j *Journal) Resumed(keys ...value.Value) Resumed {
	if group := j.groups[groupkey.Label(keys)]; group != nil {
		return group.resumed
	}
	return Resumed{}
}

// Close releases the journal.
func (j *Journal) Close() error { return j.file.Close() }
