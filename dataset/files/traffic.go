package files

import (
	"context"
	"sync/atomic"
)

// Traffic counts what a store transfers. A dataset counts only what it asks for;
// this also has the listings, and the attempts that failed.
type Traffic struct {
	Bytes    atomic.Int64 // of the files' contents
	Requests atomic.Int64 // to a server, or reads of a disk
}

// Add counts some more. It does nothing to a nil Traffic.
func (t *Traffic) Add(requests, bytes int64) {
	if t != nil {
		t.Requests.Add(requests)
		t.Bytes.Add(bytes)
	}
}

// Count returns the same file, whose reads are counted.
func (t *Traffic) Count(file File) File {
	file.Reader = counted{file.Reader, t}
	return file
}

type counted struct {
	Reader
	traffic *Traffic
}

func (c counted) ReadTail(ctx context.Context, n int) ([]byte, int64, error) {
	tail, size, err := c.Reader.ReadTail(ctx, n)
	c.count(tail, err)
	return tail, size, err
}

func (c counted) ReadRange(ctx context.Context, p []byte, offset int64) error {
	err := c.Reader.ReadRange(ctx, p, offset)
	c.count(p, err)
	return err
}

func (c counted) count(data []byte, err error) {
	if err != nil {
		data = nil
	}
	c.traffic.Add(1, int64(len(data)))
}
