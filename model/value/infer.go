package value

import "strings"

// IsNullWord reports whether a text is how programs write a missing number or time.
func IsNullWord(text string) bool {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "", "null", "none", "nan", "nat", "na", "n/a", "<na>", `\n`:
		return true
	}
	return false
}

// Infer returns the type of a column that is stored as text, such as a partition,
// from all of its different texts. That is the first of number, boolean, date and
// time that suits every text but the null words, and else text.
//
// Numbers suit only if they keep the texts apart: 1.1 and 1.10, or 7 and 007, are
// names. A filter can still order such a column against a number.
func Infer(texts []string) Type {
	kind := Null
	spellings := make(map[Value]string)
	for _, text := range texts {
		if IsNullWord(text) {
			continue
		}
		text = strings.TrimSpace(text)
		v := guess(text)
		kind = Common(kind, v.kind)
		if v.kind == Number {
			if earlier, seen := spellings[v]; seen && earlier != text {
				kind = Text
			}
			spellings[v] = text
		}
		if kind == Text {
			break
		}
	}
	if kind == Null {
		kind = Text
	}
	return Type{Kind: kind}
}

// guess reads a text as the first kind that takes it.
func guess(text string) Value {
	if v, err := (Type{Kind: Number}).Parse(text); err == nil {
		return v
	}
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		return FromBool(strings.EqualFold(text, "true"))
	}
	if v, err := ParseTime(text); err == nil {
		return v
	}
	return FromText(text)
}

// Common returns the kind of a column that has values of two kinds.
func Common(a, b Kind) Kind {
	switch {
	case a == b || b == Null:
		return a
	case a == Null:
		return b
	case !a.OnCalendar() || !b.OnCalendar():
		return Text
	case a == Time || b == Time:
		return Time
	}
	return LocalTime
}

// Cell reads one text of a column of this type. A number keeps its spelling. The
// empty text is null, and so is a null word unless the column holds text.
func (t Type) Cell(text string) (Value, error) {
	if text == "" || (t.Kind != Text && IsNullWord(text)) {
		return None(), nil
	}
	v, err := t.Parse(text)
	if t.Kind == Number {
		v = v.Spelled(strings.TrimSpace(text))
	}
	return v, err
}
