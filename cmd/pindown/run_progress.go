package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/decimal"
)

const (
	// historyLength is more points than a chart can tell apart.
	historyLength = 4096

	redrawEvery = 100 * time.Millisecond
)

// runHistory keeps the first and the last state of a run, and evenly spaced
// ones between.
type runHistory struct {
	mutex   sync.Mutex
	samples []pindown.Progress
	halved  int // the samples are 2^halved answers apart
	latest  pindown.Progress
}

func (h *runHistory) add(p pindown.Progress) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.latest = p; p.Queries%(1<<h.halved) != 0 {
		return
	}
	if len(h.samples) == historyLength {
		for i := range historyLength / 2 {
			h.samples[i] = h.samples[2*i]
		}
		h.samples, h.halved = h.samples[:historyLength/2], h.halved+1
	}
	h.samples = append(h.samples, p)
}

// states returns the history of a run that has started and ended.
func (h *runHistory) states() []pindown.Progress {
	if h.samples[len(h.samples)-1].Queries == h.latest.Queries {
		return h.samples
	}
	return append(h.samples, h.latest)
}

// show keeps a line of progress on w, if that is a terminal, until stop is called.
// It is redrawn by the clock, so it costs a fast source nothing and keeps moving
// for a slow one.
func (h *runHistory) show(w io.Writer, delta float64, budget amount) (stop func()) {
	terminal, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return func() {}
	}
	start, done := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		widest := 0
		for tick := time.Tick(redrawEvery); ; {
			select {
			case <-done:
				fmt.Fprintf(w, "\r%*s\r", widest+len("^C"), "")
				return
			case <-tick:
			}
			line := h.line(delta, budget, time.Since(start))
			if columns, _, err := term.GetSize(int(terminal.Fd())); err == nil && columns > len("^C") {
				line = line[:min(len(line), columns-len("^C")-1)] // a line that wraps cannot be redrawn
			}
			widest = max(widest, len(line))
			fmt.Fprintf(w, "\r%-*s", widest, line)
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}

func (h *runHistory) line(delta float64, budget amount, elapsed time.Duration) string {
	h.mutex.Lock()
	p := h.latest
	h.mutex.Unlock()
	elapsed = elapsed.Truncate(time.Second)
	if p.Windows == nil {
		return fmt.Sprintf("preparing | %v", elapsed)
	}
	spent := decimal.Format(p.Cost)
	if budget.set {
		spent += " of " + budget.String()
	}
	return fmt.Sprintf("width %.6g, goal %s | queries %d | spent %s | %v", p.Width, decimal.Format(delta), p.Queries, spent, elapsed)
}
