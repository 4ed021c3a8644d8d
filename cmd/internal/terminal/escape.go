// Package terminal keeps what is printed safe and tidy on a terminal: it escapes
// the characters that a terminal would act on, and draws a progress line.
package terminal

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape replaces each character that is not graphic, such as ESC, a line break
// or U+202E (right-to-left override), and each byte that is not UTF-8, with an
// escape as in a Go string.
func Escape(text string) string { return escape(text, "", goEscape) }

// EscapeJSON does the same to JSON text, without changing what it decodes to.
// The line breaks between values stay.
func EscapeJSON(text string) string { return escape(text, "\n", jsonEscape) }

// escape applies replace to each character that is neither graphic nor kept.
func escape(text, kept string, replace func(character string) string) string {
	var escaped strings.Builder
	copied := 0
	for at := 0; at < len(text); {
		if ' ' <= text[at] && text[at] <= '~' {
			at++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[at:])
		invalid := r == utf8.RuneError && size == 1
		shown := unicode.IsGraphic(r) || strings.ContainsRune(kept, r)
		if invalid || !shown {
			escaped.WriteString(text[copied:at])
			escaped.WriteString(replace(text[at : at+size]))
			copied = at + size
		}
		at += size
	}
	if copied == 0 {
		return text
	}
	return escaped.String() + text[copied:]
}

func goEscape(character string) string {
	return strings.Trim(fmt.Sprintf("%+q", character), `"`)
}

func jsonEscape(character string) (escaped string) {
	for _, unit := range utf16.Encode([]rune(character)) {
		escaped += fmt.Sprintf(`\u%04x`, unit)
	}
	return escaped
}

// Writer escapes all that is written to it, except line feeds and tabs.
type Writer struct {
	// Hide, if not nil, masks the secrets in each write.
	Hide func(string) string

	out     io.Writer
	partial string // the start of a character that the next write completes
}

// NewWriter returns a Writer that writes to out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

func (w *Writer) Write(p []byte) (int, error) {
	text := w.partial + string(p)
	if w.Hide != nil {
		text = w.Hide(text)
	}
	complete := len(text) - partialRuneLength(text)
	w.partial = text[complete:]
	if _, err := io.WriteString(w.out, escape(text[:complete], "\n\t", goEscape)); err != nil {
		return 0, err
	}
	return len(p), nil
}

// partialRuneLength returns how many bytes at the end of text begin a character
// and do not complete it.
func partialRuneLength(text string) int {
	for n := 1; n < utf8.UTFMax && n <= len(text); n++ {
		tail := text[len(text)-n:]
		if utf8.RuneStart(tail[0]) && !utf8.FullRuneInString(tail) {
			return n
		}
	}
	return 0
}
