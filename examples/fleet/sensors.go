package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"
)

// drift is the most that a sensor's value changes in a minute.
const drift = 0.05

// sensors are thermometers. Each swings about a level of its own, and all follow the weather.
type sensors struct {
	ids            []string
	levels, phases []float64
	now            func() time.Time
}

func newSensors(now func() time.Time) *sensors {
	s, random := &sensors{now: now}, rand.New(rand.NewPCG(1, 2))
	for i := range 501 {
		s.ids = append(s.ids, fmt.Sprintf("s%03d", i))
		s.levels = append(s.levels, 20+3*random.NormFloat64())
		s.phases = append(s.phases, 2*math.Pi*random.Float64())
	}
	return s
}

// value changes by at most 0.4/16 + 0.1/5 = 0.045 a minute, which is within the drift.
func (s *sensors) value(i int) float64 {
	minutes := float64(s.now().UnixMicro()) / 60e6
	return s.levels[i] + 0.4*math.Sin(minutes/16) + 0.1*math.Sin(minutes/5+s.phases[i])
}

func (s *sensors) median() float64 {
	values := make([]float64, len(s.ids))
	for i := range values {
		values[i] = s.value(i)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// ServeHTTP lists the ids as a table at /, and gives a sensor's value at /ID.
func (s *sensors) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch i := slices.Index(s.ids, strings.TrimPrefix(r.URL.Path, "/")); {
	case r.URL.Path == "/":
		fmt.Fprintf(w, "id\n%s\n", strings.Join(s.ids, "\n"))
	case i < 0:
		http.NotFound(w, r)
	default:
		fmt.Fprintln(w, s.value(i))
	}
}
