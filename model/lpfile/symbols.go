package lpfile

import (
	"hash/maphash"
	"slices"
)

var symbolSeed = maphash.MakeSeed()

// symbols numbers names from 0. Looking them up is most of the work of reading,
// and a flat table does it in half the time of a map.
type symbols struct {
	names []string
	slots []uint64 // a name's hash above its number plus 1; 0 is an empty slot
	next  int      // the number after the one last found
}

// find returns the number of a name, or −1.
func (t *symbols) find(name string) int {
	number, _, _ := t.search(name)
	return number
}

// intern returns the number of a name, which it adds if it is new.
func (t *symbols) intern(name string) (number int, added bool) {
	if 2*len(t.names) >= len(t.slots) {
		t.grow()
	}
	number, slot, hash := t.search(name)
	if number >= 0 {
		return number, false
	}
	t.names = push(t.names, name)
	t.slots[slot] = hash<<32 | uint64(len(t.names))
	return len(t.names) - 1, true
}

func (t *symbols) search(name string) (number int, slot, hash uint64) {
	// Files tend to repeat names in the order in which they introduced them.
	if t.next < len(t.names) && t.names[t.next] == name {
		t.next++
		return t.next - 1, 0, 0
	}
	if len(t.slots) == 0 {
		return -1, 0, 0
	}
	hash = maphash.String(symbolSeed, name) >> 32
	mask := uint64(len(t.slots) - 1)
	for slot = hash & mask; t.slots[slot] != 0; slot = (slot + 1) & mask {
		if entry := t.slots[slot]; entry>>32 == hash && t.names[uint32(entry)-1] == name {
			t.next = int(uint32(entry))
			return t.next - 1, slot, hash
		}
	}
	return -1, slot, hash
}

func (t *symbols) grow() {
	slots := make([]uint64, max(16, 2*len(t.slots)))
	mask := uint64(len(slots) - 1)
	for _, entry := range t.slots {
		if entry != 0 {
			slot := entry >> 32 & mask
			for slots[slot] != 0 {
				slot = (slot + 1) & mask
			}
			slots[slot] = entry
		}
	}
	t.slots = slots
}

// push appends, and doubles a full slice: append alone adds a quarter, and so
// copies a long slice five times over.
func push[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		s = slices.Grow(s, len(s)+1)
	}
	return append(s, v)
}
