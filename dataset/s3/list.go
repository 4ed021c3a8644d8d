package s3

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/pindown-opt/pindown/internal/remote/web"
)

// listing is a page of the answer to ListObjectsV2.
type listing struct {
	XMLName               xml.Name `xml:"ListBucketResult"`
	Keys                  []string `xml:"Contents>Key"`
	EncodingType          string
	IsTruncated           bool
	NextContinuationToken string
}

// list returns the keys below a folder, without the folder. Each page is a request
// of its own, with its own timeout and retries.
func (b *bucket) list(ctx context.Context, folder string) (names []string, err error) {
	query := url.Values{"list-type": {"2"}, "prefix": {folder}, "encoding-type": {"url"}}
	tokens := map[string]bool{"": true}
	for {
		page, err := b.listPage(ctx, query)
		if err != nil {
			return nil, err
		}
		for _, key := range page.Keys {
			if page.EncodingType == "url" {
				key, err = url.QueryUnescape(key)
			}
			name, isBelow := strings.CutPrefix(key, folder)
			if err != nil || !isBelow {
				return nil, errors.New("the server's listing has a key that is malformed, or was not asked for")
			}
			names = append(names, name)
		}
		if !page.IsTruncated {
			return names, nil
		}
		if tokens[page.NextContinuationToken] {
			return nil, errors.New("the server's listing does not advance")
		}
		tokens[page.NextContinuationToken] = true
		query.Set("continuation-token", page.NextContinuationToken)
	}
}

func (b *bucket) listPage(ctx context.Context, query url.Values) (page listing, err error) {
	var document []byte
	err = b.policy.Do(ctx, func(ctx context.Context) error {
		b.traffic.Add(1, 0)
		response, err := b.send(ctx, http.MethodGet, "", query, nil)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if document, err = io.ReadAll(io.LimitReader(response.Body, maxDocument)); err != nil {
			return web.Failure(err, &b.secrets)
		}
		return nil
	})
	if err == nil && xml.Unmarshal(document, &page) != nil {
		err = errors.New("the server's answer is no listing of a bucket; is the endpoint right?")
	}
	return page, err
}
