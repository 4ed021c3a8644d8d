package ranged

import (
	"context"
	"errors"
	"hash/maphash"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

var errChanged = errors.New("the file changed on the server while it was being read")

// version tells one state of a file from another.
type version struct {
	size           int64
	eTag, modified string
}

// differs goes by the entity tag where there is one, since replicas of one
// file may have been written at different times.
func (v version) differs(other version) bool {
	switch {
	case v.size != other.size && v.size != unknown && other.size != unknown:
		return true
	case v.eTag != "" || other.eTag != "":
		return v.eTag != other.eTag
	}
	return v.modified != other.modified
}

// span is a range of the file.
type span struct {
	offset int64
	length int
}

// history is what the responses so far have shown of a file.
type history struct {
	mutex sync.Mutex
	first *version

	// Without a strong entity tag, a new version may come with the old headers. Ranges
	// are then remembered by their digests: all of them, or the first if the file
	// has a date that it could not keep through a change (RFC 9110, section 8.8.2.2).
	isTagged, isDated bool
	digests           map[span]uint64
	responses         int
}

var digestSeed = maphash.MakeSeed()

// checkVersion fails if a response is of another version than the first.
func (h *history) checkVersion(size int64, header http.Header) error {
	eTag, isWeak := strings.CutPrefix(header.Get("ETag"), "W/")
	current := version{size, eTag, header.Get("Last-Modified")}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.responses++
	if h.first == nil {
		h.first, h.digests = &current, make(map[span]uint64)
		h.isTagged, h.isDated = eTag != "" && !isWeak, hasStrongDate(header)
	}
	if h.first.size == unknown {
		h.first.size = size
	}
	if h.first.differs(current) {
		return errChanged
	}
	return nil
}

// hasStrongDate reports whether the second of the last change was over when the server answered.
func hasStrongDate(header http.Header) bool {
	modified, err := http.ParseTime(header.Get("Last-Modified"))
	if err != nil {
		return false
	}
	now, err := http.ParseTime(header.Get("Date"))
	return err == nil && now.Sub(modified) > time.Second
}

// record notes what a range holds. It fails if that range once held something else.
func (h *history) record(offset int64, content []byte) error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.isTagged || len(content) == 0 {
		return nil
	}
	place, digest := span{offset, len(content)}, maphash.Bytes(digestSeed, content)
	earlier, seen := h.digests[place]
	if seen && earlier != digest {
		return errChanged
	}
	if !h.isDated || len(h.digests) == 0 {
		h.digests[place] = digest
	}
	return nil
}

// inDoubt returns the ranges that the headers do not show to be of one version.
func (h *history) inDoubt() []span {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.responses < 2 {
		return nil
	}
	return slices.Collect(maps.Keys(h.digests))
}

// Verify fails unless all that has been read is of one version of the file. It
// reads again whatever the server's headers leave in doubt.
func (o *Object) Verify(ctx context.Context) error {
	const inFlight = 8
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(inFlight)
	for _, place := range o.history.inDoubt() {
		group.Go(func() error { return o.ReadRange(ctx, make([]byte, place.length), place.offset) })
	}
	return group.Wait()
}
