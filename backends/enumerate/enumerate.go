// Package enumerate solves the problem of the k-th smallest or largest value in
// time poly(n) + 2^k·poly(k) (Theorem 4.2 of Feder et al., "Computing the Median
// with Uncertainty").
//
// Fewer than k columns end before the last row. It tries every choice of these
// special columns. The others differ only in where they start, so the best of
// them follow greedily. For a high rank the rows are taken in reverse.
package enumerate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/cover"
	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/model"
)

const (
	name = "enumerate"

	// maxSteps is some seconds of work, and allows any rank up to 24.
	maxSteps = 1 << 33
)

// New returns the backend. It refuses at once a problem with too many cases,
// which a rank within 24 of either end never has. It also refuses negative
// costs, weights, equations and upper bounds other than 1.
func New() backends.Backend { return solver{} }

type solver struct{ backends.IntervalOnly }

func (solver) Info() backends.Info {
	return backends.Info{Name: name, Summary: "the paper's 2^k enumeration; ranks near either end only", Special: true}
}

func (solver) SolveInterval(ctx context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	return cover.Solve(ctx, name, p, solve)
}

// column is a column that might be left out.
type column struct {
	model.Column
	index int32
}

func solve(ctx context.Context, p *model.Interval, slack []int64) (*backends.Result, error) {
	tightBefore := make([]int32, len(slack)+1) // the rows without slack before each row
	for i := range slack {
		tightBefore[i+1] = tightBefore[i]
		if slack[i] == 0 {
			tightBefore[i+1]++
		}
	}
	// Start from every column that is in a row. Those in a row without slack must stay.
	x := make([]float64, len(p.Columns))
	var optional []column
	for j, c := range p.Columns {
		if c.From < c.To {
			x[j] = 1
			if tightBefore[c.From] == tightBefore[c.To] {
				optional = append(optional, column{c, int32(j)})
			}
		}
	}
	if len(optional) == 0 {
		return &backends.Result{Status: backends.Optimal, X: x}, nil
	}
	special := orient(optional, slack)
	stepsPerCase := float64(len(slack)) * float64(slack[len(slack)-1]+1)
	if math.Ldexp(stepsPerCase, special) > maxSteps {
		return nil, fmt.Errorf("%w: %s would try 2^%d cases of %d rows; it is for ranks within about 24 of either end, and flow takes any rank",
			backends.ErrUnsupported, name, special, len(slack))
	}
	s, err := newSearch(ctx, optional, slack)
	if err != nil {
		return nil, err
	}
	status := backends.Optimal
	if !s.visit(0) {
		status = backends.Limit
	}
	for _, c := range s.incumbent {
		x[c.index] = 0
	}
	return &backends.Result{Status: status, X: x}, nil
}

// orient mirrors the problem if that leaves fewer special columns, and returns
// their number.
func orient(columns []column, slack []int64) int {
	rows := int32(len(slack))
	var endEarly, startLate int
	for _, c := range columns {
		if c.To < rows {
			endEarly++
		}
		if c.From > 0 {
			startLate++
		}
	}
	if startLate < endEarly {
		slices.Reverse(slack)
		for j, c := range columns {
			columns[j].From, columns[j].To = rows-c.To, rows-c.From
		}
	}
	return min(endEarly, startLate)
}

func newSearch(ctx context.Context, columns []column, slack []int64) (*search, error) {
	costliestFirst := make([]radix.Entry, len(columns))
	for j, c := range columns {
		costliestFirst[j] = radix.Entry{Key: -c.Cost, Ref: int32(j)}
	}
	if err := radix.Sort(ctx, costliestFirst); err != nil {
		return nil, err
	}
	s := &search{ctx: ctx, slack: slack, starting: make([][]column, len(slack)), capacity: make([]int64, len(slack))}
	for _, e := range costliestFirst {
		switch c := columns[e.Ref]; {
		case int(c.To) < len(slack):
			s.special = append(s.special, c)
		case int64(len(s.starting[c.From])) < slack[len(slack)-1]:
			s.starting[c.From] = append(s.starting[c.From], c)
		}
	}
	return s, nil
}
