package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model"
)

// ErrBudgetSpent means that no block that is needed fits in what is left of the budget.
var ErrBudgetSpent = errors.New("the budget is spent")

// NoBudget is the budget of a run that may read any amount.
const NoBudget = -1

// MaxTerms is the most terms whose values one run measures.
const MaxTerms = 32

// Question is what a run has to find. Its functions must be safe for concurrent use.
type Question struct {
	// Ranks returns those that are wanted among so many values, in increasing order.
	// They are not modified. If it is nil, none are.
	Ranks func(values int64) ([]int64, error)

	Goals []Goal // for each of the program's terms

	Budget   int64 // of data bytes
	Memory   int64
	Plan     []int // roots to read in the first round; nil leaves it to the greedy
	Progress func(*Result)
}

// Goal is what is asked of one term.
type Goal struct {
	// TooWide is a monotone test of a range. If it is nil, all but points are.
	TooWide func(low, high node.Key) bool

	// Settled, if not nil, is a further test of windows that are each narrow
	// enough. It must pass points.
	Settled func(values int64, windows []Window) bool

	// Cuts asks how many values are below each of these keys, which never decrease.
	Cuts []node.Key
}

// run is one question's reading. It and its measures are touched by one goroutine at a time.
type run struct {
	*Survey
	Question
	memory  memoryPlan
	scanner node.Scanner

	blocks   []Block // the survey's, and then the children of the branches that were opened
	states   []blockState
	measures []measure
	workers  []*worker
	grouper  *vector.Grouper
	groups   []*Group // by number; nil where no row has arrived
	sorted   []*Group // those that are not nil; see allGroups
	arrived  []*Group // the same, in the order of their arrival

	rereading, ordered, sweeping bool // of the current round; see agenda

	rounds, tasks, rereadings int
	paid                      map[place]bool
	rootsRead                 []bool
	order                     []int // the roots that were read
	cost                      int64
	scanned, scheduled        int64        // the bytes of all rounds
	opening                   node.Traffic // for the branches, which is no part of the budget
	reportAt, reportStep      int64
	notes                     []string
	disproved                 bool // a summary with a doubt proved wrong
}

// blockState is what a run knows of a block besides its measures.
type blockState struct {
	scope   vector.Scope
	group   int32 // unless its groups are mixed
	wanted  measureSet
	checked node.ColumnSet // the columns that were read in full
}

// place tells a node from the others from one opening of its branch to the next.
type place struct {
	root   int
	file   string
	offset int64
}

// Group is a set of rows that share their keys.
type Group struct {
	Cells []vector.Cell

	number   int32
	listed   bool // it is known to have a row
	complete bool // no mixed block that is unread can hold it
}

// Run answers the question. If it stops early, it returns what it has found with the error.
func (s *Survey) Run(ctx context.Context, q Question) (*Result, error) {
	r := &run{Survey: s, Question: q, memory: planMemory(q.Memory, s.Tree.Remote), paid: make(map[place]bool)}
	r.rootsRead = make([]bool, len(s.Blocks))
	r.scanner = s.Tree.Scan(r.memory.Limits)
	for i := range s.Blocks {
		r.reportStep += s.Blocks[i].Cost
	}
	r.reportStep /= progressReports
	for term := range q.Goals {
		r.measures = append(r.measures, r.newMeasures(term)...)
	}
	result, err := r.answer(ctx)
	if s.Tree.Verify != nil && (err == nil || errors.Is(err, ErrBudgetSpent) || errors.Is(err, model.ErrInvalid)) {
		if changed := s.Tree.Verify(ctx); changed != nil {
			return nil, changed
		}
	}
	return result, err
}

// start forgets every row that was read.
func (r *run) start() error {
	r.blocks, r.states = slices.Clip(r.Blocks), nil
	r.grouper, r.groups, r.sorted, r.arrived = r.Program.NewGrouper(), nil, nil, nil
	r.workers, r.rereading = nil, false
	if len(r.Program.By) == 0 {
		r.list(0)
	}
	return r.assignBlocks()
}

