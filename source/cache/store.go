package cache

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
)

// The file is a bbolt database with two buckets. Every later pindown must read this
// version as it is defined here.
//
// The bucket of the header has the version in decimal, the fingerprints of the source
// and the filter, and the clock: its own time and the system's, in microseconds.
//
// In that of the readings, a key is a group's label, a zero byte and an id. A value
// is low, high, count, start and end. All numbers have 64 bits, and are big-endian.
const (
	version = 1

	headerBucket   = "pindown cache"
	readingsBucket = "readings"

	versionKey = "version"
	sourceKey  = "source"
	filterKey  = "filter"
	clockKey   = "clock"

	wordSize = 8
)

// lockWait lets a process that is just ending release the file.
const lockWait = time.Second

// store is the file of a cache.
type store struct {
	db    *bolt.DB // nil if it is read-only and does not exist
	clock *clock

	queueing sync.Mutex
	queued   []change

	writing sync.Mutex
	stored  instant // the clock's time in the file
	broken  error   // set once changes may have been lost
}

// change is a reading to be stored. The zero reading is one to be deleted.
type change struct {
	key string
	reading
}

type addGroup func(label string, ids []string, entries []entry)

// openStore sets the clock, and hands each group to add.
func openStore(path string, options Options, c *clock, add addGroup) (s *store, err error) {
	s = &store{clock: c}
	info, err := os.Stat(path)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case options.ReadOnly && (errors.Is(err, fs.ErrNotExist) || (err == nil && info.Size() == 0)):
		return s, nil
	}

	// bbolt maps the file into memory, and panics or faults on a damaged page.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = ErrFormat
		}
		if err != nil {
			_ = s.close()
		}
	}()
	s.db, err = bolt.Open(path, 0o666, &bolt.Options{Timeout: lockWait, ReadOnly: options.ReadOnly, FreelistType: bolt.FreelistMapType})
	switch pathErr, isOfPath := errors.AsType[*fs.PathError](err); {
	case errors.Is(err, bolterrors.ErrTimeout):
		return s, ErrInUse
	case isOfPath:
		return s, pathErr.Err
	case err != nil:
		return s, fmt.Errorf("%w: %w", ErrFormat, err)
	}
	own := owner{filter: secret.Fingerprint(options.Filter)}
	if !options.ReadOnly {
		own.source = secret.Fingerprint(options.Source)
	}
	var found *owner
	err = s.db.View(func(tx *bolt.Tx) (err error) {
		found, err = s.load(tx, own, options, add)
		return err
	})
	if err != nil || options.ReadOnly || (found != nil && *found == own) {
		return s, err
	}
	return s, s.db.Update(own.write)
}

// owner has the fingerprints of what a cache belongs to.
type owner struct{ source, filter string }

func (o owner) write(tx *bolt.Tx) error {
	header, err := tx.CreateBucketIfNotExists([]byte(headerBucket))
	if err != nil {
		return err
	}
	_, err = tx.CreateBucketIfNotExists([]byte(readingsBucket))
	put := func(key, text string) error { return header.Put([]byte(key), []byte(text)) }
	return cmp.Or(err, put(versionKey, strconv.Itoa(version)), put(sourceKey, o.source), put(filterKey, o.filter))
}

// load returns the file's owner, or nil if it is new.
func (s *store) load(tx *bolt.Tx, own owner, options Options, add addGroup) (*owner, error) {
	header, readings := tx.Bucket([]byte(headerBucket)), tx.Bucket([]byte(readingsBucket))
	if name, _ := tx.Cursor().First(); name == nil {
		return nil, nil
	}
	if header == nil {
		return nil, ErrFormat
	}
	switch found, _ := strconv.Atoi(string(header.Get([]byte(versionKey)))); {
	case found > version:
		return nil, fmt.Errorf("%w: its format has version %d, and this one reads up to %d", ErrVersion, found, version)
	case found < 1 || readings == nil:
		return nil, ErrFormat
	}
	found := &owner{string(header.Get([]byte(sourceKey))), string(header.Get([]byte(filterKey)))}
	switch first, _ := readings.Cursor().First(); {
	case first == nil || options.KeepAnswers:
		// Without readings, there are none to mistake.
	case found.source != own.source && !options.ReadOnly:
		return nil, ErrOtherSource
	case found.filter != own.filter && (found.filter != "" || !options.ReadOnly):
		return nil, ErrOtherFilter
	}
	if state := header.Get([]byte(clockKey)); state != nil {
		s.stored = instant(word(state, 0))
		s.clock.restore(s.stored, int64(word(state, 1)))
	}
	return found, s.loadReadings(readings, add)
}

