// Package secret keeps passwords and tokens out of messages.
//
// Messages never quote an address, a header or a command line. But they do
// quote what the other side said, which may echo any of those, so such text
// goes through a [Set] first.
package secret

import (
	"cmp"
	"encoding/json"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	mask = "***"

	// shortest is the length from which a mere suspect is hidden. Below it,
	// hiding would shred the message and protect nothing.
	shortest = 4

	// excerptLength is the most characters that a message quotes.
	excerptLength = 200
)

var (
	// secretName matches a name that announces a secret.
	secretName = regexp.MustCompile(`(?i)pass|pwd|token|secret|key|auth|cred|bearer|basic|signature|cookie|^-u$|^--user$`)
	word       = regexp.MustCompile(`[^\s"'=:@&?/,;{}]+`)
	login      = regexp.MustCompile(`[^\s:/@]:([^\s@/][^\s@]*)@`)
)

// Set is a set of secrets. The zero Set is empty. Once filled, it is safe for
// concurrent use.
type Set struct {
	texts []string // the longest first, so that no part of one is left showing
}

// Add registers a known secret, as it is and as URLs and JSON would spell it.
func (s *Set) Add(text string) {
	if text == "" {
		return
	}
	quoted, _ := json.Marshal(text)
	for _, spelling := range []string{text, url.QueryEscape(text), url.PathEscape(text), string(quoted[1 : len(quoted)-1])} {
		if !slices.Contains(s.texts, spelling) {
			s.texts = append(s.texts, spelling)
		}
	}
	slices.SortStableFunc(s.texts, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
}

// Suspect registers text that may be a secret, or may hold some.
func (s *Set) Suspect(text string) {
	if len(text) >= shortest {
		s.Add(text)
	}
	s.Search(text)
}

// Search registers the words of the text that are announced as secrets, or that
// look generated.
func (s *Set) Search(text string) {
	for _, match := range login.FindAllStringSubmatch(text, -1) {
		s.Add(match[1])
	}
	announced := false
	for _, w := range word.FindAllString(text, -1) {
		if (announced && len(w) >= shortest) || looksGenerated(w) {
			s.Add(w)
		}
		announced = secretName.MatchString(w)
	}
}

// looksGenerated reports whether a word is longer than those of a language, or
// is a fairly long mix of digits and letters.
func looksGenerated(w string) bool {
	const (
		digits     = "0123456789"
		longWord   = 16
		longEnough = 6
	)
	isNumber := strings.Trim(w, digits+".-") == ""
	isMixed := strings.ContainsAny(w, digits) && !isNumber
	return len(w) >= longWord || (isMixed && len(w) >= longEnough)
}

// AddEnvironment registers the variables whose names announce a secret, and the
// passwords in any that hold a URL.
func (s *Set) AddEnvironment() {
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if secretName.MatchString(name) && name != "PWD" && name != "OLDPWD" {
			s.Suspect(value)
		} else if match := login.FindStringSubmatch(value); match != nil {
			s.Add(match[1])
		}
	}
}

// Hide returns the text with every secret masked.
func (s *Set) Hide(text string) string {
	pairs := make([]string, 0, 2*len(s.texts))
	for _, t := range s.texts {
		pairs = append(pairs, t, mask)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// Line returns the start of the text as one line that is safe to print, with
// every secret masked.
func (s *Set) Line(text string) string {
	letters := []rune(strings.TrimSpace(s.Hide(text)))
	if len(letters) > excerptLength {
		letters = append(letters[:excerptLength], '…')
	}
	for i, r := range letters {
		if !unicode.IsGraphic(r) {
			letters[i] = ' '
		}
	}
	return string(letters)
}
