package memory

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWorkGetsWhatIsNotHeld(t *testing.T) {
	const mebibyte = 1 << 20
	original := debug.SetMemoryLimit(-1)
	runtime.GC()
	limit := SetLimit(64 * mebibyte)
	assert.Less(t, debug.SetMemoryLimit(-1), int64(64*mebibyte))
	left, raisedTo := limit.ForWork()
	assert.EqualValues(t, 32*mebibyte, left) // a test binary has the least size
	assert.Zero(t, raisedTo)

	held := make([]byte, 36*mebibyte) // which counts as 32
	left, raisedTo = limit.ForWork()
	runtime.KeepAlive(held)
	assert.EqualValues(t, 16*mebibyte, left)
	assert.EqualValues(t, 80*mebibyte, raisedTo)

	limit.Lift()
	assert.Equal(t, original, debug.SetMemoryLimit(-1))
}
