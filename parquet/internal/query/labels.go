package query

import (
	"cmp"
	"strings"
	"sync"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Label is the value that the rows of a group share.
type Label struct {
	Key  datatype.Key
	Text string // of a partition
	Null bool
}

// compare puts labels in the order of their values, and null last.
func (l Label) compare(other Label) int {
	if l.Null != other.Null {
		if l.Null {
			return 1
		}
		return -1
	}
	return cmp.Or(l.Key.Compare(other.Key), cmp.Compare(l.Text, other.Text))
}

// MaxGroups is the limit on the number of groups.
const MaxGroups = 100_000

// registry numbers the groups as they turn up. It is safe for concurrent use.
type registry struct {
	column string
	mutex  sync.RWMutex
	labels []Label

	// A map of labels would be several times slower than these.
	numbers map[uint64]int32
	texts   map[string]int32
	null    int32
}

func newRegistry(column string) *registry {
	return &registry{column: column, numbers: make(map[uint64]int32), texts: make(map[string]int32), null: undecided}
}

// text is what tells a label from the others of its column, unless it is empty.
func (l *Label) text() string { return cmp.Or(l.Text, l.Key.String) }

// find needs the mutex to be held.
func (r *registry) find(label *Label) (id int32, known bool) {
	switch text := label.text(); {
	case label.Null:
		return r.null, r.null != undecided
	case text != "":
		id, known = r.texts[text]
	default:
		id, known = r.numbers[label.Key.Uint]
	}
	return id, known
}

// findAll replaces the undecided outcomes of the keys that have a group already.
func findAll[K datatype.Ordered](r *registry, keys []K, outcomes []int32) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	ids, ok := any(r.numbers).(map[K]int32)
	if !ok {
		ids = any(r.texts).(map[K]int32)
	}
	for i, key := range keys {
		switch {
		case outcomes[i] != undecided:
		case i > 0 && key == keys[i-1]:
			outcomes[i] = outcomes[i-1]
		default:
			if id, known := ids[key]; known {
				outcomes[i] = id
			}
		}
	}
}

func (r *registry) id(label Label) (int32, error) {
	r.mutex.RLock()
	id, known := r.find(&label)
	r.mutex.RUnlock()
	if known {
		return id, nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if id, known := r.find(&label); known {
		return id, nil
	}
	if len(r.labels) == MaxGroups {
		return 0, layout.Invalid("column %q has more than %d distinct values, which is the limit on groups", r.column, MaxGroups)
	}
	label.Key.String = strings.Clone(label.Key.String)
	id, r.labels = int32(len(r.labels)), append(r.labels, label)
	switch text := label.text(); {
	case label.Null:
		r.null = id
	case text != "":
		r.texts[text] = id
	default:
		r.numbers[label.Key.Uint] = id
	}
	return id, nil
}

func (r *registry) label(id int32) Label {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return r.labels[id]
}

func (r *registry) size() int {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return len(r.labels)
}
