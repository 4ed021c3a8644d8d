package integrality

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// This file looks for square submatrices whose determinant is ±2. Each search
// returns the lines of one, or nil.

// colour gives each line along an axis a sign, such that every crossing line
// with exactly two nonzeros gets one +1 and one −1. If that cannot be done it
// returns an odd cycle.
func (m *signMatrix) colour(a axis) (signs []int8, cycle []line) {
	type step struct{ from, through, depth int32 }
	signs, steps := make([]int8, len(m.lines[a])), make([]step, len(m.lines[a]))
	var queue []int32
	for root := range int32(len(signs)) {
		if signs[root] != 0 {
			continue
		}
		signs[root], queue = 1, append(queue[:0], root)
		for k := 0; k < len(queue); k++ {
			u := queue[k]
			for _, e := range m.lines[a][u] {
				pair := m.lines[a.other()][e.index]
				if len(pair) != 2 {
					continue
				}
				v, wanted := pair[0].index+pair[1].index-u, -signs[u]*pair[0].sign*pair[1].sign
				if signs[v] == 0 {
					signs[v], steps[v], queue = wanted, step{u, e.index, steps[u].depth + 1}, append(queue, v)
				}
				if signs[v] == wanted {
					continue
				}
				for u != v {
					if steps[u].depth < steps[v].depth {
						u, v = v, u
					}
					cycle, u = append(cycle, line{a, u}, line{a.other(), steps[u].through}), steps[u].from
				}
				return nil, append(cycle, line{a, u}, line{a.other(), e.index})
			}
		}
	}
	return signs, nil
}

// twoByTwo finds two rows that agree in one column and disagree in another.
func (m *signMatrix) twoByTwo(work *effort) []line {
	type meeting struct {
		row, column int32 // the row is counted from 1
		product     int8
	}
	met := make([]meeting, len(m.lines[rowAxis]))
	for i, row := range m.lines[rowAxis] {
		for _, e := range row {
			column := m.lines[columnAxis][e.index]
			if !work.spend(len(column)) {
				return nil
			}
			for _, f := range column {
				switch before := &met[f.index]; {
				case before.row != int32(i+1):
					*before = meeting{int32(i + 1), e.index, e.sign * f.sign}
				case before.product != e.sign*f.sign:
					return []line{{rowAxis, int32(i)}, {rowAxis, f.index}, {columnAxis, before.column}, {columnAxis, e.index}}
				}
			}
		}
	}
	return nil
}

// oddHole finds a chordless cycle whose entries add up to 2 modulo 4. Like
// Camion's signing, it adds one line at a time to a connected part, and follows
// shortest paths between the lines that the new one crosses.
func (m *signMatrix) oddHole(work *effort) []line {
	type visit struct {
		round       int
		from        int32
		sum, closes int8 // the entries since the last crossed line, and the new line's entry here
		added       bool
	}
	visits := newPerLine[visit](m)
	var queue []line
	for k, newest := range m.connected(line{rowAxis, 0}, newPerLine[bool](m)) {
		round, wanted := k+1, 0
		queue = queue[:0]
		for _, e := range m.at(newest) {
			if l := (line{newest.axis.other(), e.index}); visits.of(l).added {
				visits.of(l).closes = e.sign
				if wanted++; wanted == 1 {
					visits.of(l).round, queue = round, append(queue, l)
				}
			}
		}
		for head := 0; head < len(queue) && wanted > 1; head++ {
			u := queue[head]
			sum := visits.of(u).sum
			if closes := visits.of(u).closes; closes != 0 {
				sum = closes
			}
			if !work.spend(len(m.at(u))) {
				return nil
			}
			for _, e := range m.at(u) {
				l := line{u.axis.other(), e.index}
				v := visits.of(l)
				if !v.added || v.round == round {
					continue
				}
				v.round, v.from, v.sum, queue = round, u.index, (sum+e.sign)&3, append(queue, l)
				if v.closes == 0 {
					continue
				}
				if wanted--; (v.sum+v.closes)&3 != 0 {
					hole := []line{newest, l, u}
					for visits.of(u).closes == 0 {
						u = line{u.axis.other(), visits.of(u).from}
						hole = append(hole, u)
					}
					return hole
				}
			}
		}
		for _, e := range m.at(newest) {
			visits[newest.axis.other()][e.index].closes = 0
		}
		visits.of(newest).added = true
	}
	return nil
}

// maxWidth is the number of entries in a packed line.
const maxWidth = 64

// packed is a line as the sets of its +1 and −1 entries.
type packed struct{ plus, minus uint64 }

