package main

import (
	"fmt"
	"math"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
)

// statusLine writes the progress line on standard error.
type statusLine struct {
	*terminal.Progress
}

// showStatus starts the line. The command's notes then appear above it.
func showStatus(cmd *cobra.Command) *statusLine {
	s := &statusLine{terminal.ShowProgress(cmd.Root().ErrOrStderr().(*terminal.Writer))}
	cmd.SetErr(s)
	return s
}

func (s *statusLine) stop() { s.Stop() }

func (s *statusLine) set(text string) { s.Follow(func() string { return text }) }

// reading reports the bytes read of a file, whose size is 0 if unknown.
func (s *statusLine) reading(done, total int64) {
	if total > 0 {
		s.set(fmt.Sprintf("reading, %d%%", 100*done/total))
	} else {
		s.set(fmt.Sprintf("reading, %d MB", done/1e6))
	}
}

// writing says that a file is being written. Standard output may be the same
// terminal, so for that the line is removed.
func (s *statusLine) writing(path string) {
	s.set("writing")
	if path == "-" {
		s.stop()
	}
}

// searching shows an activity, followed by the incumbent, bound and gap of any
// search that is given the returned option.
func (s *statusLine) searching(activity string) pindown.BackendOption {
	return s.searchingWhile(func() (string, bool) { return activity, true })
}

// searchingWhile is like searching, for an activity that changes. describe returns
// its current text, and whether to show the search beside it.
func (s *statusLine) searchingWhile(describe func() (activity string, searching bool)) pindown.BackendOption {
	if !s.Visible() {
		return pindown.WithSearchProgress(nil)
	}
	var latest atomic.Pointer[searchState]
	s.Follow(func() string {
		activity, searching := describe()
		if searching {
			activity += latest.Load().describe()
		}
		return activity
	})
	return pindown.WithSearchProgress(func(incumbent, bound float64) {
		latest.Store(&searchState{incumbent, bound})
	})
}

// searchState is how far a search has come. Each number is infinite until the
// search has one.
type searchState struct {
	incumbent, bound float64
}

func (s *searchState) describe() string {
	switch {
	case s == nil:
		return ""
	case math.IsInf(s.incumbent, 0) && math.IsInf(s.bound, 0):
		return " | no solution yet"
	case math.IsInf(s.incumbent, 0):
		return fmt.Sprintf(" | no solution yet | bound %.8g", s.bound)
	case math.IsInf(s.bound, 0):
		return fmt.Sprintf(" | incumbent %.8g", s.incumbent)
	}
	gap := math.Abs(s.incumbent - s.bound)
	gapText := fmt.Sprintf("%.3g", gap)
	if gap <= math.Abs(s.incumbent) && s.incumbent != 0 { // a percentage says more
		gapText = report.Percent(gap / math.Abs(s.incumbent))
	}
	return fmt.Sprintf(" | incumbent %.8g | bound %.8g | gap %s", s.incumbent, s.bound, gapText)
}

// note tells the user something beside the result, on standard error.
func note(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "note: %s\n", terminal.Escape(fmt.Sprintf(format, args...)))
}

func noteAll(cmd *cobra.Command, notes []string) {
	for _, text := range notes {
		note(cmd, "%s", text)
	}
}
