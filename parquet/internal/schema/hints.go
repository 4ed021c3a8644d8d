package schema

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"time"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// hint is what a writer's own schema says of a column, beyond Parquet's types.
type hint struct {
	kind      arrowType
	scale     int    // a time counts 10^-scale seconds
	zone      string // of a timestamp
	unsigned  bool   // of an integer
	extension string
}

// readHints returns them by the columns' paths.
func readHints(footer *format.Footer) (map[string]hint, error) {
	if text, ok := footer.Metadata["ARROW:schema"]; ok {
		return readArrowSchema(text)
	}
	return readPandasSchema(footer.Metadata["pandas"]), nil
}

// readPandasSchema reads what fastparquet writes in place of Arrow's schema.
func readPandasSchema(text []byte) map[string]hint {
	var described struct {
		Columns []struct {
			Name     string `json:"field_name"`
			Type     string `json:"pandas_type"`
			Metadata struct{ Timezone string }
		}
	}
	if text == nil {
		return nil
	}
	_ = json.Unmarshal(text, &described) // it fills what it can, and other columns have other metadata
	hints := make(map[string]hint)
	for _, c := range described.Columns {
		switch {
		case c.Type == "datetimetz":
			hints[c.Name] = hint{kind: arrowTimestamp, scale: nanoDigits, zone: c.Metadata.Timezone}
		case strings.HasPrefix(c.Type, "timedelta"):
			hints[c.Name] = hint{kind: arrowDuration, scale: nanoDigits}
		}
	}
	return hints
}

// applyHint goes by Parquet's own annotation where there is one, since a program
// that rewrites a file may keep the hints that it found there.
func (f *Field) applyHint(h hint) {
	isInteger := f.Stored == "int32" || f.Stored == "int64"
	isBinary := f.Physical == spec.FixedLenByteArray && f.Encoding.Form == node.Bytes
	switch {
	case h.extension == "pandas.period" || h.extension == "arrow.opaque": // the numbers are codes
		f.Stored, f.Unusable = h.extension, "has the unsupported type "+h.extension
	case h.extension == "arrow.bool8" && f.Physical == spec.Int32:
		f.set("boolean", value.Boolean, node.Encoding{Form: node.Unsigned})
	case h.extension == "arrow.uuid" && isBinary && f.Size == 16:
		f.set("uuid", value.Text, node.Encoding{Form: node.UUID})
	case h.kind == arrowInt && isBinary && f.Size == 16 && h.unsigned:
		f.set("uint128", value.Number, node.Encoding{Form: node.Wide256})
		f.int128 = unsigned128
	case h.kind == arrowInt && isBinary && f.Size == 16:
		f.set("int128", value.Number, node.Encoding{Form: node.Wide128})
		f.int128 = signed128
	case h.kind == arrowFloat && isBinary && f.Size == 2:
		f.set("float16", value.Number, node.Encoding{Form: node.Float64})
	case h.kind == arrowDuration && isInteger:
		f.setUnit("duration", value.Duration, h.scale)
	case h.kind == arrowDuration && f.Type.Kind == value.TimeOfDay: // as fastparquet writes them
		f.setUnit("duration", value.Duration, f.Encoding.Scale)
	case h.kind == arrowTime && isInteger:
		f.setUnit("time", value.TimeOfDay, h.scale)
	case h.kind == arrowDate && f.Stored == "int64":
		f.setUnit("date", value.Date, milliDigits)
	case h.kind == arrowTimestamp && f.Stored == "int64":
		f.setUnit("timestamp", value.LocalTime, h.scale)
	case h.kind == arrowTimestamp && f.Physical == spec.Int96:
		f.Type.Kind = value.LocalTime
	}
	if h.zone != "" && (f.Type.Kind == value.Time || f.Type.Kind == value.LocalTime) {
		zone, err := loadZone(h.zone)
		if err != nil {
			f.Unusable = fmt.Sprintf("has the unknown time zone %s", phrase.Quote(h.zone))
			return
		}
		f.setZone(zone)
	}
}

// zones spares each of many files the reading of its zone's rules.
var zones sync.Map

// loadZone takes an IANA name, or an offset such as +05:30.
func loadZone(name string) (*time.Location, error) {
	if zone, ok := zones.Load(name); ok {
		return zone.(*time.Location), nil
	}
	for _, layout := range []string{"Z07:00", "Z0700", "Z07", "UTCZ07:00"} {
		if t, err := time.Parse(layout, name); err == nil {
			if _, offset := t.Zone(); offset != 0 {
				return time.FixedZone(name, offset), nil
			}
			return time.UTC, nil
		}
	}
	if strings.EqualFold(name, "UTC") || name == "Etc/UTC" {
		return time.UTC, nil
	}
	zone, err := time.LoadLocation(name)
	if err == nil {
		zones.Store(name, zone)
	}
	return zone, err
}
