//go:build !linux

package table

import "github.com/pindown-opt/pindown/model"

// reserve makes room for n items.
func reserve(n int) []model.Item { return make([]model.Item, 0, n) }
