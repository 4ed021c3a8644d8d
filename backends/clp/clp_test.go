package clp_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/clp"
)

func TestConformance(t *testing.T) { backendtest.Run(t, clp.New()) }
