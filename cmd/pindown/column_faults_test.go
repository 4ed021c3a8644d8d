package main

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

func TestBadFilesAreNamedWithTheCause(t *testing.T) {
	sound := latencyPart(0)
	changed := func(change func(file []byte)) []byte {
		file := slices.Clone(sound)
		change(file)
		return file
	}
	ofType := func(node parquet.Node, value parquet.Value) []byte {
		return parquetgen.Bytes(3, parquetgen.Layout{}, parquetgen.Column{Name: "latency_ms", Node: node, Next: func() parquet.Value { return value }})
	}
	const firstHeader, inFirstPage = 4, 50 // offsets
	for _, c := range []struct {
		cause string
		code  int
		file  []byte
	}{
		{"truncated", exitUsage, sound[:len(sound)/2]},
		{"it has only 0 bytes", exitUsage, nil},
		{"not a Parquet file", exitUsage, []byte("id,low,high\na,1,2\n")},
		{"encrypted", exitUsage, changed(func(file []byte) { file[len(file)-1] = 'E' })},
		{"claims 4000000000 bytes", exitUsage, changed(func(file []byte) { binary.LittleEndian.PutUint32(file[len(file)-8:], 4e9) })},
		{"damaged", exitUsage, changed(func(file []byte) { copy(file[firstHeader:], "\xff\xff\xff\xff") })},
		{"checksum", exitSource, changed(func(file []byte) { file[inFirstPage]++ })},
		{"types that differ", exitUsage, ofType(parquet.String(), parquet.ValueOf("slow"))},
	} {
		got := invoke(t, "", "run", writeFolder(t, map[string][]byte{"a.parquet": sound, "bad.parquet": c.file}), "--column", "latency_ms", "--scan")
		assert.Equal(t, c.code, got.code, got.stderr)
		assert.Contains(t, got.stderr, c.cause)
		assert.Contains(t, got.stderr, "bad.parquet")
	}

	empty := writeFolder(t, map[string][]byte{"nulls.parquet": ofType(parquet.Optional(parquet.Int(64)), parquet.Value{})})
	for _, command := range []string{"run", "curve"} {
		got := askColumn(t, command, empty, "")
		assert.Equal(t, exitUsage, got.code)
		assert.Contains(t, got.stderr, `nulls.parquet: column "latency_ms" has no values`)
	}
}

func TestEveryFlagOfATableIsRefusedByName(t *testing.T) {
	var (
		table  inputFlags
		source sourceFlags
		cmd    cobra.Command
	)
	table.register(&cmd)
	source.register(&cmd)
	names := []string{"journal", "batch", "answer-width", "backend", "gap", "no-presolve"}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == "where" || name == "by" }) {
		value := "=1"
		if name == "source-timeout" {
			value = "=1s"
		}
		got := askColumn(t, "run", latencyFile, "--"+name+value)
		assert.Equal(t, exitUsage, got.code, name)
		assert.True(t, strings.HasPrefix(got.stderr, "pindown: --"+name+" "), got.stderr)
	}
}

func TestTheFlagsForAColumnExist(t *testing.T) {
	commands := []*cobra.Command{newRunCommand(), newPlanCommand(), newCurveCommand(), newWidthCommand(), newExportCommand()}
	for _, name := range strings.Fields(flagsOfColumns + " " + flagsOfRequests + " " + flagsOfAnyInput) {
		assert.True(t, slices.ContainsFunc(commands, func(cmd *cobra.Command) bool { return cmd.Flags().Lookup(name) != nil }), name)
	}
}
