// Package phrase puts users' text, and counts, into messages.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
)

// Limits that keep a message readable.
const (
	maxCharacters = 40
	maxInName     = 80 // since names often differ only at their ends
	maxListed     = 50
)

// Quote quotes a text, escapes its control characters, and shortens it if it is long.
func Quote(text string) string { return quote(text, maxCharacters) }

func quote(text string, limit int) string {
	characters := 0
	for at := range text {
		if characters == limit {
			return strconv.QuoteToGraphic(text[:at]) + "…"
		}
		characters++
	}
	return strconv.QuoteToGraphic(text)
}

// List quotes several names.
func List(texts []string) string {
	var list []string
	for _, text := range texts[:min(len(texts), maxListed)] {
		list = append(list, quote(text, maxInName))
	}
	if len(texts) > maxListed {
		list = append(list, fmt.Sprintf("and %d more", len(texts)-maxListed))
	}
	return strings.Join(list, ", ")
}

// Count says "1 row is" or "2 rows are".
func Count(n int, singular, plural string) string {
	if n == 1 {
		return "1 " + singular
	}
	return fmt.Sprintf("%d %s", n, plural)
}
