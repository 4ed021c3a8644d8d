package lake

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
)

// VectorFrame is the bytes round a stored deletion vector: its size before, and its CRC-32 after.
const VectorFrame = 8

// ReadVector reads a deletion vector of so many bytes and rows. Delta's files and
// Iceberg's Puffin blobs have the same form.
func (s *Store) ReadVector(ctx context.Context, name string, offset, size, rows int64) (deleted *roaring64.Bitmap, err error) {
	err = s.Read(ctx, name, func(r *io.SectionReader) error {
		if offset < 0 || size < 0 || offset > r.Size() || size > r.Size()-offset-VectorFrame {
			return fmt.Errorf("it has %d bytes, and a deletion vector of %d should start at byte %d", r.Size(), size, offset)
		}
		framed := make([]byte, size+VectorFrame)
		if _, err := r.ReadAt(framed, offset); err != nil {
			return err
		}
		vector, checksum := framed[4:][:size], framed[4+size:]
		if int64(binary.BigEndian.Uint32(framed)) != size || binary.BigEndian.Uint32(checksum) != crc32.ChecksumIEEE(vector) {
			return fmt.Errorf("the deletion vector at byte %d fails its checksum", offset)
		}
		deleted, err = DecodeVector(vector, rows)
		return err
	})
	return deleted, err
}

// DecodeVector reads a magic number and a portable 64-bit Roaring bitmap, which must have so many rows.
func DecodeVector(vector []byte, rows int64) (*roaring64.Bitmap, error) {
	bitmap, isPortable := bytes.CutPrefix(vector, []byte{0xd1, 0xd3, 0x39, 0x64})
	if !isPortable {
		return nil, errors.New("a deletion vector is not in the portable Roaring format")
	}
	deleted := roaring64.New()
	if _, err := deleted.ReadFrom(bytes.NewReader(bitmap)); err != nil {
		return nil, fmt.Errorf("a deletion vector cannot be decoded: %w", err)
	}
	// Built afresh, it is well formed whatever the bytes were, and writers may leave empty buckets.
	clean := roaring64.New()
	if count := deleted.GetCardinality(); count == uint64(rows) {
		batch := make([]uint64, min(count, 1<<12)+1)
		for positions := deleted.ManyIterator(); ; {
			n := positions.NextMany(batch)
			if n == 0 {
				break
			}
			clean.AddMany(batch[:n])
		}
	}
	if clean.GetCardinality() != uint64(rows) {
		return nil, fmt.Errorf("a deletion vector has %d rows, and the table's log says %d", deleted.GetCardinality(), rows)
	}
	return clean, nil
}
