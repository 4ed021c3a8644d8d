package files

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"syscall"
)

// Find returns the files at the given paths of the operating system. A path is a
// file, a folder or a glob, as for [Search]. A file that several paths or links
// lead to is listed once.
func Find(ctx context.Context, paths ...string) ([]File, error) {
	var all []found
	places := make(map[string]int) // by absolute path
	for _, p := range paths {
		matches, err := expand(ctx, p)
		if err != nil {
			return nil, err
		}
		if len(matches) == 0 {
			return nil, Invalid("%s: there are no files", p)
		}
		for _, match := range matches {
			absolute, err := filepath.Abs(match.Name)
			if err != nil {
				return nil, Invalid("%s: %w", match.Name, err)
			}
			if earlier, seen := places[absolute]; seen {
				all[earlier].Listed = all[earlier].Listed && match.Listed
				continue
			}
			places[absolute] = len(all)
			match.Reader = &reopener{fsys: operatingSystem{}, path: absolute}
			all = append(all, match)
		}
	}
	return distinct(all), nil
}

// InFS returns the files of a file system, as [Find] does those of a folder.
func InFS(ctx context.Context, fsys fs.FS) ([]File, error) {
	matches, err := searchFS(ctx, fsys, ".", everything)
	for i := range matches {
		matches[i].Reader = &reopener{fsys: fsys, path: matches[i].Name}
	}
	return distinct(matches), err
}

// found is a file that may have other names.
type found struct {
	File
	info   fs.FileInfo
	byLink bool // its path goes through a symbolic link
}

// operatingSystem opens any path, which os.DirFS does not.
type operatingSystem struct{}

// Open asks for a file that does not block, which spares os four system calls to make it so and back.
func (operatingSystem) Open(name string) (fs.File, error) {
	return os.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

func expand(ctx context.Context, name string) ([]found, error) {
	folder, pattern := name, everything
	switch info, err := os.Stat(name); {
	case err != nil && isGlob(name):
		if folder, pattern, err = splitGlob(filepath.ToSlash(name)); err != nil {
			return nil, Invalid("%s: there is no such file, and %w", name, err)
		}
		folder = filepath.Clean(filepath.FromSlash(folder))
	case err != nil:
		return nil, Invalid("%s: %w", name, withoutPath(err))
	case info.Mode().IsRegular():
		link, err := os.Lstat(name)
		return []found{{File{Name: name}, info, err == nil && !link.Mode().IsRegular()}}, nil
	case !info.IsDir():
		return nil, errIrregular(name)
	}
	if err := refuseTableAbove(folder); err != nil {
		return nil, err
	}
	matches, err := searchFS(ctx, os.DirFS(folder), folder, pattern)
	for i := range matches {
		matches[i].Name = filepath.Join(folder, filepath.FromSlash(matches[i].Name))
	}
	return matches, err
}

func errIrregular(name string) error {
	return Invalid("%s: not a regular file; a dataset is read by ranges, so it cannot come from a pipe or a device", name)
}

// refuseTableAbove is [refuseEnclosingTable] for a folder of the operating system.
func refuseTableAbove(folder string) error {
	absolute, err := filepath.Abs(folder)
	if err != nil {
		return Invalid("%s: %w", folder, err)
	}
	if target, err := filepath.EvalSymlinks(absolute); err == nil {
		absolute = target
	}
	return refuseEnclosingTable("", filepath.ToSlash(absolute)+"/", func(folder string) (names []string, _ error) {
		entries, err := os.ReadDir(filepath.FromSlash(folder))
		if err == nil {
			names = append(names, "")
		}
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names, nil
	})
}

// searchFS returns the files that the pattern picks, by their names within the file system.
func searchFS(ctx context.Context, fsys fs.FS, folder string, pattern glob) ([]found, error) {
	w := walker{fsys: fsys, folder: folder, pattern: pattern, byLink: make(map[string]bool)}
	if err := w.visit(ctx, ".", false, nil); err != nil {
		return nil, err
	}
	names, err := pattern.pick(folder, w.names)
	if err != nil {
		return nil, err
	}
	matches := make([]found, len(names))
	for i, name := range names {
		info, err := fs.Stat(fsys, name)
		if err != nil {
			return nil, Invalid("%s: %w", path.Join(folder, name), withoutPath(err))
		}
		if !info.Mode().IsRegular() {
			return nil, errIrregular(path.Join(folder, name))
		}
		matches[i] = found{File{Name: name, Listed: true}, info, w.byLink[name]}
	}
	return matches, nil
}

// walker lists as much of a file system as a pattern needs. It follows symbolic links.
type walker struct {
	fsys    fs.FS
	folder  string // for messages
	pattern glob

	names  []string // that of a folder ends with a slash
	byLink map[string]bool
}

func (w *walker) visit(ctx context.Context, folder string, byLink bool, ancestors []fs.FileInfo) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	info, err := fs.Stat(w.fsys, folder)
	if err == nil && slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }) {
		return nil // a link back to a folder that is being listed
	}
	entries, err := fs.ReadDir(w.fsys, folder)
	if err != nil {
		return Invalid("%s: %w", path.Join(w.folder, folder), withoutPath(err))
	}
	for _, entry := range entries {
		child, isFolder := path.Join(folder, entry.Name()), entry.IsDir()
		isLink := entry.Type()&fs.ModeSymlink != 0
		if isLink {
			target, err := fs.Stat(w.fsys, child)
			isFolder = err == nil && target.IsDir()
		}
		if !isFolder {
			w.names = append(w.names, child)
			w.byLink[child] = byLink || isLink
			continue
		}
		w.names = append(w.names, child+"/")
		if w.pattern.mayMatchBelow(child) || entry.Name() == icebergFolder {
			if err := w.visit(ctx, child, byLink || isLink, append(ancestors, info)); err != nil {
				return err
			}
		}
	}
	return nil
}

// distinct leaves out the second names of a file. A link gives way to the file
// itself. Other names are both kept if their partitions differ, since stores that
// keep equal files once, as git-annex does, link to them from each place.
func distinct(all []found) []File {
	type mark struct {
		inode          uint64
		size, modified int64
	}
	markOf := func(info fs.FileInfo) mark { return mark{inode(info), info.Size(), info.ModTime().UnixNano()} }
	alike := make(map[mark][]int)
	for i, f := range all {
		alike[markOf(f.info)] = append(alike[markOf(f.info)], i)
	}
	var files []File
	for i, f := range all {
		replaces := func(j int) bool {
			switch other := all[j]; {
			case j == i || !os.SameFile(f.info, other.info):
				return false
			case f.byLink != other.byLink:
				return f.byLink
			default:
				return j < i && !inOtherPartition(f.File, other.File)
			}
		}
		if !slices.ContainsFunc(alike[markOf(f.info)], replaces) {
			files = append(files, f.File)
		}
	}
	return files
}

// inOtherPartition reports whether the files' folders give some key different values.
func inOtherPartition(a, b File) bool {
	others := b.partitions()
	for key, text := range a.partitions() {
		if other, has := others[key]; has && other != text {
			return true
		}
	}
	return false
}
