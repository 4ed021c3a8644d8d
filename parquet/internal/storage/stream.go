package storage

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/parquet/internal/decode"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// Limits bounds the memory of reading.
type Limits struct {
	Request int64 // the most bytes to ask for at once, unless a page has more
	Page    int64 // a larger page, compressed or not, is refused

	// Spare, if not nil, is given the header of each data page before its body is
	// read. It may wait until there is memory for both forms of the page, or else
	// return a buffer for the uncompressed form alone.
	Spare func(header *format.PageHeader) ([]byte, error)
}

// DefaultPageLimit is well above the largest that a writer is known to make: DuckDB's 100 MiB.
const DefaultPageLimit = 256 << 20

// stream reads ranges of a chunk in increasing order, and joins those that are adjacent.
type stream struct {
	traffic *Traffic
	limits  Limits
	chunk   *Chunk
	ranges  []format.Range // joined; the first holds the position

	position int64
	buffered []byte // the bytes from the position on
	buffer   []byte
}

func (s *stream) reset(chunk *Chunk) {
	s.chunk, s.ranges, s.position, s.buffered = chunk, s.ranges[:0], 0, nil
}

func (s *stream) add(r format.Range) {
	if last := len(s.ranges) - 1; last >= 0 && s.ranges[last].End() == r.Offset {
		s.ranges[last].Size += r.Size
	} else {
		s.ranges = append(s.ranges, r)
	}
}

// seek moves forward to an offset within the ranges.
func (s *stream) seek(offset int64) {
	s.buffered = s.buffered[min(offset-s.position, int64(len(s.buffered))):]
	s.position = offset
	for len(s.ranges) > 1 && s.ranges[0].End() <= offset {
		s.ranges = s.ranges[1:]
	}
}

// fill buffers at least n bytes, which must lie within the current range.
func (s *stream) fill(ctx context.Context, n int64) error {
	have := int64(len(s.buffered))
	if have >= n {
		return nil
	}
	size := min(max(n, have+s.limits.Request), s.ranges[0].End()-s.position)
	if size > int64(len(s.buffer)) {
		s.buffer = make([]byte, size+size/8)
	}
	copy(s.buffer, s.buffered)
	s.buffered = s.buffer[:size]
	return s.traffic.read(ctx, s.chunk.File, s.buffered[have:], s.position+have)
}

func (s *stream) damaged(offset int64, err error) error {
	if _, sound := errors.AsType[schema.ValueError](err); sound {
		return files.Invalid("%s: %w", s.chunk.place(), err)
	}
	return files.Invalid("%s: the page at byte %d is damaged: %w", s.chunk.place(), offset, err)
}

// nextPage reads the page at the position, which must not go past end. Its body
// lasts until the next call.
func (s *stream) nextPage(ctx context.Context, end int64) (*format.PageHeader, []byte, error) {
	start := s.position
	header, err := s.nextHeader(ctx, end)
	if err != nil {
		return nil, nil, err
	}
	size := max(header.Size, header.UncompressedSize)
	switch {
	case header.Size < 0 || header.UncompressedSize < 0 || header.Values < 0 || header.Size > end-s.position:
		return nil, nil, s.damaged(start, fmt.Errorf("it claims %d values in %d bytes, and %d bytes are left", header.Values, header.Size, end-s.position))
	case size > s.limits.Page:
		return nil, nil, files.Invalid("%s: the page at byte %d claims %d bytes, and the limit is %d MiB; a higher memory limit raises it",
			s.chunk.place(), start, size, s.limits.Page>>20)
	}
	var buffer []byte
	if s.limits.Spare != nil && (header.Type == spec.DataPage || header.Type == spec.DataPageV2) {
		buffer, err = s.limits.Spare(header)
		if err != nil {
			return nil, nil, err
		}
	}
	if buffer != nil {
		return header, buffer, s.inflate(ctx, buffer, header, start)
	}
	if err := s.fill(ctx, header.Size); err != nil {
		return nil, nil, err
	}
	body := s.buffered[:header.Size]
	s.seek(s.position + header.Size)
	if header.HasChecksum && crc32.ChecksumIEEE(body) != header.Checksum {
		return nil, nil, s.failsChecksum(start)
	}
	return header, body, nil
}

func (s *stream) failsChecksum(offset int64) error {
	return files.Failed("%s: the page at byte %d fails its checksum", s.chunk.place(), offset)
}

// inflate decompresses the body at the position into the buffer, a request at a time.
func (s *stream) inflate(ctx context.Context, buffer []byte, header *format.PageHeader, start int64) error {
	body := &bodyReader{ctx: ctx, stream: s, end: s.position + header.Size}
	damage := decode.Inflate(buffer, s.chunk.Codec, header, body)
	_, _ = io.Copy(io.Discard, body) // for the checksum; body keeps any error
	switch {
	case body.err != nil:
		return body.err
	case header.HasChecksum && body.checksum != header.Checksum:
		return s.failsChecksum(start)
	case damage != nil:
		return s.damaged(start, damage)
	}
	return nil
}

// bodyReader reads a stream up to an end.
type bodyReader struct {
	ctx      context.Context
	stream   *stream
	end      int64
	checksum uint32
	err      error
}

func (r *bodyReader) Read(p []byte) (int, error) {
	s := r.stream
	if r.err == nil && s.position < r.end {
		r.err = s.fill(r.ctx, 1)
	}
	if r.err != nil || s.position == r.end {
		return 0, io.EOF
	}
	n := copy(p, s.buffered[:min(int64(len(s.buffered)), r.end-s.position)])
	s.seek(s.position + int64(n))
	r.checksum = crc32.Update(r.checksum, crc32.IEEETable, p[:n])
	return n, nil
}

func (s *stream) nextHeader(ctx context.Context, end int64) (*format.PageHeader, error) {
	const maxHeaderSize = 16 << 20 // a header may hold two long text values
	most := min(end-s.position, maxHeaderSize)
	for {
		have := min(int64(len(s.buffered)), most)
		header, size, err := format.ParsePageHeader(s.buffered[:have])
		if err == nil {
			s.seek(s.position + int64(size))
			return &header, nil
		}
		if have == most || !errors.Is(err, format.ErrTruncated) {
			return nil, s.damaged(s.position, fmt.Errorf("its header: %w", err))
		}
		if err := s.fill(ctx, min(2*have+1, most)); err != nil {
			return nil, err
		}
	}
}
