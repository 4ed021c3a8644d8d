package prove

import (
	"maps"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/effort"
)

type entry struct {
	index int
	value *big.Rat
}

// factors is a sparse Gaussian elimination in fractions. Once its limit is exceeded, results are void.
type factors struct {
	limit *effort.Limit
	steps []elimination
}

type elimination struct {
	row, column int
	pivot       *big.Rat
	rest        []entry // of the pivot's row, by column
	multiples   []entry // of that row, by the row that they were taken from
}

// factorize returns nil unless the columns are a regular matrix of that size. Fractions need no
// stable pivot, so each is in the shortest row of the shortest column.
func factorize(limit *effort.Limit, columns [][]entry, size int) *factors {
	if len(columns) != size {
		return nil
	}
	rows, rowsOf := make([]map[int]*big.Rat, size), make([][]int, size)
	for i := range rows {
		rows[i] = map[int]*big.Rat{}
	}
	remaining := make([]int, size)
	for j, column := range columns {
		for _, e := range column {
			rows[e.index][j], rowsOf[j] = e.value, append(rowsOf[j], e.index)
		}
		remaining[j] = j
	}
	f := &factors{limit: limit}
	for len(remaining) > 0 && limit.Spend(len(remaining)) {
		j := slices.MinFunc(remaining, func(a, b int) int { return len(rowsOf[a]) - len(rowsOf[b]) })
		if len(rowsOf[j]) == 0 {
			return nil
		}
		remaining = without(remaining, j)
		i := slices.MinFunc(rowsOf[j], func(a, b int) int { return len(rows[a]) - len(rows[b]) })
		step := elimination{row: i, column: j, pivot: rows[i][j]}
		for _, k := range slices.Sorted(maps.Keys(rows[i])) {
			if rowsOf[k] = without(rowsOf[k], i); k != j {
				step.rest = append(step.rest, entry{k, rows[i][k]})
			}
		}
		for _, other := range rowsOf[j] {
			multiple := new(big.Rat).Quo(rows[other][j], step.pivot)
			step.multiples = append(step.multiples, entry{other, multiple})
			delete(rows[other], j)
			for _, e := range step.rest {
				value := new(big.Rat)
				if old := rows[other][e.index]; old != nil {
					value.Set(old)
				} else {
					rowsOf[e.index] = append(rowsOf[e.index], other)
				}
				subtractProduct(limit, value, multiple, e.value)
				if rows[other][e.index] = value; value.Sign() == 0 {
					delete(rows[other], e.index)
					rowsOf[e.index] = without(rowsOf[e.index], other)
				}
			}
		}
		f.steps = append(f.steps, step)
	}
	return f
}

func without(list []int, element int) []int {
	at := slices.Index(list, element)
	return slices.Delete(list, at, at+1)
}

// solve returns x with Bx = b, and uses b up.
func (f *factors) solve(b []*big.Rat) []*big.Rat {
	for _, step := range f.steps {
		subtractMultiple(f.limit, b, b[step.row], step.multiples)
	}
	x := zeros(len(b))
	for _, step := range slices.Backward(f.steps) {
		subtractProducts(f.limit, b[step.row], step.rest, x)
		x[step.column].Quo(b[step.row], step.pivot)
	}
	return x
}

// solveTransposed returns y with yB = c, and uses c up.
func (f *factors) solveTransposed(c []*big.Rat) []*big.Rat {
	y := zeros(len(c))
	for _, step := range f.steps {
		subtractMultiple(f.limit, c, y[step.row].Quo(c[step.column], step.pivot), step.rest)
	}
	for _, step := range slices.Backward(f.steps) {
		subtractProducts(f.limit, y[step.row], step.multiples, y)
	}
	return y
}

func zeros(n int) []*big.Rat {
	values, pointers := make([]big.Rat, n), make([]*big.Rat, n)
	for k := range values {
		pointers[k] = &values[k]
	}
	return pointers
}

// subtractProduct takes a·b from z. Its price is that of a greatest common divisor.
func subtractProduct(limit *effort.Limit, z, a, b *big.Rat) {
	if a.Sign() == 0 || b.Sign() == 0 {
		return
	}
	words := 1 + (z.Num().BitLen()+a.Num().BitLen()+b.Num().BitLen()+a.Denom().BitLen())/64
	if limit.Spend(words * (stepsPerFraction + words)) {
		z.Sub(z, new(big.Rat).Mul(a, b))
	}
}

func subtractMultiple(limit *effort.Limit, dense []*big.Rat, multiple *big.Rat, entries []entry) {
	for _, e := range entries {
		subtractProduct(limit, dense[e.index], multiple, e.value)
	}
}

func subtractProducts(limit *effort.Limit, z *big.Rat, entries []entry, dense []*big.Rat) {
	for _, e := range entries {
		subtractProduct(limit, z, e.value, dense[e.index])
	}
}
