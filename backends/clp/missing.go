//go:build !clp || !cgo

package clp

import (
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

func build(info backends.Info) backends.Backend {
	return driver.Missing(info, "coinor-libclp-dev and pkg-config")
}
