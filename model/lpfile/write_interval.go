package lpfile

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/model"
)

// Form is a way to state an interval problem as a linear program.
type Form int

const (
	// Obstruction is the problem's own rows, R1 and up. It has a term for every
	// row of every run, and so its size can be quadratic in the problem's.
	Obstruction Form = iota

	// Network is [model.Interval.Network]: rows N1 and up, two terms a column,
	// and a variable such as surplus1 for each ≥ row.
	Network
)

// WriteInterval writes an interval problem, in memory linear in its rows and
// columns. The variables are integers only if the problem is weighted, since
// otherwise every vertex is integral. A problem without rows or columns is
// padded as by [Write].
//
// Column j is called Name(ids[j]), and the ids must differ. If ids is nil or an
// id is empty, it is called "C" and its number from 1.
func WriteInterval(ctx context.Context, w io.Writer, p *model.Interval, ids []string, form Form, format Format) error {
	if err := p.Validate(); err != nil {
		return err
	}
	switch {
	case ids != nil && len(ids) != len(p.Columns):
		return fmt.Errorf("%w: %d ids for %d columns", model.ErrProblem, len(ids), len(p.Columns))
	case form != Obstruction && form != Network:
		return fmt.Errorf("%w: %d is not a form", model.ErrInvalid, form)
	}
	return write(ctx, w, format, func(watch *watch) *program {
		out := &program{objective: objectiveName}
		if form == Network {
			out.Linear = *p.Network()
			nameNetwork(watch, out, p)
		} else {
			stateObstructions(watch, out, p)
		}
		nameColumns(watch, out, ids, len(p.Columns))
		return out
	})
}

func nameNetwork(watch *watch, out *program, p *model.Interval) {
	out.Name = "network_form"
	surplus := len(p.Columns)
	for i := range out.Rows {
		watch.step()
		if out.Rows[i].Name = "N" + strconv.Itoa(i+1); !p.IsEqual(i) {
			out.Vars[surplus].Name = "surplus" + strconv.Itoa(i+1)
			surplus++
		}
	}
}

func stateObstructions(watch *watch, out *program, p *model.Interval) {
	out.Name, out.runs = "obstruction_form", p
	out.Vars, out.Rows = make([]model.Var, len(p.Columns)), make([]model.Row, len(p.Demand))
	weighted := p.Weighted()
	for j, c := range p.Columns {
		out.Vars[j] = model.Var{Cost: c.Cost, Upper: float64(p.UpperOf(j)), Integer: weighted}
	}
	for i, demand := range p.Demand {
		watch.step()
		out.Rows[i] = model.Row{Name: out.RowName(i), Lower: float64(demand), Upper: math.Inf(1)}
		if p.IsEqual(i) {
			out.Rows[i].Upper = float64(demand)
		}
	}
}

func nameColumns(watch *watch, out *program, ids []string, columns int) {
	if len(ids) > 0 {
		out.comments = []string{"The variable " + idPrefix + "ID stands for the item ID, with %XX for a byte as in a URL."}
	}
	var taken symbols
	for j := range columns {
		watch.step()
		if ids == nil || ids[j] == "" {
			out.Vars[j].Name = out.VarName(j)
			continue
		}
		name := Name(ids[j])
		if _, added := taken.intern(name); !added {
			panic(bailout{fmt.Errorf("%w: %s", model.ErrDuplicateID, quote(ids[j]))})
		}
		if out.Vars[j].Name = name; strings.Contains(name, "~") {
			// In pieces, since readers have limits even on comments.
			for piece := range slices.Chunk([]byte(escape(ids[j])), maxName) {
				out.comments = append(out.comments, name+" "+string(piece))
			}
		}
	}
}

// sweep yields the rows with their terms, in time linear in the terms, while
// holding those of two rows.
func sweep(p *model.Interval, rows []model.Row) iter.Seq[model.Row] {
	return func(yield func(model.Row) bool) {
		starting := make([][]int32, len(rows))
		for j, c := range p.Columns {
			if c.From < c.To {
				starting[c.From] = append(starting[c.From], int32(j))
			}
		}
		var terms, before []model.Term
		for i, row := range rows {
			terms, before = before[:0], terms
			joining := starting[i]
			admit := func(below int) {
				for ; len(joining) > 0 && int(joining[0]) < below; joining = joining[1:] {
					j := int(joining[0])
					terms = append(terms, model.Term{Var: j, Coef: float64(p.WeightOf(j))})
				}
			}
			for _, t := range before {
				if admit(t.Var); int(p.Columns[t.Var].To) > i {
					terms = append(terms, t)
				}
			}
			admit(len(p.Columns))
			if row.Terms = terms; !yield(row) {
				return
			}
		}
	}
}
