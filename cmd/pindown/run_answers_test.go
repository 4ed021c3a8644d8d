package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnErrorInJSONIsMaskedToo(t *testing.T) {
	const secret = "opensesame"
	values := tempFile(t, "password="+secret+".csv", "id,value\nb,1\n")
	got := invoke(t, "id,low,high\na,0,9\n", "run", "-", "--delta", "0", "--json", "--source", values)
	require.Equal(t, exitSource, got.code, got.stderr)
	assert.Equal(t, "pindown: "+got.object(t)["error"].(string)+"\n", got.stderr)
	assert.Contains(t, got.stdout, "***")
	assert.NotContains(t, got.stdout, secret)
}

func TestPaidValuesAreKeptHoweverARunEnds(t *testing.T) {
	const bounds = "site,id,low,high,cost\nx,b,0,10,2\nx,a,0,10,1\nx,c,0,10,3\n"
	first := map[string]any{"id": "a", "values": []any{4.0}}
	for _, c := range []struct {
		ending, second, flags string
		code                  int
		attempts              float64
		last                  map[string]any // the answer after the first, if any
		lastRow               string
	}{
		{"a budget", "5", "--budget 1", exitStopped, 2, nil, ""},
		{"a failing source", "", "", exitSource, 3, nil, ""},
		{"an answer outside its bounds", "12", "", exitSource, 3, map[string]any{"id": "b", "values": []any{12.0}, "error": "bad answer: 12 is outside the bounds"}, "x,b,0,10,2,12\n"},
		{"a range", "[3, 4]", "--answer-width 1", exitDone, 3, map[string]any{"id": "b", "values": []any{[]any{3.0, 4.0}}}, "x,b,0,10,2,3 to 4\n"},
	} {
		for _, by := range []string{"", "--by site"} {
			var requests atomic.Int64
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				switch {
				case requests.Add(1) == 1:
					w.WriteHeader(http.StatusServiceUnavailable)
				case r.URL.Path == "/a":
					fmt.Fprint(w, 4)
				case c.second == "":
					w.WriteHeader(http.StatusForbidden)
				default:
					fmt.Fprint(w, c.second)
				}
			}))
			output := filepath.Join(t.TempDir(), "paid.csv")
			got := invoke(t, bounds, append(strings.Fields("run - --id id --delta 1 --json "+c.flags+" "+by), "--source", server.URL+"/{id}", "--output", output)...)
			server.Close()
			require.Equal(t, c.code, got.code, "%s: %s", c.ending, got.stderr)
			written, err := os.ReadFile(output)
			require.NoError(t, err)

			object, want := got.object(t), []any{first}
			if c.last != nil {
				want = append(want, c.last)
			}
			if by == "" {
				assert.Equal(t, "site,id,low,high,cost,answer\n"+c.lastRow+"x,a,0,10,1,4\n", string(written), c.ending)
			} else {
				object = object["groups"].([]any)[0].(map[string]any)
				assert.Contains(t, string(written), `"[{""id"":""a"",""values"":[4]}`, c.ending)
			}
			assert.Equal(t, want, object["answers"], c.ending)
			assert.Equal(t, c.attempts, object["attempts"], c.ending)
		}
	}
}
