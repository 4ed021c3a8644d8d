//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

// copyOwner does nothing: on Windows a new file inherits its folder's access list.
func copyOwner(*os.File, fs.FileInfo) error { return nil }

// syncFolder does nothing: Windows cannot sync a folder.
func syncFolder(string) error { return nil }