// everyMinor visits each nonsingular submatrix of the given lines, which lie
// along one axis, and the first maxWidth lines that cross them. If it finds
// nothing and effort is left, that part is totally unimodular.
func (m *signMatrix) everyMinor(work *effort, a axis, indices []int32) []line {
	var crossing []int32
	lines := make([]packed, len(indices), len(indices)*(min(len(indices), maxWidth)+2))
	for k, index := range indices {
		work.spend(len(m.lines[a][index]))
		for _, e := range m.lines[a][index] {
			bit := slices.Index(crossing, e.index)
			if bit < 0 && len(crossing) < maxWidth {
				bit, crossing = len(crossing), append(crossing, e.index)
			}
			if bit >= 0 && e.sign > 0 {
				lines[k].plus |= 1 << bit
			} else if bit >= 0 {
				lines[k].minus |= 1 << bit
			}
		}
	}
	var minor []line
	for _, pivot := range pivotAll(work, lines, ^uint64(0)) {
		minor = append(minor, line{a, indices[len(indices)-int(pivot.vector)]}, line{a.other(), crossing[pivot.index]})
	}
	return minor
}

// pivotAll tries each line as the first of a submatrix, with each of its
// nonzeros as the first that the submatrix holds, and goes on in the Schur
// complement. An entry of ±2 there is a determinant of ±2. It returns the
// pivots that led to one, with lines counted from the end. The spare capacity
// of lines is its stack.
func pivotAll(work *effort, lines []packed, allowed uint64) []position {
	for k, first := range lines[:max(len(lines)-1, 0)] {
		open := allowed
		for choices := (first.plus | first.minus) & allowed; choices != 0; choices &= choices - 1 {
			if !work.spend(len(lines) - k) {
				return nil
			}
			bit := choices & -choices
			open &^= bit
			pivot := position{vector: int32(len(lines) - k), index: int32(bits.TrailingZeros64(bit))}
			rest := lines[len(lines):]
			for h, l := range lines[k+1:] {
				if (l.plus|l.minus)&bit != 0 {
					add := first
					if (l.plus^first.plus)&bit == 0 {
						add = packed{first.minus, first.plus}
					}
					if two := (l.plus&add.plus | l.minus&add.minus) & open; two != 0 {
						return []position{pivot, {vector: pivot.vector - int32(h+1), index: int32(bits.TrailingZeros64(two))}}
					}
					l = packed{l.plus&^add.minus | add.plus&^l.minus, l.minus&^add.plus | add.minus&^l.plus}
				}
				rest = append(rest, l)
			}
			if found := pivotAll(work, rest, open); found != nil {
				return append(found, pivot)
			}
		}
	}
	return nil
}

// nearby tries every minor of a few neighbouring lines, at one place after another.
func (m *signMatrix) nearby(work *effort) []line {
	const neighbours = 5
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(entries []signed) int32 { return entries[random.IntN(len(entries))].index }
	for a := rowAxis; work.spend(16 * neighbours); a = a.other() {
		indices := []int32{random.Int32N(int32(len(m.lines[a])))}
		for try := 0; try < 4*neighbours && len(indices) < neighbours; try++ {
			through := pick(m.lines[a][indices[random.IntN(len(indices))]])
			if next := pick(m.lines[a.other()][through]); !slices.Contains(indices, next) {
				indices = append(indices, next)
			}
		}
		if minor := m.everyMinor(work, a, indices); minor != nil {
			return minor
		}
	}
	return nil
}

func (m *signMatrix) residues() [][]cell {
	columns := make([][]cell, len(m.lines[columnAxis]))
	for j, column := range m.lines[columnAxis] {
		for _, e := range column {
			columns[j] = append(columns[j], cell{e.index, toResidue(float64(e.sign))})
		}
	}
	return columns
}

// pivotToTwo eliminates columns of 0 and ±1 until an entry becomes ±2. That
// must happen in a basis whose determinant is beyond ±1.
func pivotToTwo(work *effort, columns [][]cell, rows int) (minor []line) {
	e := elimination{vectors: columns, signsOnly: true}
	if e.run(work, rows); e.stopped {
		for _, pivot := range e.pivots {
			minor = append(minor, line{rowAxis, pivot.index}, line{columnAxis, pivot.vector})
		}
	}
	return minor
}

// determinant returns the determinant of a square matrix as a residue, or 0 if
// the effort does not suffice.
func (m *signMatrix) determinant(work *effort) residue {
	n := len(m.lines[rowAxis])
	e := elimination{vectors: m.residues()}
	if n != len(e.vectors) || !e.run(work, n) || len(e.pivots) < n {
		return 0
	}
	product, row := residue(1), make([]int32, n)
	for _, pivot := range e.pivots {
		product, row[pivot.vector] = product.times(pivot.value), pivot.index
	}
	for j := range int32(n) {
		for i := row[j]; i != j; i = row[j] {
			row[j], row[i], product = row[i], i, product.negated()
		}
	}
	return product
}
