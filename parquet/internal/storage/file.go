// Package storage finds a column's blocks in a Parquet file, decides which of
// their statistics are bounds, and reads the blocks that are asked for.
package storage

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"path"
	"strings"
	"sync/atomic"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// RemoteRequests is the most requests that are in flight at once.
const RemoteRequests = 32

// Traffic makes reads, bounds how many are in flight, and counts them.
type Traffic struct {
	Bytes, Requests atomic.Int64
	inFlight        chan struct{}
}

// NewTraffic returns a Traffic that has read nothing.
func NewTraffic() *Traffic { return &Traffic{inFlight: make(chan struct{}, RemoteRequests)} }

func (t *Traffic) request(ctx context.Context, file *files.File, read func() (int, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	t.inFlight <- struct{}{}
	defer func() { <-t.inFlight }()
	n, err := read()
	t.Requests.Add(1)
	switch {
	case err == nil:
		t.Bytes.Add(int64(n))
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, model.ErrInvalid):
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return files.Failed("%s: %w", file.Name, err)
}

func (t *Traffic) read(ctx context.Context, file *files.File, p []byte, offset int64) error {
	return t.request(ctx, file, func() (int, error) { return len(p), file.Reader.ReadRange(ctx, p, offset) })
}

const (
	// A file ends with the length of its footer and a magic number, and starts with the latter.
	magic, encryptedMagic = "PAR1", "PARE"
	trailerSize           = int64(4 + len(magic))

	// These guesses save the requests for a small footer and index.
	localTailSize, remoteTailSize = 512, 8 << 10

	// maxMetadataSize is the limit on a footer, and on the index of a chunk.
	maxMetadataSize = 128 << 20
)

// Metadata is a file's footer.
type Metadata struct {
	*format.Footer
	Fields []schema.Field

	leaves  int
	file    *files.File
	traffic *Traffic
	tail    []byte
	size    int64 // of the file
}

// ReadMetadata reads the footer.
func ReadMetadata(ctx context.Context, file *files.File, traffic *Traffic) (*Metadata, error) {
	m := &Metadata{file: file, traffic: traffic}
	tailSize := localTailSize
	if file.Remote {
		tailSize = remoteTailSize
	}
	err := traffic.request(ctx, file, func() (n int, err error) {
		m.tail, m.size, err = file.Reader.ReadTail(ctx, tailSize)
		return len(m.tail), err
	})
	if err != nil {
		return nil, err
	}
	if err := m.checkStray(ctx); err != nil {
		return nil, err
	}
	place, err := m.footerRange()
	if err != nil {
		return nil, err
	}
	footer, err := m.read(ctx, place)
	if err != nil {
		return nil, err
	}
	if err := m.parse(footer); err != nil {
		return nil, files.Invalid("%s: the footer is damaged: %w", file.Name, err)
	}
	return m, nil
}

func (m *Metadata) parse(footer []byte) (err error) {
	if m.Footer, err = format.ParseFooter(footer); err != nil {
		return err
	}
	leaves, err := m.Leaves()
	if err != nil {
		return err
	}
	m.leaves = len(leaves)
	if m.Fields, err = schema.Fields(m.Footer, leaves); err != nil {
		return err
	}
	return m.checkRows()
}

// ErrStray is matched by the error for a file that a search turned up, and that
// neither is named like a Parquet file nor starts or ends like one.
var ErrStray = errors.New("not a Parquet file")

func (m *Metadata) checkStray(ctx context.Context) error {
	switch strings.ToLower(path.Ext(m.file.Name)) {
	case ".parquet", ".parq", ".pq", ".pqt":
		return nil
	}
	if !m.file.Listed || bytes.HasSuffix(m.tail, []byte(magic)) || bytes.HasSuffix(m.tail, []byte(encryptedMagic)) {
		return nil
	}
	head, err := m.read(ctx, format.Range{Size: min(m.size, int64(len(magic)))})
	if err != nil || string(head) == magic || string(head) == encryptedMagic {
		return err
	}
	return files.Invalid("%s: %w", m.file.Name, ErrStray)
}

func (m *Metadata) footerRange() (place format.Range, err error) {
	name, smallest := m.file.Name, int64(len(magic))+trailerSize
	switch {
	case m.size < smallest || int64(len(m.tail)) < trailerSize:
		return place, files.Invalid("%s: not a Parquet file: it has only %d bytes", name, m.size)
	case bytes.HasSuffix(m.tail, []byte(encryptedMagic)):
		return place, files.Invalid("%s: encrypted files are not supported", name)
	case !bytes.HasSuffix(m.tail, []byte(magic)):
		return place, files.Invalid("%s: not a Parquet file, or a truncated one: it does not end with %s", name, magic)
	}
	size := int64(binary.LittleEndian.Uint32(m.tail[int64(len(m.tail))-trailerSize:]))
	switch {
	case size > m.size-smallest:
		return place, files.Invalid("%s: the footer is damaged: it claims %d bytes of a file of %d", name, size, m.size)
	case size > maxMetadataSize:
		return place, files.Invalid("%s: the footer claims %d bytes, and the limit is %d MiB", name, size, maxMetadataSize>>20)
	}
	return format.Range{Offset: m.size - trailerSize - size, Size: size}, nil
}

// read returns a range of the file, and requests only what the tail lacks.
func (m *Metadata) read(ctx context.Context, r format.Range) ([]byte, error) {
	data := make([]byte, r.Size)
	tailStart := m.size - int64(len(m.tail))
	missing := min(max(tailStart-r.Offset, 0), r.Size)
	if missing < r.Size {
		copy(data[missing:], m.tail[r.Offset+missing-tailStart:])
	}
	if missing == 0 {
		return data, nil
	}
	return data, m.traffic.read(ctx, m.file, data[:missing], r.Offset)
}

// holds reports whether the range lies within the file.
func (m *Metadata) holds(r format.Range) bool {
	return r.Offset >= int64(len(magic)) && r.Size > 0 && r.Offset < m.size && r.Size <= m.size-r.Offset
}
