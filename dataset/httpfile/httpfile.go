// Package httpfile reads a file on an HTTP server by range requests. No name or
// error holds a password or a token.
package httpfile

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/ranged"
	"github.com/pindown-opt/pindown/internal/remote/web"
)

// Options say how to make requests.
type Options struct {
	// Headers go with each request, as "Name: value". They are kept from any other
	// server to which it is redirected.
	Headers []string

	Timeout time.Duration // of one request: 30 seconds by default, and none if negative
	Retries int           // after a failure that may pass: 4 by default, and none if negative

	// Traffic, if not nil, counts what is transferred, with failed attempts.
	Traffic *files.Traffic
}

// New returns the file at an http:// or https:// URL, and makes no request yet. In
// the URL and the headers, ${NAME} is an environment variable.
func New(url string, options Options) (files.File, error) {
	client, err := web.NewClient(url, options.Headers)
	if err != nil {
		return files.File{}, files.Invalid("%w", err)
	}
	target := client.URL.String()
	get := func(ctx context.Context, header http.Header) (*http.Response, error) {
		response, err := client.Get(ctx, target, header)
		if err != nil || response.StatusCode == http.StatusOK || response.StatusCode == http.StatusPartialContent {
			return response, err
		}
		response.Body.Close()
		return nil, ranged.Refusal{Status: response.StatusCode, Err: web.StatusError(response.StatusCode, response.Header)}
	}
	policy := ranged.Policy(options.Timeout, options.Retries)
	object := &ranged.Object{Get: get, Policy: policy, Secrets: &client.Secrets, Traffic: options.Traffic}
	return files.File{Name: publicName(url), Reader: object, Remote: true}, nil
}

// publicName returns a URL as it was typed, without its login and its query.
// Variables keep their names.
func publicName(url string) string {
	url, _, _ = strings.Cut(url, "?")
	url, _, _ = strings.Cut(url, "#")
	scheme, rest, _ := strings.Cut(url, "://")
	authority, path, _ := strings.Cut(rest, "/")
	host := authority[strings.LastIndex(authority, "@")+1:]
	return strings.ToLower(scheme) + "://" + host + "/" + path
}
