package files

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Search returns the keys in an object store that are below a prefix, or else match
// it as a glob or are below a match. A glob is as in the shell, with ** for any run
// of folders. Whatever is at or below a name that starts with _ or a dot is left
// out, unless the glob spells that start or it is a partition. A table of Delta
// Lake, Iceberg, Hudi or Paimon is refused, since its files hold deleted rows too.
//
// The root, such as s3://bucket/, precedes keys in messages. The function list
// returns the keys below a folder, which is empty or ends with a slash, without that
// folder. An error of it that matches [fs.ErrPermission] is ignored where Search
// only looks for the marks of a table.
func Search(ctx context.Context, root, prefix string, list func(ctx context.Context, folder string) ([]string, error)) (keys []string, err error) {
	folder, pattern := strings.TrimPrefix(strings.TrimSuffix(prefix, "/")+"/", "/"), everything
	names, err := list(ctx, folder)
	if len(names) == 0 && isGlob(prefix) && (err == nil || errors.Is(err, fs.ErrPermission)) {
		if folder, pattern, err = splitGlob(prefix); err != nil {
			return nil, Invalid("%s%s: there is no such object, and %w", root, prefix, err)
		}
		names, err = list(ctx, folder)
	}
	if err != nil {
		return nil, err
	}
	err = refuseEnclosingTable(root, folder, func(folder string) ([]string, error) {
		names, err := list(ctx, folder)
		if errors.Is(err, fs.ErrPermission) {
			return nil, nil
		}
		return names, err
	})
	if err != nil {
		return nil, err
	}
	keys, err = pattern.pick(root+folder, names)
	for i := range keys {
		keys[i] = folder + keys[i]
	}
	return keys, err
}

// glob is a valid pattern for names below a folder, and its parts between slashes.
type glob struct {
	text  string
	parts []string
}

const (
	globCharacters = "*?[{"
	anyFolders     = "**"
)

var everything = glob{anyFolders, []string{anyFolders}}

func isGlob(name string) bool { return strings.ContainsAny(name, globCharacters) }

// splitGlob returns the folder that holds all that the text can match, which is
// empty or ends with a slash, and the pattern below it.
func splitGlob(text string) (folder string, below glob, err error) {
	folder, _ = path.Split(text[:strings.IndexAny(text, globCharacters)])
	for part := range strings.SplitSeq(path.Clean(text[len(folder):]), "/") {
		if strings.HasPrefix(part, anyFolders) && part != anyFolders { // as in **.parquet
			below.parts, part = append(below.parts, anyFolders), part[1:]
		}
		below.parts = append(below.parts, part)
	}
	below.text = strings.Join(below.parts, "/")
	if !doublestar.ValidatePattern(below.text) {
		return "", glob{}, errors.New("the name is not a valid pattern")
	}
	return folder, below, nil
}

// pick returns the files that the pattern selects from a listing of a folder, in
// which the names of folders end with a slash.
func (g glob) pick(folder string, names []string) ([]string, error) {
	var picked []string
	for _, name := range names {
		if g.selects(name) {
			picked = append(picked, name)
		}
	}
	for _, table := range tablesIn(names) {
		if slices.ContainsFunc(picked, func(name string) bool { return strings.HasPrefix(name, table.folder) }) {
			return nil, table.refusal(strings.TrimSuffix(folder, "/") + "/")
		}
	}
	return picked, nil
}

func (g glob) selects(name string) bool {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		if part == "" && i == len(parts)-1 || g.hides(part, i < len(parts)-1) {
			return false
		}
	}
	return g.text == anyFolders || doublestar.MatchUnvalidated(g.text, name) || doublestar.MatchUnvalidated(g.text+"/**", name)
}

// hides reports whether a name is one that writers use for their own files, and no
// part of the pattern asks for it.
func (g glob) hides(name string, isFolder bool) bool {
	isPartition := isFolder && strings.Contains(name, "=")
	if !strings.HasPrefix(name, ".") && (!strings.HasPrefix(name, "_") || isPartition) {
		return false
	}
	return !slices.ContainsFunc(g.parts, func(part string) bool {
		return strings.HasPrefix(part, name[:1]) && doublestar.MatchUnvalidated(part, name)
	})
}

// mayMatchBelow reports whether a folder, whose parent has passed, has to be listed.
func (g glob) mayMatchBelow(folder string) bool {
	depth, name := strings.Count(folder, "/"), path.Base(folder)
	if g.hides(name, true) {
		return false
	}
	// From these on, the parts of the pattern are no longer those of the name.
	spansFolders := func(part string) bool {
		return part == anyFolders || strings.Count(part, "{") != strings.Count(part, "}")
	}
	return depth >= len(g.parts) || slices.ContainsFunc(g.parts[:depth+1], spansFolders) ||
		doublestar.MatchUnvalidated(g.parts[depth], name)
}
