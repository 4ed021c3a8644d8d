package expr

import (
	"fmt"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

// Error is a fault in an expression. It matches [model.ErrInvalid].
type Error struct {
	Text   string // the expression
	Offset int    // of the byte in Text at which the fault starts
	Err    error
}

func (e *Error) Error() string {
	place := phrase.Quote(e.Text)
	switch character := utf8.RuneCountInString(e.Text[:e.Offset]) + 1; {
	case e.Offset == len(e.Text):
		place += ", at its end"
	case e.Offset > 0:
		place += fmt.Sprintf(", at character %d, %s", character, phrase.Quote(e.Text[e.Offset:]))
	}
	return fmt.Sprintf("%s: %v", place, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() []error { return []error{e.Err, model.ErrInvalid} }

// origin is where in a text an expression starts. It is zero for one built in Go.
type origin struct {
	text   string
	offset int
}

func (o origin) errorf(format string, args ...any) error {
	return &Error{Text: o.text, Offset: o.offset, Err: fmt.Errorf(format, args...)}
}

func (e Expr) errorf(format string, args ...any) error {
	if e.origin.text == "" {
		return origin{text: e.String()}.errorf(format, args...)
	}
	return e.origin.errorf(format, args...)
}
