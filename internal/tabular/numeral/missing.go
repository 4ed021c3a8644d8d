package numeral

import (
	"strings"
)

// nulls are what programs write for no value.
var nulls = []string{"na", "n/a", "n.a.", "#n/a", "<na>", "null", "(null)", "none", "nil", `\n`}

// marks are what statistics offices write for a number that is unknown, withheld
// or does not apply. A dash can also mean zero; unknown is true in either case.
var marks = []string{
	"-", "--", "---", "–", "—", "−", ":", ".", "..", "...", "....", "…", "/", "?", "~", "^", "†", "‡", "§", "¶", "!", "#", "·",
	"*", "**", "***", "****", "*****",
	"n", "(x)", "(na)", "(d)", "(s)", "(z)", "(b)", "(n)", "[x]", "[c]", "[z]", "[u]", "[w]", "[s]", "[low]",
	"n.a", "n.d.", "nd", "n/d", "n.p.", "np", "n.s.", "ns", "nr", "k.a.", "dsu", "dna", "dnc", "nsd",
	"missing", "unknown", "unavailable", "suppressed", "unreliable", "confidential", "withheld", "censored",
	"no data", "not available", "not applicable", "not reported", "not published", "not calculated",
	"data not available", "data unavailable", "data suppressed", "insufficient data",
}

// IsNull reports whether text is empty, or a program's word for no value.
func IsNull(text string) bool {
	return text == "" || !endsInDigit(text) && oneOf(text, nulls...)
}

// IsMissing reports whether text is a null or a usual mark for a missing number.
func IsMissing(text string) bool {
	switch {
	case IsNull(text):
		return true
	case endsInDigit(text): // as most cells do
		return false
	case text[0] == ':': // Eurostat adds letters that give the reason
		return isFlagLetters(strings.TrimLeft(text, ": @"), "bcdefimnprsuzC")
	}
	return oneOf(text, marks...)
}

// IsMissingLetter reports whether text is a letter that some offices write for a
// missing number. A slip of the keyboard looks the same, so it takes further evidence.
func IsMissingLetter(text string) bool { return oneOf(text, "x", "c", "d", "f", "s", "u", "z") }

func isFlagLetters(text, letters string) bool {
	const maxFlags = 3
	return len(text) <= maxFlags && strings.Trim(text, letters) == ""
}
