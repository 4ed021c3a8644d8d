package gonum_test

import (
	"testing"

	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/gonum"
)

func TestConformance(t *testing.T) { backendtest.Run(t, gonum.New()) }
