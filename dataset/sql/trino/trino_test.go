package trino

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
)

const password = "open/sesame@42"

func TestBadAddressesAreRefusedAndNotQuoted(t *testing.T) {
	t.Setenv(passwordVariable, password)
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request was made") }))
	defer server.Close()
	for address, message := range map[string]string{
		"trino://ann@HOST/lake":            "only over TLS",
		"trinos://ann:sesame@HOST/lake":    "takes no password",
		"trinos://ann:1/sesame@HOST/lake":  "takes no password",
		"trinos://ann:%sesame@HOST":        "malformed",
		"trinos://HOST/lake":               "needs a user",
		"trinos://ann@HOST/?token=sesame":  "ends with the schema",
		"trinos://ann@HOST/lake/web/table": "ends with the schema",
	} {
		_, err := Open(t.Context(), strings.Replace(address, "HOST", server.Listener.Addr().String(), 1), "SELECT 1")
		require.ErrorIs(t, err, model.ErrInvalid, address)
		assert.ErrorContains(t, err, message, address)
		assert.NotContains(t, err.Error(), "sesame")
	}
}

// describeAt asks a server over TLS, whose certificate it trusts.
func describeAt(t *testing.T, handler http.HandlerFunc) error {
	t.Setenv(passwordVariable, password)
	server := httptest.NewTLSServer(handler)
	defer server.Close()
	e, err := connect(strings.Replace(server.URL, "https://", "trinos://ann@", 1))
	require.NoError(t, err)
	defer e.Close()
	e.transport.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig
	_, err = e.describe(t.Context(), "SELECT 1")
	return err
}

func TestThePasswordIsSentOverTLSAndNeverShown(t *testing.T) {
	err := describeAt(t, func(w http.ResponseWriter, r *http.Request) {
		user, given, _ := r.BasicAuth()
		assert.Equal(t, password, given)
		fmt.Fprintf(w, `{"id": "1", "error": {"errorName": "PERMISSION_DENIED", "errorType": "USER_ERROR", "message": "%s with %s"}}`, user, given)
	})
	assert.EqualError(t, err, "Trino says: ann with *** (PERMISSION_DENIED)")

	var reached atomic.Bool
	plain := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Store(true) }))
	defer plain.Close()
	err = describeAt(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, `{"id": "1", "nextUri": %q}`, plain.URL) })
	assert.ErrorContains(t, err, "the password is not sent there")
	assert.False(t, reached.Load())
}

func TestFailuresAreThoseOfASource(t *testing.T) {
	for message, handler := range map[string]http.HandlerFunc{
		"the connection to Trino failed": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"refuses the login":              func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) },
		"Trino answers 404":              http.NotFound,
		"no memory (EXCEEDED)": func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `{"id": "1", "error": {"errorName": "EXCEEDED", "errorType": "INSUFFICIENT_RESOURCES", "message": "no memory"}}`)
		},
	} {
		err := describeAt(t, handler)
		assert.ErrorIs(t, err, dataset.ErrSource, message)
		assert.ErrorContains(t, err, message)
	}
}
