package textio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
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
	zipMagic  = "PK\x03\x04"

	parquetMagic = "PAR1\x15" // with the first byte of a page's header, or of the footer
)

// foreign lists formats that people may hand over in place of text.
var foreign = []struct{ magic, advice string }{
	{zipMagic, "this is a zip archive; unpack it first"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as CSV or as plain .xlsx"},
	{"\xfd7zXZ", "this is compressed with xz; unpack it first, or use gzip"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd; unpack it first, or use gzip"},
	{"BZh91AY", "this is compressed with bzip2; unpack it first, or use gzip"},
	{parquetMagic, "this is a Parquet file, not text"},
	{"SQLite format 3", "this is an SQLite database; export the table as CSV"},
	{"%PDF-", "this is a PDF document, not text"},
}

func refuseForeign(head []byte) error {
	for _, format := range foreign {
		if bytes.HasPrefix(head, []byte(format.magic)) {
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

// unpack undoes gzip, if the file has it.
func unpack(file *stored) (content *bufio.Reader, packed bool, err error) {
	content = bufio.NewReaderSize(file, blockSize/2)
	head, err := content.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	if string(head) != gzipMagic {
		return content, false, nil
	}
	stream, err := gzip.NewReader(content)
	if err != nil {
		return nil, true, damaged(err)
	}
	return bufio.NewReader(&inflater{file: file, stream: stream}), true, nil
}

type inflater struct {
	file   *stored
	stream *gzip.Reader
	done   int64
}

func (z *inflater) Read(p []byte) (int, error) {
	if err := errors.Join(z.file.ctx.Err(), CheckUnpacked(z.file.done, z.done)); err != nil {
		return 0, err
	}
	n, err := z.stream.Read(p)
	z.done += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the gzip data is cut short")
	}
	return fmt.Errorf("the gzip data cannot be read: %w", err)
}
