package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTableFlagsSettleWhatIsAmbiguous(t *testing.T) {
	for _, c := range []struct {
		table string
		flags []string
		cost  float64
	}{
		{"low;high;cost\n1;5;1,250\n", []string{"--decimal", "comma"}, 1.25},
		{"low;high;cost\n1;5;1,250\n", []string{"--decimal", "point"}, 1250},
		{"low:high:cost\n1:5:2\n", []string{"--delimiter", ":"}, 2},
		{"1,5,2\n", []string{"--low", "1", "--high", "2", "--cost", "3"}, 2},
		{"10,20,30\n1,5,2\n", []string{"--header", "--low", "10", "--high", "20", "--cost", "30"}, 2},
		{"low,high,cost\n1,5,\n", []string{"--cost", "none"}, 1},
		{"\xec\xe8\xed,high\n1,5\n", []string{"--encoding", "windows-1251", "--low", "мин", "--high", "high"}, 1},
	} {
		plan := []string{"plan", "-", "--delta", "0", "--json"}
		assert.Equal(t, exitUsage, invoke(t, c.table, plan...).code, c.table)
		assert.Equal(t, c.cost, invoke(t, c.table, append(plan, c.flags...)...).object(t)["cost"], c.table)
	}
}

func TestTableFlagsThatMakeNoSense(t *testing.T) {
	for want, flags := range map[string][]string{
		"it is not one of":      {"--decimal", ";"},
		"not one ASCII sign":    {"--delimiter", `"`},
		"--no-header, not both": {"--header", "--no-header"},
		"--margin, not both":    {"--low", "low", "--margin", "high"},
		"--sheet is for xlsx":   {"--sheet", "1"},
		"both the low and the":  {"--low", "low", "--cost", "low"},
	} {
		got := invoke(t, "low,high\n1,2\n", append([]string{"plan", "-", "--delta", "0"}, flags...)...)
		assert.Equal(t, exitUsage, got.code)
		assert.Contains(t, got.stderr, want)
	}
}
