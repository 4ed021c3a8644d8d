package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
)

func TestADatabaseGivesWhatItsRowsGiveAsAFile(t *testing.T) {
	schema := postgrestest.New(t)
	items := workload.Items("fleet", 2000, 1)
	schema.Store(items)
	var text strings.Builder
	text.WriteString("id,low,high,cost,value\n")
	for _, it := range items {
		fmt.Fprintf(&text, "%s,%v,%v,%v,%v\n", it.ID, it.Low, it.High, it.Cost, it.High)
	}
	database := []string{schema.Address, "--query", "SELECT id, low, high, cost, high AS value FROM items"}

	for _, flags := range []string{
		"run --delta 5", "run --delta 5 --mode offline", "run --budget 9000 --quantile 0.1 --quantile 0.9 --batch 4", "run --delta 25 --stat mean",
		"plan --delta 5", "plan --budget 9000 --quantile 0.1 --quantile 0.9", "run --delta 5 --id none", "run --delta 5 --stat max",
	} {
		args := append(strings.Fields(flags), "--json")
		fromFile, fromDatabase := invoke(t, text.String(), append(args, "-")...), invoke(t, "", append(args, database...)...)
		require.NotEmpty(t, fromFile.object(t)["queries"], flags)
		assert.Equal(t, fromFile.stdout, fromDatabase.stdout, "%s: %s", flags, fromDatabase.stderr)
		assert.Equal(t, fromFile.code, fromDatabase.code)
	}

	fromFile := invoke(t, text.String(), "run", "-", "--delta", "5", "--output", "-")
	fromDatabase := invoke(t, "", "run", schema.Address, "--query", database[2], "--delta", "5", "--output", "-",
		"--source-query", "SELECT high FROM items WHERE id = $1")
	assert.Equal(t, fromFile.stdout, fromDatabase.stdout)
	assert.Contains(t, fromDatabase.stderr, fromFile.stderr)
	assert.Regexp(t, `transferred \d{3} of 2000 rows`, fromDatabase.stderr)
}
