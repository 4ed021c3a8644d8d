package text

import (
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

// sampleRows is how many rows show a file's keys and decimal marks.
const sampleRows = 2000

// log is one file, and what its first rows show.
type log struct {
	files.File
	size     int64
	excluded bool // by its partitions

	isJSON    bool
	delimiter byte
	body      int      // the offset of the first row in the text
	header    []string // as it is written
	width     int      // cells in the first row, trailing separators included

	names     []string            // of the columns; none if the file is empty
	namesakes map[string]int      // how many of them have each spelling in lower case
	folders   map[string]string   // the values of its partitions, by their ids
	notations map[string]notation // by the columns' ids
}

// id is what makes columns of different files one: the name in any letter case,
// unless this file has two that differ only in that.
func (l *log) id(name string) string {
	if lower := strings.ToLower(name); l.namesakes[lower] < 2 {
		return lower
	}
	return name
}

func (l *log) has(id string) bool {
	return l.folders[id] != "" || slices.ContainsFunc(l.names, func(name string) bool { return l.id(name) == id })
}

// sniff reads the first rows of a file.
func (o *opened) sniff(ctx context.Context, index int) (*log, error) {
	l := &log{File: o.files[index], namesakes: map[string]int{}, folders: map[string]string{}, notations: map[string]notation{}}
	for _, p := range o.partitions {
		l.folders[strings.ToLower(p.Name)] = p.Texts[index]
	}
	tail, size, err := l.Reader.ReadTail(ctx, 1)
	o.traffic.Add(1, int64(len(tail)))
	if err != nil {
		return nil, l.ReadError(ctx, err)
	}
	l.size = size
	_, _, head, err := o.startReading(ctx, l)
	if err != nil {
		return nil, err
	}
	start := strings.TrimSpace(head)
	l.isJSON = strings.HasPrefix(start, "{") || strings.Contains(path.Ext(strings.TrimSuffix(strings.TrimSuffix(l.Name, ".gz"), ".zst")), "json")
	switch {
	case start == "":
		return l, nil
	case l.isJSON:
		return l, o.sniffJSON(l, head)
	}
	return l, o.sniffDelimited(l, head)
}

// addName gives a column the name by which the request knows it: latency_ms finds "Latency (ms)".
func (o *opened) addName(l *log, written string) {
	name := o.nameOf(written)
	l.names = append(l.names, name)
	l.namesakes[strings.ToLower(name)]++
}

func (o *opened) nameOf(written string) string {
	if !o.request.Wants(written) {
		if joined := strings.Join(dialect.Words(written), "_"); joined != "" && o.request.Wants(joined) {
			return joined
		}
	}
	return written
}

func (o *opened) sniffJSON(l *log, head string) error {
	seen := make(map[string]bool)
	objects := objectScanner{slotOf: func(key string) (int, error) {
		if !seen[key] {
			seen[key] = true
			o.addName(l, key)
		}
		return unwanted, nil
	}}
	text := delimited.Scanner{Text: head, Line: 1}
	return l.locate(objects.split(&text, &rows{}))
}

func (o *opened) sniffDelimited(l *log, head string) error {
	isHeader := func(names []string) bool {
		isMeasured := func(name string) bool { return name != "" && o.request.Measures(o.nameOf(name)) }
		return len(names) > 1 && slices.ContainsFunc(names, isMeasured)
	}
	found, err := dialect.Sniff(head, o.options.Delimiter, isHeader)
	switch {
	case errors.Is(err, dialect.ErrEmpty):
		l.delimiter = ','
		return nil
	case err != nil:
		return files.Invalid("%s: the header: %w", l.Name, err)
	}
	l.delimiter, l.header, l.body = found.Delimiter, found.Header, found.Body
	for _, written := range l.header {
		o.addName(l, written)
	}
	sample := dialect.Sample(delimited.Scanner{Text: head[l.body:]}, l.delimiter, sampleRows)
	if first := slices.IndexFunc(sample, dialect.Row.HasText); first >= 0 {
		l.width = len(sample[first].Row)
	}
	for i, name := range l.names {
		if o.request.Wants(name) {
			l.notations[l.id(name)] = notationOf(sample, i, l.delimiter)
		}
	}
	return nil
}

// notationOf finds the decimal mark of a column.
func notationOf(sample []dialect.Row, column int, delimiter byte) notation {
	var marks dialect.Marks
	for _, row := range sample {
		if marks.Add(row.At(column), row.Line, column); marks.IsShown() {
			break
		}
	}
	n := notation{mark: marks.Mark(delimiter)}
	switch isUnshown := !marks.IsShown() && marks.Ambiguous.Count == 0; {
	case marks.IsOpen(delimiter) || isUnshown && delimiter == ';':
		n.unclear = ".,"
	case isUnshown:
		n.unclear = ","
	}
	return n
}

// fault is an error in a line.
type fault struct {
	line int
	error
}

// locate names the file in a fault, and passes any other error on.
func (l *log) locate(err error) error {
	if f, ok := errors.AsType[fault](err); ok {
		return files.Invalid("%s: line %d: %w", l.Name, f.line, f.error)
	}
	return err
}
