package journal

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lock holds the file until it is closed or the process dies. It must be taken
// on the handle that does the writing, since Windows keeps all others out.
func lock(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrInUse
	}
	return err
}
