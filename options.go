package pindown

import "github.com/pindown-opt/pindown/backends"

// Option adjusts a call. A call ignores the options that do not concern it.
type Option func(*settings)

type settings struct {
	backend     backends.Backend // nil chooses automatically
	noPresolve  bool
	answerWidth float64
	run         runSettings
}

func newSettings(options []Option) *settings {
	s := new(settings)
	for _, option := range options {
		if option != nil {
			option(s)
		}
	}
	return s
}

// WithBackend solves with b or fails; no other backend takes its place.
func WithBackend(b backends.Backend) Option {
	return func(s *settings) { s.backend = b }
}

// WithoutPresolve hands the backend the whole problem, not a working set.
func WithoutPresolve() Option {
	return func(s *settings) { s.noPresolve = true }
}

// WithAnswerWidth states that a query returns a range of at most this width,
// not a point.
func WithAnswerWidth(width float64) Option {
	return func(s *settings) { s.answerWidth = width }
}
