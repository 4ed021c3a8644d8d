package store

import (
	"context"
	"io"
	"net/http"
	"strings"

	"github.com/pindown-opt/pindown/internal/remote/web"
)

func newHTTPObject(address string, options Options, traffic *Traffic) (*object, error) {
	client, err := web.NewClient(address, options.Headers)
	if err != nil {
		return nil, invalid(err)
	}
	target := client.URL.String()
	get := func(ctx context.Context, byteRange string) (io.ReadCloser, http.Header, error) {
		response, err := client.Get(ctx, target, http.Header{"Range": {byteRange}, "Accept": {"*/*"}})
		if err != nil {
			return nil, nil, err
		}
		if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusPartialContent {
			return response.Body, response.Header, nil
		}
		response.Body.Close()
		if response.StatusCode == http.StatusRequestedRangeNotSatisfiable {
			return nil, nil, errUnsatisfiable
		}
		return nil, nil, web.StatusError(response.StatusCode, response.Header)
	}
	return &object{name: publicName(address), identity: target, policy: options.Policy, secrets: &client.Secrets, traffic: traffic, get: get}, nil
}

// publicName returns a URL as it was typed, without its login and its query.
// Variables keep their names.
func publicName(address string) string {
	address, _, _ = strings.Cut(address, "?")
	address, _, _ = strings.Cut(address, "#")
	scheme, rest, _ := strings.Cut(address, "://")
	authority, path, _ := strings.Cut(rest, "/")
	host := authority[strings.LastIndex(authority, "@")+1:]
	return scheme + "://" + host + "/" + path
}
