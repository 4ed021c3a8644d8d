package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
)

// ErrTruncated means that a structure goes on past the bytes that were given.
var ErrTruncated = errors.New("it ends too early")

// The types of Thrift's compact protocol.
const (
	wireStop = iota
	wireTrue
	wireFalse
	wireByte
	wireInt16
	wireInt32
	wireInt64
	wireDouble
	wireBinary
	wireList
	wireSet
	wireMap
	wireStruct
	wireUUID
)

const (
	maxNesting    = 32      // Parquet's own structures nest 7 deep
	maxListLength = 1 << 20 // of columns, row groups or a chunk's pages; an element of one byte can take a hundred
)

// thrift reads the compact protocol. After its first error it yields zeros.
type thrift struct {
	data  []byte
	pos   int
	wire  byte // the type of the value at pos
	depth int
	err   error
}

func newThrift(data []byte) *thrift { return &thrift{data: data, wire: wireStruct} }

func (t *thrift) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

func (t *thrift) expect(ok bool) bool {
	if !ok {
		t.fail(fmt.Errorf("byte %d starts a value of the wrong type", t.pos))
	}
	return t.err == nil
}

func (t *thrift) take(n uint64) []byte {
	if n > uint64(len(t.data)-t.pos) {
		t.fail(ErrTruncated)
	}
	if t.err != nil {
		return nil
	}
	start := t.pos
	t.pos += int(n)
	return t.data[start:t.pos]
}

func (t *thrift) byte() byte {
	if b := t.take(1); b != nil {
		return b[0]
	}
	return 0
}

func (t *thrift) uvarint() uint64 {
	u, n := binary.Uvarint(t.data[t.pos:])
	switch {
	case n == 0:
		t.fail(ErrTruncated)
	case n < 0:
		t.fail(fmt.Errorf("the integer at byte %d overflows", t.pos))
	default:
		t.pos += n
	}
	return u
}

func (t *thrift) zigzag() int64 {
	u := t.uvarint()
	return int64(u>>1) ^ -int64(u&1)
}

func (t *thrift) int() int64 {
	if t.wire == wireByte {
		return int64(int8(t.byte()))
	}
	if !t.expect(t.wire >= wireInt16 && t.wire <= wireInt64) {
		return 0
	}
	return t.zigzag()
}

func (t *thrift) bool() bool {
	return t.expect(t.wire == wireTrue || t.wire == wireFalse) && t.wire == wireTrue
}

// bytes returns a slice of the input, which is not nil even if it is empty.
func (t *thrift) bytes() []byte {
	if !t.expect(t.wire == wireBinary) {
		return nil
	}
	return t.take(t.uvarint())
}

// raw returns the encoding of the current value.
func (t *thrift) raw() []byte {
	start := t.pos
	t.skip()
	return t.data[start:t.pos]
}

func (t *thrift) descend() bool {
	t.depth++
	if t.depth > maxNesting {
		t.fail(errors.New("its structures nest too deep"))
	}
	return t.err == nil
}

// fields yields the ID of each field of a struct, and skips the values that the
// loop does not read.
func (t *thrift) fields() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		if !t.expect(t.wire == wireStruct) || !t.descend() {
			return
		}
		for id := t.nextField(0); t.wire != wireStop && t.err == nil; id = t.nextField(id) {
			start := t.pos
			if !yield(id) {
				return
			}
			if t.pos == start {
				t.skip()
			}
		}
		t.depth--
	}
}

func (t *thrift) nextField(previous int64) int64 {
	header := t.byte()
	t.wire = header & 0x0f
	if delta := int64(header >> 4); delta != 0 || t.wire == wireStop {
		return previous + delta
	}
	return t.zigzag()
}

// list reads each element of a list with the given function.
func list[T any](t *thrift, element func(*thrift) T) []T {
	var all []T
	t.elements(func() { all = append(all, element(t)) })
	return all
}

func (t *thrift) elements(read func()) {
	if !t.expect(t.wire == wireList || t.wire == wireSet) || !t.descend() {
		return
	}
	const lengthFollows = 15
	header := t.byte()
	length := uint64(header >> 4)
	if length == lengthFollows {
		length = t.uvarint()
	}
	if length > maxListLength {
		t.fail(fmt.Errorf("a list claims %d elements, and the limit is %d", length, maxListLength))
	}
	for ; length > 0 && t.err == nil; length-- {
		t.startElement(header & 0x0f)
		read()
	}
	t.depth--
}

// startElement makes an element look like a field, whose type holds a boolean's value.
func (t *thrift) startElement(wire byte) {
	t.wire = wire
	if wire == wireTrue || wire == wireFalse {
		t.wire = wireFalse
		if t.byte() == wireTrue {
			t.wire = wireTrue
		}
	}
}

func (t *thrift) skip() {
	switch t.wire {
	case wireTrue, wireFalse:
	case wireByte, wireInt16, wireInt32, wireInt64:
		t.int()
	case wireDouble:
		t.take(8)
	case wireUUID:
		t.take(16)
	case wireBinary:
		t.bytes()
	case wireList, wireSet:
		t.elements(t.skip)
	case wireMap:
		t.skipMap()
	case wireStruct:
		t.fields()(func(int64) bool { return true })
	default:
		t.expect(false)
	}
}

func (t *thrift) skipMap() {
	length := t.uvarint()
	if length == 0 || !t.descend() {
		return
	}
	wires := t.byte()
	for ; length > 0 && t.err == nil; length-- {
		t.startElement(wires >> 4)
		t.skip()
		t.startElement(wires & 0x0f)
		t.skip()
	}
	t.depth--
}

// member returns the ID of a union's only field, for unions of empty structs.
func (t *thrift) member() (id int64) {
	for field := range t.fields() {
		id = field
	}
	return id
}
