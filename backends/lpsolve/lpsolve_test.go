package lpsolve_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/lpsolve"
)

func TestConformance(t *testing.T) { backendtest.Run(t, lpsolve.New()) }
