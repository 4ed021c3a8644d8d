package s3

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/testutil/s3test"
	"github.com/pindown-opt/pindown/model"
)

const content = "abcdefghijklmnopqrstuvwxyz"

func namesOf(found []files.File, root string) (names []string) {
	for _, file := range found {
		names = append(names, strings.TrimPrefix(file.Name, root+"/"))
	}
	return names
}

func requireReadable(t *testing.T, file files.File) {
	t.Helper()
	tail, size, err := file.Reader.ReadTail(t.Context(), 4)
	require.NoError(t, err, file.Name)
	middle := make([]byte, 3)
	require.NoError(t, file.Reader.ReadRange(t.Context(), middle, 2), file.Name)
	require.Equal(t, "wxyz cde 26", fmt.Sprintf("%s %s %d", tail, middle, size))
}

func TestOnARealServer(t *testing.T) {
	bucket := s3test.New(t)
	logs := []string{"logs/a b+c.parquet", "logs/day=1/a.parquet", "logs/day=1/b.parquet", "logs/day=2/a.parquet"}
	odd := []string{"odd/at=12:00/ann@example.parquet", "odd/run[1]/50%25 é&?#.parquet"}
	tables := []string{"delta/_delta_log/0.json", "delta/day=1/a.parquet", "ice/metadata/v1.metadata.json", "ice/data/day=1/a.parquet"}
	for _, key := range slices.Concat(logs, odd, tables, []string{"logs/_SUCCESS", "logs2/a.parquet"}) {
		bucket.Put(key, []byte(content))
	}
	find := func(pattern string) ([]files.File, error) {
		return Find(t.Context(), bucket.URL+"/"+pattern, Options{})
	}
	for pattern, want := range map[string][]string{
		"logs": logs, "logs/": logs, logs[0]: logs[:1], "logs/*/a.parquet": {logs[1], logs[3]},
		"logs/day=[1]": logs[1:3], "logs/day=[!1]": logs[3:], "logs/**.parquet": logs,
		"odd": odd, odd[0]: odd[:1], odd[1]: odd[1:], "odd/run[1]": odd[1:], "odd/run[1]/": odd[1:],
	} {
		found, err := find(pattern)
		require.NoError(t, err, pattern)
		assert.ElementsMatch(t, want, namesOf(found, bucket.URL), pattern)
		requireReadable(t, found[0])
	}

	found, err := find(logs[0])
	require.NoError(t, err)
	requireReadable(t, found[0])
	bucket.Put(logs[0], []byte(strings.ToUpper(content)))
	assert.ErrorContains(t, found[0].Reader.ReadRange(t.Context(), make([]byte, 1), 0), "changed")

	for pattern, message := range map[string]string{"absent": "no such object", "delta": "Delta", "delta/day=1": "Delta", "ice/data/day=1/*": "Iceberg"} {
		_, err := find(pattern)
		assert.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, model.ErrInvalid)
	}

	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
	_, err = find("logs")
	require.ErrorContains(t, err, "403 Forbidden")
	assert.ErrorIs(t, err, node.ErrSource)
	assert.NotContains(t, err.Error(), "sesame")
}

var mockKeys = []string{"logs/a b.parquet", "logs/b.parquet", "logs/c.parquet"}

// serveMock answers for the bucket "b" below the path /store. It lists one key to a
// page, and knows continuation tokens but not start-after.
func serveMock(w http.ResponseWriter, r *http.Request) {
	key, isInBucket := strings.CutPrefix(r.URL.Path, "/store/b/")
	switch {
	case isInBucket && slices.Contains(mockKeys, key):
		w.Header().Set("Expires", "0")
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
	case isInBucket && key == "":
		keys := slices.DeleteFunc(slices.Clone(mockKeys), func(key string) bool { return !strings.HasPrefix(key, r.FormValue("prefix")) })
		at, _ := strconv.Atoi(r.FormValue("continuation-token"))
		fmt.Fprint(w, "<ListBucketResult><EncodingType>url</EncodingType>")
		if at < len(keys) {
			fmt.Fprintf(w, "<Contents><Key>%s</Key></Contents>", url.QueryEscape(keys[at]))
		}
		fmt.Fprintf(w, "<IsTruncated>%t</IsTruncated><NextContinuationToken>%d</NextContinuationToken></ListBucketResult>", at+1 < len(keys), at+1)
	default:
		http.NotFound(w, r)
	}
}

