package dataset

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/engine"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
)

const defaultMemory = 256 << 20

// Run answers a query. It reads only the blocks that the answer depends on, on
// every core, and the report does not depend on timing.
//
// A nil error means that every answer is resolved. A run that stops early returns
// the report so far, with [pindown.ErrBudgetSpent], [ErrSource] or the context's error.
func Run(ctx context.Context, data node.Dataset, query Query) (*Report, error) {
	s, err := Open(ctx, data, query)
	if err != nil {
		return nil, err
	}
	return s.Run(ctx, query)
}

// Run is like the function [Run], for a query that differs from the one given to
// [Open] only in what it asks of the values.
func (s *Selection) Run(ctx context.Context, query Query) (*Report, error) {
	const mostRestarts = 8 * node.MaxColumns // each column can be widened only a few times
	if !query.selectsAs(&s.query) {
		return nil, files.Invalid("the query selects other values than those that were opened")
	}
	if err := query.check(); err != nil {
		return nil, err
	}
	if s.counter != nil {
		return s.runByCounting(ctx, &query)
	}
	current, wide := *s, false
	for restarts := 0; ; restarts++ {
		report, err := current.run(ctx, &query)
		overflowed := errors.Is(err, vector.ErrOverflow)
		if restarts == mostRestarts || (!overflowed && !errors.Is(err, node.ErrSchemaChanged)) {
			return report, withCause(err, current.survey.Tree)
		}
		wide = wide || overflowed
		if err := current.open(ctx, wide); err != nil {
			return nil, err
		}
	}
}

func (s *Selection) run(ctx context.Context, query *Query) (*Report, error) {
	reporter, err := s.newReporter(query)
	if err != nil {
		return nil, err
	}
	question, err := s.question(query, reporter)
	if err != nil {
		return nil, err
	}
	if query.Progress != nil {
		question.Progress = func(result *engine.Result) {
			report, _ := reporter.report(ctx, result)
			query.Progress(report)
		}
	}
	result, err := s.survey.Run(ctx, question)
	if errors.Is(err, engine.ErrBudgetSpent) {
		err = pindown.ErrBudgetSpent
	}
	if result == nil {
		return nil, err
	}
	report, stop := reporter.report(ctx, result)
	if err == nil && !slices.ContainsFunc(report.Columns, func(c Column) bool { return c.Values > 0 }) {
		return nil, s.errNoValues(report.Assumes)
	}
	return report, cmp.Or(err, stop)
}

func (s *Selection) question(query *Query, r *reporter) (engine.Question, error) {
	q := engine.Question{Budget: engine.NoBudget, Memory: cmp.Or(query.Memory, defaultMemory)}
	if query.Budget != nil {
		q.Budget = *query.Budget
	}
	if !query.CDFOnly {
		q.Ranks = r.places.ranks
	}
	if query.Plan != nil {
		q.Plan = make([]int, len(query.Plan))
	}
	for j, block := range query.Plan {
		if block < 0 || block >= len(s.blocks) {
			return q, files.Invalid("the plan names block %d, and there are %d", block, len(s.blocks))
		}
		q.Plan[j] = s.blocks[block]
	}
	for i := range r.columns {
		q.Goals = append(q.Goals, r.columns[i].goal())
	}
	return q, nil
}

func (c *columnReporter) goal() engine.Goal {
	goal := engine.Goal{Cuts: c.cuts}
	if c.Precision.IsExact() {
		return goal
	}
	goal.TooWide = func(low, high node.Key) bool { return c.Precision.TooWide(c.keyRange(low, high)) }
	// Two ranks on either side of a threshold, or of 0, leave what lies between them open.
	goal.Settled = func(values int64, windows []engine.Window) bool {
		answer := c.answer(engine.Answer{Values: values, Counted: true, Windows: windows})
		return !slices.ContainsFunc(answer.Statistics, func(s Statistic) bool { return c.Precision.TooWide(s.Range) })
	}
	return goal
}

// places remembers where a target lies among each number of values, since many groups
// share theirs. It is safe for concurrent use.
type places struct {
	target model.Target
	mutex  sync.Mutex
	known  map[int64]place
	size   int
}

type place struct {
	positions []model.Position
	ranks     []int64
}

func (p *places) among(values int64) (at place, err error) {
	const mostPositions = 1 << 16
	p.mutex.Lock()
	at, isKnown := p.known[values]
	p.mutex.Unlock()
	if isKnown {
		return at, nil
	}
	if at.positions, err = p.target.Positions(values); err != nil {
		return at, err
	}
	at.ranks = model.RanksOf(at.positions)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.size += len(at.positions); p.size > mostPositions {
		clear(p.known)
		p.size = 0
	}
	p.known[values] = at
	return at, nil
}

func (p *places) ranks(values int64) ([]int64, error) {
	at, err := p.among(values)
	return at.ranks, err
}
