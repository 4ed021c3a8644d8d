package report

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "4096": 4096, "50MB": 50_000_000, "50 mb": 50_000_000, "1.5GiB": 3 << 29, "8.2kB": 8200, ".5k": 512, "1e3B": 1000, "2.9": 2,
	} {
		got, err := ParseSize(text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "MB", "-1MB", "1,5MB", "5 furlongs", "1e999", "9000PiB"} {
		_, err := ParseSize(text)
		assert.Error(t, err, text)
	}
}

func TestSize(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0 B", 999: "999 B", 1000: "1 kB", 26_151: "26.2 kB", 999_600: "1 MB", 1 << 62: "4.61 EB"} {
		assert.Equal(t, want, Size(bytes))
	}
}
