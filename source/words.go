package source

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

const blanks = " \t\r\n"

// operator matches the words that a shell would act on.
var operator = regexp.MustCompile(`^(\|\|?|&&?|;|<|\d?>>?|2>&1)$`)

// splitWords cuts a command line as a POSIX shell does, by white space, quotes
// and backslashes, and expands nothing. Where a backslash separates the parts
// of a path, it is an ordinary character.
func splitWords(line string) (words []string, err error) {
	for {
		line = strings.TrimLeft(line, blanks)
		if line == "" {
			return words, nil
		}
		word, length, err := firstWord(line)
		if err != nil {
			return nil, err
		}
		if typed := line[:length]; operator.MatchString(typed) {
			return nil, fmt.Errorf(`the source's command runs without a shell, so %s has no meaning; write sh -c '... "$1" ...' sh {id}`, typed)
		}
		words = append(words, word)
		line = line[length:]
	}
}

// firstWord returns the word that the line starts with, and its length as typed.
func firstWord(line string) (word string, length int, err error) {
	var text strings.Builder
	var quote byte // the one that is open, or 0
	for at := 0; at < len(line); at++ {
		c := line[at]
		switch {
		case quote == 0 && strings.IndexByte(blanks, c) >= 0:
			return text.String(), at, nil
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '\'' || c == '"'):
			quote = c
		case c == '\\' && at+1 < len(line) && escapes(quote, line[at+1]):
			at++
			text.WriteByte(line[at])
		default:
			text.WriteByte(c)
		}
	}
	if quote != 0 {
		return "", 0, errors.New("the source's command has a quote that is not closed")
	}
	return text.String(), len(line), nil
}

// escapes reports whether a backslash takes the next character literally.
func escapes(quote, next byte) bool {
	switch {
	case os.PathSeparator == '\\':
		return false
	case quote == '"':
		return strings.IndexByte("\"\\$`", next) >= 0
	}
	return quote == 0
}
