package integrality

import (
	"math"
	"math/big"

	"github.com/pindown-opt/pindown/model"
)

// CheckIntervalRay verifies that an interval problem has no solution. The ray
// has a whole multiplier for each row, negative only on equality rows; the
// rows so combined must demand more than the columns can supply.
func CheckIntervalRay(p *model.Interval, ray []float64) error {
	if err := checkRuns(p); err != nil {
		return err
	}
	if len(ray) != len(p.Demand) {
		return reject(Shape, none, none, "%d multipliers for %d rows", len(ray), len(p.Demand))
	}
	var shortage, a, b big.Int
	potential := make([]int64, len(ray)+1)
	for i, y := range ray {
		if y != math.Trunc(y) || math.Abs(y) > math.MaxInt32 || y < 0 && !p.IsEqual(i) {
			return reject(Duality, i, none, "row %d cannot have the multiplier %v", i, y)
		}
		potential[i+1] = potential[i] + int64(y)
		shortage.Add(&shortage, a.Mul(a.SetInt64(int64(y)), b.SetInt64(p.Demand[i])))
	}
	for j, c := range p.Columns {
		if gain := potential[c.To] - potential[c.From]; gain > 0 {
			shortage.Sub(&shortage, a.Mul(a.SetInt64(gain), b.SetInt64(p.UpperOf(j)*p.WeightOf(j))))
		}
	}
	if shortage.Sign() <= 0 {
		return reject(Duality, none, none, "the multipliers do not show the rows to conflict")
	}
	return nil
}
