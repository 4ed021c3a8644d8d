package pindown

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
)

func planSum(context.Context, []Item, Target, float64, *settings) (*Result, error) {
	return nil, fmt.Errorf("%w: sums and means", backends.ErrUnsupported)
}
