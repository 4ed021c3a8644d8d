package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// awkwardTable has ids that are keywords, numbers, operators or too long for a
// name. Its counts are used only on request.
func awkwardTable() string {
	ids := []string{"CPT_==_1", "end", "2e3", "a b", "a_b", "free", "-inf", "東京", "x;y", "%s", strings.Repeat("long", 40) + "1", strings.Repeat("long", 40) + "2"}
	rng := rand.New(rand.NewPCG(7, 8))
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	_ = out.Write([]string{"id", "low", "high", "cost", "block"})
	for i := range 24 {
		id, low := fmt.Sprint("item-", i), rng.IntN(60)
		if i < len(ids) {
			id = ids[i]
		}
		_ = out.Write([]string{id, fmt.Sprint(float64(low) / 10), fmt.Sprint(float64(low+20+rng.IntN(40)) / 10),
			fmt.Sprint(float64(1+rng.IntN(999)) / 100), fmt.Sprint(1 + rng.IntN(3))})
	}
	out.Flush()
	return text.String()
}

func exported(t *testing.T, table, flags string) string {
	t.Helper()
	o := invoke(t, table, append([]string{"export", "-"}, strings.Fields(flags)...)...)
	require.Equal(t, exitDone, o.code, o.stderr)
	return o.stdout
}

func TestExportText(t *testing.T) {
	assert.Equal(t, `// obstruction_form
// The variable x_ID stands for the item ID, with %XX for a byte as in a URL.
min: + 0.30000000000000004 x_a%20b + 2 x_end;

R1: + x_a%20b + x_end >= 2;

0 <= x_a%20b <= 1;
0 <= x_end <= 1;
`, exported(t, "id,low,high,cost\na b,0,9,0.30000000000000004\nend,5,9,2\nfar,20,30,1\n", "--delta 1 --format lp"))
}

func TestExportToFile(t *testing.T) {
	table, dir := tempFile(t, "bounds.csv", awkwardTable()), t.TempDir()
	for name, flags := range map[string]string{"m.MPS": "--format mps", "m.cplex": "--format cplex"} {
		path := filepath.Join(dir, name)
		require.Equal(t, outcome{}, invoke(t, "", "export", table, "--delta", "1", "--output", path))
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, exported(t, awkwardTable(), "--delta 1 "+flags), string(text))

		require.Equal(t, outcome{}, invoke(t, "", "export", table, "--delta", "1", "--output", path+".gz"))
		packed, err := os.ReadFile(path + ".gz")
		require.NoError(t, err)
		assert.Less(t, len(packed), len(text))
		assert.Equal(t, invoke(t, string(text), "solve", "-", "--json").object(t), invoke(t, string(packed), "solve", "-", "--json").object(t))
	}
	o := invoke(t, "", "export", table, "--delta", "1", "--format", "lp", "--output", table)
	assert.Contains(t, o.stderr, "would be overwritten")
}

func TestExportRefusals(t *testing.T) {
	var wide strings.Builder
	wide.WriteString("low,high\n")
	for i := range 16000 {
		fmt.Fprintf(&wide, "%d,%d\n", i, i+8000)
	}
	const small = "low,high\n1,5\n2,6\n"
	for _, c := range []struct {
		table, flags string
		code         int
		want         string
	}{
		{small, "--format lp", exitUsage, "give --delta"},
		{small, "--delta 1", exitUsage, "two formats end in .lp"},
		{small, "--delta 1 --format xml", exitUsage, "not one of cplex, lp, mps"},
		{small, "--delta 1 --format lp --form flow", exitUsage, "not one of network, obstruction"},
		{small, "--delta 1 --format lp --rank 3", exitUsage, "rank 3"},
		{"low,high\n1,5\n7,6\n", "--delta 1 --format lp", exitUsage, "line 3"},
		{small, "--delta 1 --format lp --answer-width 2", exitNoSolution, "no plan can guarantee the width 1"},
		{small, "--delta 1 --format lp --answer-width 0.75 --stat sum", exitNoSolution, "querying everything guarantees 1.5"},
		{wide.String(), "--delta 0 --format lp", exitUsage, "8000 rows, 15999 columns and 64000000 terms, and the limit is 20000000 terms; --form network"},
	} {
		path := tempFile(t, "model.lp", "as it was")
		o := invoke(t, c.table, append([]string{"export", "-", "--output", path}, strings.Fields(c.flags)...)...)
		assert.Equal(t, c.code, o.code, c.flags)
		assert.Contains(t, o.stderr, c.want)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, "as it was", string(text))
	}
	assert.Contains(t, exported(t, wide.String(), "--delta 0 --format mps --form network"), "surplus8000")
}

func TestExportNotes(t *testing.T) {
	roughWidths := "low,high\n"
	for i := range 100 {
		roughWidths += fmt.Sprintf("0,%v\n", math.Sqrt(float64(i))/100)
	}
	for want, c := range map[string][2]string{
		"no query is needed": {"low,high\n1,2\n", "median"},
		"some costs":         {"low,high,cost\n1,5,1e25\n", "median"},
		"some coefficients":  {"low,high\n0,0.7000001\n0,0.6\n0,0.9\n", "sum"},
		"are rounded":        {roughWidths, "sum"},
	} {
		o := invoke(t, c[0], "export", "-", "--delta", "1", "--format", "mps", "--stat", c[1])
		assert.Equal(t, exitDone, o.code)
		assert.Contains(t, o.stderr, want)
	}
}
