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

// list returns the keys below a folder, without the folder.
func (b *bucket) list(ctx context.Context, folder string) (names []string, err error) {
	err = b.walk(ctx, folder, make(url.Values), func(page []string) bool {
		names = append(names, page...)
		return true
	})
	return names, err
}

// walk gives the pages of such a listing to more, while that wants them. Each page is
// a request of its own, with its own timeout and retries.
func (b *bucket) walk(ctx context.Context, folder string, query url.Values, more func(names []string) bool) error {
	query["list-type"], query["prefix"], query["encoding-type"] = []string{"2"}, []string{folder}, []string{"url"}
	tokens := map[string]bool{"": true}
	for {
		page, err := b.listPage(ctx, query)
		if err != nil {
			return err
		}
		names := make([]string, len(page.Keys))
		for i, key := range page.Keys {
			if page.EncodingType == "url" {
				key, err = url.QueryUnescape(key)
			}
			var isBelow bool
			if names[i], isBelow = strings.CutPrefix(key, folder); err != nil || !isBelow {
				return errors.New("the server's listing has a key that is malformed, or was not asked for")
			}
		}
		if !more(names) || !page.IsTruncated {
			return nil
		}
		if tokens[page.NextContinuationToken] {
			return errors.New("the server's listing does not advance")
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
