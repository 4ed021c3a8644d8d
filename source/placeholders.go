package source

import (
	"fmt"
	"slices"
	"strings"
)

// placeholders returns what stands for the id and for each key of the group in a
// URL or a command, in the order of [Query.texts].
func placeholders(keys int) []string {
	names := []string{"{id}"}
	for key := 1; key <= keys; key++ {
		names = append(names, fmt.Sprintf("{group%d}", key))
	}
	return names
}

// texts returns the id and the keys.
func (q Query) texts() []string {
	texts := []string{q.ID}
	for _, key := range q.Group {
		texts = append(texts, key.String())
	}
	return texts
}

// numberKeys spells {group} out as {group1}/{group2}/….
func numberKeys(template string, keys int) string {
	if keys <= 0 {
		return template
	}
	return strings.ReplaceAll(template, "{group}", strings.Join(placeholders(keys)[1:], "/"))
}

func containsAll(text string, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}
