package source

import (
	"compress/gzip"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/internal/sourcetest"
)

// serve answers the n-th request with the n-th handler, and all later ones with the last.
func serve(t *testing.T, handlers ...http.HandlerFunc) (address string, requests *atomic.Int32) {
	t.Helper()
	requests = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handlers[min(int(requests.Add(1)), len(handlers))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

func reply(code int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(code)
		fmt.Fprint(w, body)
	}
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

func get(ctx context.Context, t *testing.T, template, id string, config Options, headers ...string) ([]model.Range, error) {
	t.Helper()
	s, err := NewHTTP(template, config, headers...)
	require.NoError(t, err)
	defer s.Close()
	return s.Fetch(ctx, id)
}

func TestHTTPEscapesIDs(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/my%20meters/{id}/now", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, slices.Index(sourcetest.AwkwardIDs, r.PathValue("id")), slices.Index(sourcetest.AwkwardIDs, r.FormValue("id")))
	})
	address, _ := serve(t, mux.ServeHTTP)
	for i, id := range sourcetest.AwkwardIDs {
		values, err := get(t.Context(), t, address+"/my meters/{id}/now?note=a b&id={id}", id, Options{})
		if slices.Contains([]string{".", "..", "../up"}, id) {
			assert.ErrorContains(t, err, "would name another resource")
			values, err = get(t.Context(), t, address+"/my meters/plain/now?id={id}", id, Options{})
			require.NoError(t, err, id)
			assert.Equal(t, sourcetest.Points(0, float64(i)), values, id)
			continue
		}
		require.NoError(t, err, id)
		assert.Equal(t, sourcetest.Points(float64(i), float64(i)), values, id)
	}
}

func TestHTTPRetriesWhatMayPass(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]http.HandlerFunc{
		"202": reply(202, "1"), "429": reply(429, "1"), "503": reply(503, "1"), "hang-up": hangUp, "cut body": reply(200, "12", "Content-Length", "5"),
	} {
		address, _ := serve(t, fault, reply(200, "7"))
		values, err := get(t.Context(), t, address+"/{id}", "a", Options{Retries: 1})
		require.NoError(t, err, name)
		assert.Equal(t, sourcetest.Points(7), values, name)
	}
}

func TestHTTPGivesUp(t *testing.T) {
	t.Parallel()
	unending := func(w http.ResponseWriter, r *http.Request) {
		for r.Context().Err() == nil {
			fmt.Fprint(w, strings.Repeat("1", 1<<16))
		}
	}
	for _, c := range []struct {
		handler  http.HandlerFunc
		message  string
		requests int32
	}{
		{reply(500, ""), "500 Internal Server Error, after 3 attempts", 3},
		{reply(206, "1"), "206 Partial Content", 1},
		{reply(200, "1", "Content-Encoding", "br"), "content encoding br", 1},
		{reply(404, "1"), "404 Not Found", 1},
		{reply(200, "soon"), "`soon`: not a number", 1},
		{reply(429, "", "Retry-After", "99999999999999999999"), "asks for a pause", 1},
		{reply(503, "", "Retry-After", "Mon, 01 Jan 2001 01:00:00 GMT", "Date", "Mon, 01 Jan 2001 00:00:00 GMT"), "asks for a pause", 1},
		{reply(302, "", "Location", "/again"), "redirects", 11},
		{unending, "longer than the limit", 1},
	} {
		address, requests := serve(t, c.handler)
		_, err := get(t.Context(), t, address+"/{id}", "a", Options{Retries: 2})
		assert.ErrorContains(t, err, c.message)
		assert.Equal(t, c.requests, requests.Load(), c.message)
	}
}

func TestHTTPTimesOut(t *testing.T) {
	address, _ := serve(t, hang)
	_, err := get(t.Context(), t, address+"/{id}", "a", Options{Timeout: 20 * time.Millisecond})
	assert.EqualError(t, err, "no answer within 20ms")
}

func TestHTTPDecodesGzip(t *testing.T) {
	address, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		fmt.Fprint(packed, 7)
		assert.NoError(t, packed.Close())
	})
	values, err := get(t.Context(), t, address+"/{id}", "a", Options{}, "Accept-Encoding: gzip, br")
	require.NoError(t, err)
	assert.Equal(t, sourcetest.Points(7), values)
}

func TestHTTPAllowsALongerAnswerForALargerCount(t *testing.T) {
	const count = 100_000
	address, _ := serve(t, reply(200, strings.Repeat("7"+strings.Repeat(" ", 99), count)))
	config := Options{Items: []model.Item{{ID: "block", Count: count}}}
	values, err := get(t.Context(), t, address+"/{id}", "block", config)
	require.NoError(t, err)
	assert.Len(t, values, count)
	_, err = get(t.Context(), t, address+"/{id}", "single", config)
	assert.ErrorContains(t, err, "longer than the limit of 8 MiB")
}

