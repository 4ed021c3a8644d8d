package report

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/model/value"
)

// Names spells the keys of one report's groups, so that different keys stay apart
// in every format.
type Names struct {
	// isEscaped says that some key is not UTF-8. Such bytes are then written as \xff,
	// and a backslash in any key is doubled.
	isEscaped bool
}

// Admit must see the keys of every group before any is spelled.
func (n *Names) Admit(keys []value.Value) {
	for _, key := range keys {
		n.isEscaped = n.isEscaped || (key.Kind() == value.Text && !utf8.ValidString(key.String()))
	}
}

// Text spells a key. Null is empty.
func (n Names) Text(key value.Value) string {
	text := key.String()
	if !n.isEscaped {
		return text
	}
	var escaped strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == '\\' || (r == utf8.RuneError && size == 1) {
			escaped.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		} else {
			escaped.WriteRune(r)
		}
		text = text[size:]
	}
	return escaped.String()
}

// Each returns a text for each key, or nil for null.
func (n Names) Each(keys []value.Value) []*string {
	texts := make([]*string, len(keys))
	for i, key := range keys {
		if !key.IsNull() {
			texts[i] = new(n.Text(key))
		}
	}
	return texts
}

// Whole returns one name for a group: that of its only key, or all as they are shown.
func (n Names) Whole(keys []value.Value) *string {
	if len(keys) == 1 {
		return n.Each(keys)[0]
	}
	return new(Shown(keys...))
}

// Shown writes keys for people. It quotes a text that could be taken for another.
func Shown(keys ...value.Value) string {
	const null, empty, separator = "(null)", "(empty)", ", "
	texts := make([]string, len(keys))
	for i, key := range keys {
		switch text := key.String(); {
		case key.IsNull():
			texts[i] = null
		case text == "":
			texts[i] = empty
		case text == null, text == empty, text[0] == '"', text != strings.TrimSpace(text), len(keys) > 1 && strings.Contains(text, separator):
			texts[i] = strconv.QuoteToGraphic(text)
		default:
			texts[i] = Printable(text)
		}
	}
	return strings.Join(texts, separator)
}
