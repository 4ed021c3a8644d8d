package lakegen

import (
	"bytes"
	"encoding/xml"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Folder is a table's files, by name.
type Folder map[string]func() []byte

// Put stores a file.
func (f Folder) Put(name string, content []byte) { f[name] = func() []byte { return content } }

// Save writes the files below a folder on disk.
func (f Folder) Save(folder string) error {
	for name, content := range f {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, content(), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// Bucket serves the files as S3 would those of s3://lake, after a delay.
func (f Folder) Bucket(delay time.Duration) http.Handler {
	const pageSize = 1000
	names := slices.Sorted(maps.Keys(f))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(delay)
		query := r.URL.Query()
		if !query.Has("list-type") {
			if content, exists := f[strings.TrimPrefix(r.URL.Path, "/lake/")]; exists {
				http.ServeContent(w, r, "", Time(0), bytes.NewReader(content()))
			} else {
				http.NotFound(w, r)
			}
			return
		}
		type object struct{ Key string }
		var page struct {
			XMLName               xml.Name `xml:"ListBucketResult"`
			Contents              []object
			IsTruncated           bool
			NextContinuationToken string
		}
		prefix := query.Get("prefix")
		i, _ := slices.BinarySearch(names, max(prefix, query.Get("start-after")+"\x00", query.Get("continuation-token")))
		for ; i < len(names) && strings.HasPrefix(names[i], prefix) && !page.IsTruncated; i++ {
			if len(page.Contents) == pageSize {
				page.IsTruncated, page.NextContinuationToken = true, names[i]
			} else if !query.Has("delimiter") || !strings.Contains(names[i][len(prefix):], "/") {
				page.Contents = append(page.Contents, object{names[i]})
			}
		}
		_ = xml.NewEncoder(w).Encode(page)
	})
}
