package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/dataset/internal/engine"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// ErrSource is matched by the error of data that could not be read, changed while
// in use, or failed a checksum.
var ErrSource = node.ErrSource

// Selection is the metadata of the values that a query selects. It holds nothing
// open, serves any number of runs, and is safe for concurrent use.
type Selection struct {
	data  node.Dataset
	query Query
	*binding

	// A dataset has nodes to survey, or it counts its own values.
	survey  *engine.Survey
	counter bracket.Counter

	blocks []int // the survey's that may hold selected values
	places []int // for each of the survey's blocks, its place among those or −1
	cost   int64
}

// Open reads the metadata that a query needs. It goes by the fields that say which
// values are meant: Of, Where, By, Zone, Now, Scan and TrustStatistics.
func Open(ctx context.Context, data node.Dataset, query Query) (*Selection, error) {
	switch {
	case data == nil:
		return nil, files.Invalid("there is no dataset")
	case query.Scan && query.TrustStatistics:
		return nil, files.Invalid("a scan uses no statistics, so it cannot trust them")
	case len(query.Of) > engine.MaxTerms:
		return nil, files.Invalid("%d columns are asked about, and the limit is %d", len(query.Of), engine.MaxTerms)
	case query.Now.IsZero():
		query.Now = time.Now()
	}
	s := &Selection{data: data, query: query}
	if err := s.open(ctx, false); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Selection) open(ctx context.Context, wide bool) error {
	tree, err := s.data.Open(ctx, s.query.request())
	if err != nil {
		return err
	}
	s.binding, err = s.query.bind(tree)
	if errors.Is(err, expr.ErrNoColumn) && tree.FindColumns != nil {
		switch found := tree.FindColumns(ctx); {
		case errors.Is(found, node.ErrSchemaChanged):
			return s.open(ctx, wide)
		case found != nil:
			return found
		}
	}
	if err != nil {
		return withCause(err, tree)
	}
	if source, counts := s.data.(bracket.Source); counts {
		s.counter, err = source.Select(s.of, s.by, s.where)
		return err
	}
	program := vector.Compile(tree, s.of, s.by, s.where, wide)
	if s.survey, err = engine.NewSurvey(tree, program, s.query.reliance()).Unfold(ctx); err != nil {
		return err
	}
	tree, s.tree = s.survey.Tree, s.survey.Tree
	s.blocks, s.places, s.cost = nil, make([]int, len(tree.Nodes)), 0
	for i := range s.survey.Blocks {
		s.cost += tree.Nodes[i].Cost
		s.places[i] = -1
		if s.mayHoldValues(&s.survey.Blocks[i]) {
			s.places[i], s.blocks = len(s.blocks), append(s.blocks, i)
		}
	}
	if len(s.blocks) == 0 {
		return s.errNoValues(s.survey.Assumptions())
	}
	return nil
}

// withCause adds to an error of bad input why a column that it names holds text.
func withCause(err error, tree *node.Tree) error {
	if !errors.Is(err, model.ErrInvalid) {
		return err
	}
	message, _, _ := strings.Cut(err.Error(), "; the")
	for _, column := range tree.Used {
		if c := &tree.Columns[column]; c.Cause != "" && strings.Contains(message, phrase.Quote(c.Name)) {
			return fmt.Errorf("%w; %s holds text because %s", err, phrase.Quote(c.Name), c.Cause)
		}
	}
	return err
}

func (q *Query) reliance() engine.Reliance {
	switch {
	case q.Scan:
		return engine.Scanning
	case q.TrustStatistics:
		return engine.Trusting
	}
	return engine.Sound
}

func (s *Selection) mayHoldValues(b *engine.Block) bool {
	for term := range s.query.Of {
		if b.Excluded {
			break
		}
		if values := s.survey.Values(b, term); !values.Counted || values.Count > 0 {
			return true
		}
	}
	return false
}

// errNoValues says that nothing is selected, and under which assumptions.
func (s *Selection) errNoValues(assumes []string) error {
	var proviso string
	if len(assumes) > 0 {
		proviso = "; this assumes that " + assumes[0]
	}
	columns := phrase.List(names(s.of))
	if s.query.Where.IsZero() {
		return files.Invalid("%s: column %s has no values: it is empty, or all null or NaN%s", s.tree.Name, columns, proviso)
	}
	return files.Invalid("the filter keeps no row: none with a value of %s has %s%s", columns, phrase.Quote(s.query.Where.String()), proviso)
}

func names(terms []*expr.Term) (list []string) {
	for _, t := range terms {
		list = append(list, t.Name)
	}
	return list
}

// selectsAs reports whether a query means the values that another was opened for.
func (q *Query) selectsAs(opened *Query) bool {
	same := func(a, b expr.Expr) bool { return a.String() == b.String() }
	return slices.EqualFunc(q.Of, opened.Of, same) && slices.EqualFunc(q.By, opened.By, same) && same(q.Where, opened.Where) &&
		q.Zone == opened.Zone && (q.Now.IsZero() || q.Now.Equal(opened.Now)) && q.Scan == opened.Scan && q.TrustStatistics == opened.TrustStatistics
}

// Info is what the metadata says of a selection.
type Info struct {
	Columns []ColumnInfo // for each of Query.Of
	By      []string     // the name of each key

	Files  int   // those that were opened: all but the partitions that the filter excludes
	Blocks int   // those that may hold selected values
	Cost   int64 // the bytes of all blocks in those files

	Traffic node.Traffic // for the metadata

	Notes   []string // what a person should know, such as statistics that were set aside
	Assumes []string // what the blocks' counts and bounds take on trust
}

// ColumnInfo describes the values that are asked about.
type ColumnInfo struct {
	Name   string
	Type   value.Type
	Stored string // the dataset's name for the type, such as double, decimal(12,2) or timestamp(us, UTC)
}

// Info describes the selection.
func (s *Selection) Info() Info {
	tree := s.tree
	info := Info{By: names(s.by), Files: tree.Files, Blocks: len(s.blocks), Cost: s.cost, Traffic: tree.Traffic, Notes: slices.Clone(tree.Notes)}
	if s.survey != nil {
		info.Assumes = s.survey.Assumptions()
	}
	for _, t := range s.of {
		stored := tree.Columns[t.Column].Stored
		switch {
		case t.Minus >= 0 && tree.Columns[t.Column].Type.Kind.InSeconds():
			stored = "seconds"
		case t.Minus >= 0:
			stored = "number"
		}
		info.Columns = append(info.Columns, ColumnInfo{t.Name, t.Type, stored})
	}
	return info
}
