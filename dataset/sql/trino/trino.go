// Package trino makes a dataset of a query in Trino, which then computes the exact
// quantiles that dataset.Run asks for.
package trino

import (
	"cmp"
	"context"
	stdsql "database/sql"
	"errors"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	client "github.com/trinodb/trino-go-client/trino"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/internal/remote/web"
)

const (
	passwordVariable = "TRINO_PASSWORD"

	// A request that fails is tried again for so long. The client's own limit is two minutes.
	retryTimeout = 3 * time.Second

	// cancelTimeout is how long the request to cancel a statement is waited for.
	cancelTimeout = 2 * time.Second
)

// Open connects to trino://USER@HOST:PORT/CATALOG/SCHEMA, and has the server describe
// a SELECT. trinos:// is the same over TLS, with any password from TRINO_PASSWORD.
// The session's zone is UTC. The caller closes the dataset.
func Open(ctx context.Context, address, query string) (*sql.Dataset, error) {
	e, err := connect(address)
	if err != nil {
		return nil, files.Invalid("%w", err)
	}
	data := &sql.Dataset{Engine: e, Query: strings.TrimRight(query, "; \t\r\n") + "\n"} // the line break ends a comment
	if data.Columns, err = e.describe(ctx, data.Query); err != nil {
		e.Close()
		return nil, err
	}
	return data, nil
}

type engine struct {
	dialect
	db        *stdsql.DB
	transport *http.Transport
	host      string
	secrets   secret.Set
}

func connect(address string) (*engine, error) {
	const form = "trino://USER@HOST:PORT/CATALOG/SCHEMA"
	u, err := url.Parse(address)
	if err != nil || (u.Scheme != "trino" && u.Scheme != "trinos") || u.Hostname() == "" { // err quotes the address
		return nil, errors.New("the address of Trino is malformed; it is " + form + ", or trinos:// for TLS")
	}
	password := os.Getenv(passwordVariable)
	catalog, schema, _ := strings.Cut(strings.Trim(u.Path, "/"), "/")
	switch _, hasPassword := u.User.Password(); {
	case hasPassword || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@"):
		return nil, errors.New("the address of Trino takes no password; put it in " + passwordVariable)
	case u.User.Username() == "" || strings.Contains(schema, "/") || u.RawQuery+u.Fragment != "":
		return nil, errors.New("the address of Trino needs a user, and ends with the schema: " + form)
	case password != "" && u.Scheme == "trino":
		return nil, errors.New(passwordVariable + " is set, and a password goes only over TLS; use trinos://, or unset it")
	}
	server := url.URL{Scheme: "http", User: u.User, Host: u.Host}
	if u.Scheme == "trinos" {
		server.Scheme, server.User = "https", url.UserPassword(u.User.Username(), password)
	} else if u.Port() == "" {
		server.Host += ":8080"
	}
	e := &engine{transport: web.NewTransport(), host: u.Hostname()}
	e.secrets.Add(password)
	connector, err := client.NewConnector(&client.Config{
		ServerURI: server.String(), Catalog: catalog, Schema: schema, Source: "pindown", TimeZone: "UTC",
		HTTPClient: &http.Client{Transport: e}, RequestRetryTimeout: new(retryTimeout),
	})
	if err != nil {
		return nil, errors.New(e.secrets.Line(err.Error()))
	}
	e.db = stdsql.OpenDB(connector)
	return e, nil
}

// RoundTrip guards the password: the client sends it to whatever URL the server names for the next rows.
func (e *engine) RoundTrip(request *http.Request) (*http.Response, error) {
	if login := request.Header.Get("Authorization"); login != "" && (request.URL.Scheme != "https" || !strings.EqualFold(request.URL.Hostname(), e.host)) {
		return nil, errors.New("the server directs to another host, or to one without TLS, and the password is not sent there")
	}
	if request.Method == http.MethodDelete { // whose answer has no body
		ctx, cancel := context.WithTimeout(request.Context(), cancelTimeout)
		defer cancel()
		request = request.WithContext(ctx)
	}
	return e.transport.RoundTrip(request)
}

func (e *engine) Close() {
	_ = e.db.Close() // it holds no connection of its own
	e.transport.CloseIdleConnections()
}

func (e *engine) describe(ctx context.Context, query string) (columns []sql.Column, err error) {
	rows, err := e.db.QueryContext(ctx, "SELECT * FROM ("+query+") LIMIT 0")
	if err != nil {
		return nil, e.explain(ctx, err)
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	for i, t := range types {
		precision, scale, _ := t.DecimalSize()
		columns = append(columns, newColumn(i, t.Name(), strings.ToLower(t.DatabaseTypeName()), int(precision), int(scale)))
	}
	if err == nil && columns == nil {
		err = errors.New("the answer has no columns")
	}
	return columns, e.explain(ctx, err)
}

func (e *engine) Each(ctx context.Context, statement string, visit func(cells [][]byte) error) error {
	rows, err := e.db.QueryContext(ctx, statement)
	if err != nil {
		return e.explain(ctx, err)
	}
	defer rows.Close() // which cancels a statement that has more rows
	names, err := rows.Columns()
	cells, targets := make([][]byte, len(names)), make([]any, len(names))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(targets...); err != nil {
			break
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
	return e.explain(ctx, cmp.Or(err, rows.Err()))
}

// explain tells a failure of the server or the connection from a fault of the query.
func (e *engine) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	refusal, isRefusal := errors.AsType[*client.ErrTrino](err)
	failure, isFailure := errors.AsType[*client.ErrQueryFailed](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case isRefusal && refusal.ErrorType == "USER_ERROR" && !strings.HasSuffix(refusal.ErrorName, "_KILLED") && refusal.ErrorName != "USER_CANCELED":
		return files.Invalid("Trino says: %s (%s)", e.secrets.Line(refusal.Message), e.secrets.Line(refusal.ErrorName))
	case isRefusal:
		return files.Failed("Trino says: %s (%s)", e.secrets.Line(refusal.Message), e.secrets.Line(refusal.ErrorName))
	case isFailure && failure.StatusCode == http.StatusUnauthorized:
		return files.Failed("Trino refuses the login; a password goes in %s, and needs trinos://", passwordVariable)
	case isFailure && failure.StatusCode != 0: // its body may echo the request
		return files.Failed("Trino answers %d %s", failure.StatusCode, http.StatusText(failure.StatusCode))
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return files.Failed("the connection to Trino failed: %s", e.secrets.Line(err.Error()))
}
