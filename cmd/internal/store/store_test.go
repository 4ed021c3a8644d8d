package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
)

func TestEachURLIsListedOnceUnderItsOwnName(t *testing.T) {
	found, err := Find(t.Context(), []string{"http://127.0.0.1/get?a", "http://127.0.0.1/get?b", "http://127.0.0.1/get?a"}, Options{})
	require.NoError(t, err)
	require.Len(t, found.Files, 2)
	assert.Equal(t, "http://127.0.0.1/get", found.Files[0].Name)
	assert.Equal(t, "http://127.0.0.1/get#2", found.Files[1].Name)
}

func TestBadAddresses(t *testing.T) {
	for message, addresses := range map[string][]string{
		"not gs://":     {"gs://bucket/sesame"},
		"malformed":     {"http://ann:sesame@127.0.0.1:x/a"},
		"holds no keys": {"s3://ann:sesame/x@bucket/a"},
	} {
		_, err := Find(t.Context(), addresses, Options{})
		require.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, model.ErrInvalid)
		assert.NotContains(t, err.Error(), "sesame")
	}
}
