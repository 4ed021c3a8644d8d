package gonum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// pivotTolerance is the size up to which a pivot is taken for zero.
const pivotTolerance = 1e-11

// A basis solves for the basic variables of Ax − s = 0. Variable j is column j,
// and variable columns+i is the activity s[i] of row i.
//
// A basic activity just follows from x, so only the kernel is factorised: the
// square part of A in the basic columns and the nonbasic rows.
type basis struct {
	p             *driver.Problem
	rows, columns []int // of the kernel
	factors       mat.Dense
	pivots        []int
}

// factorise reports whether the variables marked as basic are independent.
func (b *basis) factorise(isBasic func(variable int) bool) bool {
	rows, columns := b.p.Dims()
	b.rows, b.columns = b.rows[:0], b.columns[:0]
	position := make([]int, rows)
	for i := range rows {
		position[i] = -1
		if !isBasic(columns + i) {
			position[i] = len(b.rows)
			b.rows = append(b.rows, i)
		}
	}
	for j := range columns {
		if isBasic(j) {
			b.columns = append(b.columns, j)
		}
	}
	size := len(b.rows)
	if size == 0 || size != len(b.columns) {
		return size == len(b.columns)
	}
	b.factors.Reset()
	b.factors.ReuseAs(size, size)
	for c, j := range b.columns {
		indices, values := b.p.Column(j)
		for k, i := range indices {
			if position[i] >= 0 {
				b.factors.Set(position[i], c, values[k])
			}
		}
	}
	b.pivots = make([]int, size)
	lapack64.Getrf(b.factors.RawMatrix(), b.pivots)
	for k := range size {
		if pivot := b.factors.At(k, k); math.IsNaN(pivot) || math.Abs(pivot) <= pivotTolerance {
			return false
		}
	}
	return true
}

// complete changes the basic variables of z so that Ax − s = 0. A second call is a
// step of iterative refinement.
func (b *basis) complete(z []float64) {
	rows, columns := b.p.Dims()
	residual := make([]float64, rows) // Ax − s
	add := func(j int, amount float64) {
		if amount != 0 {
			indices, values := b.p.Column(j)
			for k, i := range indices {
				residual[i] += values[k] * amount
			}
		}
	}
	for j := range columns {
		add(j, z[j])
	}
	step := make([]float64, len(b.rows))
	for r, i := range b.rows {
		step[r] = z[columns+i] - residual[i]
	}
	b.solve(step)
	for c, j := range b.columns {
		z[j] += step[c]
		add(j, step[c])
	}
	for _, i := range b.rows {
		residual[i] = z[columns+i]
	}
	copy(z[columns:], residual)
}

// reducedCosts returns the cost of each variable with the basic ones following
// it. That of a row's activity is the row's dual.
func (b *basis) reducedCosts(cost []float64) []float64 {
	_, columns := b.p.Dims()
	reduced := make([]float64, len(cost))
	y := reduced[columns:]
	for i := range y {
		y[i] = -cost[columns+i] // zero unless the activity is basic
	}
	price := func(j int) float64 {
		indices, values := b.p.Column(j)
		rest := cost[j]
		for k, i := range indices {
			rest -= values[k] * y[i]
		}
		return rest
	}
	step := make([]float64, len(b.rows))
	for range 2 { // the second pass refines the first
		for c, j := range b.columns {
			step[c] = price(j)
		}
		b.solveTransposed(step)
		for r, i := range b.rows {
			y[i] += step[r]
		}
	}
	for j := range columns {
		reduced[j] = price(j)
	}
	return reduced
}

// solve overwrites v with the kernel's inverse times v.
func (b *basis) solve(v []float64) {
	if len(v) == 0 {
		return
	}
	for k, pivot := range b.pivots {
		v[k], v[pivot] = v[pivot], v[k]
	}
	lower, upper := b.triangles()
	blas64.Trsv(blas.NoTrans, lower, vector(v))
	blas64.Trsv(blas.NoTrans, upper, vector(v))
}

// solveTransposed overwrites v with v times the kernel's inverse.
func (b *basis) solveTransposed(v []float64) {
	if len(v) == 0 {
		return
	}
	lower, upper := b.triangles()
	blas64.Trsv(blas.Trans, upper, vector(v))
	blas64.Trsv(blas.Trans, lower, vector(v))
	for k, pivot := range slices.Backward(b.pivots) {
		v[k], v[pivot] = v[pivot], v[k]
	}
}

func (b *basis) triangles() (lower, upper blas64.Triangular) {
	raw := b.factors.RawMatrix()
	lower = blas64.Triangular{Uplo: blas.Lower, Diag: blas.Unit, N: raw.Rows, Stride: raw.Stride, Data: raw.Data}
	upper = lower
	upper.Uplo, upper.Diag = blas.Upper, blas.NonUnit
	return lower, upper
}

func vector(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Inc: 1, Data: v} }
