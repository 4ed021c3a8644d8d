// Package s3test gives tests a bucket of their own on the S3 server that
// scripts/with-s3.sh starts.
package s3test

import (
	"bytes"
	"crypto/rand"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/stretchr/testify/require"
)

// Bucket is an empty bucket.
type Bucket struct {
	URL    string // s3://name
	t      testing.TB
	name   string
	client *minio.Client
}

// New makes a bucket and points the AWS_* variables at its server, or skips the
// test if there is no server.
func New(t testing.TB) *Bucket {
	t.Helper()
	address := os.Getenv("PINDOWN_TEST_S3")
	if address == "" {
		t.Skip("there is no S3 server: run the tests through scripts/with-s3.sh")
	}
	server, err := url.Parse(address)
	require.NoError(t, err)
	accessKey := server.User.Username()
	secretKey, _ := server.User.Password()
	PointAt(t, "http://"+server.Host)
	t.Setenv("AWS_ACCESS_KEY_ID", accessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", secretKey)

	client, err := minio.New(server.Host, &minio.Options{Creds: credentials.NewStaticV4(accessKey, secretKey, "")})
	require.NoError(t, err)
	name := "test-" + strings.ToLower(rand.Text())
	require.NoError(t, client.MakeBucket(t.Context(), name, minio.MakeBucketOptions{}))
	return &Bucket{"s3://" + name, t, name, client}
}

// PointAt hides the user's own AWS settings from a test, and sets the endpoint.
func PointAt(t testing.TB, endpoint string) {
	t.Helper()
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	absent := filepath.Join(t.TempDir(), "absent")
	t.Setenv("AWS_CONFIG_FILE", absent)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", absent)
	t.Setenv("AWS_ENDPOINT_URL", endpoint)
}

// Put stores an object.
func (b *Bucket) Put(key string, content []byte) {
	b.t.Helper()
	_, err := b.client.PutObject(b.t.Context(), b.name, key, bytes.NewReader(content), int64(len(content)), minio.PutObjectOptions{})
	require.NoError(b.t, err)
}
