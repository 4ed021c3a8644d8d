package network_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/internal/testutil/matrices"
)

func unlimited(tb testing.TB) *effort.Limit { return effort.New(tb.Context(), effort.Unlimited) }

// requireRealises demands a rooted tree, along which each column carries one unit
// from its arc's tail to its head.
func requireRealises(t *testing.T, g *network.Graph, m *ternary.Matrix) {
	t.Helper()
	require.NotNil(t, g, "%v", m.Lines[ternary.Column])
	children := []int32{0}
	for _, arc := range g.Rows {
		require.NotEqual(t, arc.Tail, arc.Head)
		children = append(children, max(arc.Tail, arc.Head))
	}
	slices.Sort(children)
	for node, child := range children {
		require.EqualValues(t, node, child)
	}
	for j, column := range m.Lines[ternary.Column] {
		excess := make([]int8, len(children))
		excess[g.Columns[j].Tail]++
		excess[g.Columns[j].Head]--
		for _, e := range column {
			excess[g.Rows[e.Index].Tail] -= e.Sign
			excess[g.Rows[e.Index].Head] += e.Sign
		}
		if slices.ContainsFunc(excess, func(e int8) bool { return e != 0 }) {
			require.Failf(t, "not a path", "column %d of %v", j, m.Lines[ternary.Column])
		}
	}
}

func TestEveryNetworkMatrixIsRealised(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		rows := 1 + random.IntN(30)
		a := matrices.Network(random, rows, 1+random.IntN(2*rows), 1+random.IntN(rows))
		m := ternary.FromLinear(a.Scramble(random).Linear())
		g, _ := network.Realize(unlimited(t), m)
		requireRealises(t, g, m)
	}
}

// pathSets returns, for each tree with five labelled edges, which sets of the
// edges are paths.
func pathSets() (trees []uint32) {
	const rows = 5
	for _, parent := range combin.Cartesian(slices.Repeat([]int{rows + 1}, rows)) {
		toRoot := make([]uint32, rows+1) // edge i joins node i to its parent
		for range rows {
			for node, above := range parent {
				toRoot[node] = toRoot[above] | 1<<node
			}
		}
		isTree := true
		for node, above := range parent {
			isTree = isTree && bits.OnesCount32(toRoot[node]) == bits.OnesCount32(toRoot[above])+1
		}
		var paths uint32
		for _, s := range toRoot {
			for _, t := range toRoot {
				paths |= 1 << (s ^ t)
			}
		}
		if isTree {
			trees = append(trees, paths)
		}
	}
	return trees
}

// TestSupportsAgainstEveryTree tries every signing of a few columns: one of them is
// a network matrix exactly if some tree has all the columns as paths.
func TestSupportsAgainstEveryTree(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	trees := pathSets()
	require.Len(t, trees, 1296) // Cayley's formula
	seen := make(map[bool]int)
	for range 150 {
		var wanted uint32
		var columns [][]ternary.Entry
		for range 4 + random.IntN(2) {
			set := random.IntN(32)
			wanted |= 1 << set
			var column []ternary.Entry
			for row := range int32(5) {
				if set>>row&1 == 1 {
					column = append(column, ternary.Entry{Index: row, Sign: 1})
				}
			}
			columns = append(columns, column)
		}
		graphic := slices.ContainsFunc(trees, func(paths uint32) bool { return paths&wanted == wanted })
		require.Equal(t, graphic, canBeSigned(t, columns, 0), "%v", columns)
		seen[graphic]++
	}
	assert.Greater(t, min(seen[true], seen[false]), 5)
}

// canBeSigned reports whether some signs of the columns from the k-th on give a
// network matrix.
func canBeSigned(t *testing.T, columns [][]ternary.Entry, k int) bool {
	m := ternary.New(columns[:k], 5).Transpose()
	g, _ := network.Realize(unlimited(t), m)
	if g == nil {
		return false
	}
	if k == len(columns) {
		requireRealises(t, g, m)
		return true
	}
	for signs := range max(1, 1<<len(columns[k])/2) {
		for n := range columns[k] {
			columns[k][n].Sign = int8(1 - 2*(signs>>n&1))
		}
		if canBeSigned(t, columns, k+1) {
			return true
		}
	}
	return false
}

func TestAnObstructionIsNoNetworkMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	refused := 0
	for range 300 {
		a := matrices.Network(random, 12, 20, 4)
		a.Spoil(random)
		m := ternary.FromLinear(a.Linear())
		g, obstruction := network.Realize(unlimited(t), m)
		if obstruction == nil {
			requireRealises(t, g, m)
			continue
		}
		refused++
		var columns [][]ternary.Entry
		for _, j := range slices.Backward(obstruction) {
			columns = append(columns, m.Lines[ternary.Column][j])
		}
		g, _ = network.Realize(unlimited(t), ternary.New(columns, a.Rows).Transpose())
		require.Nil(t, g)
	}
	assert.Greater(t, refused, 100)
}

func TestPathsAgainstEveryOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	orders := combin.Permutations(6, 6)
	for range 400 {
		m := ternary.FromLinear(matrices.Random(random, 6, 2+random.IntN(5), 0.45, 0).Linear())
		givesRuns := func(position []int) bool {
			for _, column := range m.Lines[ternary.Column] {
				first, last := len(position), -1
				for _, e := range column {
					first, last = min(first, position[e.Index]), max(last, position[e.Index])
				}
				if last-first+1 > len(column) {
					return false
				}
			}
			return true
		}
		g := network.RealizeOnPath(unlimited(t), m)
		require.Equal(t, slices.ContainsFunc(orders, givesRuns), g != nil)
		if g != nil {
			requireRealises(t, g, m)
			for _, arc := range g.Rows {
				require.Contains(t, []int32{-1, 1}, arc.Head-arc.Tail)
			}
		}
	}
}

func TestALimitGivesNoAnswer(t *testing.T) {
	g, obstruction := network.Realize(effort.New(t.Context(), 500), ternary.FromLinear(matrices.Assignment(10).Linear()))
	assert.Nil(t, g)
	assert.Nil(t, obstruction)
}

func BenchmarkRealize(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 5))
	for name, a := range map[string]*matrices.Matrix{
		"assignment": matrices.Assignment(300),
		"network":    matrices.Network(random, 10_000, 20_000, 10_000),
		"shifts":     matrices.Runs(random, 3_000, 20_000, 16),
	} {
		m := ternary.FromLinear(a.Scramble(random).Linear())
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				g, _ := network.Realize(unlimited(b), m)
				require.NotNil(b, g)
			}
			b.ReportMetric(float64(m.Nonzeros), "nonzeros")
		})
	}
}
