// Package clp solves linear programs with COIN-OR's CLP. It needs cgo and the
// build tag clp.
package clp

import "github.com/pindown-opt/pindown/backends"

// New returns the backend. In a build without CLP, its Info says what is
// missing and its methods return [backends.ErrUnavailable].
func New() backends.Backend {
	return build(backends.Info{
		Name:    "clp",
		Summary: "COIN-OR's sparse simplex method",
		Linear:  true,
		Duals:   true,
	})
}
