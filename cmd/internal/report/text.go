// Package report prints what the commands find: as labelled lines, as a table on
// the screen or in CSV, and as JSON. Users' text stays text in each.
package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/cmd/internal/terminal"
)

// Summary is text output: labelled lines, with the labels in one column.
type Summary struct {
	text strings.Builder
}

// Add appends a line. An empty label continues the line before.
func (s *Summary) Add(label, format string, args ...any) {
	fmt.Fprintf(&s.text, "%-12s %s\n", label, terminal.Escape(fmt.Sprintf(format, args...)))
}

// Break appends an empty line.
func (s *Summary) Break() { s.text.WriteString("\n") }

// Print writes the lines.
func (s *Summary) Print(w io.Writer) error {
	_, err := io.WriteString(w, s.text.String())
	return err
}

// Plural counts a noun that takes a plain s.
func Plural[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Printable quotes a user's text if any of it has to be escaped, so that the
// escapes are not taken for part of a name.
func Printable(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(text)
	}
	return text
}

// Percent writes a fraction, and never rounds it to none or to all.
func Percent(fraction float64) string {
	switch {
	case fraction <= 0:
		return "0%"
	case fraction >= 1:
		return "100%"
	case fraction < 0.001:
		return strconv.FormatFloat(100*fraction, 'g', 2, 64) + "%"
	}
	return fmt.Sprintf("%.1f%%", min(100*fraction, 99.9))
}

// Map returns what change makes of each element.
func Map[A, B any](list []A, change func(A) B) []B {
	changed := make([]B, len(list))
	for i, element := range list {
		changed[i] = change(element)
	}
	return changed
}
