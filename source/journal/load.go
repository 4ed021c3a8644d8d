package journal

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

// firstRecordLine is the line below the header.
const firstRecordLine = 2

// load reads the file, and changes it only once all of it is accepted.
func (j *Journal) load(ctx context.Context, own header) error {
	lines := bufio.NewReader(j.file)
	first, err := lines.ReadSlice('\n')
	switch {
	case errors.Is(err, io.EOF) && isHeaderStart(first):
		return j.file.begin(own.encode())
	case errors.Is(err, io.EOF), errors.Is(err, bufio.ErrBufferFull):
		return ErrFormat
	case err != nil:
		return err
	}
	found, err := decodeHeader(first)
	if err != nil {
		return err
	}
	whole := int64(len(first))
	records, size, err := j.readRecords(ctx, lines)
	if err != nil {
		return err
	}
	if err := j.checkOwner(found, own, len(records) > 0); err != nil {
		return err
	}
	if err := j.assign(records, found.Version); err != nil {
		return err
	}
	own.Rounded = found.Rounded || (found.Version == 1 && j.run.isShifted() && len(records) > 0)
	j.MayBeRounded = own.Rounded

	switch whole += size; {
	case found != own:
		contents := own.encode()
		for _, r := range records {
			contents = append(contents, r.encode()...)
		}
		return j.file.replace(contents)
	case whole > j.file.size: // only the last line's end is missing
		return j.file.append([]byte{'\n'})
	case j.Torn:
		j.file.size = whole
		return j.file.Truncate(whole)
	}
	return nil
}

// isHeaderStart recognises a file that is empty, or was cut off inside its header.
func isHeaderStart(text []byte) bool {
	start := []byte(`{"format":"` + formatName + `",`)
	return bytes.HasPrefix(start, text) || bytes.HasPrefix(text, start)
}

// readRecords returns the intact records, and their size with a line's end after each.
func (j *Journal) readRecords(ctx context.Context, lines *bufio.Reader) (records []record, size int64, err error) {
	for ctx.Err() == nil {
		line, err := lines.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, 0, err
		}
		r, intact := decodeRecord(line)
		if !intact {
			if _, err := lines.Peek(1); !errors.Is(err, io.EOF) {
				return nil, 0, fmt.Errorf("%w at line %d; delete that line to have its item asked again", ErrDamaged, firstRecordLine+len(records))
			}
			j.Torn = len(line) > 0
			return records, size, nil
		}
		records = append(records, r)
		size += int64(len(bytes.TrimSuffix(line, []byte{'\n'}))) + 1
	}
	return nil, 0, ctx.Err()
}

// checkOwner refuses the journal of another run. Versions before 3 name no source,
// and a journal without answers has none to mistake.
func (j *Journal) checkOwner(found, own header, hasAnswers bool) error {
	isTied := found.Version >= 3 && hasAnswers
	hasOtherFilter := found.Version >= 3 && found.Filter != own.Filter
	switch {
	case found.Table != own.Table && !hasOtherFilter: // another filter may select other items
		return ErrOtherTable
	case !isTied || j.run.KeepAnswers:
		return nil
	case hasOtherFilter:
		return ErrOtherFilter
	case found.Source != own.Source:
		return ErrOtherSource
	}
	return nil
}

// assign turns the records into the answers of each group, and names their groups
// as this version does. A record that a new filter has left without an item stays unused.
func (j *Journal) assign(records []record, version int) error {
	type key struct{ group, id string }
	places := make(map[key][]int, len(records))
	for n, r := range records {
		k := key{string(r.Group), r.ID}
		if version < 3 && r.Group != nil && json.Unmarshal(r.Group, &k.group) != nil {
			return fmt.Errorf("%w at line %d", ErrDamaged, firstRecordLine+n)
		}
		places[k] = append(places[k], n)
	}
	owners, items := make([]*groupState, len(records)), make([]int, len(records))
	for label, group := range j.groups {
		name := label
		if version < 3 {
			name = group.name()
		}
		for i := range group.Items {
			for _, n := range places[key{name, group.id(i)}] {
				owners[n], items[n], records[n].Group = group, i, json.RawMessage(label)
			}
		}
	}
	for n, r := range records {
		if owners[n] == nil && version < 3 {
			return fmt.Errorf("line %d has the id %q, which is not in the table", firstRecordLine+n, r.ID)
		}
		if owners[n] != nil && !owners[n].add(pindown.Answer{Item: items[n], Round: r.Round, Values: j.run.decodeValues(r.Values)}, r) {
			return fmt.Errorf("the answer for %q on line %d does not fit that item's bounds or count", r.ID, firstRecordLine+n)
		}
	}
	return nil
}

// add enters an answer, and reports whether it can be true.
func (g *groupState) add(a pindown.Answer, r record) bool {
	g.answers = append(g.answers, a)
	resumed := &g.resumed
	resumed.Count++
	switch {
	case r.Time.IsZero():
		resumed.Undated++
	case resumed.Oldest.IsZero() || r.Time.Before(resumed.Oldest):
		resumed.Oldest = r.Time
	}
	it := &g.Items[a.Item]
	isOutside := func(v model.Range) bool { return !(it.Low <= v.Low && v.High <= it.High) }
	return int64(len(a.Values)) == it.Size() && !slices.ContainsFunc(a.Values, isOutside)
}

// id returns what a source is asked for.
func (g *Group) id(item int) string {
	if id := g.Items[item].ID; id != "" {
		return id
	}
	return strconv.Itoa(item + 1)
}
