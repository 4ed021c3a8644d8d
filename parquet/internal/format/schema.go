package format

import (
	"errors"

	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"
)

// SchemaElement is a node of the schema: a struct, or a leaf with values.
type SchemaElement struct {
	Name       string
	Physical   spec.Type
	Length     int64 // of a fixed-length byte array
	Repetition spec.FieldRepetitionType
	Children   int64
	FieldID    int64                    // a table format's number for the column, or 0
	Converted  deprecated.ConvertedType // the older annotation, or Absent
	Logical    Logical                  // the newer one, or 0

	Scale, Precision int64 // of a decimal
	Unit             int64 // of a time: 1, 2 and 3 are milli-, micro- and nanoseconds
	UTC              bool
	Bits             int64 // of an integer
	Signed           bool
}

// Logical is a member of the LogicalType union.
type Logical int64

// The logical types of flat columns.
const (
	String    Logical = 1
	Enum      Logical = 4
	Decimal   Logical = 5
	Date      Logical = 6
	Time      Logical = 7
	Timestamp Logical = 8
	Integer   Logical = 10
	Null      Logical = 11
	JSON      Logical = 12
	UUID      Logical = 14
	Float16   Logical = 15
)

func readSchemaElement(t *thrift) SchemaElement {
	e := SchemaElement{Physical: Absent, Converted: Absent}
	for id := range t.fields() {
		switch id {
		case 1:
			e.Physical = spec.Type(t.int())
		case 2:
			e.Length = t.int()
		case 3:
			e.Repetition = spec.FieldRepetitionType(t.int())
		case 4:
			e.Name = string(t.bytes())
		case 5:
			e.Children = t.int()
		case 6:
			e.Converted = deprecated.ConvertedType(t.int())
		case 7:
			e.Scale = t.int()
		case 8:
			e.Precision = t.int()
		case 9:
			e.FieldID = t.int()
		case 10:
			for member := range t.fields() {
				e.Logical = Logical(member)
				e.readParameters(t)
			}
		}
	}
	return e
}

func (e *SchemaElement) readParameters(t *thrift) {
	temporal := e.Logical == Time || e.Logical == Timestamp
	for id := range t.fields() {
		switch {
		case e.Logical == Decimal && id == 1:
			e.Scale = t.int()
		case e.Logical == Decimal && id == 2:
			e.Precision = t.int()
		case temporal && id == 1:
			e.UTC = t.bool()
		case temporal && id == 2:
			e.Unit = t.member()
		case e.Logical == Integer && id == 1:
			e.Bits = t.int()
		case e.Logical == Integer && id == 2:
			e.Signed = t.bool()
		}
	}
}

// Leaf is a column.
type Leaf struct {
	*SchemaElement
	Path     string // the names from the root down, joined by dots
	MaxLevel int    // the definition level of a value that is not null
	Repeated bool   // it is in a list or a map
	Parent   *Leaf  // the struct, list or map that it is in, if any
}

const (
	maxSchemaDepth = 255      // keeps a definition level within a byte
	maxPathBytes   = 64 << 20 // of all paths, in which a struct's name is repeated for each field
)

// Leaves returns the columns, in the order of their chunks.
func (f *Footer) Leaves() ([]Leaf, error) {
	errShape := errors.New("the schema is not a tree, or an absurdly large one")
	if len(f.Schema) == 0 {
		return nil, errShape
	}
	var leaves []Leaf
	next, pathBytes := 1, 0
	var visit func(parent *Leaf, prefix string, depth int) bool
	visit = func(parent *Leaf, prefix string, depth int) bool {
		for range parent.Children {
			if next == len(f.Schema) || depth > maxSchemaDepth || pathBytes > maxPathBytes {
				return false
			}
			node := *parent
			if depth > 1 {
				node.Parent = parent
			}
			node.SchemaElement = &f.Schema[next]
			next++
			node.Path = prefix + node.Name
			pathBytes += len(node.Path)
			node.Repeated = node.Repeated || node.Repetition == spec.Repeated
			if node.Repetition != spec.Required {
				node.MaxLevel++
			}
			if node.Children == 0 && node.Physical != Absent {
				leaves = append(leaves, node)
			} else if !visit(&node, node.Path+".", depth+1) {
				return false
			}
		}
		return true
	}
	if !visit(&Leaf{SchemaElement: &f.Schema[0]}, "", 1) || next != len(f.Schema) {
		return nil, errShape
	}
	return leaves, nil
}
