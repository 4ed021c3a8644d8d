package cache

import (
	"sync"
	"time"
)

// instant is a time on a cache's own clock, or the length of one, in ticks.
type instant int64

const tick = time.Microsecond

// clock is a cache's own time, which never goes back. It is an odometer on the
// system's clock: a step of that clock in either direction counts as time that has
// passed. So a clock that is set back widens every bound, and narrows none.
type clock struct {
	now func() time.Time

	mutex sync.Mutex
	own   instant
	last  time.Time // what now returned at own; zero in a new cache
}

// read returns the cache's time, and the system's.
func (c *clock) read() (instant, time.Time) {
	// The two clocks of a time.Time are not read at the same moment.
	const jitter = instant(time.Millisecond / tick)

	c.mutex.Lock()
	defer c.mutex.Unlock()
	now := c.now()
	if !c.last.IsZero() {
		step := instant(now.UnixMicro() - c.last.UnixMicro())
		step = max(step, -step)

		// Within a process, the monotonic clock also sees a step back that is shorter than the pause.
		if elapsed := instant(now.Sub(c.last) / tick); elapsed > step+jitter {
			step = elapsed
		}
		c.own += step
	}
	c.last = now
	return c.own, now.Truncate(tick)
}

// state returns what must be stored for the clock to go on in another process.
func (c *clock) state() (own instant, system int64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.own, c.last.UnixMicro()
}

func (c *clock) restore(own instant, system int64) { c.own, c.last = own, time.UnixMicro(system) }
