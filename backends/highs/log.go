package highs

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxLine is how much of a line of the log is kept. No true one is longer.
const maxLine = 500

// runLog reads the program's output as it comes, and keeps what it says of
// the status and the bounds.
type runLog struct {
	observe func(incumbent, bound float64) // nil, or told of each row of a search's table

	// An objective z in the log stands for scale·z + origin.
	scale, origin float64

	status           string // empty until the run has ended
	incumbent, bound float64

	line      []byte // so far
	complaint string // the first error
	last      string
}

func newRunLog() *runLog {
	return &runLog{scale: 1, incumbent: math.Inf(1), bound: math.Inf(-1)}
}

func (l *runLog) Write(text []byte) (int, error) {
	for piece := range bytes.Lines(text) {
		l.line = append(l.line, piece[:min(len(piece), maxLine-len(l.line))]...)
		if piece[len(piece)-1] == '\n' {
			l.read(strings.Fields(string(l.line)))
			l.line = l.line[:0]
		}
	}
	return len(text), nil
}

func (l *runLog) read(fields []string) {
	if len(fields) == 0 {
		return
	}
	line := strings.Join(fields, " ")
	l.last = line
	for _, label := range []string{"Model status : ", "Status "} {
		if status, found := strings.CutPrefix(line, label); found {
			l.status = status
		}
	}
	if text, found := strings.CutPrefix(line, "Primal bound "); found {
		l.incumbent = l.objectiveOr(text, l.incumbent)
	}
	if text, found := strings.CutPrefix(line, "Dual bound "); found {
		l.readBound(text, summaryDigits)
	}
	if fields[0] == "ERROR:" && l.complaint == "" {
		l.complaint = line
	}
	l.readProgress(fields)
}

// readProgress reads a row of a search's table, if that is what the fields are.
// The bound and the incumbent follow the share of the tree that is explored:
//
//	L  0  0  0  0.00%  1099.817482  1120  1.80%  717  24  41  133  0.5s
func (l *runLog) readProgress(fields []string) {
	const fieldsFromExplored = 9
	explored := slices.IndexFunc(fields, func(field string) bool { return strings.HasSuffix(field, "%") })
	if explored < 0 || len(fields)-explored != fieldsFromExplored {
		return
	}
	l.readBound(fields[explored+1], tableDigits)
	l.incumbent = l.objectiveOr(fields[explored+2], l.incumbent)
	if l.observe != nil {
		l.observe(l.incumbent, l.bound)
	}
}

// The significant digits of an objective in the log.
const tableDigits, summaryDigits = 10, 12

// tolerance is HiGHS's default on objectives, in the units of the log's reader.
func (l *runLog) tolerance() float64 { return 1e-6 * l.scale }

// readBound rounds a bound down, if the digits that it lacks exceed HiGHS's tolerance.
func (l *runLog) readBound(text string, digits int) {
	l.bound = l.objectiveOr(text, l.bound)
	if x, ok := parseNumber(text); ok {
		lastPlace := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))+1-float64(digits))
		if rounding := l.scale * lastPlace / 2; rounding > l.tolerance() {
			l.bound -= rounding
		}
	}
}

func (l *runLog) objectiveOr(text string, otherwise float64) float64 {
	x, ok := parseNumber(text)
	if !ok {
		return otherwise
	}
	return l.scale*x + l.origin
}

// parseNumber reads a finite number.
func parseNumber(text string) (x float64, ok bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// lastWords returns the line that best explains a failure, as the end of a sentence.
func (l *runLog) lastWords() string {
	for _, line := range []string{l.complaint, string(bytes.TrimSpace(l.line)), l.last} {
		if line != "" {
			return fmt.Sprintf(", and printed %.160q", line)
		}
	}
	return ", and printed nothing"
}
