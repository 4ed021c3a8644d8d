package postgres

import (
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/model"
)

func TestAPasswordIsNotSentInTheClear(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	reply := make(chan pgproto3.FrontendMessage, 1)
	go func() {
		defer close(reply)
		conn, err := listener.Accept()
		if !assert.NoError(t, err) {
			return
		}
		defer conn.Close()
		server := pgproto3.NewBackend(conn, conn)
		_, err = server.ReceiveStartupMessage()
		assert.NoError(t, err)
		server.Send(&pgproto3.AuthenticationCleartextPassword{})
		assert.NoError(t, server.Flush())
		message, _ := server.Receive()
		reply <- message
	}()
	t.Setenv("PGPASSWORD", "sesame")
	_, err = Open(t.Context(), "postgres://ann@"+listener.Addr().String()+"/plant?sslmode=disable", "SELECT 1")
	assert.ErrorIs(t, err, dataset.ErrSource)
	assert.Nil(t, <-reply)
}

func TestALostConnectionIsAFailedSourceAndWritingIsRefused(t *testing.T) {
	schema := postgrestest.New(t)
	schema.Exec("CREATE SEQUENCE ids")
	for query, want := range map[string]error{
		"SELECT pg_terminate_backend(pg_backend_pid())::int AS x": dataset.ErrSource,
		"SELECT nextval('ids') AS x":                              model.ErrInvalid,
	} {
		data, err := Open(t.Context(), schema.Address, query)
		require.NoError(t, err)
		_, err = dataset.Run(t.Context(), data, dataset.Query{Of: []expr.Expr{expr.Column("x")}})
		assert.ErrorIs(t, err, want, query)
		data.Close()
	}
}
