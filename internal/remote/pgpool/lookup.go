package pgpool

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// The object ids that pgtype has no names for.
const (
	MoneyOID      = 790
	moneyArrayOID = 791
)

// conversions turn a column whose printed form is not a plain number or date into
// one, into JSON, or into the two ends of a closed range.
var conversions = map[uint32]string{
	MoneyOID:            "%[1]s::numeric", // printed as lc_monetary says
	moneyArrayOID:       "%[1]s::numeric[]",
	pgtype.NumrangeOID:  "lower(%[1]s), upper(%[1]s)",
	pgtype.Int4rangeOID: "lower(%[1]s), upper(%[1]s) - 1", // stored without its upper end
	pgtype.DaterangeOID: "lower(%[1]s), upper(%[1]s) - 1",
	pgtype.TsrangeOID:   "lower(%[1]s), upper(%[1]s)",
	pgtype.TstzrangeOID: "lower(%[1]s), upper(%[1]s)",
	pgtype.DateArrayOID: "to_json(%[1]s)",
	pgtype.IntervalOID:  "extract(epoch FROM %[1]s)",
	pgtype.TimeOID:      "extract(epoch FROM %[1]s)",
	pgtype.Int8rangeOID: "lower(%[1]s), upper(%[1]s) - 1",
}

// Lookup is a user's query with parameters. It is safe for concurrent use.
type Lookup struct {
	database  *Database
	query     string
	converted atomic.Pointer[string] // the query with its conversions, once its types are known
}

// NewLookup returns the lookup that runs the query.
func (d *Database) NewLookup(query string) *Lookup { return &Lookup{database: d, query: query} }

// Run hands each row to visit, as text with nil for NULL. The server gives each
// parameter the type that the query calls for.
func (l *Lookup) Run(ctx context.Context, parameters [][]byte, visit func(cells [][]byte) error) error {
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
	names := ColumnNames(len(fields))
	list := slices.Clone(names)
	for i, field := range fields {
		if needsConversion(field) {
			list[i] = fmt.Sprintf(conversions[field.DataTypeOID], names[i])
		}
	}
	return fmt.Sprintf("WITH given(%s) AS (%s) SELECT %s FROM given", strings.Join(names, ", "), AsSubquery(query), strings.Join(list, ", "))
}
