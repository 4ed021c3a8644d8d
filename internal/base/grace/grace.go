// Package grace gives a call a little time after its context has ended.
//
// A stopped call returns its best result so far, and that result still has to be made
// valid and checked. Under the ended context those steps would give up at once. Under no
// context, they could break the promise to return within 200 ms.
package grace

import (
	"context"
	"time"
)

// Period is the extra time. It is half of the 200 ms, which leaves the rest for returning.
const Period = 100 * time.Millisecond

// After returns a context that ends one Period after ctx does.
func After(ctx context.Context) (context.Context, context.CancelFunc) {
	extended, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(Period, cancel) })
	return extended, func() { stop(); cancel() }
}