// loadReadings gathers each group's readings first, as a map that grows to a million
// entries takes twice as long to fill as one that knows its size.
func (s *store) loadReadings(readings *bolt.Bucket, add addGroup) error {
	n := readings.Stats().KeyN
	ids, entries, cursor := make([]string, 0, n), make([]entry, 0, n), readings.Cursor()
	for key, encoded := cursor.First(); key != nil; {
		prefix, first := key[:bytes.IndexByte(key, 0)+1], len(ids)
		for ; bytes.HasPrefix(key, prefix); key, encoded = cursor.Next() {
			r := decodeReading(encoded)
			if !isFinite(r.Range) || r.start < 0 || r.start > r.end || r.end > s.stored {
				return ErrFormat
			}
			ids, entries = append(ids, string(key[len(prefix):])), append(entries, entry{reading: r, wanted: r.end})
		}
		add(string(prefix[:len(prefix)-1]), ids[first:], entries[first:])
	}
	return nil
}

func word(encoded []byte, i int) uint64 { return binary.BigEndian.Uint64(encoded[i*wordSize:]) }

func encodeWords(words ...uint64) []byte {
	encoded := make([]byte, 0, len(words)*wordSize)
	for _, w := range words {
		encoded = binary.BigEndian.AppendUint64(encoded, w)
	}
	return encoded
}

func (r reading) encode() []byte {
	return encodeWords(math.Float64bits(r.Low), math.Float64bits(r.High), uint64(r.count), uint64(r.start), uint64(r.end))
}

func decodeReading(encoded []byte) reading {
	values := model.Range{Low: math.Float64frombits(word(encoded, 0)), High: math.Float64frombits(word(encoded, 1))}
	return reading{values, int64(word(encoded, 2)), instant(word(encoded, 3)), instant(word(encoded, 4))}
}

// queue leaves a change for the next flush.
func (s *store) queue(label, id string, r reading) {
	s.queueing.Lock()
	defer s.queueing.Unlock()
	s.queued = append(s.queued, change{label + "\x00" + id, r})
}

// flush returns when all that has been queued is on the disk, and so is a time of the
// clock that is no earlier than the given one. Concurrent calls share a transaction.
func (s *store) flush(upTo instant) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.queueing.Lock()
	changes := s.queued
	s.queued = nil
	s.queueing.Unlock()
	if s.broken != nil || (len(changes) == 0 && s.stored >= upTo) {
		return s.broken
	}
	// bbolt splits pages only when it commits, so many keys out of order take quadratic time.
	slices.SortStableFunc(changes, func(a, b change) int { return strings.Compare(a.key, b.key) })
	own, system := s.clock.state()
	err := s.db.Update(func(tx *bolt.Tx) (err error) {
		readings := tx.Bucket([]byte(readingsBucket))
		readings.FillPercent = 0.9 // a reading keeps its size
		for _, c := range changes {
			if c.count == 0 {
				err = cmp.Or(err, readings.Delete([]byte(c.key)))
			} else {
				err = cmp.Or(err, readings.Put([]byte(c.key), c.encode()))
			}
		}
		return cmp.Or(err, tx.Bucket([]byte(headerBucket)).Put([]byte(clockKey), encodeWords(uint64(own), uint64(system))))
	})
	if err != nil {
		s.broken = fmt.Errorf("%w %s: %w", ErrWrite, s.db.Path(), err)
	}
	s.stored = own
	return s.broken
}

func (s *store) close() error {
	if s.db == nil {
		return nil
	}
	return s.db.Close()
}
