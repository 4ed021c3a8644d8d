package model

// Window is the range in which a target is known to lie.
type Window struct {
	Rank int64 // 0 for the sum and the mean
	Range
}
