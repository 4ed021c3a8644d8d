package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const checkout = "../.."

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(checkout + "/docs/*.md")
	require.NoError(t, err)
	text := make(map[string]string)
	for _, path := range append(paths, checkout+"/README.md") {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		text[path] = string(content)
	}
	return text
}

func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// In a transcript, "cat" defines a file, and a line "…" stands for any lines.
func TestTranscriptsInTheManual(t *testing.T) {
	testdata, err := filepath.Abs(checkout + "/testdata")
	require.NoError(t, err)
	all := pages(t)
	require.NotEmpty(t, fenced(all[checkout+"/README.md"], "console"))
	for path, page := range all {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			require.NoError(t, os.CopyFS("testdata", os.DirFS(testdata)))
			for _, block := range fenced(page, "console") {
				for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(block, -1)[1:] {
					line, shown, _ := strings.Cut(step, "\n")
					replay(t, line, shown)
				}
			}
		})
	}
}

func replay(t *testing.T, line, shown string) {
	t.Helper()
	if name, ok := strings.CutPrefix(line, "cat "); ok {
		require.NoError(t, os.WriteFile(name, []byte(shown), 0o600))
		return
	}
	var stdin []byte
	if feeder, rest, ok := strings.Cut(line, " | "); ok {
		var err error
		stdin, err = exec.CommandContext(t.Context(), "sh", "-c", feeder).Output()
		require.NoError(t, err, feeder)
		line = rest
	}
	args, ok := strings.CutPrefix(strings.TrimPrefix(line, "go run ./cmd/"), "pindown ")
	require.True(t, ok, "not a pindown command: %s", line)
	got := invoke(t, string(stdin), shellWords(args)...)
	if printed := got.stdout + got.stderr; strings.Contains(shown, "…\n") {
		assert.Regexp(t, "^"+strings.ReplaceAll(regexp.QuoteMeta(shown), "…\n", "(.*\n)+")+"$", printed, line)
	} else {
		assert.Equal(t, shown, printed, line)
	}
}

// shellWords splits a command line at the spaces outside single quotes.
func shellWords(line string) []string {
	words := regexp.MustCompile(`(?:'[^']*'|[^' ])+`).FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "'", "")
	}
	return words
}

// The examples are run by "go test", which compares their output.
func TestGoInTheManualComesFromExamples(t *testing.T) {
	paths, err := filepath.Glob(checkout + "/*example_test.go")
	require.NoError(t, err)
	inPackages, err := filepath.Glob(checkout + "/*/*example_test.go")
	require.NoError(t, err)
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	var examples string
	for _, path := range append(paths, inPackages...) {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		examples += squeeze(string(content))
	}
	all := pages(t)
	require.NotEmpty(t, fenced(all[checkout+"/README.md"], "go"))
	for path, page := range all {
		for _, block := range fenced(page, "go") {
			assert.True(t, strings.Contains(examples, squeeze(block)), "%s has code that is in no example:\n%s", path, block)
		}
	}
}

// anchors returns those that GitHub gives to a page's headings.
func anchors(page string) (names []string) {
	prose := regexp.MustCompile("(?ms)^```.*?^```").ReplaceAllString(page, "")
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(prose, -1) {
		name := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(heading[1], "")
		names = append(names, strings.ReplaceAll(strings.ToLower(name), " ", "-"))
	}
	return names
}

func TestLinksInTheManual(t *testing.T) {
	all := pages(t)
	changelog, err := os.ReadFile(checkout + "/CHANGELOG.md")
	require.NoError(t, err)
	all[checkout+"/CHANGELOG.md"] = string(changelog)
	for path, page := range all {
		for _, link := range regexp.MustCompile(`(?:\]\(|src=")([^)"#:]*)(?:#([^)]*))?[)"]`).FindAllStringSubmatch(page, -1) {
			target := path
			if link[1] != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(path), link[1]))
			}
			_, err := os.Stat(target)
			assert.NoError(t, err, path)
			if link[2] != "" {
				assert.Contains(t, anchors(all[target]), link[2], "%s links to %s", path, link[0])
			}
		}
	}
	for path := range all {
		if name, isPage := strings.CutPrefix(path, checkout+"/docs/"); isPage {
			assert.True(t, strings.Contains(all[checkout+"/README.md"], "(docs/"+name+")"), "the README does not list %s", name)
		}
	}
}
