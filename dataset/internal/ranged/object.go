package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/internal/remote/web"
)

var (
	errIgnoresRange = errors.New("the server ignores Range requests, and would send the whole file for each; download the file first")
	errChanged      = errors.New("the file changed on the server while it was being read")

	// errUnsatisfiable is the status 416: the range lies outside the file.
	errUnsatisfiable = errors.New("the server answered 416 Range Not Satisfiable")
)

// object is a remote file. It is a [parquet.Reader].
type object struct {
	name     string
	identity string // the full address, which may hold secrets
	policy   retry.Policy
	secrets  *secret.Set
	traffic  *Traffic

	// get makes one request with this value of the Range header. It returns only
	// responses with the status 200 or 206.
	get func(ctx context.Context, byteRange string) (io.ReadCloser, http.Header, error)

	first atomic.Pointer[version]
}

// version tells one state of a file from another.
type version struct {
	size     int64
	eTag     string
	modified string
}

// part is what a response holds: the bytes from start up to end, of size in all.
type part struct {
	start, end, size int64
}

// ReadTail returns the last n bytes and the file's size. It takes one request, or
// more if the server has no suffix ranges.
func (o *object) ReadTail(ctx context.Context, n int) (tail []byte, size int64, err error) {
	tail, size, err = o.readSuffix(ctx, n)
	if errors.Is(err, errUnsatisfiable) {
		size, err = o.size(ctx)
	}
	if err != nil {
		return nil, 0, err
	}
	wanted := min(int64(n), size)
	if int64(len(tail)) == wanted {
		return tail, size, nil
	}
	tail = make([]byte, wanted)
	return tail, size, o.ReadRange(ctx, tail, size-wanted)
}

// readSuffix learns the size, and returns the response if it is a tail of at most n bytes.
func (o *object) readSuffix(ctx context.Context, n int) (tail []byte, size int64, err error) {
	err = o.request(ctx, fmt.Sprintf("bytes=-%d", n), func(body io.Reader, p part) error {
		size = p.size
		if p.end != p.size || p.end-p.start > int64(n) {
			return nil
		}
		tail = make([]byte, p.end-p.start)
		_, err := o.readFull(body, tail)
		return err
	})
	return tail, size, err
}

// size asks for the first byte, which only an empty file lacks.
func (o *object) size(ctx context.Context) (size int64, err error) {
	err = o.request(ctx, "bytes=0-0", func(_ io.Reader, p part) error {
		size = p.size
		return nil
	})
	if errors.Is(err, errUnsatisfiable) {
		return 0, nil
	}
	return size, err
}

// minProgress is how much of a response must arrive for a break not to count as a
// failed attempt. A slow line then needs more requests, and does not fail.
const minProgress = 16 << 10

// ReadRange fills the buffer. It asks again for the rest if a server caps its responses, or one breaks off.
func (o *object) ReadRange(ctx context.Context, buffer []byte, offset int64) error {
	for len(buffer) > 0 {
		end := offset + int64(len(buffer))
		var got int64
		err := o.request(ctx, fmt.Sprintf("bytes=%d-%d", offset, end-1), func(body io.Reader, p part) error {
			switch {
			case p.start == offset && p.end <= end && p.end > p.start:
				n, err := o.readFull(body, buffer[:p.end-p.start])
				if err != nil && n < minProgress {
					return err
				}
				got = int64(n)
				return nil
			case p.start == 0 && p.end == p.size:
				return errIgnoresRange
			}
			return fmt.Errorf("the server sent the bytes from %d to %d, in place of %d to %d", p.start, p.end, offset, end)
		})
		if errors.Is(err, errUnsatisfiable) {
			return errChanged
		}
		if err != nil {
			return err
		}
		buffer = buffer[got:]
		offset += got
	}
	return nil
}

// request gets a range, with retries, and passes the response to read. It fails if
// the file has changed since the first response.
func (o *object) request(ctx context.Context, byteRange string, read func(io.Reader, part) error) error {
	return o.policy.Do(ctx, func(ctx context.Context) error {
		o.traffic.Requests.Add(1)
		body, header, err := o.get(ctx, byteRange)
		if err != nil {
			return err
		}
		defer body.Close()
		p, err := partOf(header)
		if err != nil {
			return err
		}
		current := version{p.size, header.Get("ETag"), header.Get("Last-Modified")}
		o.first.CompareAndSwap(nil, &current)
		if *o.first.Load() != current {
			return errChanged
		}
		return read(countedBody{body, o.traffic}, p)
	})
}

func (o *object) readFull(body io.Reader, buffer []byte) (int, error) {
	n, err := io.ReadFull(body, buffer)
	if err != nil {
		return n, web.Failure(err, o.secrets)
	}
	// A connection is reused only once its body has been seen to end.
	_, _ = body.Read(make([]byte, 1))
	return n, nil
}

// partOf reads Content-Range. Without that header, the response is the whole file.
func partOf(header http.Header) (part, error) {
	contentRange := strings.TrimSpace(header.Get("Content-Range"))
	if contentRange == "" {
		size, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64)
		if err != nil {
			return part{}, errIgnoresRange
		}
		return part{0, size, size}, nil
	}
	var first, last, size int64
	_, err := fmt.Sscanf(contentRange, "bytes %d-%d/%d", &first, &last, &size)
	if err != nil || first < 0 || last < first || last >= size {
		return part{}, errors.New("the server's Content-Range does not give a range and the file's size")
	}
	return part{first, last + 1, size}, nil
}
