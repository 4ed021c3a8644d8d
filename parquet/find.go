package parquet

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Find returns the files at the given paths of the operating system. A path is a
// file, a folder or a glob, in which ** stands for any run of folders. Folders are
// searched as [DataFiles] says. A file that several paths name is listed once.
func Find(ctx context.Context, paths ...string) ([]File, error) {
	var files []File
	seen := make(map[string]bool)
	for _, p := range paths {
		names, err := expand(ctx, p)
		if err != nil {
			return nil, err
		}
		if len(names) == 0 {
			return nil, layout.Invalid("%s: there are no files", p)
		}
		for _, name := range names {
			absolute, err := filepath.Abs(name)
			if err != nil {
				return nil, layout.Invalid("%s: %w", name, err)
			}
			if !seen[absolute] {
				seen[absolute] = true
				files = append(files, File{Name: name, Reader: &reopener{fsys: operatingSystem{}, path: absolute}})
			}
		}
	}
	return files, nil
}

// operatingSystem opens any path, which os.DirFS does not.
type operatingSystem struct{}

// Open asks for a file that does not block, which spares os four system calls to make it so and back.
func (operatingSystem) Open(name string) (fs.File, error) {
	return os.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

func expand(ctx context.Context, name string) ([]string, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil && strings.ContainsAny(name, "*?["):
		return expandGlob(ctx, name)
	case err != nil:
		return nil, layout.Invalid("%s: %w", name, withoutPath(err))
	case info.Mode().IsRegular():
		return []string{name}, nil
	case !info.IsDir():
		return nil, errIrregular(name)
	}
	if err := refuseEnclosingTable(name); err != nil {
		return nil, err
	}
	names, err := walk(ctx, os.DirFS(name), name)
	for i := range names {
		names[i] = filepath.Join(name, filepath.FromSlash(names[i]))
	}
	return names, err
}

func errIrregular(name string) error {
	return layout.Invalid("%s: not a regular file; Parquet is read from its end, so it cannot come from a pipe or a device", name)
}

func expandGlob(ctx context.Context, pattern string) ([]string, error) {
	head, tail, recursive := strings.Cut(filepath.ToSlash(pattern), "**")
	if recursive {
		head, tail = path.Dir(head+"*"), strings.TrimPrefix(tail, "/")
		if strings.HasPrefix(tail, ".") {
			tail = "*" + tail // as in **.parquet
		}
	}
	head = filepath.Clean(filepath.FromSlash(head))
	matches, err := filepath.Glob(head)
	if _, tailErr := path.Match(tail, ""); err != nil || tailErr != nil || strings.Contains(tail, "**") {
		return nil, layout.Invalid("%s: there is no such file, and the name is not a valid pattern", pattern)
	}
	var names []string
	checked := make(map[string]bool)
	for _, match := range matches {
		if folder := filepath.Dir(match); !checked[folder] {
			checked[folder] = true
			if err := refuseEnclosingTable(folder); err != nil {
				return nil, err
			}
		}
		if hiddenByWildcard(head, match) {
			continue
		}
		found, err := expand(ctx, match)
		if err != nil {
			return nil, err
		}
		names = append(names, slices.DeleteFunc(found, func(name string) bool { return !endsWith(name, tail) })...)
	}
	return names, nil
}

// hiddenByWildcard reports whether a wildcard matched a name that a folder search leaves out.
func hiddenByWildcard(pattern, match string) bool {
	for ; match != filepath.Dir(match); pattern, match = filepath.Dir(pattern), filepath.Dir(match) {
		if hidden(filepath.Base(match)) && !hidden(filepath.Base(pattern)) {
			return true
		}
	}
	return false
}

// endsWith reports whether the last parts of a name match the pattern, which may be empty.
func endsWith(name, pattern string) bool {
	parts := strings.Split(filepath.ToSlash(name), "/")
	last := parts[max(len(parts)-1-strings.Count(pattern, "/"), 0):]
	matches, _ := path.Match(pattern, path.Join(last...))
	return matches || pattern == ""
}

// refuseEnclosingTable fails if the folder is a Delta Lake or Iceberg table, or a partition of one.
func refuseEnclosingTable(folder string) error {
	folder, err := filepath.Abs(folder)
	for ; err == nil; folder = filepath.Dir(folder) {
		fsys := os.DirFS(folder)
		markers, _ := fs.Glob(fsys, icebergMetadata)
		if _, err := fs.Stat(fsys, deltaLog); err == nil {
			markers = append(markers, deltaLog+"/")
		}
		if _, err := DataFiles(folder, markers); err != nil {
			return err
		}
		if name := filepath.Base(folder); name != "data" && !strings.Contains(name, "=") {
			break
		}
	}
	return nil
}

// walk returns the data files of a file system. It follows symbolic links.
func walk(ctx context.Context, fsys fs.FS, name string) ([]string, error) {
	var names []string
	var visit func(folder string) error
	visit = func(folder string) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		entries, err := fs.ReadDir(fsys, folder)
		if err != nil {
			return layout.Invalid("%s: %w", path.Join(name, folder), withoutPath(err))
		}
		for _, entry := range entries {
			child, mode := path.Join(folder, entry.Name()), entry.Type()
			if mode&fs.ModeSymlink != 0 && !hidden(entry.Name()) {
				info, err := fs.Stat(fsys, child)
				if err != nil {
					return layout.Invalid("%s: %w", path.Join(name, child), withoutPath(err))
				}
				mode = info.Mode()
			}
			switch {
			case hidden(entry.Name()):
				names = append(names, child+"/") // it may be the mark of a table
			case mode.IsRegular():
				names = append(names, child)
			case !mode.IsDir():
				return errIrregular(path.Join(name, child))
			default:
				if err := visit(child); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := visit("."); err != nil {
		return nil, err
	}
	return DataFiles(name, names)
}

const deltaLog, icebergMetadata = "_delta_log", "metadata/*.metadata.json"

// DataFiles picks the data files from a recursive listing of a folder, whose names
// are relative to it and use slashes. It leaves out folders, and whatever is at or
// below a name that starts with _ or a dot. It refuses a Delta Lake or Iceberg
// table, whose files also hold rows that were deleted or replaced.
func DataFiles(folder string, names []string) ([]string, error) {
	var files []string
	for _, name := range names {
		parts := strings.Split(name, "/")
		first := slices.IndexFunc(parts, hidden)
		var table string
		switch {
		case first >= 0 && parts[first] == deltaLog:
			table = "a Delta Lake"
		case first < 0 && endsWith(name, icebergMetadata):
			table = "an Iceberg"
		case first < 0 && parts[len(parts)-1] != "":
			files = append(files, name)
		}
		if table != "" {
			return nil, layout.Invalid("%s holds %s table (%s), whose files also have deleted and superseded rows; "+
				"export a snapshot, or name its current files one by one", folder, table, name)
		}
	}
	return files, nil
}

func hidden(name string) bool { return strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") }
