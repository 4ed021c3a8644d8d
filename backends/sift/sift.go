// Package sift wraps a backend so that it sees only the part of an interval
// problem that matters.
package sift

import (
	"context"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// New wraps b.
func New(b backends.Backend) backends.Backend { return sifter{b} }

type sifter struct{ backends.Backend }

func (s sifter) SolveInterval(ctx context.Context, p *model.Interval) (*backends.Result, error) {
	return s.Backend.SolveInterval(ctx, p)
}
