package decode

import (
	"encoding/binary"
	"errors"
	"slices"
)

var errDelta = errors.New("its delta encoding is malformed")

// deltas reads DELTA_BINARY_PACKED: a first value, then blocks of differences,
// each with a minimum and bit-packed miniblocks of the excess over it.
type deltas struct {
	data                      []byte
	miniblocks, miniblockSize int
	packed                    uint64 // how many values are still in data

	minimum uint64
	widths  []byte // of the block's remaining miniblocks
	last    uint64
	ready   []uint64 // the unread end of buffer
	buffer  []uint64
}

func (d *deltas) start(data []byte) error {
	const maxBlockSize = 1 << 20
	*d = deltas{data: data, buffer: d.buffer}
	blockSize, ok1 := d.uvarint()
	miniblocks, ok2 := d.uvarint()
	total, ok3 := d.uvarint()
	first, ok4 := d.zigzag()
	if !ok1 || !ok2 || !ok3 || !ok4 {
		return errShort
	}
	if miniblocks == 0 || miniblocks > blockSize || blockSize > maxBlockSize || blockSize%(miniblocks*groupSize) != 0 {
		return errDelta
	}
	d.miniblocks, d.miniblockSize = int(miniblocks), int(blockSize/miniblocks)
	d.buffer = slices.Grow(d.buffer[:0], d.miniblockSize)[:d.miniblockSize]
	if total > 0 {
		d.packed, d.last = total-1, first
		d.buffer[0] = first
		d.ready = d.buffer[:1]
	}
	return nil
}

func (d *deltas) uvarint() (uint64, bool) {
	u, n := binary.Uvarint(d.data)
	d.data = d.data[max(n, 0):]
	return u, n > 0
}

func (d *deltas) zigzag() (uint64, bool) {
	u, ok := d.uvarint()
	return u>>1 ^ -(u & 1), ok
}

// nextMiniblock returns the bit width and the number of values of the next miniblock.
func (d *deltas) nextMiniblock() (width uint, n int, err error) {
	if d.packed == 0 {
		return 0, 0, errShort
	}
	if len(d.widths) == 0 {
		minimum, ok := d.zigzag()
		if !ok || len(d.data) < d.miniblocks {
			return 0, 0, errShort
		}
		d.minimum, d.widths, d.data = minimum, d.data[:d.miniblocks], d.data[d.miniblocks:]
	}
	width, d.widths = uint(d.widths[0]), d.widths[1:]
	if width > 64 {
		return 0, 0, errDelta
	}
	n = int(min(d.packed, uint64(d.miniblockSize)))
	d.packed -= uint64(n)
	return width, n, nil
}

// next returns the next values, from 1 to n of them.
func (d *deltas) next(n int) ([]uint64, error) {
	if len(d.ready) == 0 {
		width, count, err := d.nextMiniblock()
		if err != nil {
			return nil, err
		}
		d.data, err = unpack(d.buffer, d.data, width, count)
		if err != nil {
			return nil, err
		}
		last, ready := d.last, d.buffer[:count]
		for i, excess := range ready {
			last += d.minimum + excess
			ready[i] = last
		}
		d.last, d.ready = last, ready
	}
	values := d.ready[:min(n, len(d.ready))]
	d.ready = d.ready[len(values):]
	return values, nil
}

// nextLength returns the next value, which must lie from 0 to limit.
func (d *deltas) nextLength(limit int) (int, error) {
	values, err := d.next(1)
	if err != nil {
		return 0, err
	}
	length := int(int32(values[0]))
	if length < 0 || length > limit {
		return 0, errDelta
	}
	return length, nil
}

// following returns the bytes after the last value, without consuming any.
func (d *deltas) following() ([]byte, error) {
	ahead := *d
	for ahead.packed > 0 {
		width, _, err := ahead.nextMiniblock()
		if err != nil {
			return nil, err
		}
		ahead.data = ahead.data[min(len(ahead.data), ahead.miniblockSize/groupSize*int(width)):]
	}
	return ahead.data, nil
}
