// Package sourcetest has what the tests of all sources share.
package sourcetest

import "github.com/pindown-opt/pindown/model"

// AwkwardIDs must reach every source unchanged.
var AwkwardIDs = []string{
	"plain", ".", "..", "a/b", "../up", "-x", "--help", "a b", `"quoted"`, "it's", "a+b&c=d", "50%", "a%2Fb", "?#", "{id}",
	"$(exit 1); `x` | *", `back\slash`, "'; DROP TABLE t; --", "é日本", "two\nlines",
}

// Points returns an answer of exact values.
func Points(xs ...float64) (values []model.Range) {
	for _, x := range xs {
		values = append(values, model.Range{Low: x, High: x})
	}
	return values
}
