package journal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Every later pindown must read this version and the earlier ones as this package
// defines them. Version 2 added groups, and values with more digits than a float64
// holds. Version 3 added the source, the filter, times, and groups with several keys.
const (
	formatName = "pindown journal"
	version    = 3
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Table   string `json:"table"`
	Source  string `json:"source,omitempty"`
	Filter  string `json:"filter,omitempty"`
	Rounded bool   `json:"rounded,omitempty"` // some values were written as float64s, in version 1
}

func (h header) encode() []byte {
	line, _ := json.Marshal(h)
	return append(line, '\n')
}

func decodeHeader(line []byte) (h header, err error) {
	_ = json.Unmarshal(line, &h) // another version's fields may have other types
	switch {
	case h.Format != formatName || h.Version < 1:
		return h, ErrFormat
	case h.Version > version:
		return h, fmt.Errorf("%w: its format has version %d, and this one reads up to %d", ErrVersion, h.Version, version)
	}
	return h, nil
}

// record is one answer, with its numbers as they are written.
type record struct {
	Group  json.RawMessage  `json:"group,omitempty"` // a list of keys; in version 2, a name
	ID     string           `json:"id"`
	Round  int              `json:"round"`
	Time   time.Time        `json:"time,omitzero"`
	Values [][2]json.Number `json:"values"`
}

// checksumSuffix returns the text that ends a record, given its JSON without the closing
// brace: a last member with the CRC-32 of that JSON, and the brace.
func checksumSuffix(open []byte) []byte {
	return fmt.Appendf(nil, `,"crc":"%08x"}`, crc32.ChecksumIEEE(open))
}

func (r record) encode() []byte {
	object, _ := json.Marshal(r)
	open := object[:len(object)-1]
	return append(append(open, checksumSuffix(open)...), '\n')
}

func decodeRecord(line []byte) (r record, intact bool) {
	line = bytes.TrimRight(line, "\r\n")
	at := bytes.LastIndexByte(line, ',')
	intact = at >= 0 && bytes.Equal(line[at:], checksumSuffix(line[:at])) && json.Unmarshal(line, &r) == nil
	return r, intact
}

func (j *Journal) newRecord(label, id string, a pindown.Answer) record {
	r := record{Group: json.RawMessage(label), ID: id, Round: a.Round, Time: j.run.Now().UTC().Truncate(time.Millisecond)}
	for _, v := range a.Values {
		r.Values = append(r.Values, [2]json.Number{j.run.encodeValue(v.Low), j.run.encodeValue(v.High)})
	}
	return r
}

func (r *Run) encodeValue(x float64) json.Number {
	if r.isShifted() {
		return json.Number(r.Axis.Value(x).Positional())
	}
	number, _ := json.Marshal(x) // answers are finite
	return json.Number(number)
}

func (r *Run) decodeValues(numbers [][2]json.Number) []model.Range {
	values := make([]model.Range, len(numbers))
	for i, ends := range numbers {
		values[i] = model.Range{Low: r.decodeValue(ends[0]), High: r.decodeValue(ends[1])}
	}
	return values
}

// decodeValue gives NaN, which no run accepts, for a number out of range.
func (r *Run) decodeValue(number json.Number) float64 {
	exact, ok := value.ParseDecimal(number.String())
	switch {
	case !ok:
		return math.NaN()
	case r.isShifted():
		return r.Axis.Coordinate(exact)
	}
	return exact.Float64()
}
