package integrality

// effort bounds a search by counting its steps, so that it gives up at the same
// place on every machine, and notices the end of a context on the way.
type effort struct {
	done <-chan struct{}
	left int
}

// spend reports whether the search may go on.
func (e *effort) spend(steps int) bool {
	const between = 16 // the context is looked at every 2^16 steps
	before := e.left
	if e.left -= steps; before>>between != e.left>>between && closed(e.done) {
		e.left = -1
	}
	return e.left >= 0
}

func closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
