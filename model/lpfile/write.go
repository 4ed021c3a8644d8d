package lpfile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// Write writes the program so that [Read] gives it back, every digit included,
// and other programs read it too. For their sake it departs from p in three ways:
//
//   - A name that the format forbids is replaced as by [Name], and a repeated
//     one gets "~2", "~3" and so on.
//   - A row with two bounds becomes two rows where the format cannot state it
//     exactly, which in CPLEX LP is always.
//   - A program without variables gets one that is fixed at 0, and in CPLEX LP
//     one without rows gets the row 0 ≥ 0.
//
// A finite bound or right-hand side of 1e30 or more would be read as infinite, and is refused.
func Write(ctx context.Context, w io.Writer, p *model.Linear, format Format) error {
	if err := cmp.Or(p.Validate(), p.ValidateLiteral()); err != nil {
		return err
	}
	return write(ctx, w, format, func(poller *poller) *program { return adapt(poller, p, format) })
}

// adapt returns a copy of p with the names and rows that the format allows.
func adapt(poller *poller, p *model.Linear, format Format) *program {
	out := &program{Linear: model.Linear{Name: p.Name, Maximize: p.Maximize, Offset: p.Offset, Vars: slices.Clone(p.Vars)}}
	varNames, rowNames := namer{format: format}, namer{format: format}
	for j, v := range p.Vars {
		poller.step()
		checkLimits("variable", p.VarName(j), v.Lower, v.Upper)
		out.Vars[j].Name = varNames.claim(p.VarName(j))
	}
	for i, row := range p.Rows {
		poller.step()
		checkLimits("row", p.RowName(i), row.Lower, row.Upper)
		row.Name = rowNames.claim(p.RowName(i))
		if !fitsOneRow(row, format) {
			out.Rows = append(out.Rows, model.Row{Name: row.Name, Lower: row.Lower, Upper: math.Inf(1), Terms: row.Terms})
			row.Name, row.Lower = "", math.Inf(-1)
		}
		out.Rows = append(out.Rows, row)
	}
	// The second halves of split rows are named last, so as to take no name of p's.
	for i := range out.Rows {
		poller.step()
		if out.Rows[i].Name == "" {
			out.Rows[i].Name = rowNames.claim(out.Rows[i-1].Name)
		}
	}
	out.objective = rowNames.claim(objectiveName)
	return out
}

// checkLimits refuses a finite bound that would be read back as infinite.
func checkLimits(kind, name string, limits ...float64) {
	for _, value := range limits {
		if saturate(value) != value {
			panic(bailout{fmt.Errorf("%w: %s %s has the limit %v, which a file cannot tell from infinity", model.ErrProblem, kind, name, value)})
		}
	}
}

func isRange(row model.Row) bool {
	return isFinite(row.Lower) && isFinite(row.Upper) && row.Lower != row.Upper
}

// fitsOneRow reports whether the format can give the row as one row.
func fitsOneRow(row model.Row, format Format) bool {
	switch {
	case !isRange(row):
		return true
	case format == CPLEX || row.Lower > row.Upper:
		return false
	case format == MPS:
		_, exact := asRange(row)
		return exact
	}
	return true
}

const objectiveName = "obj"

// program is a model as it is to be written: its names are legal and unique, and
// the format can state each row.
type program struct {
	model.Linear
	objective string // its name
	comments  []string

	// runs, if not nil, has the matrix in place of the rows' terms.
	runs *model.Interval
}

// rows yields each row with its terms, which are valid until the next row.
func (p *program) rows() iter.Seq[model.Row] {
	if p.runs != nil {
		return sweepRows(p.runs, p.Rows)
	}
	return slices.Values(p.Rows)
}

// columns returns a function that lists the entries of a column.
func (p *program) columns(poller *poller) func(j int) []entry {
	if p.runs != nil {
		var entries []entry
		return func(j int) []entry {
			entries = entries[:0]
			for i := p.runs.Columns[j].From; i < p.runs.Columns[j].To; i++ {
				entries = append(entries, entry{i, int32(j), float64(p.runs.WeightOf(j))})
			}
			return entries
		}
	}
	// Transpose by a counting sort. next[j+2] first counts column j. Summed,
	// next[j+1] is where its next entry goes, and so finally where it ends.
	next := make([]int, len(p.Vars)+2)
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			next[t.Var+2]++
		}
	}
	for j := 2; j < len(next); j++ {
		next[j] += next[j-1]
	}
	entries := make([]entry, next[len(next)-1])
	for i, row := range p.Rows {
		for _, t := range row.Terms {
			poller.step()
			entries[next[t.Var+1]] = entry{int32(i), int32(t.Var), t.Coef}
			next[t.Var+1]++
		}
	}
	return func(j int) []entry { return entries[next[j]:next[j+1]] }
}

// write prints the program that prepare returns. Either may bail out.
func write(ctx context.Context, w io.Writer, format Format, prepare func(*poller) *program) (err error) {
	writeFormat, known := map[Format]func(*printer, *program){LPSolve: writeLPSolve, CPLEX: writeCPLEX, MPS: writeMPS}[format]
	if !known {
		return fmt.Errorf("%w: %v is not a format", model.ErrInvalid, format)
	}
	defer catch(&err)
	out := &printer{poller: poller{ctx: ctx}, w: w}
	p := prepare(&out.poller)
	if len(p.Vars) == 0 { // lp_solve and glpsol fail without one
		p.Vars, p.runs = []model.Var{{Name: "nothing"}}, nil
	}
	if len(p.Rows) == 0 && format == CPLEX { // glpsol fails without one
		p.Rows, p.runs = []model.Row{{Name: "nothing", Upper: math.Inf(1)}}, nil
	}
	p.Name = cmp.Or(p.Name, "model")
	if !isLegal(p.Name, MPS) {
		p.Name = Name(p.Name)
	}
	writeFormat(out, p)
	out.flush()
	return nil
}
