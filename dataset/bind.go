package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

func (q *Query) request() node.Request {
	request := node.Request{Wants: mentions(slices.Concat(q.Of, q.By, []expr.Expr{q.Where})), Measures: mentions(q.Of)}
	request.Scan, request.Trust = q.Scan, q.TrustStatistics
	if !q.Where.IsZero() {
		request.Keep = (&pruner{query: q}).keep
	}
	return request
}

// mentions returns a test of whether a name stands in one of the expressions, in any
// letter case, and is no mere part of a word there.
func mentions(expressions []expr.Expr) func(name string) bool {
	var texts []string
	for _, e := range expressions {
		text := strings.ToLower(e.String())
		texts = append(texts, text, strings.ReplaceAll(text, `""`, `"`), strings.ReplaceAll(text, "''", "'"))
	}
	texts = slices.Compact(texts)
	return func(name string) bool {
		name = strings.ToLower(name)
		return slices.ContainsFunc(texts, func(text string) bool { return hasWord(text, name) })
	}
}

func hasWord(text, word string) bool {
	isInWord := func(at int) bool {
		before, _ := utf8.DecodeLastRuneInString(text[:at])
		after, _ := utf8.DecodeRuneInString(text[at:])
		isPart := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
		return isPart(before) && isPart(after)
	}
	for start := 0; start <= len(text); start++ {
		found := strings.Index(text[start:], word)
		if found < 0 {
			break
		}
		if start += found; !isInWord(start) && !isInWord(start+len(word)) {
			return true
		}
	}
	return false
}

func (q *Query) schema(columns []node.Column) *expr.Schema {
	schema := &expr.Schema{Zone: q.Zone, Now: q.Now, Type: func(column int) (value.Type, error) {
		c := &columns[column]
		if c.Unusable != "" {
			return c.Type, fmt.Errorf("column %s %s", phrase.Quote(c.Name), c.Unusable)
		}
		return c.Type, nil
	}}
	for i := range columns {
		schema.Names = append(schema.Names, columns[i].Name)
	}
	return schema
}

// pruner judges the filter on the columns that are known before a file is opened.
type pruner struct {
	query   *Query
	columns []node.Column // those that filter is bound to
	filter  *expr.Filter  // nil if it cannot be
}

func (p *pruner) keep(columns []node.Column, summaries []node.Summary) bool {
	if len(columns) == 0 {
		return true
	}
	if p.columns == nil || &p.columns[0] != &columns[0] {
		// Any other name stands for one more column, of which nothing is known.
		schema := p.query.schema(append(slices.Clip(columns), node.Column{Name: "\x00", Type: value.Type{Kind: value.Null}}))
		schema.Find = func(string) (int, error) { return len(columns), nil }
		filter, err := schema.Filter(p.query.Where)
		if p.columns, p.filter = columns, filter; err != nil {
			p.filter = nil
		}
	}
	return p.filter == nil || p.filter.Judge(func(column int) expr.Bounds {
		if column == len(columns) {
			return expr.Bounds{}
		}
		return vector.Bounds(&columns[column], summaries[column], 1)
	}).MayPass
}

// binding is a query's expressions, bound to a tree's columns.
type binding struct {
	tree   *node.Tree
	of, by []*expr.Term
	where  *expr.Filter
}

func (q *Query) bind(tree *node.Tree) (*binding, error) {
	if len(tree.Used) > node.MaxColumns {
		return nil, files.Invalid("the query names %d columns, and the limit is %d", len(tree.Used), node.MaxColumns)
	}
	of, err := q.bindValues(tree)
	if err != nil {
		return nil, err
	}
	schema := q.schema(tree.Columns)
	by, err := schema.Terms(q.By)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", tree.Name, err)
	}
	where, err := schema.Filter(q.Where)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", tree.Name, err)
	}
	columns := where.Columns()
	for _, t := range slices.Concat(of, by) {
		columns = append(columns, t.Columns()...)
	}
	for _, column := range columns {
		if !slices.Contains(tree.Used, column) {
			return nil, files.Invalid("%s: write the name of column %s as it is spelled there", tree.Name, phrase.Quote(tree.Columns[column].Name))
		}
	}
	return &binding{tree, of, by, where}, nil
}

// bindValues binds what the query is about. The error for a wrong column lists those that would do.
func (q *Query) bindValues(tree *node.Tree) ([]*expr.Term, error) {
	var unknown string
	schema := q.schema(tree.Columns)
	schema.Find = func(name string) (int, error) {
		unknown = name
		return -1, nil
	}
	of, err := schema.Terms(q.Of)
	switch {
	case len(q.Of) == 0 || (errors.Is(err, expr.ErrNoColumn) && unknown == ""):
		err = errors.New("no column was chosen")
	case errors.Is(err, expr.ErrNoColumn):
		err = fmt.Errorf("%w %s", expr.ErrNoColumn, phrase.Quote(unknown))
	}
	for _, t := range of {
		switch {
		case t.Bucket != nil:
			return nil, files.Invalid("%s is a bucket, which serves as a key; ask about a column, or the difference of two", t.Name)
		case !t.Type.Kind.HasQuantiles() && t.Type.Kind != value.Null:
			err = fmt.Errorf("column %s is %s, and has no quantiles", phrase.Quote(t.Name), tree.Columns[t.Column].Stored)
		}
	}
	if err != nil {
		return nil, files.Invalid("%s: %w%s", tree.Name, err, choices(tree.Columns))
	}
	return of, nil
}

func choices(columns []node.Column) string {
	const mostListed = 100
	heading := "; these columns would do: "
	var list []string
	for i := range columns {
		switch c := &columns[i]; {
		case c.Type.Kind == value.Null && c.Stored == "" && c.Unusable == "": // its type is not known yet
			list = append(list, phrase.Quote(c.Name))
			heading = "; these columns may do: "
		case c.Unusable != "" || !c.Type.Kind.HasQuantiles():
		case c.Stored == "":
			list = append(list, phrase.Quote(c.Name))
		default:
			list = append(list, fmt.Sprintf("%s (%s)", phrase.Quote(c.Name), c.Stored))
		}
	}
	switch {
	case len(list) == 0:
		return ", and no other column would do"
	case len(list) > mostListed:
		list = append(list[:mostListed], fmt.Sprintf("and %d more", len(list)-mostListed))
	}
	return heading + strings.Join(list, ", ")
}
