// Package source fetches the values of items from tables, HTTP servers, commands and
// PostgreSQL. Its sources are safe for concurrent use, and their errors hold no
// password or token.
package source

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
)

// These stand for the parts of a [Key] in a URL or a command.
const (
	idPlaceholder    = "{id}"
	groupPlaceholder = "{group}"
)

// Key names an item. Its id need be unique only within its group.
type Key struct{ Group, ID string }

// Remote is a server or a program that is asked for one item at a time.
type Remote interface {
	Fetch(ctx context.Context, key Key) ([]model.Range, error)

	// UsesGroup reports whether a query names the group as well as the id.
	UsesGroup() bool
}

// InGroup returns the source of one group's items.
func InGroup(remote Remote, group string) pindown.Source { return groupSource{remote, group} }

type groupSource struct {
	remote Remote
	group  string
}

func (s groupSource) Fetch(ctx context.Context, id string) ([]model.Range, error) {
	return s.remote.Fetch(ctx, Key{Group: s.group, ID: id})
}

// An answer may have baseAnswerSize bytes, and bytesPerValue more for each
// value after the first: enough for a range in indented JSON.
const (
	baseAnswerSize = 8 << 20
	bytesPerValue  = 128
)

// Config is what all sources have in common.
type Config struct {
	Format
	retry.Policy
	Counts  Counts
	Grouped bool // without groups, {group} is ordinary text
}

// Counts has, by id, the counts of the items that stand for several values.
type Counts map[string]int64

// CountsOf returns the counts of the items: the greatest, where groups share an id.
func CountsOf(items []model.Item) Counts {
	counts := make(Counts)
	for i := range items {
		if items[i].Count > 1 {
			counts[items[i].ID] = max(counts[items[i].ID], items[i].Count)
		}
	}
	return counts
}

func (c Counts) of(id string) int64 { return max(c[id], 1) }

// sizeLimit returns the most bytes that an item's answer may have.
func (c Counts) sizeLimit(id string) int64 {
	return baseAnswerSize + bytesPerValue*(c.of(id)-1)
}

func tooLong(limit int64) error {
	return fmt.Errorf("the answer is longer than the limit of %d MiB for an item of its count", limit>>20)
}
