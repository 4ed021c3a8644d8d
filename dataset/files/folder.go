package files

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

// Folder is the place of a table whose log names its files. A name is a path below
// the folder, as [fs.ValidPath] allows them, and never leads out of it.
type Folder interface {
	// Address returns the folder's path or URL, with no slash at its end.
	Address() string

	// File returns a file, which may prove to be missing when it is read.
	File(name string) File

	// List returns the names of the files directly in a subfolder, without that.
	// There are none if the subfolder is missing.
	List(ctx context.Context, subfolder string) ([]string, error)

	// Check fails unless there is a file for each of the names, which are sorted.
	// The error for a missing one matches [fs.ErrNotExist].
	Check(ctx context.Context, names []string) error

	// Modified returns when a file was written.
	Modified(ctx context.Context, name string) (time.Time, error)
}

// ErrNoTable is matched by the error for a folder that holds no table of the format asked for.
var ErrNoTable = errors.New("there is no table")

// Missing returns the error for a file that a table needs and lacks.
func Missing(name string) error {
	return classified{Invalid("%s is missing, and the table needs it; it was deleted, vacuumed or not copied", name), fs.ErrNotExist}
}

// schemes has the stores that the program has imported.
var schemes sync.Map

type folderOpener = func(ctx context.Context, address string) (Folder, error)

// RegisterScheme lets [OpenFolder] open the URLs of a store. The store's package calls it.
func RegisterScheme(scheme string, open func(ctx context.Context, address string) (Folder, error)) {
	schemes.Store(scheme, open)
}

// OpenFolder returns a folder on disk, or one at s3://bucket/prefix if the program
// imports package s3. On disk, a link is followed only if it is relative and stays inside.
func OpenFolder(ctx context.Context, address string) (Folder, error) {
	if scheme, _, isURL := strings.Cut(address, "://"); isURL {
		open, isKnown := schemes.Load(strings.ToLower(scheme))
		if !isKnown {
			return nil, Invalid("a table cannot be read from %s://, only from disk or from S3; in Go, the latter needs package dataset/s3 imported", scheme)
		}
		return open.(folderOpener)(ctx, address)
	}
	root, err := os.OpenRoot(address) // the collector closes it
	if err != nil {
		return nil, Invalid("%s: %w", address, withoutPath(err))
	}
	return diskFolder{root, filepath.Clean(address)}, nil
}

type diskFolder struct {
	root    *os.Root
	address string
}

func (d diskFolder) Address() string { return d.address }

func (d diskFolder) path(name string) string {
	return filepath.Join(d.address, filepath.FromSlash(name))
}

func (d diskFolder) File(name string) File {
	return File{Name: d.path(name), Reader: &reopener{fsys: d, path: name}}
}

// Open makes the folder an [fs.FS].
func (d diskFolder) Open(name string) (fs.File, error) {
	file, err := d.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, explainEscape(err)
	}
	return file, nil
}

// explainEscape words the one error of an [os.Root] that is not the system's.
func explainEscape(err error) error {
	if _, isSystems := errors.AsType[syscall.Errno](err); isSystems {
		return withoutPath(err)
	}
	return Invalid("it leads outside the table's folder, through a link")
}

func (d diskFolder) fault(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return Missing(d.path(name))
	}
	return Invalid("%s: %w", d.path(name), withoutPath(err))
}

func (d diskFolder) List(_ context.Context, subfolder string) (names []string, err error) {
	entries, err := d.entries(subfolder)
	for name, mode := range entries {
		if !mode.IsDir() {
			names = append(names, name)
		}
	}
	return names, err
}

// entries returns the type of each. The subfolder is opened within the root, and then
// listed by its path, which spares a system call for each entry.
func (d diskFolder) entries(subfolder string) (map[string]fs.FileMode, error) {
	switch info, err := d.root.Stat(subfolder); {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), err == nil && !info.IsDir():
		return nil, nil
	case err != nil:
		return nil, d.fault(subfolder, explainEscape(err))
	}
	all, err := os.ReadDir(d.path(subfolder))
	if err != nil {
		return nil, d.fault(subfolder, err)
	}
	modes := make(map[string]fs.FileMode, len(all))
	for _, entry := range all {
		modes[entry.Name()] = entry.Type()
	}
	return modes, nil
}

func (d diskFolder) Check(ctx context.Context, names []string) (err error) {
	var listed string
	var modes map[string]fs.FileMode
	for _, name := range names {
		if subfolder := path.Dir(name); subfolder != listed {
			if err := ctx.Err(); err != nil {
				return err
			}
			if modes, err = d.entries(subfolder); err != nil {
				return err
			}
			listed = subfolder
		}
		if mode, isListed := modes[path.Base(name)]; isListed && mode.IsRegular() {
			continue
		}
		if _, err := d.Modified(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

func (d diskFolder) Modified(_ context.Context, name string) (time.Time, error) {
	info, err := d.root.Stat(name)
	switch {
	case err != nil:
		return time.Time{}, d.fault(name, explainEscape(err))
	case !info.Mode().IsRegular():
		return time.Time{}, errIrregular(d.path(name))
	}
	return info.ModTime(), nil
}
