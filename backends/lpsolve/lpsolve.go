// Package lpsolve solves linear and mixed-integer programs with lp_solve 5.5. It
// needs cgo and the build tag lpsolve.
package lpsolve

import "github.com/pindown-opt/pindown/backends"

// New returns the backend. In a build without lp_solve, its Info says what is
// missing and its methods return [backends.ErrUnavailable].
func New() backends.Backend {
	return build(backends.Info{
		Name:    "lpsolve",
		Summary: "lp_solve's simplex method and branch and bound",
		Linear:  true,
		Integer: true,
		Duals:   true,
	})
}
