//go:build !cbc || !cgo

package cbc

import (
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

func build(info backends.Info) backends.Backend {
	return driver.Missing(info, "coinor-libcbc-dev and pkg-config")
}