func (r *run) answer(ctx context.Context) (*Result, error) {
	if err := r.start(); err != nil {
		return nil, err
	}
	var stop error
	for {
		// A second reading that was cut short leaves the measures incomplete, and the earlier windows true.
		if !r.rereading {
			if err := r.update(ctx); err != nil {
				return nil, err
			}
		}
		if r.resolved() {
			r.adviseTrust()
			return r.result(true), nil
		}
		if stop = cmp.Or(stop, ctx.Err()); stop != nil {
			return r.result(true), stop
		}
		r.report()
		switch stop = r.recoverFrom(r.round(ctx)); {
		case errors.Is(stop, node.ErrSource):
			return r.result(true), stop // with the windows from before the source failed
		case stop != nil && !errors.Is(stop, ErrBudgetSpent) && ctx.Err() == nil:
			return nil, stop
		}
	}
}

// contradiction is the place of a block whose rows belie its summary.
type contradiction string

func (c contradiction) Error() string { return string(c) + " contradicts its statistics" }

func (c contradiction) note() string {
	return c.Error() + ", so all were set aside and every block is read"
}

// recoverFrom starts afresh, in another way, after the errors that call for it.
func (r *run) recoverFrom(err error) error {
	isCrowded := errors.Is(err, errCrowded)
	if c, ok := errors.AsType[contradiction](err); ok {
		r.notes = append(r.notes, c.note())
		r.Survey, r.Plan = NewSurvey(r.Tree, r.Program, Scanning), nil
	} else if !isCrowded {
		return err
	}
	for i, m := range r.measures {
		r.measures[i] = m.successor(isCrowded)
	}
	return r.start()
}

// grace is how long a stopped run may take to bring its windows up to date.
const grace = 200 * time.Millisecond

func (r *run) update(ctx context.Context) error {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	for _, m := range r.measures {
		if err := m.update(later); err != nil && later.Err() == nil {
			return err
		}
	}
	return nil
}

func (r *run) resolved() bool {
	return !slices.ContainsFunc(r.measures, func(m measure) bool { return !m.resolved() })
}

// assignBlocks finds the groups of the blocks that are new, and has the measures take stock of all.
func (r *run) assignBlocks() (err error) {
	r.states = slices.Grow(r.states, len(r.blocks)-len(r.states))
	for i := len(r.states); i < len(r.blocks); i++ {
		b := &r.blocks[i]
		state := blockState{scope: vector.Scope{Filter: b.filter, Mixed: b.Mixed, Constant: b.constant, Summaries: b.summaries}}
		if !b.Excluded {
			if state.scope.Keys, state.group, err = r.numberKeys(b); err != nil {
				return err
			}
		}
		r.states = append(r.states, state)
		if !b.Excluded && !b.Mixed {
			r.group(state.group)
		}
	}
	for _, m := range r.measures {
		m.assign()
	}
	return nil
}

// numberKeys returns the numbers of the keys that are the same in all of a block's rows, and its group if all are.
func (r *run) numberKeys(b *Block) (numbers []int32, group int32, err error) {
	numbers = make([]int32, len(b.keys))
	for key, summary := range b.keys {
		if cell, isFixed := vector.Only(summary, b.Rows); isFixed && err == nil {
			numbers[key], err = r.grouper.Number(key, cell)
		}
	}
	if !b.Mixed && err == nil {
		group, err = r.grouper.Join(numbers)
	}
	return numbers, group, err
}

func (r *run) group(number int32) *Group {
	g := at(&r.groups, number)
	if *g == nil {
		*g = &Group{Cells: r.grouper.Cells(number), number: number}
		r.arrived = append(r.arrived, *g)
	}
	return *g
}

// list notes that a group has a row.
func (r *run) list(number int32) { r.group(number).listed = true }

// at returns the element for a group, and makes space for it.
func at[T any](byGroup *[]T, number int32) *T {
	if more := int(number) + 1 - len(*byGroup); more > 0 {
		*byGroup = append(*byGroup, make([]T, more)...)
	}
	return &(*byGroup)[number]
}

// get returns the element for a group, or the zero one.
func get[T any](byGroup []T, number int32) (element T) {
	if int(number) < len(byGroup) {
		return byGroup[number]
	}
	return element
}

// allGroups returns the groups in the order of their keys, which unlike their
// numbers does not depend on timing.
func (r *run) allGroups() []*Group {
	if len(r.sorted) < len(r.arrived) {
		r.sorted = append(r.sorted, r.arrived[len(r.sorted):]...)
		slices.SortFunc(r.sorted, func(a, b *Group) int { return slices.CompareFunc(a.Cells, b.Cells, vector.Cell.Compare) })
	}
	return r.sorted
}
