package lu

import "math"

// Entry is a nonzero of a sparse row or column.
type Entry struct {
	Index int32
	Value float64
}

// negligible is the magnitude below which a result is taken for a cancellation. The
// matrix is scaled, so its entries are near 1.
const negligible = 1e-14

// cancelled stands for a sum of zero in a place that Index already lists.
const cancelled = 1e-100

// Vector is a dense array with a list of the places that may be nonzero.
type Vector struct {
	Values []float64
	Index  []int32

	// density is a running mean of the share of nonzeros that solves have left in it.
	// Each vector of the simplex method has one job, so this predicts the next result.
	density float64
}

// Reset makes the vector zero, with so many places.
func (v *Vector) Reset(size int) {
	switch {
	case len(v.Values) != size:
		v.Values = make([]float64, size)
	case len(v.Index) > size/4:
		clear(v.Values)
	default:
		for _, i := range v.Index {
			v.Values[i] = 0
		}
	}
	v.Index = v.Index[:0]
}

// Add adds x to place i.
func (v *Vector) Add(i int32, x float64) {
	old := v.Values[i]
	if old == 0 {
		v.Index = append(v.Index, i)
	}
	if x += old; x == 0 {
		x = cancelled
	}
	v.Values[i] = x
}

// AddMultiple adds factor times a sparse vector.
func (v *Vector) AddMultiple(factor float64, entries []Entry) {
	for _, e := range entries {
		v.Add(e.Index, factor*e.Value)
	}
}

// Dot returns the product with a sparse vector.
func (v *Vector) Dot(entries []Entry) (sum float64) {
	values := v.Values
	for _, e := range entries {
		sum += e.Value * values[e.Index]
	}
	return sum
}

// SquaredNorm returns the sum of the squares.
func (v *Vector) SquaredNorm() (sum float64) {
	for _, i := range v.Index {
		sum += v.Values[i] * v.Values[i]
	}
	return sum
}

// appendTo appends the entries that are not negligible.
func (v *Vector) appendTo(entries []Entry) []Entry {
	for _, i := range v.Index {
		if x := v.Values[i]; math.Abs(x) > negligible {
			entries = append(entries, Entry{i, x})
		}
	}
	return entries
}
