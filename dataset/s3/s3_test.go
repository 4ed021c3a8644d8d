package store

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/store/s3test"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

func TestS3(t *testing.T) {
	bucket := s3test.New(t)
	logs := []string{"logs/a b+c.parquet", "logs/day=1/a.parquet", "logs/day=1/b.parquet", "logs/day=2/a.parquet"}
	tables := []string{"delta/_delta_log/0.json", "delta/day=1/a.parquet", "ice/metadata/v1.metadata.json", "ice/data/day=1/a.parquet"}
	for _, key := range slices.Concat(logs, tables, []string{"logs/_SUCCESS", "logs2/a.parquet"}) {
		bucket.Put(key, []byte(content))
	}
	defer func(size int) { listingPage = size }(listingPage)
	listingPage = 2

	find := func(pattern string) ([]parquet.File, error) {
		found, err := Find(t.Context(), []string{bucket.URL + "/" + pattern}, Options{})
		if err != nil {
			return nil, err
		}
		return found.Files, nil
	}
	for pattern, want := range map[string][]string{
		"logs": logs, "logs/": logs, logs[0]: logs[:1], "logs/*/a.parquet": {logs[1], logs[3]}, "logs/day=[1]": logs[1:3],
	} {
		files, err := find(pattern)
		require.NoError(t, err, pattern)
		var keys []string
		for _, file := range files {
			keys = append(keys, strings.TrimPrefix(file.Name, bucket.URL+"/"))
		}
		assert.ElementsMatch(t, want, keys, pattern)
	}

	files, err := find(logs[0])
	require.NoError(t, err)
	parts, err := readParts(t, files[0])
	require.NoError(t, err)
	assert.Equal(t, "wxyz cdefghijkl of 26", parts)
	bucket.Put(logs[0], []byte(strings.ToUpper(content)))
	_, err = readParts(t, files[0])
	assert.ErrorIs(t, err, errChanged)

	for pattern, message := range map[string]string{"absent": "no such object", "delta": "Delta", "delta/day=1": "Delta", "ice/data/day=1/*": "Iceberg"} {
		_, err := find(pattern)
		assert.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, model.ErrInvalid)
	}

	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
	_, err = find("logs")
	require.ErrorContains(t, err, "403 Forbidden")
	assert.ErrorIs(t, err, parquet.ErrSource)
	assert.NotContains(t, err.Error(), "sesame")
}

func TestS3GoesUnsignedWithoutKeys(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Empty(t, r.Header.Get("Authorization"))
		w.Header().Set("Last-Modified", "Mon, 01 Jan 2001 00:00:00 GMT")
		sound(w, r)
	}))
	defer server.Close()
	s3test.PointAt(t, server.URL)
	found, err := Find(t.Context(), []string{"s3://public/a.parquet"}, Options{})
	require.NoError(t, err)
	parts, err := readParts(t, found.Files[0])
	require.NoError(t, err)
	assert.Equal(t, "wxyz cdefghijkl of 26", parts)
}

func TestS3SettingsComeFromVariablesAndThenFiles(t *testing.T) {
	s3test.PointAt(t, "")
	config := filepath.Join(t.TempDir(), "config")
	const profile = "[profile lab]\nregion = eu-west-1\nendpoint_url = http://127.0.0.1:9\naws_access_key_id = ann\naws_secret_access_key = sesame\n"
	require.NoError(t, os.WriteFile(config, []byte(profile), 0o600))
	t.Setenv("AWS_CONFIG_FILE", config)
	t.Setenv("AWS_PROFILE", "lab")
	describe := func() string {
		settings, err := readS3Settings()
		require.NoError(t, err)
		keys, err := settings.credentials.GetWithContext(nil)
		require.NoError(t, err)
		return strings.Join([]string{settings.endpoint.String(), settings.region, keys.AccessKeyID}, " ")
	}
	assert.Equal(t, "http://127.0.0.1:9 eu-west-1 ann", describe())

	t.Setenv("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:10")
	t.Setenv("AWS_REGION", "eu-north-1")
	t.Setenv("AWS_ACCESS_KEY_ID", "bob")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
	assert.Equal(t, "http://127.0.0.1:10 eu-north-1 bob", describe())
}
