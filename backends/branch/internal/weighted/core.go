package weighted

import (
	"math"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/backends/branch/internal/mip"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// rowTolerance is the violation, in units of demand, from which a row is added.
const rowTolerance = 1e-6

// coreOf states an interval problem for branch and cut.
func coreOf(p *model.Interval) mip.Core {
	vars := make([]model.Var, len(p.Columns))
	for j, c := range p.Columns {
		vars[j] = model.Var{Cost: c.Cost, Upper: float64(p.UpperOf(j)), Integer: true}
	}
	activity, units := runsum.New[float64](len(p.Demand)), make([]int64, len(vars))
	hasEquations := slices.Contains(p.Equal, true)
	return mip.Core{
		Classes:   weightClasses(p),
		Vars:      vars,
		Violated:  func(x []float64) []model.Row { return violatedRows(p, x, activity) },
		Dominates: func(a, b int) bool { return dominates(p, a, b, hasEquations) },
		Accepts: func(x []float64) bool {
			for j := range units {
				units[j] = int64(x[j])
			}
			return model.Meets(p, units)
		},
	}
}

// weightClasses returns a few of the weights, evenly spread, the least first.
func weightClasses(p *model.Interval) []float64 {
	const maxClasses = 4
	weights := slices.Compact(slices.Sorted(slices.Values(p.Weight)))
	classes := make([]float64, min(len(weights), maxClasses))
	for k := range classes {
		classes[k] = float64(weights[k*len(weights)/len(classes)])
	}
	return classes
}

// violatedRows returns the most violated row of each stretch of rows that x violates,
// since neighbours are much alike. It overwrites activity.
func violatedRows(p *model.Interval, x []float64, activity runsum.Differences[float64]) (rows []model.Row) {
	clear(activity)
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, x[j]*float64(p.WeightOf(j)))
	}
	worst, most := -1, rowTolerance
	for i, supply := range activity.Sums() {
		violation := float64(p.Demand[i]) - supply
		if p.IsEqual(i) {
			violation = math.Abs(violation)
		}
		if violation > most {
			worst, most = i, violation
		}
		if worst >= 0 && (violation <= rowTolerance || p.IsEqual(i) || i == len(p.Demand)-1) {
			rows = append(rows, strengthenedRow(p, worst))
			worst, most = -1, rowTolerance
		}
	}
	return rows
}

// strengthenedRow returns row i with the same integer solutions: no weight counts for more
// than the demand, and the weights' common divisor is taken out. An equation whose
// demand is no multiple of that becomes a row that nothing satisfies.
func strengthenedRow(p *model.Interval, i int) model.Row {
	row, demand := model.Row{Name: strconv.Itoa(i), Upper: math.Inf(1)}, p.Demand[i]
	var divisor int64
	for j, c := range p.Columns {
		if int(c.From) <= i && i < int(c.To) {
			weight := p.WeightOf(j)
			if !p.IsEqual(i) {
				weight = min(weight, max(demand, 1))
			}
			row.Terms, divisor = append(row.Terms, model.Term{Var: j, Coef: float64(weight)}), integer.GCD(divisor, weight)
		}
	}
	divisor = max(divisor, 1)
	for k := range row.Terms {
		row.Terms[k].Coef /= float64(divisor)
	}
	quotient := demand / divisor
	if quotient*divisor < demand {
		quotient++
	}
	row.Lower = float64(quotient)
	if p.IsEqual(i) {
		row.Upper = row.Lower
		if demand%divisor != 0 {
			row.Lower, row.Upper = math.Inf(-1), -1
		}
	}
	return row
}

// dominates reports whether a unit of column a can always replace a unit of
// column b at no more cost. Ties go to the earlier column, so this is a strict
// order, and some optimum uses b only if it uses all of a.
func dominates(p *model.Interval, a, b int, hasEquations bool) bool {
	ca, cb := p.Columns[a], p.Columns[b]
	weightA, weightB := p.WeightOf(a), p.WeightOf(b)
	if ca.From == cb.From && ca.To == cb.To && weightA == weightB {
		return ca.Cost < cb.Cost || (ca.Cost == cb.Cost && a < b)
	}
	if hasEquations {
		return false // a larger supply could break one
	}
	suppliesAsMuch := weightA >= weightB && ca.From <= cb.From && ca.To >= cb.To
	return suppliesAsMuch && ca.Cost <= cb.Cost
}
