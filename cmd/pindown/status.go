package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

const (
	// quietFor spares quick work a line that would only flicker.
	quietFor       = 300 * time.Millisecond
	statusInterval = 100 * time.Millisecond
)

// statusLine shows how long work is going, if standard error is a terminal. It
// is redrawn by the clock, so it costs fast work nothing and keeps moving for
// slow work. Notes are written through it, and appear above it.
type statusLine struct {
	mutex    sync.Mutex
	out      io.Writer
	describe func() string
	drawn    int // characters on the screen

	// stop takes the line off the screen. It may be called again.
	stop func()
}

func showStatus(cmd *cobra.Command) *statusLine {
	s := &statusLine{out: cmd.ErrOrStderr(), stop: func() {}}
	s.set("starting")
	terminal, ok := s.out.(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return s
	}
	cmd.SetErr(s)
	start, done := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for wait := quietFor; ; wait = statusInterval {
			select {
			case <-done:
				return
			case <-time.After(wait):
				s.draw(terminal, time.Since(start))
			}
		}
	})
	s.stop = sync.OnceFunc(func() {
		close(done)
		drawing.Wait()
		_, _ = s.Write(nil) // only erases
	})
	return s
}

// follow makes the line say whatever describe returns at the time.
func (s *statusLine) follow(describe func() string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.describe = describe
}

func (s *statusLine) set(text string) { s.follow(func() string { return text }) }

// reading reports the bytes read of a file whose size is 0 if unknown.
func (s *statusLine) reading(done, total int64) {
	if total > 0 {
		s.set(fmt.Sprintf("reading, %d%%", 100*done/total))
	} else {
		s.set(fmt.Sprintf("reading, %d MB", done/1e6))
	}
}

// echoed is what a terminal prints after the line on an interrupt.
const echoed = len("^C")

func (s *statusLine) draw(terminal *os.File, elapsed time.Duration) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	line := fmt.Sprintf("%s | %v", s.describe(), elapsed.Truncate(time.Second))
	if columns, _, err := term.GetSize(int(terminal.Fd())); err == nil && columns > echoed {
		line = line[:min(len(line), columns-echoed-1)] // a line that wraps cannot be redrawn
	}
	s.drawn = max(s.drawn, len(line))
	fmt.Fprintf(s.out, "\r%-*s", s.drawn, line)
}

func (s *statusLine) Write(text []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.drawn > 0 {
		fmt.Fprintf(s.out, "\r%*s\r", s.drawn+echoed, "")
		s.drawn = 0
	}
	return s.out.Write(text)
}
