package decode

import (
	"encoding/binary"
	"math"

	"github.com/parquet-go/bitpack"
)

// groupSize is how many values a bit-packed group has, so that it ends at a byte.
const groupSize = 8

// hybrid reads the RLE/bit-packing hybrid of levels, dictionary indexes and booleans.
type hybrid struct {
	data  []byte
	width uint

	repeats int // what is left of a run of one value
	value   uint32
	groups  int // what is left of a bit-packed run

	group  [groupSize]uint32 // a group that is partly read
	unread int               // how many at its end
}

// skipRepeats consumes the next n values if one run shows that they all equal value.
func (h *hybrid) skipRepeats(value uint32, n int) bool {
	if h.atRunEnd() && h.startRun() != nil {
		return false
	}
	if h.repeats < n || h.value != value {
		return false
	}
	h.repeats -= n
	return true
}

func (h *hybrid) atRunEnd() bool { return h.repeats == 0 && h.groups == 0 && h.unread == 0 }

func (h *hybrid) read(dst []uint32) error {
	for len(dst) > 0 {
		var n int
		switch {
		case h.unread > 0:
			n = copy(dst, h.group[groupSize-h.unread:])
			h.unread -= n
		case h.repeats > 0:
			n = min(h.repeats, len(dst))
			fill(dst, n, h.value)
			h.repeats -= n
		case h.groups > 0 && len(dst) >= groupSize:
			n = groupSize * min(h.groups, len(dst)/groupSize)
			if err := h.unpack(dst[:n], n); err != nil {
				return err
			}
		case h.groups > 0:
			if err := h.unpack(h.group[:], len(dst)); err != nil {
				return err
			}
			h.unread = groupSize
		default:
			if err := h.startRun(); err != nil {
				return err
			}
		}
		dst = dst[n:]
	}
	return nil
}

// fill sets the first n elements, and may set some after them. A skewed column, such as
// a status code, has many short runs, and a loop of exactly n steps mispredicts each end.
func fill(dst []uint32, n int, value uint32) {
	i := 0
	for four := [4]uint32{value, value, value, value}; i < n && i+16 <= len(dst); i += 16 {
		to := dst[i : i+16]
		*(*[4]uint32)(to), *(*[4]uint32)(to[4:]), *(*[4]uint32)(to[8:]), *(*[4]uint32)(to[12:]) = four, four, four, four
	}
	for ; i < n; i++ {
		dst[i] = value
	}
}

func (h *hybrid) startRun() error {
	header, n := binary.Uvarint(h.data)
	if n <= 0 || header > math.MaxUint32 {
		return errShort
	}
	if header&1 == 1 {
		h.groups, h.data = int(header>>1), h.data[n:]
		return nil
	}
	end := n + bitpack.ByteCount(h.width)
	if end > len(h.data) {
		return errShort
	}
	var value [4]byte
	copy(value[:], h.data[n:end])
	h.repeats, h.value, h.data = int(header>>1), binary.LittleEndian.Uint32(value[:]), h.data[end:]
	return nil
}

// unpack reads whole groups. Some writers cut the last one short, so only the
// needed values must be there.
func (h *hybrid) unpack(dst []uint32, needed int) (err error) {
	h.groups -= len(dst) / groupSize
	h.data, err = unpack(dst, h.data, h.width, needed)
	return err
}

// unpack fills dst with values of the given bit width, and returns the bytes after them.
func unpack[T uint32 | uint64](dst []T, src []byte, width uint, needed int) ([]byte, error) {
	if bitpack.ByteCount(uint(needed)*width) > len(src) {
		return nil, errShort
	}
	if width == 0 {
		clear(dst)
		return src, nil
	}
	size := bitpack.ByteCount(uint(len(dst)) * width)
	padded := src
	if len(src) < size+bitpack.PaddingInt64 {
		padded = make([]byte, size+bitpack.PaddingInt64)
		copy(padded, src)
	}
	bitpack.Unpack(dst, padded, width)
	return src[min(size, len(src)):], nil
}
