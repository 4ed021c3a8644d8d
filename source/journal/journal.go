// Package journal keeps the answers of a run in a file, so that no crash makes
// anyone pay for one twice. docs/run.md gives the format.
package journal

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

// The reasons for which [Open] refuses a file.
var (
	ErrInUse      = errors.New("it is in use by another run")
	ErrOtherTable = errors.New("it belongs to another table: the ids, bounds, costs, counts or groups differ")
	ErrFormat     = errors.New("it is not a pindown journal")
	ErrVersion    = errors.New("it needs a newer pindown")
	ErrDamaged    = errors.New("it is damaged")
)

// Entry is one answer.
type Entry struct {
	Group  string
	ID     string
	Round  int
	Values []model.Range
}

// Journal is an open journal, locked against other runs.
type Journal struct {
	// Entries are the answers that the file held when it was opened.
	Entries []Entry

	// Torn tells that the file ended in a broken line, which was removed.
	Torn bool

	// MayBeRounded tells that the file was begun with float64s, and the table's
	// values can have more digits.
	MayBeRounded bool

	table   Table
	answers map[string][]pindown.Answer // the entries, by group

	file   *os.File
	mutex  sync.Mutex
	size   int64 // of the complete lines
	broken error // set once a line may be half written
}

// Open opens or creates the journal of a table. A file that it refuses is left as
// it was.
func Open(ctx context.Context, path string, table Table) (*Journal, error) {
	j, err := open(ctx, path, table)
	if err != nil {
		return nil, fmt.Errorf("cannot use the journal %s: %w", path, cause(err))
	}
	return j, nil
}

func open(ctx context.Context, path string, table Table) (*Journal, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	fingerprint, err := table.fingerprint(ctx)
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &Journal{table: table, file: file}
	err = lock(file)
	if err == nil {
		err = j.load(ctx, header{formatName, table.version(), fingerprint})
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return j, nil
}

func (j *Journal) load(ctx context.Context, h header) error {
	lines := bufio.NewReader(j.file)
	first, err := lines.ReadSlice('\n')
	own := h.encode()
	switch {
	case errors.Is(err, io.EOF) && bytes.HasPrefix(own, first): // empty, or cut off inside its header
		defer syncDirectory(filepath.Dir(j.file.Name()))
		return j.append(own)
	case errors.Is(err, io.EOF), errors.Is(err, bufio.ErrBufferFull):
		return ErrFormat
	case err != nil:
		return err
	}
	version, err := h.check(first)
	if err != nil {
		return err
	}
	j.size = int64(len(first))
	if err := j.loadEntries(ctx, lines); err != nil {
		return err
	}
	j.MayBeRounded = version == 1 && j.table.isShifted() && len(j.Entries) > 0
	return j.findItems()
}

func (j *Journal) loadEntries(ctx context.Context, lines *bufio.Reader) error {
	for ctx.Err() == nil {
		line, err := lines.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(line) == 0 {
			return nil
		}
		entry, intact := j.table.decodeEntry(line)
		if !intact {
			if _, err := lines.Peek(1); !errors.Is(err, io.EOF) {
				return fmt.Errorf("%w at line %d; delete that line to have its item asked again", ErrDamaged, firstEntryLine+len(j.Entries))
			}
			j.Torn = true
			return j.file.Truncate(j.size)
		}
		j.Entries = append(j.Entries, entry)
		j.size += int64(len(line))
		if err != nil { // only the line's end is missing
			return j.append([]byte{'\n'})
		}
	}
	return ctx.Err()
}

// Append returns when the entry is on the disk. It is safe for concurrent use.
func (j *Journal) Append(entry Entry) error {
	if err := j.append(j.table.encodeEntry(entry)); err != nil {
		return fmt.Errorf("cannot write the journal %s: %w", j.file.Name(), cause(err))
	}
	return nil
}

func (j *Journal) append(line []byte) error {
	if err := j.write(line); err != nil {
		return err
	}
	return j.file.Sync() // outside the mutex, so that the answers of a batch share a flush
}

func (j *Journal) write(line []byte) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.broken != nil {
		return j.broken
	}
	if _, err := j.file.WriteAt(line, j.size); err != nil {
		if j.file.Truncate(j.size) != nil {
			j.broken = err
		}
		return err
	}
	j.size += int64(len(line))
	return nil
}

// Close releases the journal.
func (j *Journal) Close() error { return j.file.Close() }

// syncDirectory makes a new file's name durable, where the system can.
func syncDirectory(path string) {
	if directory, err := os.Open(path); err == nil {
		_ = directory.Sync()
		directory.Close()
	}
}

// cause drops the path from an error, for messages that have named it already.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
