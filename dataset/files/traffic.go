package files

import "sync/atomic"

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
