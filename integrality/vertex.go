package integrality

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// rankSteps is the work allowed for a rank, beyond a multiple of the nonzeros.
const rankSteps = 1 << 26

// CheckVertex demands that x be a vertex of the linear relaxation of p.
// Otherwise its [*Error] names a variable that can move both ways.
func CheckVertex(ctx context.Context, p *model.Linear, x []float64) error {
	if err := p.Validate(); err != nil {
		return err
	}
	at, err := locate(p.Relaxed(), x, nil)
	if err != nil {
		return err
	}
	switch verdict, loose := at.isVertex(ctx); {
	case verdict == Yes:
		return nil
	case verdict == No:
		return reject(Vertex, none, loose, "the tight constraints leave %s, at %v, free to move both ways", p.VarName(loose), x[loose])
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return reject(Vertex, none, none, "the rank of the tight constraints takes too long to find")
}

// tightColumns returns the variables that are strictly between their bounds,
// and the column of each within the tight rows.
func (at *point) tightColumns() (variables []int, columns [][]cell) {
	place := make([]int32, len(at.x))
	for j, touched := range at.columns {
		if touched == 0 {
			place[j] = int32(len(variables))
			variables = append(variables, j)
		}
	}
	columns = make([][]cell, len(variables))
	for i, r := range at.p.Rows {
		if at.rows[i] == 0 || len(variables) == 0 {
			continue
		}
		for _, t := range r.Terms {
			if at.columns[t.Var] == 0 && t.Coef != 0 {
				columns[place[t.Var]] = append(columns[place[t.Var]], cell{int32(i), toResidue(t.Coef)})
			}
		}
	}
	return variables, columns
}

// isVertex decides whether the tight columns are independent. With No it
// returns a variable that takes part in a dependence.
func (at *point) isVertex(ctx context.Context) (Verdict, int) {
	variables, columns := at.tightColumns()
	if len(variables) == 0 {
		return Yes, none
	}
	if ends := at.differences(columns); cellCount(ends) < cellCount(columns) {
		columns = ends
	}
	e := elimination{vectors: columns}
	if !e.run(&effort{ctx.Done(), rankSteps + 16*cellCount(columns)}, len(at.rows)) {
		return Unknown, none
	}
	used := make([]bool, len(variables))
	for _, pivot := range e.pivots {
		used[pivot.vector] = true
	}
	if k := slices.Index(used, false); k >= 0 {
		return No, variables[k]
	}
	return Yes, none
}

// differences subtracts from each tight row the one before it. That keeps the
// rank, and leaves of a run of equal entries only its two ends.
func (at *point) differences(columns [][]cell) [][]cell {
	next, following := make([]int32, len(at.rows)), int32(none)
	for i := len(at.rows) - 1; i >= 0; i-- {
		if next[i] = following; at.rows[i] != 0 {
			following = int32(i)
		}
	}
	ends := make([][]cell, len(columns))
	for k, column := range columns {
		for n, c := range column {
			change := c.value
			if n > 0 && next[column[n-1].index] == c.index {
				change = change.plus(column[n-1].value.negated())
			}
			if change != 0 {
				ends[k] = append(ends[k], cell{c.index, change})
			}
			if after := next[c.index]; after != none && (n+1 == len(column) || column[n+1].index != after) {
				ends[k] = append(ends[k], cell{after, c.value.negated()})
			}
		}
	}
	return ends
}

func cellCount(vectors [][]cell) (count int) {
	for _, vector := range vectors {
		count += len(vector)
	}
	return count
}
