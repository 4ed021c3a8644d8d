package chart

import (
	"math"
	"time"

	"gonum.org/v1/plot"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// scale places values in a picture, as float64s.
type scale struct {
	goal   report.Goal
	origin value.Value // is subtracted from each, so that a float64 can tell them apart
	zone   *time.Location
}

// newScale returns a scale that keeps the digits of the values around a range.
func newScale(goal report.Goal, near value.Range) scale {
	const largestSafe = 1e12
	s := scale{goal: goal, zone: time.UTC}
	for _, v := range []value.Value{near.High, near.Low} {
		if _, isExact := v.Float(); !v.IsInf() && (!isExact || goal.Kind.OnCalendar() || math.Abs(v.Float64()) > largestSafe) {
			s.origin = v.As(value.Number)
		}
	}
	return s
}

func (s scale) place(v value.Value) float64 { return v.Sub(s.origin).Float64() }

func (s scale) placeRange(r value.Range) model.Range {
	return model.Range{Low: s.place(r.Low), High: s.place(r.High)}
}

// onAxis returns a scale for coordinates, and the function that places a range of them.
func onAxis(goal report.Goal, a *value.Axis, windows []model.Window) (scale, func(model.Range) model.Range) {
	if a.Mapping() != value.Places { // coordinates are in proportion already
		return scale{goal, a.Value(0).As(value.Number), time.UTC}, func(r model.Range) model.Range { return r }
	}
	var near model.Range
	if len(windows) > 0 && windows[0].Rank > 0 { // the window of a sum is no place
		near = windows[0].Range
	}
	s := newScale(goal, a.Range(near))
	return s, func(r model.Range) model.Range { return s.placeRange(a.Range(r)) }
}

func (s scale) thresholds() (places []float64) {
	for _, threshold := range s.goal.Thresholds {
		places = append(places, s.place(threshold))
	}
	return places
}

// axis is [newAxis] for values, with ticks that are round numbers or dates, and the thresholds.
func (s scale) axis(label string, values extent, padding float64, ticks int) axis {
	const leastShare = 1e-9 // of the origin; below it, ticks with every digit would not fit
	a, origin := newAxis(label, values.Low, values.High, padding, ticks), s.origin.Float64()
	switch {
	case s.goal.Kind.OnCalendar():
		a = s.timeAxis(values, padding, ticks)
	case a.max-a.min < leastShare*math.Abs(origin):
		a.label += ", relative to " + s.origin.String()
	case origin != 0 && math.Abs(origin) < maxMagnitude:
		a.ticks = shifted(roundTicks(a.min+origin, a.max+origin, ticks), -origin)
	}
	if s.goal.Kind.InSeconds() && !s.goal.Kind.OnCalendar() {
		a.label += ", in seconds"
	}
	a.marks = s.thresholds()
	return a
}

func shifted(ticks []plot.Tick, by float64) []plot.Tick {
	for i := range ticks {
		ticks[i].Value += by
	}
	return ticks
}

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	month  = 30 * day // roughly, for choosing a step
	year   = 12 * month
)

func (s scale) timeAxis(values extent, padding float64, ticks int) axis {
	const leastForClock = 3 // seconds
	if values.Low == values.High {
		values.add(values.Low-day, values.High+day)
	}
	a, origin := newAxis("", values.Low, values.High, padding, ticks), s.origin.Float64()
	if a.max-a.min >= leastForClock {
		a.label, a.ticks = s.calendarTicks(a.min+origin, a.max+origin, ticks)
		a.ticks = shifted(a.ticks, -origin)
		return a
	}
	second := math.Floor(a.min + origin)
	offset := s.place(value.FromFloat(second))
	a.label = "seconds after " + unix(second).Format(time.RFC3339)
	a.ticks = shifted(roundTicks(a.min-offset, a.max-offset, ticks), offset)
	return a
}

func unix(seconds float64) time.Time { return time.Unix(int64(seconds), 0).UTC() }

// clock returns what the clocks of the scale's zone show at an instant, as a time in UTC.
func (s scale) clock(seconds float64) time.Time {
	_, offset := unix(seconds).In(s.zone).Zone()
	return unix(seconds + float64(offset))
}

var calendarSteps = []int64{
	1, 2, 5, 10, 15, 30, minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute,
	hour, 2 * hour, 3 * hour, 6 * hour, 12 * hour, day, 2 * day, 7 * day, 14 * day,
	month, 2 * month, 3 * month, 6 * month,
	year, 2 * year, 5 * year, 10 * year, 20 * year, 50 * year, 100 * year, 500 * year, 2000 * year, 100_000 * year,
}

// calendarTicks returns at most about n ticks at round times, and the axis's label.
func (s scale) calendarTicks(low, high float64, n int) (label string, ticks []plot.Tick) {
	const maxCharacters = 80 // along one axis
	first, last := s.clock(math.Ceil(low)), s.clock(high)
	var step int64
	var layout string
	for _, step = range calendarSteps {
		label, layout = s.calendarLayout(first, last, step)
		if (high-low)/float64(step) <= float64(min(n, maxCharacters/len(layout))) {
			break
		}
	}
	const firstMonday = 4 * day // of 1970; weeks start on one
	at := time.Unix((first.Unix()-firstMonday)/step*step-step+firstMonday, 0).UTC()
	next := func() time.Time { return time.Unix(at.Unix()+step, 0).UTC() }
	if step >= month {
		years := max(int(step/year), 1)
		at = time.Date(first.Year()/years*years, time.January, 1, 0, 0, 0, 0, time.UTC)
		next = func() time.Time { return at.AddDate(0, int(step/month), 0) }
	}
	for ; !at.After(last) && len(ticks) <= n; at = next() {
		if !at.Before(first) {
			instant := time.Date(at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), 0, s.zone)
			ticks = append(ticks, plot.Tick{Value: float64(instant.Unix()), Label: at.Format(layout)})
		}
	}
	return label, ticks
}

func (s scale) calendarLayout(first, last time.Time, step int64) (label, layout string) {
	clock, zone := "15:04", ", "+s.zone.String()
	if s.goal.Kind == value.LocalTime {
		zone = ""
	}
	if step < minute {
		clock = time.TimeOnly
	}
	switch date := first.Format(time.DateOnly); {
	case step >= year:
		return "year", "2006"
	case step >= month:
		return "date", "2006-01"
	case step >= day:
		return "date", time.DateOnly
	case date == last.Format(time.DateOnly):
		return "time on " + date + zone, clock
	}
	return "time" + zone, time.DateOnly + " " + clock
}

// widthUnit returns the unit in which to show widths of up to the given one, and
// its words for a label.
func widthUnit(goal report.Goal, widest float64) (unit float64, words string) {
	const leastCount = 3
	switch {
	case goal.IsRelative:
		return 0.01, ", in % of the value"
	case !goal.Kind.InSeconds():
		return 1, ""
	case widest >= leastCount*day:
		return day, ", in days"
	case widest >= leastCount*hour:
		return hour, ", in hours"
	case widest >= leastCount*minute:
		return minute, ", in minutes"
	}
	return 1, ", in seconds"
}

// briefWidth writes an absolute width for reading.
func briefWidth(goal report.Goal, width float64) string {
	if goal.Kind.InSeconds() {
		return goal.Kind.FormatWidth(width)
	}
	return formatBrief(width)
}

// allowedWidth words a goal's width in few characters.
func allowedWidth(goal report.Goal) string {
	if goal.IsRelative {
		return report.RoundedPercentage(goal.Relative)
	}
	return briefWidth(goal, goal.Delta)
}
