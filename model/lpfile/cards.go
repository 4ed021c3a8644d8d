package lpfile

import (
	"math"
	"strings"
)

// cards splits an MPS file into lines, which the format calls cards, and each
// line into fields.
type cards struct {
	*builder
	fixed              bool // the form: fields have fixed columns, and names may hold spaces
	isByLPSolve        bool // a comment says so
	section            string
	lineStart, lineEnd int
	rest               int // where the next line starts
	fields             []field
}

type field struct {
	text string
	at   int
}

// nextCard splits the next line that is not blank or a comment at its spaces.
func (c *cards) nextCard() bool {
	c.fields = c.fields[:0]
	for len(c.fields) == 0 && c.rest < len(c.text) {
		c.step()
		line, _, _ := strings.Cut(c.text[c.rest:], "\n")
		c.lineStart, c.lineEnd = c.rest, c.rest+len(strings.TrimSuffix(line, "\r"))
		c.rest += len(line) + 1
		if strings.HasPrefix(line, "*") {
			c.comment(line)
			continue
		}
		for at := 0; at < len(line); at++ {
			from := at
			for at < len(line) && line[at] > ' ' {
				at++
			}
			if at > from {
				c.fields = append(c.fields, field{line[from:at], c.lineStart + from})
			}
		}
	}
	return len(c.fields) > 0
}

// comment reads the comments in which lp_solve names itself, and PuLP states the objective's sense.
func (c *cards) comment(line string) {
	c.isByLPSolve = c.isByLPSolve || strings.HasPrefix(line, "*<meta creator='lp_solve")
	if c.section == "" && strings.TrimSpace(line) == "*SENSE:Maximize" {
		c.maximize = true
		c.note(c.lineStart, "the objective is maximised, as this comment by PuLP says; other programs ignore it")
	}
}

// fixedFields are the columns of the six fields of fixed form, from 0.
var fixedFields = [6]struct {
	from, to     int
	opensComment bool // a "$" here makes the rest of the card a comment
}{{1, 3, false}, {4, 12, false}, {14, 22, true}, {24, 36, false}, {39, 47, true}, {49, 61, false}}

// cardWidth is where the sequence number of a punched card starts, which is ignored.
const cardWidth = 72

// align splits the card anew if the form is fixed, starting at the given field.
func (c *cards) align(first int) {
	if !c.fixed {
		return
	}
	line := c.text[c.lineStart:c.lineEnd]
	c.fields = c.fields[:0]
	end := 0
	for _, f := range fixedFields[first:] {
		from, to := min(f.from, len(line)), min(f.to, len(line))
		c.expectBlank(line, end, from)
		text := strings.TrimLeft(line[from:to], " ")
		if f.opensComment && strings.HasPrefix(text, "$") {
			end = len(line)
			break
		}
		c.fields = append(c.fields, field{strings.TrimRight(text, " "), c.lineStart + to - len(text)})
		end = to
	}
	c.expectBlank(line, end, min(len(line), max(end, cardWidth)))
	for n := len(c.fields); n > 1 && c.fields[n-1].text == ""; n-- {
		c.fields = c.fields[:n-1]
	}
}

func (c *cards) expectBlank(line string, from, to int) {
	if stray := strings.TrimLeft(line[from:to], " "); stray != "" {
		c.fail(c.lineStart+to-len(stray), "a space between the fields of fixed form")
	}
}

func (c *cards) field(k int, expected string) field {
	if k >= len(c.fields) {
		c.fail(c.lineEnd, expected)
	}
	return c.fields[k]
}

func (c *cards) atComment(k int) bool { return strings.HasPrefix(c.fields[k].text, "$") }

// dropComment removes a comment that starts at field from or later. A name in the
// table is no comment, even if it starts with "$".
func (c *cards) dropComment(from int, names *nameTable) {
	for k := from; k < len(c.fields); k++ {
		if c.atComment(k) && names.find(c.fields[k].text) < 0 {
			c.fields = c.fields[:k]
		}
	}
}

// inFixedField reports whether f starts where the given field of fixed form does.
func (c *cards) inFixedField(f field, k int) bool { return f.at-c.lineStart == fixedFields[k].from }

// endCard requires that the card has no more than n fields.
func (c *cards) endCard(n int) {
	if n < len(c.fields) && !c.atComment(n) {
		c.fail(c.fields[n].at, "the end of the line")
	}
}

// fortranNumber rewrites a number such as "1.5D 1".
var fortranNumber = strings.NewReplacer("D", "e", "d", "e", " ", "")

func (c *cards) number(k int) float64 {
	f := c.field(k, "a number")
	value, ok := parseMPSNumber(f.text)
	if !ok {
		c.fail(f.at, "a number")
	}
	c.checkDigits(f.text, value, f.at)
	return value
}

func parseMPSNumber(text string) (value float64, ok bool) {
	unsigned, sign := strings.TrimPrefix(text, "+"), 1.0
	if strings.HasPrefix(text, "-") {
		unsigned, sign = text[1:], -1
	}
	value, length := scanNumber(unsigned)
	if length < len(unsigned) {
		unsigned = fortranNumber.Replace(unsigned)
		value, length = scanNumber(unsigned)
	}
	if isAny(unsigned, "inf", "infinity") {
		return sign * math.Inf(1), true
	}
	return withoutNegativeZero(sign * value), length > 0 && length == len(unsigned)
}
