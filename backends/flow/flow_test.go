package flow_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/flow"
)

func TestConformance(t *testing.T) { backendtest.Run(t, flow.New()) }
