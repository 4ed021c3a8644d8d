package lpfile

import (
	"io"
	"math"
	"strconv"
)

// printer buffers text, and leaves by a bailout if it cannot be written.
type printer struct {
	watch
	w         io.Writer
	buffer    []byte
	lineStart int // in buffer
}

func (p *printer) text(parts ...string) {
	for _, part := range parts {
		p.buffer = append(p.buffer, part...)
	}
}

// number prints the shortest decimal that gives x back, and 1e30 for infinity,
// which unlike any word is understood everywhere.
func (p *printer) number(x float64) {
	switch size := math.Abs(x); {
	case isSmallWhole(x):
		p.buffer = strconv.AppendInt(p.buffer, int64(x), 10)
	case size >= 1e-5 && size < 1e16:
		p.buffer = strconv.AppendFloat(p.buffer, x, 'f', -1, 64)
	case math.IsInf(x, 0):
		p.buffer = strconv.AppendFloat(p.buffer, math.Copysign(infinity, x), 'e', -1, 64)
	default:
		p.buffer = strconv.AppendFloat(p.buffer, x, 'e', -1, 64)
	}
}

// line prints the parts and ends the line.
func (p *printer) line(parts ...string) {
	p.text(parts...)
	if p.buffer = append(p.buffer, '\n'); len(p.buffer) >= 1<<16 {
		p.flush()
	}
	p.lineStart = len(p.buffer)
}

// wrap ends a line that has grown long. With one more term it still fits the
// 255 characters that the strictest readers allow.
func (p *printer) wrap() {
	if len(p.buffer)-p.lineStart > 72 {
		p.line()
		p.text(" ")
	}
}

func (p *printer) flush() {
	p.checkContext()
	if _, err := p.w.Write(p.buffer); err != nil {
		panic(bailout{err})
	}
	p.buffer = p.buffer[:0]
}
