package main

import (
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachWindowHoldsTheTrueMedian(t *testing.T) {
	rounds, err := watch(t.Context(), io.Discard, 10, time.Millisecond)
	require.NoError(t, err)
	require.Len(t, rounds, 11)
	for _, r := range rounds {
		assert.True(t, r.low <= r.truth && r.truth <= r.high && r.high-r.low <= delta+1e-9, "%+v", r)
	}
	assert.Less(t, rounds[10].requests, 100)
	assert.NoError(t, draw(filepath.Join(t.TempDir(), "fleet.svg"), rounds))
}
