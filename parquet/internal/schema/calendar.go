package schema

import (
	"errors"
	"time"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// calendar is the one in which a writer counted days. Parquet's is the Gregorian,
// extended backwards. Spark before 3, and later on request, and Hive use Java's older
// one, which is Julian until 1582.
type calendar uint8

const (
	gregorian calendar = iota
	julian

	// julianWithZone also has Java's older offsets, until 1900, for the writer's time
	// zone. They cannot be undone without Java's own tables.
	julianWithZone
)

func calendarOf(f *Field, metadata map[string][]byte) calendar {
	if !f.Type.Kind.OnCalendar() {
		return gregorian
	}
	mark, firstMinor := "org.apache.spark.legacyDateTime", 0
	if f.Physical == spec.Int96 {
		mark, firstMinor = "org.apache.spark.legacyINT96", 1
	}
	_, isLegacy := metadata[mark]
	if version, ok := metadata["org.apache.spark.version"]; ok {
		isLegacy = isLegacy || format.ParseWriter("Spark version "+string(version)).Before(3, firstMinor)
	}
	isLegacy = isLegacy || string(metadata["writer.date.proleptic"]) == "false"
	zone := string(metadata["org.apache.spark.timeZone"])
	switch {
	case !isLegacy || (f.Type.Kind == value.LocalTime && f.Physical != spec.Int96):
		return gregorian
	case f.Type.Kind == value.Date || zone == "UTC" || zone == "Etc/UTC" || zone == "GMT":
		return julian
	}
	return julianWithZone
}

// Days since 1970.
const (
	firstGregorianDay = -141427 // 1582-10-15
	firstDayOf1900    = -25567
)

// start returns the time from which on the calendar agrees with Parquet's.
func (c calendar) start() value.Value {
	if c == julian {
		return value.FromInt(firstGregorianDay * secondsPerDay)
	}
	return value.FromInt(firstDayOf1900 * secondsPerDay)
}

var errLegacyTime = errors.New("it has a time before 1900 in the legacy calendar of Spark and Hive, whose meaning depends on " +
	"the writer's time zone; rewrite the file with spark.sql.parquet.datetimeRebaseModeInWrite and int96RebaseModeInWrite set to CORRECTED")

// rebase returns the time that has the same year, month and day in Parquet's
// calendar. It never reverses the order of two dates.
func (c calendar) rebase(v value.Value) (value.Value, error) {
	switch {
	case v.IsInf() || v.Compare(c.start()) >= 0:
		return v, nil
	case c == julianWithZone:
		return v, errLegacyTime
	}
	midnight := v.Floor(value.FromInt(secondsPerDay))
	year, month, day := julianDate(midnight.Time().Unix() / secondsPerDay)
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if date.Day() != day && v.Kind() != value.Date {
		return v, errors.New("it has a time on a 29 February that only the Julian calendar has")
	}
	return value.FromInt(date.Unix()).Add(v.Sub(midnight).As(value.Number)).As(v.Kind()), nil
}

// julianDate returns the date in the Julian calendar, which repeats every four years.
func julianDate(daysSince1970 int64) (year int, month time.Month, day int) {
	const daysPerCycle, julianNewYear1972 = 4*365 + 1, 743
	days := daysSince1970 - julianNewYear1972
	inCycle := (days%daysPerCycle + daysPerCycle) % daysPerCycle
	year, month, day = time.Date(1972, time.January, 1+int(inCycle), 0, 0, 0, 0, time.UTC).Date()
	return year + 4*int((days-inCycle)/daysPerCycle), month, day
}
