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
	"github.com/pindown-opt/pindown/source/internal/answer"
)

// valueStatuses are those whose body is the whole of what was asked for.
var valueStatuses = []int{http.StatusOK, http.StatusCreated, http.StatusNonAuthoritativeInfo}

// server fetches each value with a GET request.
type server struct {
	client  *web.Client
	format  answer.Format
	markers []string // hold the places of the id and the keys in the parsed URL
}

// NewHTTP returns the source at a URL that has {id}, and perhaps {group}, in its path or its query.
// Each header is "Name: value". In both, ${NAME} is an environment variable.
func NewHTTP(template string, options Options, headers ...string) (*Remote, error) {
	s := &server{format: answer.NewFormat(options.Field, options.Pairs, options.Axis)}

	// The URL is brought into its escaped form before any id is in it. Otherwise
	// net/url might escape the path anew, and turn an id's %2F into a slash.
	template = numberKeys(template, options.Keys)
	for i, name := range placeholders(options.Keys) {
		s.markers = append(s.markers, fmt.Sprintf("%s%d-", web.Marker, i))
		template = strings.ReplaceAll(template, name, s.markers[i])
	}
	var err error
	s.client, err = web.NewClient(template, headers)
	if err != nil {
		return nil, fmt.Errorf("cannot use the source: %w", err)
	}
	if !strings.Contains(s.client.URL.RequestURI(), s.markers[0]) {
		return nil, errors.New("the source's URL needs {id} in its path or its query")
	}
	return New(s, options), nil
}

func (s *server) Identity() string { return s.client.Identity }
func (s *server) UsesGroup() bool  { return containsAll(s.client.URL.RequestURI(), s.markers) }
func (s *server) Close()           { s.client.Close() }

func (s *server) Fetch(ctx context.Context, query Query) ([]model.Range, error) {
	var plain, escaped []string
	for i, text := range query.texts() {
		plain = append(plain, s.markers[i], text)
		escaped = append(escaped, s.markers[i], web.Escape(text))
	}
	if err := s.checkPath(plain); err != nil {
		return nil, err
	}
	address := strings.NewReplacer(escaped...).Replace(s.client.URL.String())
	var body []byte
	err := query.Attempt(ctx, func(ctx context.Context) (err error) {
		body, err = s.get(ctx, address, query)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.format.Parse(string(body), &s.client.Secrets)
}

// checkPath refuses an id or a key that puts "." or ".." among the segments of the
// path, or leaves a segment empty. Escaping is no help: servers decode a path
// before they resolve it. Markers and their texts alternate in pairs.
func (s *server) checkPath(pairs []string) error {
	isSeparator := func(r rune) bool { return r == '/' || r == '\\' }
	for segment := range strings.SplitSeq(s.client.URL.EscapedPath(), "/") {
		if !strings.Contains(segment, web.Marker) {
			continue
		}
		template, _ := url.PathUnescape(segment)
		filled := strings.NewReplacer(pairs...).Replace(template)
		parts := strings.FieldsFunc(filled, isSeparator)
		if filled != "" && !slices.Contains(parts, ".") && !slices.Contains(parts, "..") {
			continue
		}
		name := "group"
		if strings.Contains(segment, s.markers[0]) {
			name = "id"
		}
		return fmt.Errorf("in a URL's path, the %[1]s %[2]q would name another resource; put {%[1]s} in the query string", name, filled)
	}
	return nil
}

func (s *server) get(ctx context.Context, address string, query Query) ([]byte, error) {
	response, err := s.client.Get(ctx, address, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if !slices.Contains(valueStatuses, response.StatusCode) {
		return nil, web.StatusError(response.StatusCode, response.Header)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, query.Limit+1))
	switch {
	case err != nil:
		return nil, web.Failure(err, &s.client.Secrets)
	case int64(len(body)) > query.Limit:
		return nil, query.TooLong()
	}
	return body, nil
}
