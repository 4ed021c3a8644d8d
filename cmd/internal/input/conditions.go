package input

import (
	"strings"

	"github.com/pindown-opt/pindown/dataset"
)

// Conditions splits a filter into comparisons.
func Conditions(query dataset.Query) (list []string) {
	if query.Where.IsZero() {
		return nil
	}
	return strings.Split(strings.TrimSuffix(strings.TrimPrefix(query.Where.String(), "("), ")"), ") and (")
}
