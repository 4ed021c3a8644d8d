package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"

	"github.com/minio/minio-go/v7"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/internal/remote/web"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

// listingPage is how many keys one request lists: the most that S3 gives.
var listingPage = 1000

// bucket is a client for one S3 bucket.
type bucket struct {
	name     string
	settings s3Settings
	client   *minio.Core
	policy   retry.Policy
	secrets  secret.Set
	traffic  *Traffic
}

// findInS3 returns the object at s3://bucket/key, or else those below that
// prefix, or those that match it as a glob.
func findInS3(ctx context.Context, address string, policy retry.Policy, traffic *Traffic) ([]*object, error) {
	_, location, _ := strings.Cut(address, "://")
	if login, _, found := strings.Cut(location, "@"); found && strings.Contains(login, ":") {
		return nil, invalid(errors.New("an s3:// address holds no keys; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"))
	}
	name, pattern, _ := strings.Cut(location, "/")
	b, err := openBucket(name, policy, traffic)
	if err != nil {
		return nil, invalid(err)
	}
	keys, err := b.find(ctx, pattern)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, model.ErrInvalid):
		return nil, err
	case err != nil:
		return nil, classified{fmt.Errorf("%s: %w", address, err), parquet.ErrSource}
	case len(keys) == 0:
		return nil, invalid(fmt.Errorf("%s: there is no such object, and no data file below it", address))
	}
	objects := make([]*object, len(keys))
	for i, key := range keys {
		objects[i] = b.object(key)
	}
	return objects, nil
}

func openBucket(name string, policy retry.Policy, traffic *Traffic) (*bucket, error) {
	settings, err := readS3Settings()
	if err != nil {
		return nil, err
	}
	b := &bucket{name: name, settings: settings, policy: policy, traffic: traffic}
	keys, err := settings.credentials.GetWithContext(nil)
	if err != nil {
		return nil, errors.New("the AWS credentials cannot be read")
	}
	for _, text := range []string{keys.AccessKeyID, keys.SecretAccessKey, keys.SessionToken} {
		b.secrets.Suspect(text)
	}
	return b, b.connect()
}

func (b *bucket) connect() (err error) {
	transport := web.NewTransport()
	transport.DisableCompression = true
	b.client, err = minio.NewCore(b.settings.endpoint.Host, &minio.Options{
		Creds:      b.settings.credentials,
		Secure:     b.settings.endpoint.Scheme == "https",
		Region:     b.settings.region,
		Transport:  transport,
		MaxRetries: 1, // one attempt: the policy makes the others
	})
	return err
}

// find moves to the bucket's own region if the server names one.
func (b *bucket) find(ctx context.Context, pattern string) ([]string, error) {
	keys, err := b.findInRegion(ctx, pattern)
	refused, ok := errors.AsType[refusal](err)
	if !ok || refused.region == "" || refused.region == b.settings.region {
		return keys, err
	}
	b.settings.region = refused.region
	if err := b.connect(); err != nil {
		return nil, err
	}
	return b.findInRegion(ctx, pattern)
}

func (b *bucket) findInRegion(ctx context.Context, pattern string) ([]string, error) {
	// One object can be read without the right to list the bucket.
	found, statErr := b.isObject(ctx, pattern)
	if found {
		return []string{pattern}, nil
	}
	if _, answered := errors.AsType[refusal](statErr); statErr != nil && !answered {
		return nil, statErr
	}
	return files.Search(ctx, "s3://"+b.name+"/", pattern, func(ctx context.Context, folder string) ([]string, error) {
		names, err := b.list(ctx, folder)
		if _, refused := errors.AsType[refusal](err); refused {
			err = classified{err, fs.ErrPermission}
		}
		return names, err
	})
}

func (b *bucket) isObject(ctx context.Context, key string) (found bool, err error) {
	if key == "" || strings.HasSuffix(key, "/") {
		return false, nil
	}
	err = b.policy.Do(ctx, func(ctx context.Context) error {
		b.traffic.Requests.Add(1)
		info, err := b.client.StatObject(ctx, b.name, key, minio.StatObjectOptions{})
		found = err == nil && info.Size > 0 // some tools mark a folder with an empty object
		return b.describe(err)
	})
	return found, err
}

// list returns the keys below a folder, without the folder. Each page is a
// request of its own, with its own timeout and retries.
func (b *bucket) list(ctx context.Context, folder string) (names []string, err error) {
	for after := ""; ; {
		var page []string
		err := b.policy.Do(ctx, func(ctx context.Context) (err error) {
			page, err = b.listPage(ctx, folder, after)
			return err
		})
		if err != nil {
			return nil, err
		}
		if slices.Contains(page, after) {
			return nil, errors.New("the server's listing does not advance")
		}
		for _, key := range page {
			if !strings.HasSuffix(key, "/") && !strings.HasSuffix(key, "_$folder$") {
				names = append(names, strings.TrimPrefix(key, folder))
			}
		}
		if len(page) < listingPage {
			return names, nil
		}
		after = page[len(page)-1]
	}
}

func (b *bucket) listPage(ctx context.Context, folder, after string) (keys []string, err error) {
	b.traffic.Requests.Add(1)
	options := minio.ListObjectsOptions{Prefix: folder, Recursive: true, StartAfter: after, MaxKeys: listingPage}
	for info := range b.client.ListObjectsIter(ctx, b.name, options) {
		if info.Err != nil {
			return nil, b.describe(info.Err)
		}
		keys = append(keys, info.Key)
		if len(keys) == listingPage {
			break
		}
	}
	return keys, ctx.Err() // a listing that is cancelled ends in silence
}

func (b *bucket) object(key string) *object {
	get := func(ctx context.Context, byteRange string) (io.ReadCloser, http.Header, error) {
		var options minio.GetObjectOptions
		options.Set("Range", byteRange)
		body, _, header, err := b.client.GetObject(ctx, b.name, key, options)
		return body, header, b.describe(err)
	}
	name := "s3://" + b.name + "/" + key
	return &object{name: name, identity: name, policy: b.policy, secrets: &b.secrets, traffic: b.traffic, get: get}
}

// refusal is an error that the server answered with.
type refusal struct {
	error
	region string // the bucket's, if the server named it
}

func (r refusal) Unwrap() error { return r.error }

// describe makes an error of the client fit to be shown, and to be retried.
func (b *bucket) describe(err error) error {
	if err == nil {
		return nil
	}
	response, answered := errors.AsType[minio.ErrorResponse](err)
	switch {
	case !answered:
		return web.Failure(err, &b.secrets)
	case response.StatusCode == http.StatusRequestedRangeNotSatisfiable:
		return errUnsatisfiable
	}
	cause := b.secrets.Line(cmp.Or(response.Code, response.Message))
	if response.StatusCode == http.StatusForbidden {
		cause += "; keys come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or from ~/.aws"
	}
	return refusal{fmt.Errorf("%w (%s)", web.StatusError(response.StatusCode, nil), cause), response.Region}
}
