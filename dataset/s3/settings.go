package store

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"
)

const (
	awsEndpoint   = "https://s3.amazonaws.com"
	defaultRegion = "us-east-1"
)

// s3Settings say where S3 is, and who asks.
type s3Settings struct {
	endpoint    *url.URL
	region      string
	credentials *credentials.Credentials
}

// readS3Settings takes the AWS_* variables, and then the shared files. Without
// keys, requests go unsigned: no instance-metadata service is ever asked.
func readS3Settings() (s3Settings, error) {
	profile, err := readProfile()
	if err != nil {
		return s3Settings{}, err
	}
	address := cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), profile["endpoint_url"], awsEndpoint)
	endpoint, err := url.Parse(address)
	if err != nil || !isOrigin(endpoint) {
		return s3Settings{}, errors.New("the S3 endpoint (AWS_ENDPOINT_URL) must be of the form https://host or http://host:port")
	}
	return s3Settings{
		endpoint:    endpoint,
		region:      cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), profile["region"], defaultRegion),
		credentials: credentials.NewChainCredentials([]credentials.Provider{new(credentials.EnvAWS), new(credentials.FileAWSCredentials)}),
	}, nil
}

func isOrigin(address *url.URL) bool {
	isWeb := address.Scheme == "http" || address.Scheme == "https"
	hasPath := address.Path != "" && address.Path != "/"
	return isWeb && address.Host != "" && address.User == nil && !hasPath
}

// readProfile returns the settings of the current profile in ~/.aws/config.
func readProfile() (map[string]string, error) {
	home, _ := os.UserHomeDir()
	path := cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config"))
	config, err := ini.LoadSources(ini.LoadOptions{Loose: true, AllowNestedValues: true}, path)
	if err != nil { // err may quote a line that holds a key
		return nil, fmt.Errorf("%s cannot be read, or is malformed", path)
	}
	section := "default"
	if name := cmp.Or(os.Getenv("AWS_PROFILE"), section); name != section {
		section = "profile " + name
	}
	return config.Section(section).KeysHash(), nil
}
