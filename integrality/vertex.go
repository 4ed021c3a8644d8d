package integrality

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/model"
)

// The work allowed for a rank: about a second, and a few passes over the matrix.
const (
	rankSteps           = 1 << 26
	rankStepsPerNonzero = 16
)

// CheckVertex demands that x be a vertex of the linear relaxation of p.
// Otherwise its [*Error] names a variable that can move both ways.
func CheckVertex(ctx context.Context, p *model.Linear, x []float64) error {
	if err := p.Validate(); err != nil {
		return err
	}
	at, err := checkFeasible(ctx, p.Relaxed(), x, nil)
	if err != nil {
		return err
	}
	verdict, movable := at.isVertex(ctx)
	switch {
	case verdict == Yes:
		return nil
	case verdict == No:
		return reject(Vertex, none, movable, "the tight constraints leave %s, at %v, free to move both ways", p.VarName(movable), x[movable])
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return reject(Vertex, none, none, "the rank of the tight constraints takes too long to find")
}

// isVertex decides whether the point is a vertex: whether, within the active
// rows, the columns of the variables at neither bound are linearly independent.
// With No it returns a variable that takes part in a dependence.
func (at *point) isVertex(ctx context.Context) (Verdict, int) {
	variables, columns := at.interiorColumns()
	if len(variables) == 0 {
		return Yes, none
	}
	if differenced := at.differenceRows(columns); countNonzeros(differenced) < countNonzeros(columns) {
		columns = differenced
	}
	limit := effort.New(ctx, rankSteps+rankStepsPerNonzero*int64(countNonzeros(columns)))
	e := elimination{vectors: columns}
	if !e.run(limit, len(at.rows)) {
		return Unknown, none
	}
	independent := make([]bool, len(variables))
	for _, pivot := range e.pivots {
		independent[pivot.vector] = true
	}
	if k := slices.Index(independent, false); k >= 0 {
		return No, variables[k]
	}
	return Yes, none
}

// interiorColumns returns the variables that are at neither bound, and the
// column of each within the active rows.
func (at *point) interiorColumns() (variables []int, columns [][]cell) {
	position := make([]int32, len(at.x))
	for j, active := range at.columns {
		if active == inactive {
			position[j] = int32(len(variables))
			variables = append(variables, j)
		}
	}
	if len(variables) == 0 {
		return nil, nil
	}
	columns = make([][]cell, len(variables))
	for i, r := range at.p.Rows {
		if at.rows[i] == inactive {
			continue
		}
		for _, t := range r.Terms {
			if at.columns[t.Var] == inactive && t.Coef != 0 {
				k := position[t.Var]
				columns[k] = append(columns[k], cell{int32(i), toResidue(t.Coef)})
			}
		}
	}
	return variables, columns
}

// differenceRows subtracts from each active row the one before it. That keeps
// the rank, and leaves of a run of equal entries only its two ends.
func (at *point) differenceRows(columns [][]cell) [][]cell {
	nextActive := make([]int32, len(at.rows))
	following := int32(none)
	for i, active := range slices.Backward(at.rows) {
		nextActive[i] = following
		if active != inactive {
			following = int32(i)
		}
	}
	differenced := make([][]cell, len(columns))
	for k, column := range columns {
		for n, c := range column {
			change := c.value
			if n > 0 && nextActive[column[n-1].index] == c.index {
				change = change.plus(column[n-1].value.negated())
			}
			if change != 0 {
				differenced[k] = append(differenced[k], cell{c.index, change})
			}
			next := nextActive[c.index]
			runGoesOn := n+1 < len(column) && column[n+1].index == next
			if next != none && !runGoesOn {
				differenced[k] = append(differenced[k], cell{next, c.value.negated()})
			}
		}
	}
	return differenced
}

func countNonzeros(vectors [][]cell) (count int) {
	for _, vector := range vectors {
		count += len(vector)
	}
	return count
}
