package decode

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// maxBatchBytes bounds what shared prefixes can expand to.
const maxBatchBytes = 256 << 20

// values turns every encoding into dictionary indexes or plain values.
type values struct {
	column   Column
	encoding spec.Encoding
	data     []byte
	position int // how many values have been read

	runs              hybrid
	deltas, prefixes  deltas
	previous, scratch []byte
	numbers           []uint32
}

func (v *values) reset(column Column, encoding spec.Encoding, data []byte) {
	v.column, v.encoding, v.data, v.position = column, encoding, data, 0
	v.previous = v.previous[:0]
}

// start reads the encoding's header, which a page of nulls may lack.
func (v *values) start() error {
	t := v.column
	isArray := t.Physical == spec.ByteArray || t.Physical == spec.FixedLenByteArray
	switch e := v.encoding; {
	case e == spec.Plain:
		return nil
	case e == format.PlainDictionary || e == spec.RLEDictionary:
		if len(v.data) == 0 || v.data[0] > 32 {
			return errors.New("its dictionary indexes have no valid width")
		}
		v.runs = hybrid{data: v.data[1:], width: uint(v.data[0])}
		return nil
	case e == spec.RLE && t.Physical == spec.Boolean:
		runs, _, err := cutPrefixed(v.data)
		v.runs = hybrid{data: runs, width: 1}
		return err
	case e == spec.ByteStreamSplit && t.Size > 0 && t.Physical != spec.Boolean:
		if len(v.data)%t.Size != 0 {
			return errSize
		}
		return nil
	case e == spec.DeltaBinaryPacked && (t.Physical == spec.Int32 || t.Physical == spec.Int64):
		return v.deltas.start(v.data)
	case e == spec.DeltaByteArray && isArray:
		if err := v.cutLengths(&v.prefixes); err != nil {
			return err
		}
		return v.cutLengths(&v.deltas)
	case e == spec.DeltaLengthByteArray && isArray:
		return v.cutLengths(&v.deltas)
	}
	return fmt.Errorf("the encoding %v (%d) is not supported for %v", v.encoding, int(v.encoding), t.Physical)
}

func (v *values) cutLengths(lengths *deltas) error {
	err := lengths.start(v.data)
	if err == nil {
		v.data, err = lengths.following()
	}
	return err
}

func (v *values) read(batch *Batch) (err error) {
	if v.position == 0 {
		if err := v.start(); err != nil {
			return err
		}
	}
	n := batch.Values
	switch v.encoding {
	case format.PlainDictionary, spec.RLEDictionary:
		batch.Indexes, err = v.readRuns(n)
	case spec.Plain:
		batch.Plain, err = v.readPlain(n)
	case spec.RLE:
		batch.Plain, err = v.readBooleanRuns(n)
	case spec.ByteStreamSplit:
		batch.Plain, err = v.readStreams(n)
	case spec.DeltaBinaryPacked:
		batch.Plain, err = v.readDeltas(n)
	default:
		batch.Plain, err = v.readDeltaArrays(n)
	}
	v.position += n
	return err
}

func (v *values) readRuns(n int) ([]uint32, error) {
	v.numbers = slices.Grow(v.numbers[:0], n)[:n]
	return v.numbers, v.runs.read(v.numbers)
}

func (v *values) readBooleanRuns(n int) ([]byte, error) {
	numbers, err := v.readRuns(n)
	v.scratch = v.scratch[:0]
	for _, bit := range numbers {
		v.scratch = append(v.scratch, byte(bit))
	}
	return v.scratch, err
}

func appendBits(dst, bits []byte, from, to int) []byte {
	for i := from; i < to; i++ {
		dst = append(dst, bits[i/8]>>(i%8)&1)
	}
	return dst
}

func (v *values) readPlain(n int) (plain []byte, err error) {
	if v.column.Physical == spec.Boolean {
		if v.position+n > 8*len(v.data) {
			return nil, errShort
		}
		v.scratch = appendBits(v.scratch[:0], v.data, v.position, v.position+n)
		return v.scratch, nil
	}
	size := n * v.column.Size
	if v.column.Size == 0 {
		rest := v.data
		for range n {
			if _, rest, err = cutPrefixed(rest); err != nil {
				return nil, err
			}
		}
		size = len(v.data) - len(rest)
	}
	if size > len(v.data) {
		return nil, errShort
	}
	plain, v.data = v.data[:size], v.data[size:]
	return plain, nil
}

// readStreams reads BYTE_STREAM_SPLIT, which has the first byte of every value, then the second, and so on.
func (v *values) readStreams(n int) ([]byte, error) {
	size := v.column.Size
	total := len(v.data) / size
	if v.position+n > total {
		return nil, errShort
	}
	plain := slices.Grow(v.scratch[:0], n*size)[:n*size]
	for stream := range size {
		for i, b := range v.data[stream*total+v.position:][:n] {
			plain[i*size+stream] = b
		}
	}
	v.scratch = plain
	return plain, nil
}

func (v *values) readDeltas(n int) ([]byte, error) {
	plain := v.scratch[:0]
	for n > 0 {
		integers, err := v.deltas.next(n)
		if err != nil {
			return nil, err
		}
		for _, i := range integers {
			if v.column.Physical == spec.Int32 {
				plain = binary.LittleEndian.AppendUint32(plain, uint32(i))
			} else {
				plain = binary.LittleEndian.AppendUint64(plain, i)
			}
		}
		n -= len(integers)
	}
	v.scratch = plain
	return plain, nil
}

// readDeltaArrays reads DELTA_BYTE_ARRAY, where each value is a prefix of the one
// before and a suffix, and DELTA_LENGTH_BYTE_ARRAY, which has only the suffixes.
func (v *values) readDeltaArrays(n int) (plain []byte, err error) {
	plain = v.scratch[:0]
	for range n {
		var prefix int
		if v.encoding == spec.DeltaByteArray {
			if prefix, err = v.prefixes.nextLength(len(v.previous)); err != nil {
				return nil, err
			}
		}
		suffix, err := v.deltas.nextLength(len(v.data))
		if err != nil {
			return nil, err
		}
		v.previous, v.data = append(v.previous[:prefix], v.data[:suffix]...), v.data[suffix:]
		switch {
		case len(plain) > maxBatchBytes:
			return nil, fmt.Errorf("%d of its values take more than %d MiB", n, maxBatchBytes>>20)
		case v.column.Size == 0:
			plain = binary.LittleEndian.AppendUint32(plain, uint32(len(v.previous)))
		case v.column.Size != len(v.previous):
			return nil, errDelta
		}
		plain = append(plain, v.previous...)
	}
	v.scratch = plain
	return plain, nil
}
