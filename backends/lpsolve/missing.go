//go:build !lpsolve || !cgo

package lpsolve

import (
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

func build(info backends.Info) backends.Backend {
	return driver.Missing(info, "liblpsolve55-dev and libsuitesparse-dev")
}
