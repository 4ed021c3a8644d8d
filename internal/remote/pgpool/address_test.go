package pgpool

import (
	"fmt"
	"net/url"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
)

func TestMalformedAddressesAreNotQuoted(t *testing.T) {
	for _, address := range []string{
		"postgres://ann:ses%same@127.0.0.1/db", "postgres://ann:1/same@127.0.0.1/db", "postgres://ann:x@same@127.0.0.1/db", "password='same host=127.0.0.1",
		"connect_timeout=5 password='same", " application_name=a password='same",
	} {
		require.True(t, IsAddress(address))
		_, err := Open(address)
		require.Error(t, err, address)
		assert.NotContains(t, err.Error(), "same")
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("host=web1.csv", nil, 0o600))
	assert.False(t, IsAddress("host=web1.csv"))
}

func TestTheSettingsOfLibpqAreHonoured(t *testing.T) {
	server, err := url.Parse(postgrestest.New(t).Address)
	require.NoError(t, err)
	password, _ := server.User.Password()
	for _, address := range []string{
		server.String() + "&keepalives=1&keepalives_idle=30&gssencmode=disable&fallback_application_name=a",
		fmt.Sprintf("postgres://%s@name.invalid:%s/postgres?hostaddr=127.0.0.1&keepalives=0", server.User, server.Port()),
		fmt.Sprintf("postgres://%s@/postgres?hostaddr=127.0.0.1&port=%s", server.User, server.Port()),
		fmt.Sprintf("hostaddr=127.0.0.1 port=%s dbname=postgres user=%s password=%s", server.Port(), server.User.Username(), password),
	} {
		database, err := Open(address)
		require.NoError(t, err)
		conn, err := database.Acquire(t.Context())
		require.NoError(t, err)
		conn.Release()
		database.Close()
	}
}

func TestUnsupportedSettingsAreNamed(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	for setting, message := range map[string]string{
		"gssencmode=require&sslcrl=list": "does not support: gssencmode, sslcrl",
		"sslmode=verify-ca":              "needs a root certificate",
		"keepalives_idle=soon":           "keepalives_idle is not an integer",
		"hostaddr=localhost":             "hostaddr must be one IP address",
	} {
		_, err := Open("postgres://127.0.0.1/db?" + setting)
		assert.ErrorContains(t, err, message)
	}
}

func TestVariablesThatDemandSecurityAreRefused(t *testing.T) {
	for name, value := range map[string]string{
		"PGGSSENCMODE": "require", "PGREQUIREPEER": "postgres", "PGSSLCRL": "list", "PGSSLCRLDIR": "lists", "PGSSLMINPROTOCOLVERSION": "TLSv1.3",
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, value)
			_, err := parseAddress("postgres://127.0.0.1/db")
			assert.ErrorContains(t, err, name)
		})
	}
}

func TestRequireSSLLeavesNoAttemptInPlainText(t *testing.T) {
	check := func(address string) {
		config, err := parseAddress(address)
		require.NoError(t, err)
		for _, attempt := range attemptsOf(&config.ConnConfig.Config) {
			assert.NotNil(t, attempt.TLSConfig, address)
		}
	}
	check("postgres://127.0.0.1/db?requiressl=1")
	t.Setenv("PGREQUIRESSL", "1")
	check("host=127.0.0.1,127.0.0.2 sslmode=allow")
	_, err := parseAddress("host=127.0.0.1 sslmode=disable")
	assert.ErrorContains(t, err, "PGREQUIRESSL")
}
