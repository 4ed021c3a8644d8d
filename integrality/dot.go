package integrality

import "math"

// dot adds up products as if in twice the working precision (Ogita, Rump and
// Oishi's Dot2), so that large terms cancel without swallowing small ones. The
// sum is high + low.
type dot struct{ high, low float64 }

func (d *dot) add(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing
	productError := math.FMA(a, b, -product)
	total := d.high + product
	absorbed := total - d.high
	sumError := (d.high - (total - absorbed)) + (product - absorbed)
	d.low += sumError + productError
	d.high = total
}

func (d dot) value() float64 { return d.high + d.low }

// minus returns the sum less x, which may be infinite.
func (d dot) minus(x float64) float64 { return (d.high - x) + d.low }

// roundedSum is a sum of products in floating point that bounds its own error.
type roundedSum struct {
	dot
	magnitude  float64 // Σ |term|
	fractional float64 // Σ |term|, over the terms with a factor that is not an integer
}

func (s *roundedSum) add(a, b float64) {
	if a == 0 || b == 0 {
		return
	}
	s.dot.add(a, b)
	size := max(math.Abs(a*b), subnormalError)
	s.magnitude += size
	if !isInteger(a) || !isInteger(b) {
		s.fractional += size
	}
}

// errorBound bounds the distance to the sum of the products of the decimals.
func (s *roundedSum) errorBound() float64 {
	if s.fractional == 0 && isInteger(s.magnitude) {
		return 0
	}
	return roundoff * s.magnitude
}

// bounds encloses the sum of the products of the decimals.
func (s *roundedSum) bounds() (least, greatest float64) {
	return s.value() - s.errorBound(), s.value() + s.errorBound()
}

// noise is the size up to which the sum of a solver's numbers may stand for zero.
func (s *roundedSum) noise() float64 { return dualTolerance*s.fractional + s.errorBound() }

// significant returns the sum, or 0 if it may stand for that.
func (s *roundedSum) significant() float64 {
	if math.Abs(s.value()) <= s.noise() {
		return 0
	}
	return s.value()
}
