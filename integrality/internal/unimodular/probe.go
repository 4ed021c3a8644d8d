package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

const (
	// leastProbedLines is the size below which the complete search is quicker.
	leastProbedLines = 48

	// The probe's first allowance, in passes over the matrix. A part of a sum gets
	// less, since there may be many and the sum has been probed.
	headStartPasses       = 1024
	headStartPassesInPart = 16

	// thinningBatches is the most batches that an obstruction is split into, to
	// delete one. To make it minimal would take longer than it saves.
	thinningBatches = 12
)

// probe looks for a small violator in a large matrix, which the complete search
// would refute only by trying every separation.
//
// A matrix that is nearly a network matrix has its fault in each set of columns
// that is no network matrix. The probe thins such a set to a small one, its core,
// and decides ever larger neighbourhoods of that. By turns it does the same for the
// transpose. When those are used up, it repeats Camion's test from other rows.
//
// After a head start it may take as many steps as the complete search has taken,
// and so about doubles the time where it finds nothing.
type probe struct {
	*search
	m         *ternary.Matrix
	cores     Lines   // of rows for the transpose, and of columns for the matrix
	isThinned [2]bool // by axis
	extra     [2]int  // by axis: how many lines the next neighbourhood adds to the core
	turn      ternary.Axis

	headStart    int64
	start, spent int64 // the search's steps before the probe was made, and the probe's own
	needed       int64 // the least allowance with which it is worth going on
}

func (s *search) newProbe(m *ternary.Matrix, obstructions Lines, from origin) *probe {
	passes := int64(headStartPassesInPart)
	if from == anyMatrix {
		passes = headStartPasses
	}
	return &probe{
		search: s, m: m, cores: obstructions, turn: ternary.Column,
		headStart: passes * int64(m.Size()), start: s.limit.Spent(),
	}
}

// catchUp lets the probe take its turn, and returns a violator or nothing. The probe
// and the complete search share the time equally, as two interleaved algorithms do:
// the probe may spend what the other has spent so far, less its own steps.
//
// A step that this allowance cuts short is lost, and starts again next time. So the
// probe then waits until its allowance has doubled, which keeps all lost work below
// that of the attempt that succeeds.
func (p *probe) catchUp() (violator Lines) {
	if p.m.Count(ternary.Row)+p.m.Count(ternary.Column) < leastProbedLines {
		return Lines{}
	}
	for violator.IsEmpty() {
		before := p.limit.Spent()
		spentBySearch := before - p.start - p.spent
		allowance := spentBySearch - p.spent
		step := func() { violator = p.oddHole(p.m) }
		if p.hasMore(ternary.Row) || p.hasMore(ternary.Column) {
			allowance += p.headStart // which only neighbourhoods get
			step = func() { violator = p.nextNeighbourhood() }
		}
		if allowance <= p.needed {
			break
		}
		finished := p.limit.Within(allowance, step)
		p.spent += p.limit.Spent() - before
		if !finished {
			p.needed = 2 * allowance
			break
		}
	}
	return violator
}

// hasMore reports whether the next neighbourhood along an axis is small enough:
// at most half of the matrix.
func (p *probe) hasMore(axis ternary.Axis) bool {
	return !p.isThinned[axis] || 2*(len(p.cores[axis])+p.extra[axis]) <= p.m.Count(axis)
}

// nextNeighbourhood takes a step along the axis whose turn it is. If the limit cuts
// that short, it is taken again later.
func (p *probe) nextNeighbourhood() Lines {
	axis, m := p.turn, p.m
	p.turn = axis.Other()
	if axis == ternary.Row {
		m = m.Transpose()
	}
	if !p.isThinned[axis] {
		core := p.thinObstruction(m, p.cores[axis])
		if core == nil {
			return Lines{}
		}
		p.cores[axis], p.isThinned[axis] = core, true
	}
	if !p.hasMore(axis) {
		return Lines{}
	}
	lines := withRows(m, neighbourhood(m, p.cores[axis], p.extra[axis]))
	if axis == ternary.Row {
		lines = lines.transpose()
	}
	decomposition, violator := p.decompose(p.submatrix(p.m, lines), anyMatrix)
	if decomposition != nil {
		p.extra[axis] += len(p.cores[axis]) + p.extra[axis] // which doubles the neighbourhood
	}
	return lines.pick(violator)
}

// thinObstruction deletes most of some columns that are no network matrix, so that
// the rest are none either. It returns nil if the limit is exceeded.
func (s *search) thinObstruction(m *ternary.Matrix, columns []int32) []int32 {
	findObstruction := func(sub *ternary.Matrix) Lines {
		_, obstruction := network.Realize(s.limit, sub)
		return withRows(sub, obstruction)
	}

	// Started from the column that did not fit, the realisation fails sooner. That
	// is repeated for as long as it halves the columns.
	for halved := true; halved; {
		lines := withRows(m, slices.Clone(columns))
		slices.Reverse(lines[ternary.Column])
		fewer := lines.pick(findObstruction(s.submatrix(m, lines)))[ternary.Column]
		if s.limit.Exceeded() {
			return nil
		}
		halved = 2*len(fewer) <= len(columns)
		columns = fewer
	}

	// A batch of neighbouring columns would cut a long cycle that a random one spares.
	s.random.Shuffle(len(columns), func(a, b int) { columns[a], columns[b] = columns[b], columns[a] })
	thinning := shrinking{axes: []ternary.Axis{ternary.Column}, mostBatches: thinningBatches, findFault: findObstruction}
	return s.shrink(m, withRows(m, columns), thinning)[ternary.Column]
}

// withRows returns some columns, with the rows in which they have nonzeros.
func withRows(m *ternary.Matrix, columns []int32) Lines {
	lines := Lines{ternary.Column: columns}
	seen := make([]bool, m.Count(ternary.Row))
	for _, j := range columns {
		for _, e := range m.Lines[ternary.Column][j] {
			if !seen[e.Index] {
				seen[e.Index] = true
				lines[ternary.Row] = append(lines[ternary.Row], e.Index)
			}
		}
	}
	return lines
}

// neighbourhood returns some columns of a connected matrix and so many of the
// nearest others. The rows at one distance give a column each by turns, so that
// no long row supplies them all.
func neighbourhood(m *ternary.Matrix, core []int32, extra int) []int32 {
	columns := slices.Clone(core)
	taken := make([]bool, m.Count(ternary.Column))
	for _, j := range core {
		taken[j] = true
	}
	unread := slices.Clone(m.Lines[ternary.Row])
	var rows []int32
	for outermost := 0; len(columns) < len(core)+extra; {
		if len(rows) == 0 {
			rows = withRows(m, columns[outermost:])[ternary.Row]
			outermost = len(columns)
		}
		i := rows[0]
		rows = rows[1:]
		if len(unread[i]) == 0 {
			continue
		}
		if j := unread[i][0].Index; !taken[j] {
			taken[j] = true
			columns = append(columns, j)
		}
		unread[i] = unread[i][1:]
		rows = append(rows, i)
	}
	return columns
}
