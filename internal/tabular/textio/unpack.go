package textio

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Limits on compressed input. Tables and models shrink by a factor of 3 to 30;
// a file made to exhaust memory shrinks by about 1000.
const (
	maxUnpacked  = 16 << 30
	maxRatio     = 250
	freeUnpacked = 64 << 20 // up to this size, any ratio passes
)

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
	zipMagic  = "PK\x03\x04"

	parquetMagic = "PAR1\x15" // with the first byte of a page's header, or of the footer
)

// foreign lists formats that people may hand over in place of text.
var foreign = []struct{ magic, advice string }{
	{zipMagic, "this is a zip archive; unpack it first"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as CSV or as plain .xlsx"},
	{"\xfd7zXZ", "this is compressed with xz; unpack it first, or use gzip"},
	{"BZh91AY", "this is compressed with bzip2; unpack it first, or use gzip"},
	{parquetMagic, "this is a Parquet file, not text"},
	{"SQLite format 3", "this is an SQLite database; export the table as CSV"},
	{"%PDF-", "this is a PDF document, not text"},
}

func startsWith(content *bufio.Reader, magic string) bool {
	head, _ := content.Peek(len(magic)) // a failure recurs when the content is read
	return string(head) == magic
}

func refuseForeign(content *bufio.Reader) error {
	for _, format := range foreign {
		if startsWith(content, format.magic) {
			return errors.New(format.advice)
		}
	}
	return nil
}

// CheckUnpacked refuses content that grows beyond the limits when unpacked.
func CheckUnpacked(packed, unpacked int64) error {
	switch {
	case unpacked > maxUnpacked:
		return fmt.Errorf("it unpacks to more than the limit of %d GiB", maxUnpacked>>30)
	case unpacked > freeUnpacked && unpacked/maxRatio > packed:
		return fmt.Errorf("it unpacks to more than %d MiB and %d times its size, which is the limit", freeUnpacked>>20, maxRatio)
	}
	return nil
}

// unpack undoes gzip or zstd, if the source has either. It then asks limit before
// each read, with the number of bytes unpacked so far.
func unpack(source io.Reader, limit func(unpacked int64) error) (content *bufio.Reader, packed bool, err error) {
	content = bufio.NewReaderSize(source, blockSize)
	if _, err := content.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	var stream io.Reader
	switch {
	case startsWith(content, gzipMagic):
		stream, err = gzip.NewReader(content)
	case startsWith(content, zstdMagic):
		stream, err = zstd.NewReader(content, zstd.WithDecoderConcurrency(1)) // which starts no goroutine
	default:
		return content, false, nil
	}
	if err != nil {
		return nil, true, damaged(err)
	}
	return bufio.NewReaderSize(&inflater{stream: stream, limit: limit}, blockSize), true, nil
}

// inflater keeps its first error, so that none is lost to a peek.
type inflater struct {
	stream io.Reader
	limit  func(unpacked int64) error
	done   int64
	err    error
}

func (z *inflater) Read(p []byte) (n int, err error) {
	if z.err == nil {
		z.err = z.limit(z.done)
	}
	if z.err != nil {
		return 0, z.err
	}
	n, z.err = z.stream.Read(p)
	z.done += int64(n)
	if z.err != nil && !errors.Is(z.err, io.EOF) {
		z.err = damaged(z.err)
	}
	return n, z.err
}

func damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the compressed data is cut short")
	}
	return fmt.Errorf("the compressed data cannot be read: %w", err)
}
