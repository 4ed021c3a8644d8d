package delta

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
)

// header is what a file of the log says besides which data files there are.
type header struct {
	Protocol   *protocol
	Metadata   *metadata
	CommitInfo commitInfo
	Sidecars   []string
}

type protocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

type metadata struct {
	Format           struct{ Provider string }
	SchemaString     string
	PartitionColumns []string
	Configuration    map[string]string
}

// commitInfo is free in form, so it is read leniently.
type commitInfo struct {
	Timestamp, InCommitTimestamp int64
	Writer, Operation            string
}

// fileAction adds or removes a data file.
type fileAction struct {
	Path            string
	Size            int64
	PartitionValues map[string]string
	DeletionVector  *deletionVector
	Stats           string

	parsed *statistics // of a checkpoint, in place of Stats
}

func isJSON(name string) bool { return strings.HasSuffix(name, ".json") }

func readHeader(ctx context.Context, store *lake.Store, name string) (h header, err error) {
	if !isJSON(name) {
		err = store.Read(ctx, name, h.readCheckpoint)
		return h, err
	}

	err = eachLine(ctx, store, name, func(line []byte) error {
		if bytes.HasPrefix(line, []byte(`{"add"`)) {
			return nil // most lines, which are decoded later
		}
		var action struct {
			Protocol   *protocol
			MetaData   *metadata
			CommitInfo json.RawMessage
			Sidecar    *struct{ Path string }
		}
		if err := json.Unmarshal(line, &action); err != nil {
			return err
		}
		h.Protocol, h.Metadata = cmp.Or(h.Protocol, action.Protocol), cmp.Or(h.Metadata, action.MetaData)
		if action.Sidecar != nil {
			h.Sidecars = append(h.Sidecars, action.Sidecar.Path)
		}
		if info := gjson.ParseBytes(action.CommitInfo); info.IsObject() {
			h.CommitInfo = commitInfo{
				Timestamp: info.Get("timestamp").Int(), InCommitTimestamp: info.Get("inCommitTimestamp").Int(),
				Writer: cmp.Or(info.Get("engineInfo").Str, info.Get("clientVersion").Str), Operation: info.Get("operation").Str,
			}
		}
		return nil
	})
	return h, err
}

// readActions gives yield each action on a data file. The columns are those whose statistics are wanted.
func readActions(ctx context.Context, store *lake.Store, name string, columns []*column, yield func(a *fileAction, isAdd bool) error) error {
	if !isJSON(name) {
		return store.Read(ctx, name, func(r *io.SectionReader) error { return readCheckpointAdds(r, columns, yield) })
	}
	return eachLine(ctx, store, name, func(line []byte) error {
		var action struct{ Add, Remove *fileAction }
		err := json.Unmarshal(line, &action)
		if err == nil && action.Remove != nil {
			err = yield(action.Remove, false)
		}
		if err == nil && action.Add != nil {
			err = yield(action.Add, true)
		}
		return err
	})
}

func eachLine(ctx context.Context, store *lake.Store, name string, decode func(line []byte) error) error {
	const longestLine = 256 << 20
	return store.Stream(ctx, name, func(r *bufio.Reader) error {
		lines, isEmpty := bufio.NewScanner(r), true
		lines.Buffer(nil, longestLine)
		for number := 1; lines.Scan(); number++ {
			if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
				if err := decode(line); err != nil {
					return fmt.Errorf("line %d: %w", number, err)
				}
				isEmpty = false
			}
		}
		if isEmpty {
			return cmp.Or(lines.Err(), errors.New("it is empty"))
		}
		return lines.Err()
	})
}
