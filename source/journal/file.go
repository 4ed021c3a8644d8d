package journal

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/pindown-opt/pindown/internal/base/atomicfile"
)

// file is a locked file that grows by whole lines.
type file struct {
	*os.File
	path string

	mutex  sync.Mutex
	size   int64 // of the complete lines
	broken error // set once a line may be half written
}

func openFile(path string) (*file, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	f := &file{path: path}
	return f, f.acquire()
}

// acquire opens and locks the file that the path leads to.
func (f *file) acquire() error {
	opened, err := os.OpenFile(f.path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	err = lock(opened)
	locked, _ := opened.Stat()
	if named, _ := os.Stat(f.path); err == nil && !os.SameFile(locked, named) {
		err = ErrInUse // by a run that has just replaced it
	}
	if err != nil {
		opened.Close()
		return err
	}
	f.File, f.size = opened, locked.Size()
	return nil
}

// begin empties the file and writes its first line. Its name becomes durable too,
// where the system can do that.
func (f *file) begin(line []byte) error {
	if folder, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
	f.size = 0
	return cmp.Or(f.Truncate(0), f.append(line))
}

// replace gives the file new contents, completely or not at all.
func (f *file) replace(contents []byte) error {
	old := f.File
	defer old.Close()
	if runtime.GOOS == "windows" { // which renames nothing over an open file
		old.Close()
	}
	err := atomicfile.Write(f.path, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
	if err == nil {
		err = f.acquire()
	}
	if err == nil && f.size != int64(len(contents)) {
		return ErrInUse // another run came between
	}
	return err
}

// append returns when the line is on the disk. It is safe for concurrent use.
func (f *file) append(line []byte) error {
	if err := f.write(line); err != nil {
		return err
	}
	return f.Sync() // outside the mutex, so that the answers of a batch share a flush
}

func (f *file) write(line []byte) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.broken != nil {
		return f.broken
	}
	if _, err := f.WriteAt(line, f.size); err != nil {
		if f.Truncate(f.size) != nil {
			f.broken = err
		}
		return err
	}
	f.size += int64(len(line))
	return nil
}

// cause drops the path from an error, for messages that have named it already.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
