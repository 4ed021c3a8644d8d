// Package postgres makes a dataset of a query in PostgreSQL, which then computes
// the exact quantiles that dataset.Run asks for.
package postgres

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
)

// cancelTimeout is how long the request to cancel a statement is waited for.
const cancelTimeout = 2 * time.Second

// Open connects, and has the server describe a SELECT. The address and the variables,
// such as PGPASSWORD, are those of libpq. The caller closes the dataset.
func Open(ctx context.Context, address, query string) (*sql.Dataset, error) {
	database, err := pgpool.Open(address, keepPasswordOffTheWire)
	if err != nil {
		return nil, files.Invalid("%w", err)
	}
	data := &sql.Dataset{Engine: engine{Database: database}, Query: pgpool.AsSubquery(query)}
	err = engine{Database: database}.use(ctx, func(conn *pgconn.PgConn) error {
		description, err := conn.Prepare(ctx, "", query, nil) // refuses all but one whole statement
		switch {
		case err != nil:
			return database.Describe(err)
		case len(description.ParamOIDs) > 0 || len(description.Fields) == 0:
			return errors.New("the query must be a SELECT without parameters")
		}
		data.Columns = Columns(description.Fields)
		return nil
	})
	if err != nil {
		database.Close()
		return nil, err
	}
	return data, nil
}

// keepPasswordOffTheWire refuses a server that asks for the password itself, unless
// the connection has TLS or is a Unix socket, or require_auth says what is allowed.
func keepPasswordOffTheWire(config *pgconn.Config) {
	if config.RequireAuth != "" {
		return
	}
	config.AfterNetConnect = func(_ context.Context, attempt *pgconn.Config, conn net.Conn) (net.Conn, error) {
		attempt.RequireAuth = "!password"
		if _, isTLS := conn.(*tls.Conn); isTLS || conn.RemoteAddr().Network() == "unix" {
			attempt.RequireAuth = ""
		}
		return conn, nil
	}
}

type engine struct {
	Dialect
	*pgpool.Database
}

// begin has settings that hold even behind a pooler. Compiling a statement with its
// tables of constants would take longer than it saves.
const begin = "BEGIN READ ONLY; SET LOCAL extra_float_digits = 3; SET LOCAL jit = off"

func (e engine) Each(ctx context.Context, statement string, visit func(cells [][]byte) error) error {
	return e.use(ctx, func(conn *pgconn.PgConn) error {
		if err := conn.Exec(ctx, begin).Close(); err != nil {
			return e.Describe(err)
		}
		if err := e.Database.Each(ctx, conn, statement, nil, visit); err != nil {
			return err
		}
		return e.Describe(conn.Exec(ctx, "ROLLBACK").Close())
	})
}

// use lends a connection, and tells a failure of the server from a fault of the query.
func (e engine) use(ctx context.Context, work func(*pgconn.PgConn) error) error {
	pooled, err := e.Acquire(ctx)
	isConnected := err == nil
	if isConnected {
		defer pooled.Release()
		conn := pooled.Conn().PgConn()
		if err = work(conn); conn.IsClosed() { // the driver then cancels the statement, in the background
			select {
			case <-conn.CleanupDone():
			case <-time.After(cancelTimeout):
			}
		}
	}
	switch {
	case err == nil || errors.Is(err, node.ErrSource):
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	case !isConnected || errors.Is(err, pgpool.ErrTransient) || errors.Is(err, pgpool.ErrCancelled):
		return files.Failed("%w", err)
	}
	return files.Invalid("%w", err)
}
