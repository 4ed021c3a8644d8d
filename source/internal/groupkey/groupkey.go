// Package groupkey spells the keys of a group for the files that store its answers.
package groupkey

import (
	"encoding/json"

	"github.com/pindown-opt/pindown/model/value"
)

// Label returns a JSON list of the keys' texts, in which null differs from the
// empty text. It is empty if there are no keys.
func Label(keys []value.Value) string {
	if len(keys) == 0 {
		return ""
	}
	texts := make([]*string, len(keys))
	for i, key := range keys {
		if !key.IsNull() {
			texts[i] = new(key.String())
		}
	}
	label, _ := json.Marshal(texts) // texts always can be
	return string(label)
}
