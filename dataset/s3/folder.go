package s3

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/dataset/files"
)

func init() {
	for _, scheme := range []string{"s3", "s3a"} {
		files.RegisterScheme(scheme, func(ctx context.Context, address string) (files.Folder, error) {
			return OpenFolder(ctx, address, Options{})
		})
	}
}

// OpenFolder returns the objects below s3://bucket/prefix, as the place of a table.
func OpenFolder(ctx context.Context, address string, options Options) (files.Folder, error) {
	b, key, err := openAddress(ctx, address, options)
	if err != nil {
		return nil, err
	}
	return folder{b, strings.TrimPrefix(strings.TrimRight(key, "/")+"/", "/")}, nil
}

type folder struct {
	bucket *bucket
	prefix string // empty, or with a slash at its end
}

func (f folder) Address() string { return strings.TrimSuffix(f.bucket.root()+f.prefix, "/") }

func (f folder) File(name string) files.File { return f.bucket.file(f.prefix+name, false) }

func (f folder) List(ctx context.Context, subfolder string) (names []string, err error) {
	err = f.bucket.walk(ctx, f.prefix+subfolder+"/", url.Values{"delimiter": {"/"}}, func(page []string) bool {
		names = append(names, page...)
		return true
	})
	return names, f.fault(ctx, subfolder, err)
}

func (f folder) fault(ctx context.Context, name string, err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(ctx.Err(), files.Failed("%s/%s: %w", f.Address(), name, err))
}

// Check lists the stretches of the bucket in which the names lie, side by side.
func (f folder) Check(ctx context.Context, names []string) error {
	const inFlight, stretch = 16, 900 // a page has 1,000 keys, and some are of other files
	var requests errgroup.Group
	requests.SetLimit(inFlight)
	errs := make([]error, len(names)/stretch+1)
	for i, run := range slices.Collect(slices.Chunk(names, stretch)) {
		requests.Go(func() error {
			errs[i] = f.checkStretch(ctx, run)
			return nil
		})
	}
	return cmp.Or(requests.Wait(), cmp.Or(errs...))
}

func (f folder) checkStretch(ctx context.Context, names []string) error {
	first, last := []rune(names[0]), names[len(names)-1]
	query := make(url.Values)
	if before := f.prefix + string(first[:len(first)-1]); before != "" {
		query.Set("start-after", before)
	}
	listed := make([]bool, len(names))
	err := f.bucket.walk(ctx, f.prefix, query, func(page []string) bool {
		for _, name := range page {
			if i, isWanted := slices.BinarySearch(names, name); isWanted {
				listed[i] = true
			}
		}
		return len(page) == 0 || page[len(page)-1] < last
	})
	if err != nil && !errors.Is(err, fs.ErrPermission) {
		return f.fault(ctx, "", err)
	}
	// A store may list in an order of its own, or forbid listing.
	for i, name := range names {
		if listed[i] {
			continue
		}
		if _, err := f.Modified(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

func (f folder) Modified(ctx context.Context, name string) (time.Time, error) {
	_, modified, err := f.bucket.head(ctx, f.prefix+name)
	if errors.Is(err, fs.ErrNotExist) {
		return modified, files.Missing(f.Address() + "/" + name)
	}
	return modified, f.fault(ctx, name, err)
}
