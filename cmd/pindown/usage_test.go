package main

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
)

func TestMistakesGetHelpThatFits(t *testing.T) {
	for line, want := range map[string]string{
		"plan t.csv --detla 1":             "unknown flag --detla; did you mean --delta?",
		"plan t.csv --Budget=1":            "did you mean --budget?",
		"plan t.csv -delta 1":              "unknown flag -delta; did you mean --delta?",
		"plan t.csv --quant 0.5":           "did you mean --quantile?",
		"plan t.csv --journal j":           "unknown flag --journal for plan; it belongs to run",
		"plan t.csv --zebra":               "unknown flag --zebra\n",
		"width t.csv -5":                   "put -- before",
		"plna t.csv --delta 1":             `unknown command "plna"; did you mean plan?`,
		"plna --help":                      "did you mean plan?",
		"slove":                            "did you mean solve?",
		"zebra":                            "the commands are ",
		"t.csv --delta 1":                  "a command comes first",
		"plan t.csv --timeout 30":          `--timeout "30": a duration needs a unit, such as 30s`,
		"run t.csv --source-timeout 1week": "not a duration such as",
		"run t.csv --batch many":           `--batch "many": it is not an integer`,
		"plan t.csv --json=yes":            "takes no value",
		"plan t.csv --budget -5":           `--budget "-5": it cannot be negative`,
		"plan t.csv --gap -1%":             "it cannot be negative",
		"plan t.csv --gap some":            "or a percentage",
	} {
		got := invoke(t, "", strings.Fields(line)...)
		assert.Equal(t, exitUsage, got.code, line)
		assert.Contains(t, got.stderr, want, line)
		assert.Contains(t, got.stderr, "--help", line)
	}
	bare := invoke(t, "")
	assert.Equal(t, exitDone, bare.code)
	assert.Contains(t, bare.stdout, "Available Commands")
}

func TestLongHelpListsEachFlagOnceUnderAHeading(t *testing.T) {
	help := invoke(t, "", "run", "--help").stdout
	assert.Regexp(t, `(?s)\nFlags:\n.* --delta .*\nFetching:\n.* --source-header .*\nSolver:\n +--backend `, help)
	_, listed, _ := strings.Cut(help, "\nFlags:")
	newRunCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		assert.Equal(t, 1, strings.Count(listed, "\n      --"+flag.Name+" "), flag.Name)
	})
	assert.NotContains(t, invoke(t, "", "solve", "--help").stdout, "\nSolver:")
}