// pointAtMock starts a server that gives each request to misbehave first, and
// answers it soundly if that returns false.
func pointAtMock(t *testing.T, misbehave func(http.ResponseWriter, *http.Request) bool) {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !misbehave(w, r) {
			serveMock(w, r)
		}
	}))
	t.Cleanup(server.Close)
	s3test.PointAt(t, server.URL+"/store")
	t.Setenv("AWS_ACCESS_KEY_ID", "ann")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
}

func refuse(w http.ResponseWriter, status int, code string) bool {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", code)
	return true
}

func TestAwkwardServersAreRead(t *testing.T) {
	var gets atomic.Int32
	for name, misbehave := range map[string]func(http.ResponseWriter, *http.Request) bool{
		"sound": func(http.ResponseWriter, *http.Request) bool { return false },
		"times out now and then": func(w http.ResponseWriter, r *http.Request) bool {
			return r.Method == http.MethodGet && gets.Add(1)%4 == 1 && refuse(w, http.StatusBadRequest, "RequestTimeout")
		},
		"redirects": func(w http.ResponseWriter, r *http.Request) bool {
			if r.URL.Query().Has("moved") {
				return r.Header.Get("Authorization") == "" && refuse(w, http.StatusForbidden, "AccessDenied")
			}
			http.Redirect(w, r, r.URL.EscapedPath()+"?moved=1&"+r.URL.RawQuery, http.StatusTemporaryRedirect)
			return true
		},
		"is in another region": func(w http.ResponseWriter, r *http.Request) bool {
			w.Header().Set("X-Amz-Bucket-Region", "eu-north-1")
			return !strings.Contains(r.Header.Get("Authorization"), "/eu-north-1/s3/") && refuse(w, http.StatusMovedPermanently, "PermanentRedirect")
		},
		"allows only the folder": func(w http.ResponseWriter, r *http.Request) bool {
			return !strings.Contains(r.URL.Path+r.FormValue("prefix"), "logs/") && refuse(w, http.StatusForbidden, "AccessDenied")
		},
	} {
		t.Run(name, func(t *testing.T) {
			pointAtMock(t, misbehave)
			for address, want := range map[string][]string{"s3://b/logs": mockKeys, "s3://b/" + mockKeys[0]: mockKeys[:1]} {
				found, err := Find(t.Context(), address, Options{Retries: 1})
				require.NoError(t, err)
				assert.Equal(t, want, namesOf(found, "s3://b"))
				requireReadable(t, found[0])
			}
		})
	}
}

func TestAFailingServerIsNotTakenForAMissingObject(t *testing.T) {
	failHead := func(status int, retryAfter string) func(http.ResponseWriter, *http.Request) bool {
		return func(w http.ResponseWriter, r *http.Request) bool {
			w.Header().Set("Retry-After", retryAfter)
			return r.Method == http.MethodHead && refuse(w, status, "")
		}
	}
	listAs := func(document string) func(http.ResponseWriter, *http.Request) bool {
		return func(w http.ResponseWriter, r *http.Request) bool {
			if r.Method == http.MethodHead {
				w.WriteHeader(http.StatusNotFound)
			}
			fmt.Fprint(w, document)
			return true
		}
	}
	for message, misbehave := range map[string]func(http.ResponseWriter, *http.Request) bool{
		"403 Forbidden": failHead(http.StatusForbidden, ""),
		"503 Service Unavailable, after 2 attempts": failHead(http.StatusServiceUnavailable, ""),
		"asks for a pause of 1h":                    failHead(http.StatusServiceUnavailable, "3600"),
		"does not advance":                          listAs("<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>"),
		"no listing":                                listAs("<html></html>"),
	} {
		pointAtMock(t, misbehave)
		_, err := Find(t.Context(), "s3://b/logs/b.parquet", Options{Retries: 1})
		assert.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, node.ErrSource)
	}
}

func TestWithoutKeysRequestsGoUnsigned(t *testing.T) {
	pointAtMock(t, func(w http.ResponseWriter, r *http.Request) bool {
		assert.Empty(t, r.Header.Get("Authorization"))
		return !strings.HasSuffix(r.URL.Path, "b.parquet") && refuse(w, http.StatusForbidden, "AccessDenied")
	})
	t.Setenv("AWS_SECRET_ACCESS_KEY", "")
	found, err := Find(t.Context(), "s3://b/logs/b.parquet", Options{})
	require.NoError(t, err)
	requireReadable(t, found[0])
	_, err = Find(t.Context(), "s3://b/logs", Options{})
	assert.ErrorContains(t, err, `unsigned, since there are no keys in the AWS profile "default"`)
}
