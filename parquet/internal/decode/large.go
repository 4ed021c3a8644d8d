package decode

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// Inflate fills dst with the uncompressed body of a data page, and notes that in
// the header. It takes the body as a stream, so that a page of 100 MB, as DuckDB
// writes them, is not in memory twice.
func Inflate(dst []byte, codec spec.CompressionCodec, header *format.PageHeader, body io.Reader) error {
	levels, err := levelBytes(header)
	if err != nil {
		return err
	}
	if _, err := io.ReadFull(body, dst[:levels]); err != nil {
		return err
	}
	if header.Uncompressed || levels == header.UncompressedSize {
		codec = spec.Uncompressed
	}
	header.Uncompressed, header.Size = true, header.UncompressedSize
	if err := inflate(dst[levels:], codec, body); err != nil {
		return fmt.Errorf("it cannot be decompressed as %v: %w", codec, err)
	}
	return nil
}

func inflate(dst []byte, codec spec.CompressionCodec, src io.Reader) error {
	switch codec {
	case spec.Uncompressed:
		_, err := io.ReadFull(src, dst)
		return err
	case spec.Snappy:
		return inflateSnappy(dst, bufio.NewReader(src))
	case spec.Brotli:
		return readExactly(dst, brotli.NewReader(src))
	case spec.Gzip:
		stream, err := gzip.NewReader(src)
		if err != nil {
			return err
		}
		return readExactly(dst, stream)
	case spec.Zstd:
		const maxWindow = 128 << 20 // that of the highest level
		stream, err := zstd.NewReader(src, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return err
		}
		defer stream.Close()
		return readExactly(dst, stream)
	}
	whole, err := io.ReadAll(src)
	if err != nil {
		return err
	}
	return codecs[codec](dst, whole)
}

var errSnappy = errors.New("an element lies outside the page")

// inflateSnappy decodes Snappy's block format, which the libraries take only as a slice.
func inflateSnappy(dst []byte, src *bufio.Reader) error {
	size, err := binary.ReadUvarint(src)
	if err != nil || size != uint64(len(dst)) {
		return errSize
	}
	for done := uint64(0); done < size; {
		length, offset, err := snappyElement(src)
		if err != nil {
			return err
		}
		if length > size-done || offset > done {
			return errSnappy
		}
		end := done + length
		if offset == 0 {
			if _, err := io.ReadFull(src, dst[done:end]); err != nil {
				return err
			}
			done = end
		}
		for from := done - offset; done < end; { // a copy may overlap its own output
			done += uint64(copy(dst[done:end], dst[from:done]))
		}
	}
	return nil
}

// snappyElement reads the head of a copy, or of a literal, whose offset is 0.
func snappyElement(src *bufio.Reader) (length, offset uint64, err error) {
	const literal, shortCopy, mediumCopy, longestInTag = 0, 1, 2, 59
	tag, err := src.ReadByte()
	following := func(bytes uint64) (number uint64) {
		for i := uint64(0); i < bytes && err == nil; i++ {
			var b byte
			b, err = src.ReadByte()
			number |= uint64(b) << (8 * i)
		}
		return number
	}
	switch kind, upper := tag&3, uint64(tag>>2); kind {
	case literal:
		if upper > longestInTag {
			upper = following(upper - longestInTag)
		}
		return upper + 1, 0, err
	case shortCopy:
		length, offset = upper&7+4, upper>>3<<8|following(1)
	case mediumCopy:
		length, offset = upper+1, following(2)
	default:
		length, offset = upper+1, following(4)
	}
	if err == nil && offset == 0 {
		err = errSnappy
	}
	return length, offset, err
}
