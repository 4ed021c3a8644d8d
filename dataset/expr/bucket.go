package expr

import (
	"math"
	"time"

	"github.com/pindown-opt/pindown/model/value"
)

var calendarUnits = []string{"minute", "hour", "day", "week", "month", "year"}

var (
	nanosecond = value.FromDuration(time.Nanosecond)
	week       = value.FromDuration(7 * 24 * time.Hour)

	// firstMonday is 5 January 1970.
	firstMonday = value.FromDuration(4 * 24 * time.Hour)

	unitWidths = map[string]value.Value{
		"minute": value.FromDuration(time.Minute), "hour": value.FromDuration(time.Hour),
		"day": value.FromDuration(24 * time.Hour), "week": week,
	}
)

// Bucket cuts numbers or times into consecutive ranges. They start at multiples of
// the width, counted from 0 or from 1970, and whole weeks from a Monday.
//
// Buckets of instants go by the clocks of a zone: one starts whenever those reach, or
// jump forward over, such a multiple. So a day may have 23 or 25 hours, and the hour
// that the clocks repeat is two buckets of an hour each.
type Bucket struct {
	Unit  string      // minute, hour, day, week, month or year; or empty
	Width value.Value // zero for months and years

	zone *time.Location
	of   string // the name of what is cut
}

// isOnClocks reports whether v is a time that the calendar and the zones cover.
func isOnClocks(v value.Value) bool { return v.Kind().OnCalendar() && math.Abs(v.Float64()) < 1e16 }

// Start returns the least value of the bucket that holds v.
func (b *Bucket) Start(v value.Value) value.Value {
	if b.zone == time.UTC || !isOnClocks(v) {
		return b.floor(v)
	}
	for {
		offset, since, _ := b.offsetAt(v)
		floor := b.floor(v.Add(offset))
		start := floor.Sub(offset)
		if start.Compare(since) > 0 {
			return start
		}
		// The clocks were set at or after the start by this offset.
		before := since.Sub(nanosecond)
		earlierOffset, _, _ := b.offsetAt(before)
		jumpedIn := b.floor(before.Add(earlierOffset)).Compare(floor) < 0
		hadEnded := since.Add(earlierOffset).Compare(b.next(floor)) >= 0
		isRepeated := hadEnded && start.Compare(since) == 0
		if jumpedIn || isRepeated {
			return since
		}
		v = before
	}
}

// End returns the start of the bucket after the one that holds v. An infinity is its own bucket, and its own end.
func (b *Bucket) End(v value.Value) value.Value {
	if b.zone == time.UTC || !isOnClocks(v) {
		return b.next(b.floor(v))
	}
	for {
		offset, _, until := b.offsetAt(v)
		end := b.next(b.floor(v.Add(offset))).Sub(offset)
		if end.Compare(until) < 0 {
			return end
		}
		if b.Start(until).Compare(until) == 0 {
			return until
		}
		v = until
	}
}

// offsetAt returns the zone's offset at an instant, and from when until when that holds.
func (b *Bucket) offsetAt(v value.Value) (offset, since, until value.Value) {
	t := v.Time().In(b.zone)
	_, seconds := t.Zone()
	start, end := t.ZoneBounds()
	since, until = value.Inf(-1), value.Inf(1)
	if !start.IsZero() {
		since = value.FromTime(start)
	}
	if end.After(t) { // on the last day of a leap year, Go can give an end that has passed
		until = value.FromTime(end)
	}
	return value.FromInt(int64(seconds)), since, until
}

// floor returns the start of a bucket on a clock that is never set.
func (b *Bucket) floor(v value.Value) value.Value {
	switch {
	case b.Width.Sign() == 0 && !isOnClocks(v):
		return v
	case b.Width.Sign() == 0:
		year, month, _ := v.Time().Date()
		if b.Unit == "year" {
			month = time.January
		}
		return value.FromTime(time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)).As(v.Kind())
	case b.Origin(v.Kind()).Sign() != 0:
		return v.Sub(firstMonday).Floor(b.Width).Add(firstMonday)
	}
	return v.Floor(b.Width)
}

// Origin returns the value of a kind from which the multiples of a Width are counted.
func (b *Bucket) Origin(kind value.Kind) value.Value {
	if kind.OnCalendar() && b.Width.Floor(week).Compare(b.Width) == 0 {
		return firstMonday
	}
	return value.Value{}
}

// Zone returns that whose clocks the buckets go by. It is UTC unless they are of instants.
func (b *Bucket) Zone() *time.Location { return b.zone }

// next returns the start that follows one on such a clock.
func (b *Bucket) next(start value.Value) value.Value {
	switch {
	case b.Width.Sign() > 0:
		return start.Add(b.Width)
	case !isOnClocks(start):
		return start.Add(nanosecond)
	case b.Unit == "year":
		return value.FromTime(start.Time().AddDate(1, 0, 0)).As(start.Kind())
	}
	return value.FromTime(start.Time().AddDate(0, 1, 0)).As(start.Kind())
}
