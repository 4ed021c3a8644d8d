package report

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/model/value"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/integrality"
)

// JSON writes the members of an object one by one, so that a large one need not be
// held in memory. What it writes is safe to show on a terminal.
type JSON struct {
	out     *bufio.Writer // a failure stays, and Flush returns it
	isFirst bool          // nothing is in the innermost object or list yet
	err     error
}

// Members is an object that writes its own members.
type Members func(*JSON)

// WriteJSON writes [Members], or anything that package json takes, on one line.
func WriteJSON(w io.Writer, object any) error {
	j := &JSON{out: bufio.NewWriterSize(w, 64<<10), isFirst: true}
	j.Put("", object)
	j.out.WriteByte('\n')
	return cmp.Or(j.err, j.out.Flush())
}

// Put writes a member or, with no key, an element of a list. A float64 is a [Number].
func (j *JSON) Put(key string, v any) {
	j.start(key)
	switch v := v.(type) {
	case Members:
		j.nest('{', func() { v(j) }, '}')
	case int64:
		j.out.Write(strconv.AppendInt(j.out.AvailableBuffer(), v, 10))
	case bool:
		j.out.WriteString(strconv.FormatBool(v))
	case float64:
		j.write(Number(v).MarshalJSON())
	case value.Value:
		j.write(v.MarshalJSON())
	default:
		var text strings.Builder
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		j.err = cmp.Or(j.err, encoder.Encode(v))
		j.out.WriteString(terminal.EscapeJSON(strings.TrimSuffix(text.String(), "\n")))
	}
}

// PutIf writes a member if it applies.
func (j *JSON) PutIf(applies bool, key string, v any) {
	if applies {
		j.Put(key, v)
	}
}

// List writes a member that has an object for each element.
func List[T any](j *JSON, key string, elements []T, members func(T)) {
	j.start(key)
	j.nest('[', func() {
		for _, element := range elements {
			j.start("")
			j.nest('{', func() { members(element) }, '}')
		}
	}, ']')
}

// Range writes the members low and high. An end that is unbounded is null, and a
// value that is itself infinite keeps its sign.
func (j *JSON) Range(r value.Range) {
	if r.Low == r.High { // as in each of a million answers
		text, err := r.Low.MarshalJSON()
		j.start("low")
		j.write(text, err)
		j.start("high")
		j.write(text, err)
		return
	}
	for i, end := range [...]value.Value{r.Low, r.High} {
		if end.IsInf() && !r.IsPoint() {
			end = value.None()
		}
		j.Put([...]string{"low", "high"}[i], end)
	}
}

func (j *JSON) start(key string) {
	if !j.isFirst {
		j.out.WriteByte(',')
	}
	j.isFirst = false
	if key != "" {
		j.out.WriteByte('"')
		j.out.WriteString(key)
		j.out.WriteString(`":`)
	}
}

func (j *JSON) nest(opening byte, content func(), closing byte) {
	j.out.WriteByte(opening)
	j.isFirst = true
	content()
	j.isFirst = false
	j.out.WriteByte(closing)
}

func (j *JSON) write(text []byte, err error) {
	j.err = cmp.Or(j.err, err)
	j.out.Write(text)
}

// Number is a float64 that is null in JSON unless it is finite.
type Number float64

// MarshalJSON writes −0 as 0.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) || math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	if n == 0 {
		return []byte("0"), nil
	}
	if magnitude := math.Abs(float64(n)); magnitude >= 1e-6 && magnitude < 1e21 { // as package json does, without reflection
		return strconv.AppendFloat(nil, float64(n), 'f', -1, 64), nil
	}
	return json.Marshal(float64(n))
}

// Certificate is what the checker proved, in JSON.
type Certificate struct {
	Unimodular integrality.Verdict `json:"unimodular"`
	Integral   bool                `json:"integral"`
	Vertex     bool                `json:"vertex"`
	Feasible   bool                `json:"feasible"`
	Optimal    bool                `json:"optimal"`
	Exact      bool                `json:"exact"`
	LowerBound Number              `json:"lower_bound"`
	UpperBound *Number             `json:"upper_bound,omitempty"`
	Tolerance  Tolerance           `json:"tolerance"`
}

// Tolerance is what the checker had to allow for, in JSON.
type Tolerance struct {
	Feasibility float64 `json:"feasibility"`
	Objective   float64 `json:"objective"`
	ReducedCost float64 `json:"reduced_cost"`
	Unconfirmed bool    `json:"unconfirmed"`
}

// NewCertificate gives the proved bound as the lower bound or, when
// maximising, as the upper. A feasible solution is then itself the lower bound.
func NewCertificate(c integrality.Certificate, maximize bool) *Certificate {
	object := &Certificate{c.Unimodular, c.Integral, c.Vertex, c.Feasible, c.Optimal, c.Exact, Number(c.Bound), nil, Tolerance(c.Tolerance)}
	if maximize {
		object.LowerBound, object.UpperBound = Number(math.Inf(-1)), new(Number(c.Bound))
		if c.Feasible {
			object.LowerBound = Number(c.Objective)
		}
	}
	return object
}

// Seconds is where the time went, for --timings.
type Seconds struct {
	Read   float64 `json:"read"`
	Model  float64 `json:"model"`
	Solve  float64 `json:"solve"`
	Verify float64 `json:"verify"`
}

// NewSeconds adds the time spent reading to that of the library.
func NewSeconds(read time.Duration, t pindown.Timings) *Seconds {
	return &Seconds{read.Seconds(), t.Model.Seconds(), t.Solve.Seconds(), t.Verify.Seconds()}
}

// Describe adds a line to a summary.
func (s *Seconds) Describe(out *Summary) {
	out.Add("Seconds", "read %.3f, model %.3f, solve %.3f, verify %.3f", s.Read, s.Model, s.Solve, s.Verify)
}
