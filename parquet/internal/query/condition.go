package query

import (
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Filter compares a column with a value.
type Filter struct{ Column, Operator, Value string }

func (f Filter) String() string { return fmt.Sprintf("%s %s %s", f.Column, f.Operator, f.Value) }

// operators says whether a cell that is less, equal or greater passes.
var operators = map[string][3]bool{
	"=":  {false, true, false},
	"!=": {true, false, true},
	"<":  {true, false, false},
	"<=": {true, true, false},
	">":  {false, false, true},
	">=": {false, true, true},
}

// condition is a filter on keys.
type condition struct {
	key    datatype.Key
	passes [3]bool // for a key that is less, equal and greater
}

// conditions all have to hold.
type conditions []condition

func newConditions(filters []Filter, t datatype.Type) (conditions, error) {
	var all conditions
	for _, f := range filters {
		passes, ok := operators[f.Operator]
		if !ok {
			return nil, layout.Invalid("the filter %q: the operator must be one of = != < <= > >=", f)
		}
		key, excess, err := t.Parse(f.Value)
		if err != nil {
			return nil, layout.Invalid("the filter %q: the column's type is %v, and %w", f, t, err)
		}
		// Where the key is only a neighbour of the value, a cell that equals it is less or greater.
		passes[1] = passes[1-excess]
		all = append(all, condition{key, passes})
	}
	return all, nil
}

func (cs conditions) pass(key datatype.Key) bool {
	for i := range cs {
		if !cs[i].passes[1+key.Compare(cs[i].key)] {
			return false
		}
	}
	return true
}

// reject marks the keys that fail, without a branch that depends on them.
func reject[K datatype.Ordered](cs conditions, keys []K, outcomes []int32) {
	outcomes = outcomes[:len(keys)]
	for _, c := range cs {
		var marks [len(c.passes)]int32
		for order, passes := range c.passes {
			if !passes {
				marks[order] = rejected
			}
		}
		pivot := datatype.As[K](c.key)
		for i, key := range keys {
			outcomes[i] |= marks[bit(key >= pivot)+bit(key > pivot)]
		}
	}
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// verdict says whether some rows of a block may pass, and whether some may fail.
type verdict struct{ mayPass, mayFail bool }

// judge goes by the statistics. If nullsFail is false, it judges only the values.
func (cs conditions) judge(s layout.Summary, rows int64, nullsFail bool) verdict {
	if len(cs) == 0 {
		return verdict{mayPass: true}
	}
	v := verdict{mayPass: s.Count != 0, mayFail: nullsFail && s.Count != rows}
	for _, c := range cs {
		outcomes := c.passes[:]
		if s.Bounded {
			outcomes = outcomes[1+s.Low.Compare(c.key) : 2+s.High.Compare(c.key)]
		}
		v.mayPass = v.mayPass && slices.Contains(outcomes, true)
		v.mayFail = v.mayFail || slices.Contains(outcomes, false)
	}
	return v
}
