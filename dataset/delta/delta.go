// Package delta reads tables of Delta Lake, for dataset.Run. It follows PROTOCOL.md of
// github.com/delta-io/delta, up to reader version 3.
//
// The log gives each data file's bounds and counts, so only the footers that an answer
// depends on are opened. No file outside the table's folder is ever read.
package delta

import (
	"context"
	"fmt"
	"strconv"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// Table is one version of a table, as a dataset. Its method Snapshot gives that version.
type Table = lake.Table

// Options choose an earlier version: by its number in the field Snapshot, or by a time in AsOf.
type Options = lake.Options

// Open returns the current version of the table in a folder. For s3://bucket/prefix, the
// program must import dataset/s3.
func Open(ctx context.Context, address string) (*Table, error) {
	folder, err := files.OpenFolder(ctx, address)
	if err != nil {
		return nil, err
	}
	return OpenFolder(ctx, folder, Options{})
}

// OpenFolder returns a version of the table in a folder. If there is no log, the error
// matches [files.ErrNoTable].
func OpenFolder(ctx context.Context, folder files.Folder, options Options) (*Table, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	log, err := listLog(ctx, lake.NewStore(folder))
	if err != nil {
		return nil, err
	}
	version := log.latest
	switch {
	case options.Snapshot != "":
		if version, err = strconv.ParseInt(options.Snapshot, 10, 64); err != nil || version < 0 || version > log.latest {
			return nil, files.Invalid("%s has no version %s; the latest is %d", folder.Address(), phrase.Quote(options.Snapshot), log.latest)
		}
	case !options.AsOf.IsZero():
		if version, err = log.versionAt(ctx, options.AsOf); err != nil {
			return nil, err
		}
	}
	s, err := log.snapshot(ctx, version)
	if err != nil {
		return nil, err
	}
	return lake.New(lake.Snapshot{
		Store: log.Store, ID: strconv.FormatInt(version, 10), Origin: fmt.Sprintf("Delta Lake, version %d", version),
		Fields: s.schema.fields, List: s.list,
	}), nil
}
