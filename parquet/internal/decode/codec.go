package decode

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	spec "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errSize = errors.New("its size is not the one in its header")

// codecs fill dst exactly. They are called directly because parquet-go's
// wrappers grow their output without limit on damaged input.
var codecs = map[spec.CompressionCodec]func(dst, src []byte) error{
	spec.Snappy: func(dst, src []byte) error {
		size, err := snappy.DecodedLen(src)
		if err != nil || size != len(dst) {
			return errSize
		}
		_, err = snappy.Decode(dst, src)
		return err
	},
	spec.Zstd: func(dst, src []byte) error {
		decoder, err := zstdDecoder()
		if err != nil {
			return err
		}
		out, err := decoder.DecodeAll(src, dst[:0])
		if err == nil && len(out) != len(dst) {
			return errSize
		}
		return err
	},
	spec.Lz4Raw: rawLZ4,
	spec.Lz4:    deprecatedLZ4,
	spec.Gzip: func(dst, src []byte) error {
		stream, err := gzip.NewReader(bytes.NewReader(src))
		if err != nil {
			return err
		}
		return readExactly(dst, stream)
	},
	spec.Brotli: func(dst, src []byte) error {
		stream := brotliReaders.Get().(*brotli.Reader)
		if err := stream.Reset(bytes.NewReader(src)); err != nil {
			return err
		}
		err := readExactly(dst, stream)
		if err == nil {
			brotliReaders.Put(stream)
		}
		return err
	},
}

// brotliReaders are reused for their windows, which can be many times as large as a page.
var brotliReaders = sync.Pool{New: func() any { return new(brotli.Reader) }}

func rawLZ4(dst, src []byte) error {
	size, err := lz4.UncompressBlock(src, dst)
	if err == nil && size != len(dst) {
		return errSize
	}
	return err
}

// deprecatedLZ4 reads the three things that writers have meant by the codec LZ4.
func deprecatedLZ4(dst, src []byte) error {
	const frameMagic = "\x04\x22\x4d\x18"
	switch {
	case hadoopLZ4(dst, src):
		return nil
	case bytes.HasPrefix(src, []byte(frameMagic)):
		return readExactly(dst, lz4.NewReader(bytes.NewReader(src)))
	}
	return rawLZ4(dst, src)
}

// hadoopLZ4 reports whether src is in Hadoop's framing: runs that have their full
// size and then one or more raw blocks, each after its own size.
func hadoopLZ4(dst, src []byte) bool {
	cutSize := func() int {
		if len(src) < 4 {
			return -1
		}
		size := int32(binary.BigEndian.Uint32(src))
		src = src[4:]
		return int(size)
	}
	for len(src) > 0 {
		left := cutSize()
		if left < 0 || left > len(dst) {
			return false
		}
		for left > 0 {
			size := cutSize()
			if size < 0 || size > len(src) {
				return false
			}
			n, err := lz4.UncompressBlock(src[:size], dst[:left])
			if err != nil {
				return false
			}
			dst, src, left = dst[n:], src[size:], left-n
		}
	}
	return len(dst) == 0
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func readExactly(dst []byte, stream io.Reader) error {
	if _, err := io.ReadFull(stream, dst); err != nil {
		return err
	}
	// Reading on to the end verifies the stream's own checksum.
	extra, err := io.Copy(io.Discard, io.LimitReader(stream, 1))
	if extra > 0 {
		return errSize
	}
	return err
}

// CheckCodec returns an error that names a codec that cannot be read.
func CheckCodec(codec spec.CompressionCodec) error {
	switch {
	case codec == spec.Uncompressed || codecs[codec] != nil:
		return nil
	case codec == spec.LZO:
		return errors.New("the LZO codec is not supported")
	}
	return fmt.Errorf("the compression codec %d is unknown", int(codec))
}

// decompress returns the size bytes that src stands for. They last until the next
// call, and while src does.
func (p *Page) decompress(codec spec.CompressionCodec, src []byte, size int64) ([]byte, error) {
	if codec == spec.Uncompressed || size == 0 {
		if size != 0 && size != int64(len(src)) {
			return nil, errSize
		}
		return src[:size], nil
	}
	if codec == spec.Snappy {
		if literal := soleLiteral(src); int64(len(literal)) == size {
			return literal, nil
		}
	}
	// Zstandard's fast path copies in words, and so may write past the end.
	const slack = 64
	p.buffer = slices.Grow(p.buffer[:0], int(size)+slack)[:size]
	if err := codecs[codec](p.buffer, src); err != nil {
		return nil, fmt.Errorf("it cannot be decompressed as %v: %w", codec, err)
	}
	return p.buffer, nil
}

// soleLiteral returns the bytes of a Snappy block that is one long literal, as a page
// of measured doubles often is. They need no copy.
func soleLiteral(block []byte) []byte {
	const firstLongLiteral = 60
	size, n := binary.Uvarint(block)
	if n <= 0 || n == len(block) || block[n]&3 != 0 || block[n]>>2 < firstLongLiteral {
		return nil
	}
	start := n + 2 + int(block[n]>>2-firstLongLiteral)
	if start > len(block) || uint64(len(block)-start) != size {
		return nil
	}
	var length [8]byte
	copy(length[:], block[n+1:start])
	if binary.LittleEndian.Uint64(length[:])+1 != size {
		return nil
	}
	return block[start:]
}
