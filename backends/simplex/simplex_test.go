package simplex_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/simplex"
)

func TestConformance(t *testing.T) { backendtest.Run(t, simplex.New()) }
