package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/pindown-opt/pindown/backends/flow/flowtest"
	"github.com/pindown-opt/pindown/model"
)

// timeLemon times LEMON on a problem with 0/1 columns, once for each key. Costs that
// are not integers are rounded to twelve decimals.
func (b *bench) timeLemon(key string, p *model.Interval) (timing, error) {
	if known, ok := b.lemon[key]; ok {
		return known, nil
	}
	scale := 1.0
	if slices.ContainsFunc(p.Columns, func(c model.Column) bool { return c.Cost != math.Trunc(c.Cost) }) {
		scale = 1e12
	}
	g := networkForm(p, scale)
	t, err := b.median(func() (timing, error) { return b.lemonOnce(g) })
	t.cost /= scale
	b.lemon[key] = t
	return t, err
}

// networkForm returns the network of a problem with 0/1 columns, its costs scaled.
func networkForm(p *model.Interval, scale float64) *flowtest.Network {
	g := &flowtest.Network{Supply: make([]int64, len(p.Demand)+1)}
	for _, c := range p.Columns {
		g.Arcs = append(g.Arcs, flowtest.Arc{Tail: c.From, Head: c.To, Cost: int64(math.Round(c.Cost * scale)), Capacity: 1})
	}
	for i, demand := range p.Demand {
		g.Supply[i] += demand
		g.Supply[i+1] -= demand
		g.Arcs = append(g.Arcs, flowtest.Arc{Tail: int32(i + 1), Head: int32(i), Capacity: flowtest.Unlimited})
	}
	return g
}

// lemonOnce runs lemon/lemon.cc, which documents its input and output.
func (b *bench) lemonOnce(g *flowtest.Network) (timing, error) {
	const noCapacity = -1
	numbers := append([]int64{int64(len(g.Supply)), int64(len(g.Arcs))}, g.Supply...)
	for _, a := range g.Arcs {
		if a.Capacity == flowtest.Unlimited {
			a.Capacity = noCapacity
		}
		numbers = append(numbers, int64(a.Tail), int64(a.Head), a.Cost, a.Capacity)
	}
	input, err := binary.Append(nil, binary.NativeEndian, numbers)
	if err != nil {
		return timing{}, err
	}
	command := exec.Command(filepath.Join(b.bin, "lemon"))
	command.Stdin = bytes.NewReader(input)
	output, err := command.Output()
	if err != nil {
		return timing{}, fmt.Errorf("lemon: %w", err)
	}
	t := timing{status: "optimal"}
	_, err = fmt.Sscan(string(output), &t.solve, &t.cost)
	return t, err
}