func TestHTTPKeepsHeadersFromOtherOrigins(t *testing.T) {
	t.Setenv("METER_TOKEN", "sesame")
	other, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.NotContains(t, fmt.Sprint(r.Header), "sesame")
		assert.Empty(t, r.Header.Get("Authorization"))
		fmt.Fprint(w, 7)
	})
	own, _ := serve(t, reply(307, "", "Location", "/moved?key=sesame"), func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		assert.Equal(t, "letmein", password)
		assert.Equal(t, "sesame", r.Header.Get("X-Key"))
		http.Redirect(w, r, other, http.StatusFound)
	})
	values, err := get(t.Context(), t, strings.Replace(own, "//", "//ann:letmein@", 1)+"/{id}", "a", Options{}, "X-Key: ${METER_TOKEN}")
	require.NoError(t, err)
	assert.Equal(t, sourcetest.Points(7), values)
}

func TestHTTPErrorsHoldNoSecret(t *testing.T) {
	echo := func(code int) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			_, password, _ := r.BasicAuth()
			reply(code, fmt.Sprintln(r.URL, r.FormValue("k"), password, r.Header["Authorization"], strings.Fields(r.Header.Get("X-Key"))[1]))(w, r)
		}
	}
	for _, handler := range []http.HandlerFunc{echo(200), echo(401), hangUp, reply(302, "", "Location", "%zz?s=sesame-signed")} {
		address, _ := serve(t, handler)
		_, err := get(t.Context(), t, strings.Replace(address, "//", "//ann:sesame-p@", 1)+"/sesame9/{id}?k=sesame+q", "a", Options{}, "X-Key: Token sesame-h")
		require.Error(t, err)
		assert.NotRegexp(t, "sesame|YW5u", err.Error())
	}
	for template, header := range map[string]string{
		"http://ann:sesame@127.0.0.1:x/{id}": "A: b", "http://127.0.0.1/?k=sesame#{id}": "A: b", "http://{id}.invalid/sesame/{id}": "A: b",
		"http://127.0.0.1/{id}": "Bearer sesame", "http://127.0.0.1/1/{id}": "A: sesame\r\nB: c", "http://127.0.0.1/2/{id}": "A: ${PINDOWN_UNSET}",
	} {
		_, err := NewHTTP(template, Options{}, header)
		require.Error(t, err, template)
		assert.NotContains(t, err.Error(), "sesame")
	}
}

func TestHTTPNamesTheGroup(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/{group}/{id}", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, slices.Index(sourcetest.AwkwardIDs, r.PathValue("group")), r.PathValue("id"))
	})
	address, _ := serve(t, mux.ServeHTTP)
	s, err := NewHTTP(address+"/{group}/{id}", Options{Keys: 1})
	require.NoError(t, err)
	defer s.Close()
	assert.True(t, s.UsesGroup())
	notInPath := []string{"", ".", "..", "../up"}
	for i, group := range sourcetest.AwkwardIDs {
		if slices.Contains(notInPath, group) {
			continue
		}
		values, err := s.In(value.FromText(group)).Fetch(t.Context(), "7")
		require.NoError(t, err, group)
		assert.Equal(t, sourcetest.Points(float64(i), 7), values)
	}
	for _, group := range notInPath {
		_, err := s.In(value.FromText(group)).Fetch(t.Context(), "7")
		assert.ErrorContains(t, err, "put {group} in the query string")
	}
}

func TestHTTPNamesSeveralKeysAndCountsAttempts(t *testing.T) {
	address, _ := serve(t, reply(503, ""), func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/a%2Fb/7/x?second=7", r.RequestURI)
		fmt.Fprint(w, 1)
	})
	s, err := NewHTTP(address+"/{group}/{id}?second={group2}", Options{Keys: 2, Retries: 1})
	require.NoError(t, err)
	defer s.Close()
	group := s.In(value.FromText("a/b"), value.FromInt(7))
	_, err = group.Fetch(t.Context(), "x")
	require.NoError(t, err)
	assert.Equal(t, []int{2, 0}, []int{group.Attempts(), s.Attempts()})
}

func TestIdentityChangesWithTheSourceAndNotWithASecret(t *testing.T) {
	identity := func(template, word string) string {
		t.Setenv("DAY", word)
		t.Setenv("METER_TOKEN", word)
		parts := strings.Split(strings.ReplaceAll(template, "WORD", word), " | ")
		s, err := NewHTTP(parts[0], Options{}, parts[1:]...)
		require.NoError(t, err)
		return s.Identity()
	}
	for _, template := range []string{
		"http://ann:WORD@h/{id}", "http://WORD@h/{id}", "http://ann:${DAY}@h/{id}", "http://h/{id}?access_token=WORD", "http://h/{id}?key=${DAY}",
		"http://h/${METER_TOKEN}/{id}", "http://h/{id} | Authorization: Bearer WORD", "http://h/{id} | X-Api-Key: WORD", "http://h/{id} | X-Meter: ${METER_TOKEN}",
	} {
		assert.Equal(t, identity(template, "monday"), identity(template, "tuesday"), template)
	}
	for _, template := range []string{
		"http://WORD/{id}", "http://h/WORD/{id}", "http://h/{id}?token=a&day=WORD", "http://h/{id}?key=WORD", "http://h/{id}?day=${DAY}",
		"http://h/{id} | Cookie: a | X-Day: WORD",
	} {
		assert.NotEqual(t, identity(template, "monday"), identity(template, "tuesday"), template)
	}
}
