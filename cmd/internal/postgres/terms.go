package postgres

import (
	"cmp"
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/sql"
	dialect "github.com/pindown-opt/pindown/dataset/sql/postgres"
	"github.com/pindown-opt/pindown/model/value"
)

// setColumns takes those of the query. As in a file, the empty text is null.
func (s *snapshot) setColumns(fields []pgconn.FieldDescription) {
	s.writer = sql.Writer{Dialect: dialect.Dialect{}, Columns: dialect.Columns(fields)}
	for i, field := range fields {
		s.Header, s.types = append(s.Header, field.Name), append(s.types, field.DataTypeOID)
		if c := &s.writer.Columns[i]; c.Kind == value.Text {
			c.SQL = "nullif(" + c.SQL + ", '')"
		}
	}
}

func (s *snapshot) kindOf(column int) value.Kind { return s.writer.Columns[column].Kind }

func (s *snapshot) schema() *expr.Schema {
	return &expr.Schema{
		Names: s.Header, Zone: s.request.Zone, Now: s.request.Now,
		Type: func(column int) (value.Type, error) { return value.Type{Kind: s.kindOf(column)}, nil },
		Find: func(name string) (int, error) { return columns.Find(columns.Table{Header: s.Header}, name) },
	}
}

// decimal returns a column that is not text as a numeric, in seconds for a time. A NaN stays one.
func (s *snapshot) decimal(column int) string {
	c := s.writer.Columns[column]
	if c.Kind == value.Number && c.Bare.SQL != "" {
		return s.writer.Widen(c.Bare).SQL
	}
	return s.writer.Widen(c.Operand).SQL
}

// text returns a column as text that compares by its bytes, or NULL for −1.
func (s *snapshot) text(column int) string {
	if column < 0 {
		return "NULL::text"
	}
	return dialect.Text(fmt.Sprint("c", column), s.types[column])
}

// printable returns a term in a form that [valueOf] reads.
func (s *snapshot) printable(t *expr.Term) string {
	term := s.writer.Term(t)
	if term.Bits > 0 {
		term = s.writer.Widen(term)
	}
	return term.SQL
}

// valueOf reads what the server printed for a term.
func valueOf(kind value.Kind, printed string) value.Value {
	v, err := sql.Operand{Kind: kind}.Parse(printed)
	switch {
	case printed == "":
		return value.None()
	case err != nil: // past the limits of a value
		return value.FromText(printed)
	case kind == value.Number && !v.IsInf():
		return v.Spelled(printed)
	}
	return v
}

// condition writes a filter. It also returns, by column, the texts that are ordered
// against a number or a time, and are none.
func (s *snapshot) condition(ctx context.Context, filter *expr.Filter) (_ string, unreadable map[int][]string, err error) {
	unreadable = make(map[int][]string)
	s.writer.ReadText = func(t *expr.Term) sql.Operand {
		known, plain := make(map[string]string), "false"
		if t.Type.Kind == value.Number {
			plain = s.isPlainNumber(t.Column)
		}
		err = cmp.Or(err, s.scanSpellings(ctx, statement{}, s.numbered("true"), t.Column, plain, func(text string, _ int64) error {
			switch v, err := t.Type.Cell(text); {
			case err != nil:
				unreadable[t.Column] = append(unreadable[t.Column], text)
			case !v.IsNull():
				known[text] = v.Positional()
			}
			return nil
		}))
		return sql.Operand{SQL: s.lookUp(t.Column, plain, known), Type: "numeric"}
	}
	condition := s.writer.Condition(filter)
	return condition, unreadable, cmp.Or(err, s.writer.Err)
}
