//go:build unix

package atomicfile

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOwnerIsKept(t *testing.T) {
	const user, group = 12345, 23456
	path := filepath.Join(t.TempDir(), "out.csv")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	if os.Chown(path, user, group) != nil {
		t.Skip("only root can give a file away")
	}
	require.NoError(t, Write(path, writing("new", nil)))

	info, err := os.Stat(path)
	require.NoError(t, err)
	owner := info.Sys().(*syscall.Stat_t)
	assert.Equal(t, []uint32{user, group}, []uint32{owner.Uid, owner.Gid})
	assert.EqualValues(t, len("new"), info.Size())
}
