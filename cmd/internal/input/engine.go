package input

import (
	"context"

	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/sql/postgres"
	"github.com/pindown-opt/pindown/dataset/sql/trino"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
)

// EngineAt returns the name of the SQL engine at an address, or "" if it is that of none.
func EngineAt(address string) string {
	switch scheme := store.Scheme(address); {
	case scheme == "trino" || scheme == "trinos":
		return "Trino"
	case pgpool.IsAddress(address):
		return "PostgreSQL"
	}
	return ""
}

// OpenEngine has an engine describe a SELECT, and binds a query to its columns.
func OpenEngine(ctx context.Context, address, selection string, query dataset.Query) (*Column, error) {
	open := trino.Open
	if pgpool.IsAddress(address) {
		open = postgres.Open
	}
	data, err := open(ctx, address, selection)
	if err != nil {
		return nil, err
	}
	opened, err := dataset.Open(ctx, data, query)
	if err != nil {
		data.Close()
		return nil, err
	}
	return &Column{Selection: opened, Files: &Files{Found: new(store.Found), releases: []func(){data.Close}}, Info: opened.Info(), Engine: EngineAt(address)}, nil
}
