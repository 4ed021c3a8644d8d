package cbc_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/cbc"
)

func TestConformance(t *testing.T) { backendtest.Run(t, cbc.New()) }
