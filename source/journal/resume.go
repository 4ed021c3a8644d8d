package journal

import (
	"fmt"

	"github.com/pindown-opt/pindown"
)

// firstEntryLine is the line below the header.
const firstEntryLine = 2

// RunOptions returns the options with which a run on one group's items resumes
// from the journal and adds to it. The runs of several groups may be concurrent.
func (j *Journal) RunOptions(group string) []pindown.RunOption {
	items := j.table.Groups[group]
	record := func(a pindown.Answer) error {
		return j.Append(Entry{Group: group, ID: items[a.Item].ID, Round: a.Round, Values: a.Values})
	}
	return []pindown.RunOption{pindown.WithAnswers(j.answers[group]...), pindown.WithRecorder(record)}
}

// Resumed returns how many answers of a group the file held when it was opened.
func (j *Journal) Resumed(group string) int { return len(j.answers[group]) }

// findItems turns the entries into the answers of each group.
func (j *Journal) findItems() error {
	type key struct{ group, id string }
	const unknown = -1
	position := make(map[key]int, len(j.Entries))
	for _, e := range j.Entries {
		position[key{e.Group, e.ID}] = unknown
	}
	for group, items := range j.table.Groups {
		for i := range items {
			if _, answered := position[key{group, items[i].ID}]; answered {
				position[key{group, items[i].ID}] = i
			}
		}
	}
	j.answers = make(map[string][]pindown.Answer)
	for n, e := range j.Entries {
		item := position[key{e.Group, e.ID}]
		if item == unknown {
			return fmt.Errorf("line %d has the id %q, which is not in the table", firstEntryLine+n, e.ID)
		}
		j.answers[e.Group] = append(j.answers[e.Group], pindown.Answer{Item: item, Round: e.Round, Values: e.Values})
	}
	return nil
}
