package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
)

// Result is what a run has found so far.
type Result struct {
	Groups   []*Group // in the order of their keys; a report of progress has none if there are keys
	Resolved bool

	Read               []int // the roots, in the order of their first reading
	Cost               int64 // the bytes of the leaves
	Scanned, Scheduled int64 // the same for each reading: those that are done, and those of all rounds so far
	Traffic            node.Traffic
	Rounds             int
	Notes, Assumes     []string

	measures []measure
}

// Window is where a rank lies.
type Window struct {
	Rank      int64
	Low, High node.Key
}

// Answer is what is known of one term's values in a group.
type Answer struct {
	Values            int64 // unless Counted, each unread row that is known of is taken for one
	Counted, Resolved bool
	Windows           []Window
	Below             []Count // for each of the goal's cuts
}

// Count is the range of a number of values.
type Count struct{ Least, Most int64 }

// Answer returns that for a term in a group. It is empty if the run stopped just after
// the group turned up. It is safe for concurrent use.
func (r *Result) Answer(g *Group, term int) Answer {
	a := Answer{Resolved: true}
	for _, m := range r.measures {
		if m.progress().term == term {
			m.answer(g, &a)
		}
	}
	return a
}

// Values returns how many values a term has in all groups together.
func (r *Result) Values(term int) (values int64, counted bool) {
	i := slices.IndexFunc(r.measures, func(m measure) bool { return m.progress().term == term })
	return r.measures[i].progress().values()
}

// progressReports is how many a reading of all blocks gives, besides one for each round.
const progressReports = 50

func (r *run) report() {
	if r.Progress != nil {
		r.reportAt = r.scanned + r.reportStep
		r.Progress(r.result(len(r.Program.By) == 0))
	}
}

func (r *run) result(withGroups bool) *Result {
	traffic := r.scanner.Traffic()
	traffic.Bytes += r.Tree.Traffic.Bytes + r.opening.Bytes
	traffic.Requests += r.Tree.Traffic.Requests + r.opening.Requests
	result := &Result{
		Resolved: r.resolved(), Read: slices.Clip(r.order), Cost: r.cost, Scanned: r.scanned, Scheduled: r.scheduled, Rounds: r.rounds,
		Traffic:  traffic,
		Notes:    slices.Concat(r.Tree.Notes, r.notes),
		Assumes:  r.assumptions(r.blocks, func(i int) node.ColumnSet { return r.states[i].checked }),
		measures: r.measures,
	}
	if withGroups {
		result.Groups = slices.DeleteFunc(slices.Clone(r.allGroups()), func(g *Group) bool { return !g.listed })
	}
	if r.rereadings > 0 {
		result.Notes = append(result.Notes, "some blocks were read more than once, to stay within the memory limit")
	}
	if len(r.Program.By) > 0 && slices.ContainsFunc(r.measures, func(m measure) bool { return m.progress().mixed.unread > 0 }) {
		result.Notes = append(result.Notes, "the unread blocks may hold more groups")
	}
	return result
}

// adviseTrust notes how much of what was read the summaries with a doubt would have spared, if that is much.
func (r *run) adviseTrust() {
	const much = 0.25
	if r.Reliance != Sound || r.disproved {
		return
	}
	var spared int64
	for i := range r.blocks {
		b := &r.blocks[i]
		if b.hasDoubt() && r.paid[b.place()] && !r.wouldRead(r.judge(b.Node, b.root, Trusting)) {
			spared += b.Cost
		}
	}
	if share := float64(spared) / float64(r.cost); share >= much {
		r.notes = append(r.notes, fmt.Sprintf("the files' statistics cannot be relied on, and were not used; "+
			"if they are true, --trust-statistics skips up to %.0f%% of the bytes that were read", math.Floor(100*share)))
	}
}

// wouldRead reports whether the answer, now that it is known, depends on a block.
func (r *run) wouldRead(b Block) bool {
	if b.Excluded {
		return false
	}
	_, group, err := r.numberKeys(&b)
	return err != nil || slices.ContainsFunc(r.measures, func(m measure) bool {
		values := r.Values(&b, m.progress().term)
		return !values.Counted || (values.Count > 0 && (!values.Bounded || m.dependsOn(group, values.Low, values.High)))
	})
}

func (b *Block) place() place { return place{b.root, b.File, b.Offset} }
