package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, failed := io.WriteString(w, text)
		return errors.Join(failed, err)
	}
}

func TestFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out.csv")
	require.NoError(t, Write(path, writing("old", nil)))
	require.ErrorIs(t, Write(path, writing(strings.Repeat("new", 1<<16), io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF)

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(text))
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestLinkAndPermissionsSurvive(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "private"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Symlink(path, link))
	require.NoError(t, Write(link, writing("new", nil)))

	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	assert.EqualValues(t, len("new"), info.Size())
}

func TestErrorNamesTheFileThatWasAskedFor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "out.csv")
	assert.ErrorContains(t, Write(path, writing("", nil)), "cannot write "+path)
}

func TestLinkToNothingIsFollowed(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "link")
	require.NoError(t, os.Symlink("target", link))
	require.NoError(t, Write(link, writing("new", nil)))

	text, err := os.ReadFile(filepath.Join(folder, "target"))
	require.NoError(t, err)
	assert.Equal(t, "new", string(text))
}

func TestLinkToAnOpenFileWithoutANameIsKept(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc")
	}
	folder := t.TempDir()
	file, err := os.Create(filepath.Join(folder, "open"))
	require.NoError(t, err)
	defer file.Close()
	require.NoError(t, os.Remove(file.Name()))
	link := filepath.Join(folder, "link")
	require.NoError(t, os.Symlink(fmt.Sprintf("/proc/self/fd/%d", file.Fd()), link))
	require.NoError(t, Write(link, writing("new", nil)))

	text, err := io.ReadAll(file)
	require.NoError(t, err)
	assert.Equal(t, "new", string(text))
	_, err = os.Readlink(link)
	assert.NoError(t, err)
}

func TestWriteProtectedFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o400))
	assert.ErrorIs(t, Check(path), errProtected)
	assert.ErrorIs(t, Write(path, writing("new", nil)), errProtected)

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(text))
}

func TestCheckFindsFaultsAndLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	assert.NoError(t, Check(filepath.Join(folder, "out.csv")))
	assert.NoError(t, Check(os.DevNull))
	assert.ErrorIs(t, Check(filepath.Join(folder, "absent", "out.csv")), os.ErrNotExist)
	assert.ErrorIs(t, Check(folder), errFolder)

	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, entries)
}

func TestOverwritingInPlaceLeavesOnlyTheDraftsContent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	require.NoError(t, os.WriteFile(path, []byte("old and long"), 0o600))
	d := locate(path)
	draft, err := d.createDraft()
	require.NoError(t, err)
	defer draft.Close()
	require.NoError(t, fill(draft, writing("new", nil)))
	require.NoError(t, d.overwriteWith(draft))

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "new", string(text))
}
