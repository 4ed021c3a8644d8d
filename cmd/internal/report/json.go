package report

import (
	"encoding/json"
	"io"
	"math"
	"strings"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/integrality"
)

// Streamer is an object that writes its own JSON, as it may not fit in memory.
type Streamer interface {
	Stream(w io.Writer) error
}

// WriteJSON writes an object on one line.
func WriteJSON(w io.Writer, object any) error {
	if large, ok := object.(Streamer); ok {
		return large.Stream(w)
	}
	text, err := EncodeJSON(object)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text)
	return err
}

// EncodeJSON returns one line, which is safe to show on a terminal.
func EncodeJSON(object any) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(object)
	return terminal.EscapeJSON(text.String()), err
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
	return json.Marshal(float64(n))
}

// IfDefined leaves NaN out of the object altogether.
func IfDefined(x float64) *Number {
	if math.IsNaN(x) {
		return nil
	}
	return new(Number(x))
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
}

// NewCertificate gives the proved bound as the lower bound or, when
// maximising, as the upper. A feasible solution is then itself the lower bound.
func NewCertificate(c integrality.Certificate, maximize bool) *Certificate {
	object := &Certificate{c.Unimodular, c.Integral, c.Vertex, c.Feasible, c.Optimal, c.Exact, Number(c.Bound), nil}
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
