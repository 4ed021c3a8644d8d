package format

import (
	"errors"

	spec "github.com/parquet-go/parquet-go/format"
)

// PageLocation is an entry of the offset index.
type PageLocation struct {
	Range    // with the page's header
	FirstRow int64
}

// ParseOffsetIndex decodes the places of a chunk's data pages.
func ParseOffsetIndex(data []byte) (pages []PageLocation, err error) {
	t := newThrift(data)
	for id := range t.fields() {
		if id == 1 {
			pages = list(t, readPageLocation)
		}
	}
	return pages, t.err
}

func readPageLocation(t *thrift) (page PageLocation) {
	for id := range t.fields() {
		switch id {
		case 1:
			page.Offset = t.int()
		case 2:
			page.Size = t.int()
		case 3:
			page.FirstRow = t.int()
		}
	}
	return page
}

// ColumnIndex has the statistics of a chunk's data pages.
type ColumnIndex struct {
	NullPages   []bool
	mins, maxes [][]byte
	nulls, nans []int64
}

// ParseColumnIndex decodes the index of a chunk of so many pages. The result refers to data.
func ParseColumnIndex(data []byte, pages int) (*ColumnIndex, error) {
	t := newThrift(data)
	index := new(ColumnIndex)
	for id := range t.fields() {
		switch id {
		case 1:
			index.NullPages = list(t, (*thrift).bool)
		case 2:
			index.mins = list(t, (*thrift).bytes)
		case 3:
			index.maxes = list(t, (*thrift).bytes)
		case 5:
			index.nulls = list(t, (*thrift).int)
		case 8:
			index.nans = list(t, (*thrift).int)
		}
	}
	if len(index.NullPages) != pages || len(index.mins) != pages || len(index.maxes) != pages {
		t.fail(errors.New("it does not have one entry for each page"))
	}
	return index, t.err
}

// Page returns the statistics of page i.
func (c *ColumnIndex) Page(i int) Statistics {
	s := Statistics{Nulls: Absent, NaNs: Absent}
	if !c.NullPages[i] {
		s.Min, s.Max = c.mins[i], c.maxes[i]
	}
	if len(c.nulls) == len(c.NullPages) {
		s.Nulls = c.nulls[i]
	}
	if len(c.nans) == len(c.NullPages) {
		s.NaNs = c.nans[i]
	}
	return s
}

// PageHeader precedes each page.
type PageHeader struct {
	Type                   spec.PageType
	Size, UncompressedSize int64 // of what follows the header
	HasChecksum            bool
	Checksum               uint32

	Values   int64 // nulls included
	Encoding spec.Encoding

	LevelEncoding spec.Encoding // of a version 1 page

	// A version 2 page starts with its levels, which are never compressed.
	RepetitionBytes, DefinitionBytes int64
	Uncompressed                     bool
}

// ParsePageHeader decodes the header at the start of data, and returns its length.
func ParsePageHeader(data []byte) (h PageHeader, length int, err error) {
	t := newThrift(data)
	h.Type = Absent
	for id := range t.fields() {
		switch id {
		case 1:
			h.Type = spec.PageType(t.int())
		case 2:
			h.UncompressedSize = t.int()
		case 3:
			h.Size = t.int()
		case 4:
			h.HasChecksum, h.Checksum = true, uint32(t.int())
		case 5, 7:
			h.readVersion1(t, id == 5)
		case 8:
			h.readVersion2(t)
		}
	}
	return h, t.pos, t.err
}

// readVersion1 reads the header of a data page or a dictionary, which start alike.
func (h *PageHeader) readVersion1(t *thrift, hasLevels bool) {
	for id := range t.fields() {
		switch {
		case id == 1:
			h.Values = t.int()
		case id == 2:
			h.Encoding = spec.Encoding(t.int())
		case id == 3 && hasLevels:
			h.LevelEncoding = spec.Encoding(t.int())
		}
	}
}

func (h *PageHeader) readVersion2(t *thrift) {
	for id := range t.fields() {
		switch id {
		case 1:
			h.Values = t.int()
		case 4:
			h.Encoding = spec.Encoding(t.int())
		case 5:
			h.DefinitionBytes = t.int()
		case 6:
			h.RepetitionBytes = t.int()
		case 7:
			h.Uncompressed = !t.bool()
		}
	}
}
