// Package unimodular decides whether a matrix of 0 and ±1 is totally unimodular.
//
// By Seymour's theorem, every totally unimodular matrix is built by 1-, 2- and
// 3-sums from network matrices, their transposes, and one matroid of ten
// elements, R10. [Decide] takes a matrix apart accordingly, in the steps of Walter
// and Truemper ("Implementation of a Unimodularity Test", Mathematical
// Programming Computation, 2013):
//
//  1. Series-parallel reduction removes unit and duplicate lines (reduce.go).
//  2. What is left falls into connected blocks, which is a 1-sum.
//  3. A block may be a network matrix or the transpose of one (package network).
//  4. If not, its signs must be those of Camion's algorithm (camion.go).
//  5. It may then be R10 (forms.go).
//  6. If not, it must have a 2- or 3-separation (separation.go). It is then the sum
//     of two smaller matrices (sum.go), and each of those is decided in turn.
//
// A step that fails names a violator: a submatrix that is not totally unimodular.
// Lines are deleted from it until it is minimal (minimal.go). Steps 4 and 6 are
// slow to refute a large matrix, so a search for a small violator runs beside them
// (probe.go).
//
// Nothing here is trusted. Package integrality verifies either answer.
package unimodular

import (
	"math/rand/v2"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// none stands for no line.
const none = -1

// Decomposition shows a matrix to be totally unimodular. It and its pieces mean
// what their namesakes in package integrality do, which documents them.
type Decomposition struct {
	Removed []Removal
	Blocks  []Block
}

// Removal is a line that has at most one nonzero left, or that repeats its twin.
type Removal struct {
	Axis        ternary.Axis
	Index, Twin int32
}

// Block is a submatrix of a known form.
type Block struct {
	Form    Form
	Lines   Lines
	Negated Lines            // for runs and colours
	Arcs    [2][]network.Arc // for networks: one for each of Lines
	Sum     *Sum
}

// Form is a reason for a block to be totally unimodular.
type Form int

// The forms.
const (
	ColumnRuns Form = iota
	RowRuns
	RowColours
	ColumnColours
	Network
	TransposedNetwork
	R10
	TwoSum
	ThreeSum
)

// Sum is a 2-sum or a 3-sum.
type Sum struct {
	Pivot [2]int32 // by axis; none if there is no pivot
	Sign  int8     // 0 in a 2-sum
	Parts [2]Part
}

// Part is one term of a sum.
type Part struct {
	Lines                   Lines
	MarkerColumn, MarkerRow []int8 // over the part's rows, and over its columns; or nil
	Decomposition
}

// Decide returns the decomposition of a totally unimodular matrix. Of any other
// it returns a minimal violator: a square submatrix with the determinant ±2, all
// of whose own submatrices are totally unimodular. It returns neither if the
// limit is exceeded.
func Decide(limit *effort.Limit, m *ternary.Matrix) (*Decomposition, Lines) {
	if block := evidentBlock(m); block != nil {
		return &Decomposition{Blocks: []Block{*block}}, Lines{}
	}
	s := newSearch(limit)
	decomposition, violator := s.decompose(m, anyMatrix)
	if decomposition == nil {
		return nil, s.minimalViolator(m, violator)
	}
	return decomposition, Lines{}
}

// Simplify restates the network blocks of m's decomposition as consecutive ones or
// two-colourings, where it can. That takes about as long as finding them did.
func (d *Decomposition) Simplify(limit *effort.Limit, m *ternary.Matrix) {
	s := newSearch(limit)
	for k := range d.Blocks {
		s.simplifyForm(m, &d.Blocks[k])
	}
}

// search holds what the steps share. Once its limit is exceeded, each of them
// returns as if it had found nothing.
type search struct {
	limit    *effort.Limit
	random   *rand.Rand // with a fixed seed, so that the evidence is the same each time
	position []int32    // scratch for submatrix; zero between uses
}

func newSearch(limit *effort.Limit) *search {
	return &search{limit: limit, random: rand.New(rand.NewPCG(1, 1))}
}

// origin says where a matrix comes from, and so which steps it can skip.
type origin int

const (
	// anyMatrix takes every step.
	anyMatrix origin = iota

	// A part of a sum skips Camion's algorithm. That is never needed for a right
	// verdict, and once a matrix has passed, it seldom finds fault with a part.
	partOfTwoSum

	// A part of a 3-sum also has no 2-separation once it is reduced, since the sum
	// has none.
	partOfThreeSum
)

// decompose returns a decomposition, or else a violator that need not be minimal.
func (s *search) decompose(m *ternary.Matrix, from origin) (*Decomposition, Lines) {
	r := newReducer(m)
	violator := r.run(s.limit)
	if !violator.IsEmpty() || s.limit.Exceeded() {
		return nil, violator
	}
	decomposition := &Decomposition{Removed: r.removals}
	for _, lines := range components(m, r.removed) {
		block, violator := s.decideBlock(s.submatrix(m, lines), from)
		if block == nil {
			return nil, lines.pick(violator)
		}
		decomposition.Blocks = append(decomposition.Blocks, block.within(lines))
	}
	return decomposition, Lines{}
}

// decideBlock decides a connected matrix that has no unit or duplicate line.
func (s *search) decideBlock(m *ternary.Matrix, from origin) (*Block, Lines) {
	block, obstructions := s.networkBlock(m)
	if block != nil || s.limit.Exceeded() {
		return block, Lines{}
	}
	probe := s.newProbe(m, obstructions, from)
	isR10 := hasR10Support(m)
	if from == anyMatrix || isR10 {
		violator := s.checkSigns(m, probe)
		if !violator.IsEmpty() || s.limit.Exceeded() {
			return nil, violator
		}
	}
	if isR10 {
		return &Block{Form: R10, Lines: allLines(m)}, Lines{}
	}

	kinds := []separationKind{twoSeparation, threeSeparation}
	if from == partOfThreeSum {
		kinds = kinds[1:]
	}
	graph := s.newFundamentalGraph(m)
	for _, kind := range kinds {
		near, violator := s.separate(graph, kind, probe)
		switch {
		case near != nil:
			return s.decideSum(m, graph.sides(near), kind)
		case !violator.IsEmpty() || s.limit.Exceeded():
			return nil, violator
		}
	}
	return nil, allLines(m) // Seymour's theorem leaves no other case
}

// checkSigns runs Camion's test, and returns a violator or nothing. The test takes
// up to a pass for each row, so unless it ends within a few, the probe goes first.
func (s *search) checkSigns(m *ternary.Matrix, probe *probe) (violator Lines) {
	const fewPasses = 16
	finished := s.limit.Within(fewPasses*int64(m.Size()), func() { violator = s.oddHole(m) })
	if violator.IsEmpty() {
		violator = probe.catchUp()
	}
	if violator.IsEmpty() && !finished {
		violator = s.oddHole(m)
	}
	return violator
}

// separate returns the near side of a separation, or a violator that the probe finds
// meanwhile, or neither. It guesses for a share of the time that it would take to
// try everything, and only then does that.
func (s *search) separate(g *fundamentalGraph, kind separationKind, probe *probe) (near []int32, violator Lines) {
	const guessingShare = 0.25
	if !g.hasRoomFor(kind) {
		return nil, Lines{}
	}
	for steps := int64(g.m.Size()); float64(steps) < guessingShare*g.exhaustiveSteps(kind); steps *= 2 {
		s.limit.Within(steps, func() {
			for near == nil && !s.limit.Exceeded() {
				near = g.guess(kind)
			}
		})
		if near != nil || s.limit.Exceeded() {
			return near, Lines{}
		}
		violator := probe.catchUp()
		if !violator.IsEmpty() {
			return nil, violator
		}
	}
	return g.exhaust(kind), Lines{}
}

// within renumbers a block of a submatrix, which has the given lines of a matrix,
// as a block of that matrix.
func (b *Block) within(lines Lines) Block {
	b.Lines = lines.pick(b.Lines)
	b.Negated = lines.pick(b.Negated)
	if b.Sum == nil {
		return *b
	}
	for axis, index := range b.Sum.Pivot {
		if index != none {
			b.Sum.Pivot[axis] = lines[axis][index]
		}
	}
	for k := range b.Sum.Parts {
		b.Sum.Parts[k].Lines = lines.pick(b.Sum.Parts[k].Lines)
	}
	return *b
}
