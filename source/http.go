package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/remote/web"
	"github.com/pindown-opt/pindown/model"
)

// valueStatuses are those whose body is the whole of what was asked for.
var valueStatuses = []int{http.StatusOK, http.StatusCreated, http.StatusNonAuthoritativeInfo}

// HTTP fetches each value with a GET request.
type HTTP struct {
	config Config
	client *web.Client
}

// These hold the places of a key's parts in a parsed URL.
const (
	idMarker    = web.Marker + "0"
	groupMarker = web.Marker + "1"
)

// NewHTTP returns the source at a URL that has {id}, and perhaps {group}, in its path or its query.
// Each header is "Name: value". In both, ${NAME} is an environment variable.
func NewHTTP(template string, headers []string, config Config) (*HTTP, error) {
	// The URL is brought into its escaped form before any id is in it. Otherwise
	// net/url might escape the path anew, and turn an id's %2F into a slash.
	template = strings.ReplaceAll(template, idPlaceholder, idMarker)
	if config.Grouped {
		template = strings.ReplaceAll(template, groupPlaceholder, groupMarker)
	}
	client, err := web.NewClient(template, headers)
	if err != nil {
		return nil, fmt.Errorf("cannot use the source: %w", err)
	}
	if !strings.Contains(client.URL.RequestURI(), idMarker) {
		return nil, errors.New("the source's URL needs {id} in its path or its query")
	}
	return &HTTP{config, client}, nil
}

// UsesGroup reports whether the URL has {group}.
func (s *HTTP) UsesGroup() bool { return strings.Contains(s.client.URL.RequestURI(), groupMarker) }

// Fetch asks the server for the values of one item.
func (s *HTTP) Fetch(ctx context.Context, key Key) ([]model.Range, error) {
	if err := s.checkPath(key); err != nil {
		return nil, err
	}
	address := fillIn(s.client.URL.String(), Key{Group: web.Escape(key.Group), ID: web.Escape(key.ID)})
	var body []byte
	err := s.config.Do(ctx, func(ctx context.Context) (err error) {
		body, err = s.get(ctx, address, s.config.Counts.sizeLimit(key.ID))
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.config.parse(string(body), &s.client.Secrets)
}

func fillIn(text string, key Key) string {
	return strings.NewReplacer(idMarker, key.ID, groupMarker, key.Group).Replace(text)
}

// checkPath refuses a key that puts "." or ".." among the segments of the path,
// or leaves a group's segment empty. Escaping is no help: servers decode a path
// before they resolve it.
func (s *HTTP) checkPath(key Key) error {
	isSeparator := func(r rune) bool { return r == '/' || r == '\\' }
	for segment := range strings.SplitSeq(s.client.URL.EscapedPath(), "/") {
		plain, _ := url.PathUnescape(segment)
		parts := strings.FieldsFunc(fillIn(plain, key), isSeparator)
		hasDots := slices.Contains(parts, ".") || slices.Contains(parts, "..")
		switch {
		case strings.Contains(segment, groupMarker) && (hasDots || len(parts) == 0):
			return fmt.Errorf("in a URL's path, the group %q would name another resource; put {group} in the query string", key.Group)
		case strings.Contains(segment, idMarker) && hasDots:
			return fmt.Errorf("in a URL's path, the id %q would name another resource; put {id} in the query string", key.ID)
		}
	}
	return nil
}

func (s *HTTP) get(ctx context.Context, address string, sizeLimit int64) ([]byte, error) {
	response, err := s.client.Get(ctx, address, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if !slices.Contains(valueStatuses, response.StatusCode) {
		return nil, web.StatusError(response.StatusCode, response.Header)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, sizeLimit+1))
	switch {
	case err != nil:
		return nil, web.Failure(err, &s.client.Secrets)
	case int64(len(body)) > sizeLimit:
		return nil, tooLong(sizeLimit)
	}
	return body, nil
}

// Close drops the connections.
func (s *HTTP) Close() { s.client.Close() }
