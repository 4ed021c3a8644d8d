package parquetgen

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFilesNameTheVersionThatWroteThem(t *testing.T) {
	modules, err := os.ReadFile("../../../go.mod")
	require.NoError(t, err)
	assert.Contains(t, string(modules), writerModule+" v"+writerVersion+"\n")
}
