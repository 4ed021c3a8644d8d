package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/internal/remote/pgpool"
)

// conversions turn a column whose printed form is not a plain number or date into
// one, into JSON, or into the two ends of a closed range.
var conversions = map[uint32]string{
	pgpool.MoneyOID:      "%[1]s::numeric", // printed as lc_monetary says
	pgpool.MoneyArrayOID: "%[1]s::numeric[]",
	pgtype.NumrangeOID:   "lower(%[1]s), upper(%[1]s)",
	pgtype.Int4rangeOID:  "lower(%[1]s), upper(%[1]s) - 1", // stored without its upper end
	pgtype.DaterangeOID:  "lower(%[1]s), upper(%[1]s) - 1",
	pgtype.TsrangeOID:    "lower(%[1]s), upper(%[1]s)",
	pgtype.TstzrangeOID:  "lower(%[1]s), upper(%[1]s)",
	pgtype.DateArrayOID:  "to_json(%[1]s)",
	pgtype.IntervalOID:   "extract(epoch FROM %[1]s)",
	pgtype.TimeOID:       "extract(epoch FROM %[1]s)",
	pgtype.Int8rangeOID:  "lower(%[1]s), upper(%[1]s) - 1",
}

// lookup is a user's query with parameters. It is safe for concurrent use.
type lookup struct {
	database  *pgpool.Database
	query     string
	converted atomic.Pointer[string] // the query with its conversions, once its types are known
}

// run hands each row to visit, as text with nil for NULL. The server gives each
// parameter the type that the query calls for.
func (l *lookup) run(ctx context.Context, parameters [][]byte, visit func(cells [][]byte) error) error {
	pooled, err := l.database.Acquire(ctx)
	if err != nil {
		return err
	}
	defer pooled.Release()
	conn := pooled.Conn().PgConn()
	if l.converted.Load() == nil {
		description, err := conn.Prepare(ctx, "", l.query, nil)
		if err != nil {
			return l.database.Describe(err)
		}
		l.converted.Store(new(withConversions(l.query, description.Fields)))
	}
	return l.database.Each(ctx, conn, *l.converted.Load(), parameters, visit)
}

func withConversions(query string, fields []pgconn.FieldDescription) string {
	needsConversion := func(field pgconn.FieldDescription) bool { return conversions[field.DataTypeOID] != "" }
	if !slices.ContainsFunc(fields, needsConversion) {
		return query
	}
	names := pgpool.ColumnNames(len(fields))
	list := slices.Clone(names)
	for i, field := range fields {
		if needsConversion(field) {
			list[i] = fmt.Sprintf(conversions[field.DataTypeOID], names[i])
		}
	}
	return fmt.Sprintf("WITH given(%s) AS (%s) SELECT %s FROM given", strings.Join(names, ", "), pgpool.AsSubquery(query), strings.Join(list, ", "))
}
