package columns

import (
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

// The usual names of columns, as keys. The first of each list is the proper name.
var (
	lowNames      = strings.Fields("low lower lo min minimum lb lbound lowest lwr lcl lci lowerci floor l")
	highNames     = strings.Fields("high upper hi max maximum ub ubound highest upr ucl uci upperci ceiling u h")
	estimateNames = strings.Fields("estimate est estimated centre center mid midpoint mean value")
	marginNames   = strings.Fields("margin marginoferror moe error err uncertainty tolerance plusminus ± halfwidth radius")
	costNames     = strings.Fields("cost costs querycost fetchcost price fee")
	countNames    = strings.Fields("count counts multiplicity")
	idNames       = strings.Fields("id identifier key name label item")
	valueNames    = strings.Fields("value values truevalue true truth actual actualvalue exact exactvalue answer")

	// Words that suggest a cost, too weakly to act on.
	costHints = strings.Fields("cost costs price prices fee fees weight weights expense effort latency " +
		"kosten preis coût cout prix coste costo custo precio")
)

// RowNames is the name for the column of row names, which R leaves out of a header.
const RowNames = "row.names"

// IsIDName reports whether name is a usual one for ids.
func IsIDName(name string) bool { return slices.Contains(idNames, dialect.Key(name)) }

// SuggestsNumbers reports whether a name has a word for a bound, an estimate or a margin.
func SuggestsNumbers(name string) bool {
	return hasWord(dialect.Words(name), lowNames, highNames, estimateNames, marginNames)
}

// SuggestsRole reports whether a column of this name could be chosen without a flag.
func SuggestsRole(name string) bool {
	words := append(dialect.Words(name), dialect.Key(name))
	return hasWord(words, lowNames, highNames, estimateNames, marginNames, costNames, countNames, idNames, valueNames)
}

// hasWord reports whether one of the words is in one of the lists.
func hasWord(words []string, lists ...[]string) bool {
	for _, list := range lists {
		if slices.ContainsFunc(words, func(word string) bool { return slices.Contains(list, word) }) {
			return true
		}
	}
	return false
}

// without joins the words that are in none of the lists.
func without(words []string, lists ...[]string) string {
	var rest strings.Builder
	for i, word := range words {
		if !hasWord(words[i:i+1], lists...) {
			rest.WriteString(word)
		}
	}
	return rest.String()
}

// boundStem reports whether a name is that of a bound, and of what: the stem
// of "temp_min" is "temp", and that of "Lower Bound" is empty.
func boundStem(name, usual []string) (stem string, ok bool) {
	isUsual := func(word string) bool {
		return slices.Contains(usual, strings.TrimSuffix(strings.TrimSuffix(word, "bound"), "limit"))
	}
	if isUsual(strings.Join(name, "")) {
		return "", true
	}
	at := slices.IndexFunc(name, isUsual)
	if at < 0 {
		return "", false
	}
	return strings.Join(name[:at], "") + strings.Join(name[at+1:], ""), true
}
