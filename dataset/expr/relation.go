package expr

// Relation is a comparison, as the set of outcomes that pass it: less, equal, greater.
type Relation uint8

// The relations.
const (
	Below Relation = 1 << iota
	Equal
	Above

	AtMost   = Below | Equal
	AtLeast  = Above | Equal
	NotEqual = Below | Above

	anyRelation = Below | Equal | Above
)

var relations = map[string]Relation{
	"=": Equal, "==": Equal, "!=": NotEqual, "<>": NotEqual,
	"<": Below, "<=": AtMost, ">": Above, ">=": AtLeast,
}

// ParseRelation reads =, !=, <, <=, > or >=, and also == and <>. For any other text
// it returns 0, which cannot be bound.
func ParseRelation(symbol string) Relation { return relations[symbol] }

// String returns the relation's symbol, which is also its SQL.
func (r Relation) String() string {
	return [...]string{"?", "<", "=", "<=", ">", "!=", ">=", "?"}[r&anyRelation]
}

// Holds reports whether the relation holds, given the sign of left − right.
func (r Relation) Holds(order int) bool { return r&(1<<(order+1)) != 0 }

func (r Relation) isOrder() bool { return r != Equal && r != NotEqual }

// mirrored returns the relation with its sides swapped.
func (r Relation) mirrored() Relation {
	if r.isOrder() {
		return r ^ NotEqual
	}
	return r
}
