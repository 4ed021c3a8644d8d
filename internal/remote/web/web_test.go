package web

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestVariablesInAURL(t *testing.T) {
	t.Setenv("TOKEN", "a+b&c#d e%")
	t.Setenv("ENCODED", "a%2Bb")
	t.Setenv("SIGNED", "v=1&sig=x%2F")
	t.Setenv("BASE", "127.0.0.1:8/v1")
	for address, want := range map[string]string{
		"http://127.0.0.1/?key=${TOKEN}&n=1":    "http://127.0.0.1/?key=a%2Bb%26c%23d%20e%25&n=1",
		"http://127.0.0.1/?n=1&key=k.${TOKEN}":  "http://127.0.0.1/?n=1&key=k.a%2Bb%26c%23d%20e%25",
		"http://127.0.0.1/?key=${ENCODED}":      "http://127.0.0.1/?key=a%2Bb",
		"http://${BASE}/file?n=1&${SIGNED}&m=2": "http://127.0.0.1:8/v1/file?n=1&v=1&sig=x%2F&m=2",
	} {
		c, err := NewClient(address, nil)
		require.NoError(t, err, address)
		assert.Equal(t, want, c.URL.String())
	}

	c, err := NewClient("http://ann:${TOKEN}@127.0.0.1/", nil)
	require.NoError(t, err)
	_, password, _ := (&http.Request{Header: c.header}).BasicAuth()
	assert.Equal(t, "a+b&c#d e%", password)
}

func TestRetryAfterCountsOnTheServersClock(t *testing.T) {
	for value, want := range map[string]time.Duration{"3": 3 * time.Second, "Sat, 01 Jan 2101 00:00:05 GMT": 5 * time.Second, "soon": 0} {
		header := http.Header{"Retry-After": {value}, "Date": {"Sat, 01 Jan 2101 00:00:00 GMT"}}
		assert.Equal(t, want, RetryAfter(header), value)
	}
}
