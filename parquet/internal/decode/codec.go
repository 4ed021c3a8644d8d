package decode

import (
	"bytes"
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
	spec.Lz4Raw: func(dst, src []byte) error {
		size, err := lz4.UncompressBlock(src, dst)
		if err == nil && size != len(dst) {
			return errSize
		}
		return err
	},
	spec.Gzip: func(dst, src []byte) error {
		stream, err := gzip.NewReader(bytes.NewReader(src))
		if err != nil {
			return err
		}
		return readExactly(dst, stream)
	},
	spec.Brotli: func(dst, src []byte) error {
		return readExactly(dst, brotli.NewReader(bytes.NewReader(src)))
	},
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
	case codec == spec.Lz4:
		return errors.New("the deprecated LZ4 codec is not supported: rewrite the file with LZ4_RAW, Snappy or Zstandard")
	case codec == spec.LZO:
		return errors.New("the LZO codec is not supported")
	}
	return fmt.Errorf("the compression codec %d is unknown", int(codec))
}

// decompress returns the size bytes that src stands for. They last until the next call.
func (p *Page) decompress(codec spec.CompressionCodec, src []byte, size int64) ([]byte, error) {
	if codec == spec.Uncompressed || size == 0 {
		if size != 0 && size != int64(len(src)) {
			return nil, errSize
		}
		return src[:size], nil
	}
	// Zstandard's fast path copies in words, and so may write past the end.
	const slack = 64
	p.buffer = slices.Grow(p.buffer[:0], int(size)+slack)[:size]
	if err := codecs[codec](p.buffer, src); err != nil {
		return nil, fmt.Errorf("it cannot be decompressed as %v: %w", codec, err)
	}
	return p.buffer, nil
}
