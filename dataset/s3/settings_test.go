package s3

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/s3test"
	"github.com/pindown-opt/pindown/model"
)

// useProfile selects the profile "lab", with these settings. Every service of AWS
// that the SDK might ask for keys is then a mock, whose requests are counted.
func useProfile(t *testing.T, settings string) (requests *atomic.Int32) {
	t.Helper()
	s3test.PointAt(t, "")
	requests = new(atomic.Int32)
	mock := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(http.StatusForbidden)
	}))
	t.Cleanup(mock.Close)
	t.Setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", mock.URL)
	t.Setenv("AWS_ENDPOINT_URL_STS", mock.URL)
	config := filepath.Join(t.TempDir(), "config")
	require.NoError(t, os.WriteFile(config, []byte("[profile lab]\n"+settings), 0o600))
	t.Setenv("AWS_CONFIG_FILE", config)
	t.Setenv("AWS_PROFILE", "lab")
	return requests
}

const profileKeys = "aws_access_key_id = ann\naws_secret_access_key = sesame\n"

func TestSettingsComeFromVariablesAndThenTheProfile(t *testing.T) {
	describe := func() string {
		s, err := readSettings(t.Context())
		require.NoError(t, err)
		keys, err := s.keys.Retrieve(t.Context())
		require.NoError(t, err)
		return s.bucketURL("logs", s.region) + " " + s.region + " " + keys.AccessKeyID
	}
	useProfile(t, profileKeys)
	assert.Equal(t, "https://logs.s3.us-east-1.amazonaws.com us-east-1 ann", describe())
	useProfile(t, profileKeys+"region = eu-west-1\nendpoint_url = http://127.0.0.1:9\n")
	assert.Equal(t, "http://127.0.0.1:9/logs eu-west-1 ann", describe())
	useProfile(t, profileKeys+"endpoint_url = http://127.0.0.1:9\nservices = own\n[services own]\ns3 =\n  endpoint_url = http://127.0.0.1:10/store/\n")
	assert.Equal(t, "http://127.0.0.1:10/store/logs us-east-1 ann", describe())

	t.Setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:11")
	t.Setenv("AWS_DEFAULT_REGION", "eu-north-1")
	assert.Equal(t, "http://127.0.0.1:11/logs eu-north-1 ann", describe())
	t.Setenv("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:12")
	t.Setenv("AWS_ACCESS_KEY_ID", "bob")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "sesame")
	assert.Equal(t, "http://127.0.0.1:12/logs eu-north-1 bob", describe())
}

func TestTheMetadataServiceIsOffUnlessTurnedOn(t *testing.T) {
	requests := useProfile(t, "defaults_mode = auto\n")
	s, err := readSettings(t.Context())
	require.NoError(t, err)
	assert.Nil(t, s.keys)
	assert.Zero(t, requests.Load())

	useProfile(t, "")
	t.Setenv("AWS_EC2_METADATA_DISABLED", "false")
	s, err = readSettings(t.Context())
	require.NoError(t, err)
	assert.NotNil(t, s.keys)
}

func TestAProfileThatCannotBeUsedIsNamed(t *testing.T) {
	const role = "role_arn = arn:aws:iam::1:role/reader\n"
	for cause, settings := range map[string]string{
		"absent":            role + "source_profile = absent\n",
		"IMDS":              role + "credential_source = Ec2InstanceMetadata\n",
		"[services absent]": "services = absent\n",
		"exit status 3":     "credential_process = exit 3\n",
		"parse failed":      "credential_process = echo sesame\n",
		"name of a region":  "region = a/b\n",
	} {
		requests := useProfile(t, settings)
		_, err := openBucket(t.Context(), "logs", Options{})
		require.ErrorContains(t, err, `the AWS profile "lab" cannot be used`)
		assert.ErrorContains(t, err, cause)
		assert.NotContains(t, err.Error(), "sesame")
		assert.Zero(t, requests.Load())
	}

	pointAtMock(t, func(http.ResponseWriter, *http.Request) bool { return false })
	t.Setenv("AWS_PROFILE", "absent")
	_, err := Find(t.Context(), "s3://b/logs", Options{})
	assert.ErrorContains(t, err, `the AWS profile "absent" cannot be used`)
	assert.ErrorIs(t, err, model.ErrInvalid)
}

func TestOnlyTheStoresOwnHostsGetASignature(t *testing.T) {
	own := settings{endpoint: &url.URL{Scheme: "https", Host: "store.example"}}
	for address, want := range map[string][2]bool{
		"https://b.store.example:8443/a":         {true, false},
		"http://store.example/a":                 {false, false},
		"https://otherstore.example/a":           {false, false},
		"https://b.s3.eu-west-1.amazonaws.com/a": {false, true},
	} {
		parsed, err := url.Parse(address)
		require.NoError(t, err)
		assert.Equal(t, want, [2]bool{own.isOwnHost(parsed), settings{}.isOwnHost(parsed)}, address)
	}
}
