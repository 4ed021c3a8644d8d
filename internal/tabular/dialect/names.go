package dialect

import (
	"strings"
	"unicode"
)

// Words cuts a name at spaces, punctuation and changes to upper case, and lowers its case.
func Words(name string) (list []string) {
	var word []rune
	previous := ' '
	for _, r := range name + " " {
		inWord := unicode.IsLetter(r) || unicode.IsDigit(r) || r == '±'
		startsWord := unicode.IsLower(previous) && unicode.IsUpper(r)
		if len(word) > 0 && (!inWord || startsWord) {
			list, word = append(list, string(word)), word[:0]
		}
		if inWord {
			word = append(word, unicode.ToLower(r))
		}
		previous = r
	}
	return list
}

// Key is a name without its case, spacing and punctuation.
func Key(name string) string { return strings.Join(Words(name), "") }
