//go:build unix

package files

import (
	"io/fs"
	"syscall"
)

// inode tells most files of one size and time apart, so that few pairs are compared.
func inode(info fs.FileInfo) uint64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ino
	}
	return 0
}
