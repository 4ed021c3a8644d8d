// Package store finds Parquet files on disk, on HTTP servers and in S3, and reads
// remote ones by ranges. Its names and errors hold no password or token.
package store

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

var urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.:-]+://`)

// Options say how to make requests.
type Options struct {
	retry.Policy

	// Headers go with each HTTP request, as "Name: value".
	Headers []string
}

// Found is a set of files, and a count of what finding and reading them transfers.
type Found struct {
	Files []parquet.File
	Traffic
}

// Find returns the files at some addresses: paths, folders, globs, http(s)://
// URLs, and s3:// objects, prefixes or globs. Each is listed once, under a name of
// its own. An error matches [model.ErrInvalid] if an address is at fault, and
// [parquet.ErrSource] if a server is.
func Find(ctx context.Context, addresses []string, options Options) (*Found, error) {
	found := new(Found)
	local, err := parquet.Find(ctx, slices.DeleteFunc(slices.Clone(addresses), IsURL)...)
	if err != nil {
		return nil, err
	}
	for _, file := range local {
		file.Reader = countedFile{file.Reader, &found.Traffic}
		found.Files = append(found.Files, file)
	}
	seen, namesakes := make(map[string]bool), make(map[string]int)
	for _, address := range addresses {
		objects, err := findRemote(ctx, address, options, &found.Traffic)
		if err != nil {
			return nil, err
		}
		for _, o := range objects {
			if seen[o.identity] {
				continue
			}
			seen[o.identity] = true
			name := o.name
			namesakes[name]++
			if n := namesakes[name]; n > 1 { // URLs that differ only in what is not shown
				name += "#" + strconv.Itoa(n)
			}
			found.Files = append(found.Files, parquet.File{Name: name, Reader: o, Remote: true})
		}
	}
	return found, nil
}

// IsURL reports whether an address is anything but a path.
func IsURL(address string) bool { return Scheme(address) != "" }

// Scheme returns what stands before :// in a URL, in lower case.
func Scheme(address string) string {
	return strings.ToLower(strings.TrimSuffix(urlScheme.FindString(address), "://"))
}

func findRemote(ctx context.Context, address string, options Options, traffic *Traffic) ([]*object, error) {
	switch scheme := Scheme(address); scheme {
	case "":
		return nil, nil
	case "http", "https":
		o, err := newHTTPObject(address, options, traffic)
		return []*object{o}, err
	case "s3", "s3a":
		return findInS3(ctx, address, options.Policy, traffic)
	default:
		return nil, invalid(fmt.Errorf("a Parquet column is read from disk, http://, https:// or s3://, not %s://", scheme))
	}
}

// classified is an error that also matches its kind, without naming it.
type classified struct {
	error
	kind error
}

func (c classified) Unwrap() []error { return []error{c.error, c.kind} }

func invalid(err error) error { return classified{err, model.ErrInvalid} }
