package online

import (
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// State is how far the query of an item has come.
type State uint8

// The states, in the order that an item passes through them.
const (
	Unasked State = iota
	Asked
	Answered
	Failed // in place of Answered
)

// Ledger keeps track of what has been asked and spent, in exact decimals.
type Ledger struct {
	items   []model.Item
	states  []State
	spent   decimal.Sum
	left    decimal.Sum // of the budget, once all that has been asked is paid
	limited bool
	short   bool
}

// NewLedger returns an empty ledger. The budget may be infinite.
func NewLedger(items []model.Item, budget float64) *Ledger {
	l := &Ledger{items: items, states: make([]State, len(items)), limited: !math.IsInf(budget, 1)}
	if l.limited {
		l.left.Add(budget, 1)
	}
	return l
}

// State returns the state of an item.
func (l *Ledger) State(item int) State { return l.states[item] }

// Spent returns the cost of the items that have been answered.
func (l *Ledger) Spent() float64 { return l.spent.Float() }

// remaining returns what remains of the budget, rounded down.
func (l *Ledger) remaining() float64 {
	if !l.limited {
		return math.Inf(1)
	}
	return max(0, decimal.Below(l.left.Rat()))
}

// Short reports whether the budget has ruled out a query that was wanted.
func (l *Ledger) Short() bool { return l.short }

// tryBook books an item if it is unasked and the budget covers it.
func (l *Ledger) tryBook(item int) bool {
	if l.states[item] != Unasked {
		return false
	}
	l.book(item)
	if l.limited && l.left.Sign() < 0 {
		l.left.Add(l.items[item].Cost, 1)
		l.states[item], l.short = Unasked, true
		return false
	}
	return true
}

// book sets the cost of an unasked item aside.
func (l *Ledger) book(item int) {
	l.states[item] = Asked
	if l.limited {
		l.left.Add(l.items[item].Cost, -1)
	}
}

// Pay enters an answer, whether or not it was asked for.
func (l *Ledger) Pay(item int) {
	if l.states[item] != Asked {
		l.book(item)
	}
	l.states[item] = Answered
	l.spent.Add(l.items[item].Cost, 1)
}

// Fail takes an item out of the run, and frees what was set aside for it.
func (l *Ledger) Fail(item int) {
	if l.states[item] == Asked && l.limited {
		l.left.Add(l.items[item].Cost, 1)
	}
	l.states[item] = Failed
}

// Charge enters a cost that belongs to no answer.
func (l *Ledger) Charge(cost float64) {
	l.spent.Add(cost, 1)
	if l.limited {
		l.left.Add(cost, -1)
	}
}
