package journal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Every later pindown must read these versions as this package defines them.
// Version 2 adds groups, and values with more digits than a float64 holds.
const (
	formatName    = "pindown journal"
	latestVersion = 2
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Table   string `json:"table"`
}

func (h header) encode() []byte {
	line, _ := json.Marshal(h)
	return append(line, '\n')
}

// check compares a file's first line with the header that it should have.
// It returns the file's version.
func (h header) check(line []byte) (version int, err error) {
	var found header
	_ = json.Unmarshal(line, &found) // another version's fields may have other types
	switch {
	case found.Format != formatName || found.Version < 1:
		return 0, ErrFormat
	case found.Version > latestVersion:
		return 0, fmt.Errorf("%w: its format has version %d, and this one reads up to %d", ErrVersion, found.Version, latestVersion)
	case found.Table != h.Table:
		return 0, ErrOtherTable
	}
	return found.Version, nil
}

type record struct {
	Group  string           `json:"group,omitempty"`
	ID     string           `json:"id"`
	Round  int              `json:"round"`
	Values [][2]json.Number `json:"values"`
}

// checksumSuffix returns the text that ends a record, given its JSON without the closing
// brace: a last member with the CRC-32 of that JSON, and the brace.
func checksumSuffix(open []byte) []byte {
	return fmt.Appendf(nil, `,"crc":"%08x"}`, crc32.ChecksumIEEE(open))
}

func (t Table) encodeEntry(e Entry) []byte {
	r := record{Group: e.Group, ID: e.ID, Round: e.Round}
	for _, v := range e.Values {
		r.Values = append(r.Values, [2]json.Number{t.encodeValue(v.Low), t.encodeValue(v.High)})
	}
	object, _ := json.Marshal(r)
	open := object[:len(object)-1]
	return append(append(open, checksumSuffix(open)...), '\n')
}

func (t Table) encodeValue(x float64) json.Number {
	if t.isShifted() {
		return json.Number(t.Axis.Value(x).Positional())
	}
	number, _ := json.Marshal(x) // answers are finite
	return json.Number(number)
}

func (t Table) decodeEntry(line []byte) (e Entry, intact bool) {
	line = bytes.TrimRight(line, "\r\n")
	at := bytes.LastIndexByte(line, ',')
	var r record
	if at < 0 || !bytes.Equal(line[at:], checksumSuffix(line[:at])) || json.Unmarshal(line, &r) != nil {
		return e, false
	}
	e = Entry{Group: r.Group, ID: r.ID, Round: r.Round}
	for _, v := range r.Values {
		low, lowOK := t.decodeValue(v[0])
		high, highOK := t.decodeValue(v[1])
		if !lowOK || !highOK {
			return e, false
		}
		e.Values = append(e.Values, model.Range{Low: low, High: high})
	}
	return e, true
}

func (t Table) decodeValue(number json.Number) (x float64, ok bool) {
	if !t.isShifted() {
		x, err := number.Float64()
		return x, err == nil
	}
	value, ok := value.ParseDecimal(number.String())
	return t.Axis.Coordinate(value), ok
}
