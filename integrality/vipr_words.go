package integrality

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/big"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// maxWord is the longest name or number of a certificate, in bytes.
const maxWord = 100_000

// words reads a certificate. It keeps its first error, after which every result is a
// harmless zero and every loop of [words.times] ends.
type words struct {
	ctx   context.Context
	limit *effort.Limit
	in    *bufio.Reader
	text  []byte
	line  int // of the last word
	next  int // the line of the next byte
	err   error

	isName func(word string) bool // if not nil, such a word starts no comment
}

func (w *words) fail(format string, args ...any) {
	if w.err == nil {
		fault := reject(Derivation, none, none, "line %d: %s", w.line, fmt.Sprintf(format, args...))
		fault.Line = w.line
		w.err = fault
	}
}

// spend counts work, and reports whether reading may go on.
func (w *words) spend(steps int) bool {
	if !w.limit.Spend(steps) && w.err == nil {
		w.err = w.ctx.Err()
	}
	return w.err == nil
}

// times counts up to n, which the file chose, and so must size nothing.
func (w *words) times(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for k := range n {
			if w.err != nil || !yield(k) {
				return
			}
		}
	}
}

// scan returns the next word outside comments, or "" at the end.
func (w *words) scan() string {
	w.text = w.text[:0]
	for inComment := false; w.spend(1); {
		c, err := w.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			c = '\n'
		case err != nil && w.ctx.Err() != nil:
			w.err = w.ctx.Err()
		case err != nil:
			w.fail("%v", err)
		}
		if c != ' ' && (c < '\t' || c > '\r') {
			if inComment {
				continue
			}
			if w.text, w.line = append(w.text, c), w.next; len(w.text) > maxWord {
				w.fail("a word has more than %d characters", maxWord)
			}
			continue
		}
		if bytes.HasPrefix(w.text, []byte("%")) && (w.isName == nil || !w.isName(string(w.text))) {
			w.text, inComment = w.text[:0], true
		}
		if c == '\n' {
			w.next, inComment = w.next+1, false
		}
		if len(w.text) > 0 || err != nil {
			return string(w.text)
		}
	}
	return ""
}

func (w *words) expected(what, word string) {
	if word == "" {
		w.fail("the file ends where %s should follow", what)
	} else {
		w.fail("expected %s, and found %s", what, phrase.Quote(word))
	}
}

// oneOf reads one of the given words.
func (w *words) oneOf(choices ...string) string {
	word := w.scan()
	for _, choice := range choices {
		if word == choice {
			return word
		}
	}
	w.expected(strings.Join(choices, " or "), word)
	return ""
}

func (w *words) count() int { return w.countOf(w.scan()) }

func (w *words) countOf(word string) int {
	n, err := strconv.ParseUint(word, 10, 31)
	if err != nil {
		w.expected("a count or an index", word)
		return 0
	}
	return int(n)
}

func (w *words) number() *big.Rat { return w.numberOf(w.scan()) }

// numberOf reads a fraction or a finite decimal. An exponent is not part of the format,
// and would let a few bytes stand for a huge number.
func (w *words) numberOf(word string) *big.Rat {
	above, below, isFraction := strings.Cut(word, "/")
	if !isFraction {
		whole, places, _ := strings.Cut(word, ".")
		if strings.ContainsAny(places, "+-") {
			places = "?"
		}
		above, below = whole+places, "1"+strings.Repeat("0", len(places))
	}
	var numerator, denominator big.Int
	if !parseInteger(&numerator, above) || !parseInteger(&denominator, below) || denominator.Sign() == 0 {
		w.expected("a fraction or a decimal", word)
		return new(big.Rat)
	}
	if below == "1" {
		return new(big.Rat).SetInt(&numerator)
	}
	return new(big.Rat).SetFrac(&numerator, &denominator)
}

func parseInteger(z *big.Int, text string) bool {
	if short, err := strconv.ParseInt(text, 10, 64); err == nil {
		z.SetInt64(short)
		return true
	}
	_, ok := z.SetString(text, 10)
	return ok
}
