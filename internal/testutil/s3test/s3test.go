// Package s3test gives tests a bucket of their own on the S3 server that
// scripts/with-s3.sh starts.
package s3test

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/aws/smithy-go/encoding/httpbinding"
	"github.com/stretchr/testify/require"
)

// Bucket is an empty bucket.
type Bucket struct {
	URL      string // s3://name
	t        testing.TB
	location string // on the server
	keys     aws.Credentials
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
	name := "test-" + strings.ToLower(rand.Text())
	b := &Bucket{URL: "s3://" + name, t: t, location: "http://" + server.Host + "/" + name}
	b.keys.AccessKeyID = server.User.Username()
	b.keys.SecretAccessKey, _ = server.User.Password()
	PointAt(t, "http://"+server.Host)
	t.Setenv("AWS_ACCESS_KEY_ID", b.keys.AccessKeyID)
	t.Setenv("AWS_SECRET_ACCESS_KEY", b.keys.SecretAccessKey)
	b.put(b.location, nil)
	return b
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
	b.put(b.location+"/"+httpbinding.EscapePath(key, false), content)
}

func (b *Bucket) put(address string, content []byte) {
	b.t.Helper()
	request, err := http.NewRequestWithContext(b.t.Context(), http.MethodPut, address, bytes.NewReader(content))
	require.NoError(b.t, err)
	digest := fmt.Sprintf("%x", sha256.Sum256(content))
	request.Header.Set("X-Amz-Content-Sha256", digest)
	signer := v4.NewSigner(func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true })
	require.NoError(b.t, signer.SignHTTP(b.t.Context(), b.keys, request, digest, "s3", "us-east-1", time.Now()))
	response, err := http.DefaultClient.Do(request)
	require.NoError(b.t, err)
	defer response.Body.Close()
	require.Equal(b.t, http.StatusOK, response.StatusCode)
}
