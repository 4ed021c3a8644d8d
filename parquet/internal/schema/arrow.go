package schema

import (
	"encoding/base64"
	"errors"
)

// arrowType is a member of the union Type in Arrow's Schema.fbs, which also gives
// the numbers of the slots below, and their defaults.
type arrowType uint8

const (
	arrowInt       arrowType = 2
	arrowFloat     arrowType = 3
	arrowDate      arrowType = 8
	arrowTime      arrowType = 9
	arrowTimestamp arrowType = 10
	arrowStruct    arrowType = 13
	arrowDuration  arrowType = 18
)

var errArrowSchema = errors.New("its ARROW:schema is malformed")

// readArrowSchema decodes a schema message of Arrow's IPC format, in base 64.
func readArrowSchema(text []byte) (map[string]hint, error) {
	message, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return nil, errArrowSchema
	}
	// The message follows its length, and since Arrow 0.15 a marker before that.
	const marker, messageHeader, schemaFields = 0xffffffff, 2, 1
	b, start := &flatBuffer{data: message, budget: len(message)}, 4
	if b.number(0, 4) == marker {
		start += 4
	}
	hints := make(map[string]hint)
	b.readFields(hints, "", b.tables(b.child(b.follow(start), messageHeader), schemaFields))
	if b.failed {
		return nil, errArrowSchema
	}
	return hints, nil
}

func (b *flatBuffer) readFields(into map[string]hint, prefix string, fields []int) {
	const name, typeTag, typeTable, children, metadata = 0, 2, 3, 5, 6
	const key, text, maxPath = 0, 1, 1 << 12
	for _, field := range fields {
		path, t := prefix+b.text(field, name), b.child(field, typeTable)
		h := hint{kind: arrowType(b.scalar(field, typeTag, 1, 0))}
		switch h.kind {
		case arrowInt:
			h.unsigned = b.scalar(t, 1, 1, 0) == 0
		case arrowTime, arrowDuration:
			h.scale = milliDigits * b.scalar(t, 0, 2, 1)
		case arrowTimestamp:
			h.scale, h.zone = milliDigits*b.scalar(t, 0, 2, 0), b.text(t, 1)
		case arrowStruct:
			if len(path) < maxPath {
				b.readFields(into, path+".", b.tables(field, children))
			}
		}
		for _, pair := range b.tables(field, metadata) {
			if b.text(pair, key) == "ARROW:extension:name" {
				h.extension = b.text(pair, text)
			}
		}
		b.failed = b.failed || h.scale > nanoDigits
		into[path] = h
	}
}

// flatBuffer reads FlatBuffers. A table is its position, and 0 is none. After a
// fault it yields zeros.
type flatBuffer struct {
	data   []byte
	budget int // of visits, which bounds the work where tables share their children
	failed bool
}

func (b *flatBuffer) bytes(at, size int) []byte {
	b.failed = b.failed || at < 0 || size < 0 || at > len(b.data)-size
	if b.failed {
		return nil
	}
	return b.data[at : at+size]
}

// number reads an unsigned little-endian integer.
func (b *flatBuffer) number(at, size int) (n uint32) {
	for i, digit := range b.bytes(at, size) {
		n |= uint32(digit) << (8 * i)
	}
	return n
}

func (b *flatBuffer) signed(at int) int { return int(int32(b.number(at, 4))) }

func (b *flatBuffer) follow(at int) int { return at + b.signed(at) }

// slot returns the position of a table's field, or 0 if it has the default.
func (b *flatBuffer) slot(table, index int) int {
	if table == 0 {
		return 0
	}
	vtable, entry := table-b.signed(table), 4+2*index
	if entry >= int(b.number(vtable, 2)) || b.number(vtable+entry, 2) == 0 {
		return 0
	}
	return table + int(b.number(vtable+entry, 2))
}

func (b *flatBuffer) scalar(table, index, size, otherwise int) int {
	if at := b.slot(table, index); at != 0 {
		return int(b.number(at, size))
	}
	return otherwise
}

func (b *flatBuffer) child(table, index int) int {
	if at := b.slot(table, index); at != 0 {
		return b.follow(at)
	}
	return 0
}

// vector returns where the elements start, and how many there are.
func (b *flatBuffer) vector(table, index int) (start, length int) {
	if at := b.child(table, index); at != 0 {
		return at + 4, b.signed(at)
	}
	return 0, 0
}

func (b *flatBuffer) spend(amount int) {
	b.budget -= amount
	b.failed = b.failed || b.budget < 0
}

func (b *flatBuffer) text(table, index int) string {
	start, length := b.vector(table, index)
	b.spend(max(length, 0) / 64)
	return string(b.bytes(start, length))
}

func (b *flatBuffer) tables(table, index int) (all []int) {
	start, length := b.vector(table, index)
	b.spend(max(length, 0))
	for i := 0; i < length && !b.failed; i++ {
		all = append(all, b.follow(start+4*i))
	}
	return all
}
