package delta

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/dataset/node"
)

// source is a file of the log that is replayed.
type source struct {
	name                   string
	isCheckpoint, isCommit bool // a compaction is neither
	trust                  trust
}

// snapshot is a version of the table.
type snapshot struct {
	*log
	version int64
	sources []*source
	schema  *schema
}

// snapshot reads the log for the protocol and the schema. The data files wait for a
// query, which says whose statistics are worth keeping.
func (l *log) snapshot(ctx context.Context, version int64) (*snapshot, error) {
	segment, err := l.segment(version)
	if err != nil {
		return nil, err
	}
	s := &snapshot{log: l, version: version}
	var newest header
	read := func(f *source) (header, error) { return readHeader(ctx, l.Store, f.name) }
	err = lake.Each(l.Store, segment, read, func(f *source, h header) error {
		newest.Protocol, newest.Metadata = cmp.Or(h.Protocol, newest.Protocol), cmp.Or(h.Metadata, newest.Metadata)
		f.trust, s.sources = h.CommitInfo.trust(), append(s.sources, f)
		for _, sidecar := range h.Sidecars {
			s.sources = append(s.sources, &source{name: logFolder + "/_sidecars/" + path.Base(decodePath(sidecar)), isCheckpoint: true})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if s.schema, err = newSchema(newest.Protocol, newest.Metadata); err != nil {
		return nil, files.Invalid("%s: %w", l.Folder.Address(), err)
	}
	return s, s.inheritTrust(ctx)
}

// inheritTrust judges checkpoints and compactions, which name no writer, by the commit
// of the version. Since several writers may have added to them, that never covers floats.
func (s *snapshot) inheritTrust(ctx context.Context) error {
	last := s.sources[len(s.sources)-1]
	inherited := last.trust
	if !last.isCommit && s.commits[s.version] {
		h, err := readHeader(ctx, s.Store, logFile(s.version, "json"))
		if err != nil {
			return err
		}
		inherited = h.CommitInfo.trust()
	}
	for _, f := range s.sources {
		if !f.isCommit {
			f.trust = min(inherited, ordinary)
		}
	}
	return nil
}

// decodePath reads a URI. One that was never encoded stands for itself.
func decodePath(uri string) string {
	if plain, err := url.PathUnescape(uri); err == nil {
		return plain
	}
	return uri
}

// change is an action on a logical file. Until the replay ends, its Name is a location.
type change struct {
	lake.File
	vector *deletionVector
	isAdd  bool
	order  int
	fault  error // in its partition values, which matters only if the file is still there
}

// identity tells logical files apart.
type identity struct{ location, vector string }

func (c *change) identity() identity { return identity{c.Name, c.vector.id()} }

// changes reads a source.
func (s *snapshot) changes(ctx context.Context, scan *lake.Scan, from *source) (changes []*change, err error) {
	var columns []*column
	for _, i := range scan.Used {
		columns = append(columns, &s.schema.columns[i])
	}
	err = readActions(ctx, scan.Store, from.name, columns, func(a *fileAction, isAdd bool) (err error) {
		if a.Path == "" {
			return errors.New("an action has no path")
		}
		c := &change{File: lake.File{Name: lake.Canonical(decodePath(a.Path)), Size: a.Size}, vector: a.DeletionVector, isAdd: isAdd}
		if isAdd {
			c.summarize(scan, columns, a, from.trust)
		}
		if isAdd || !from.isCheckpoint {
			changes = append(changes, c)
		}
		return nil
	})
	if !from.isCommit && !from.isCheckpoint { // where a compaction has several actions on a file, the newest is first
		slices.Reverse(changes)
	}
	return changes, err
}

// summarize takes the file's statistics and partition values.
func (c *change) summarize(scan *lake.Scan, columns []*column, a *fileAction, writer trust) {
	if a.DeletionVector != nil {
		writer = min(writer, ordinary) // the statistics are those of whoever added the file at first
	}
	statistics := a.statistics(columns)
	c.Rows, c.FromFooter, c.Summaries = count(statistics.rows), writer == unnamed, make([]node.Summary, len(columns))
	if scan.Request.Scan || (writer == unlisted && !scan.Request.Trust) {
		c.Rows = node.Unknown // it is a statistic too
	}
	for i, column := range columns {
		switch {
		case column.Unusable != "":
		case column.isPartition:
			var key *node.Key
			if text := a.partitionValue(column.physical[0]); text != "" {
				var err error
				key, err = lake.ParseKey(&column.Column, text)
				c.fault = cmp.Or(c.fault, err)
			}
			c.Summaries[i] = lake.Constant(key, c.Rows)
		default:
			if c.Summaries[i] = column.summary(statistics.columns[i], c.Rows); !writer.covers(column) {
				c.Summaries[i].Doubt = scan.Doubt(i)
			}
		}
	}
}

func (a *fileAction) partitionValue(name string) string {
	for key, text := range a.PartitionValues {
		if strings.EqualFold(key, name) {
			return text
		}
	}
	return ""
}

// replay returns the files whose newest action adds them, and the removals that met no file.
func (s *snapshot) replay(ctx context.Context, scan *lake.Scan) (added, unmatched []*change, err error) {
	live, order := make(map[identity]*change), 0
	read := func(from *source) ([]*change, error) { return s.changes(ctx, scan, from) }
	err = lake.Each(scan.Store, s.sources, read, func(_ *source, changes []*change) error {
		for _, c := range changes {
			order++
			switch c.order = order; {
			case c.isAdd:
				live[c.identity()] = c
			case live[c.identity()] != nil:
				delete(live, c.identity())
			default:
				unmatched = append(unmatched, c)
			}
		}
		return nil
	})
	for _, c := range live {
		added = append(added, c)
	}
	slices.SortFunc(added, func(a, b *change) int { return a.order - b.order })
	return added, unmatched, err
}

// live returns the files of the version, under their names in the folder.
func (s *snapshot) live(ctx context.Context, scan *lake.Scan) ([]*change, error) {
	added, unmatched, err := s.replay(ctx, scan)
	for _, c := range added {
		if err == nil {
			c.Name, err = scan.Resolve(ctx, c.Name, c.Size)
		}
	}
	// A file may be added by a relative path and removed by an absolute one, or the reverse.
	removed := make(map[identity]int)
	for _, c := range unmatched {
		for name := range lake.Names(c.Name) {
			removed[identity{name, c.vector.id()}] = c.order
		}
	}
	return slices.DeleteFunc(added, func(c *change) bool { return removed[c.identity()] > c.order }), err
}

func (s *snapshot) list(ctx context.Context, scan *lake.Scan) ([]lake.File, error) {
	live, err := s.live(ctx, scan)
	if err != nil {
		return nil, err
	}
	listed, names := make([]lake.File, len(live)), make([]string, len(live))
	var vectors []string
	for i, c := range live {
		if listed[i], names[i] = c.File, c.Name; c.fault != nil {
			return nil, files.Invalid("%s: its partition in the log is damaged: %w", scan.Path(c.Name), c.fault)
		}
		if c.vector == nil {
			continue
		}
		if name, err := c.vector.attach(ctx, scan, &listed[i]); err != nil {
			return nil, err
		} else if name != "" {
			vectors = append(vectors, name)
		}
	}
	if err := s.checkCount(ctx, scan.Store, len(listed)); err != nil {
		return nil, err
	}
	return listed, scan.Check(ctx, names, vectors)
}

// checkCount holds the number of files against the version's checksum, if there is one.
// Nothing else shows that a commit has lost whole lines.
func (s *snapshot) checkCount(ctx context.Context, store *lake.Store, count int) error {
	if !s.checksums[s.version] {
		return nil
	}
	name := logFile(s.version, "crc")
	return store.Stream(ctx, name, func(r *bufio.Reader) error {
		var checksum struct{ NumFiles int }
		if json.NewDecoder(r).Decode(&checksum) == nil && checksum.NumFiles > count {
			return files.Invalid("the table's log is damaged: it lists %d files, and %s says %d", count, store.Path(name), checksum.NumFiles)
		}
		return nil
	})
}
