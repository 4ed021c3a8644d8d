package branch

import (
	"time"

	"github.com/pindown-opt/pindown/backends"
)

// NewImpatient is New with another limit for searches without a deadline.
func NewImpatient(b backends.Backend, patience time.Duration) backends.Backend {
	return brancher{inner: b, patience: patience}
}
