package engine

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/dataset/node"
)

func (b *Block) isBranch() bool { return b.Children != nil && !b.Stream }

func (s *Survey) transferred() node.Traffic {
	if s.Tree.Transferred == nil {
		return s.Tree.Traffic
	}
	return s.Tree.Transferred()
}

// children opens some of the blocks side by side. It fails with a [contradiction] if
// those of one belie its summaries.
func (s *Survey) children(ctx context.Context, blocks []Block, branches []int, readers int) ([][]node.Node, error) {
	children := make([][]node.Node, len(branches))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for j, i := range branches {
		group.Go(func() error {
			for child, err := range blocks[i].Children(ctx) {
				if err != nil {
					return err
				}
				children[j] = append(children[j], child)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for j, i := range branches {
		if s.Reliance != Scanning && s.belie(children[j], &blocks[i]) {
			return nil, contradiction(blocks[i].File)
		}
	}
	return children, nil
}

// belie reports whether the children claim other counts than their branch, or wider
// bounds. Whatever they take on trust, they are nearer to the rows.
func (s *Survey) belie(children []node.Node, branch *Block) bool {
	for c, claim := range branch.summaries {
		count, complete := int64(0), true
		for _, child := range children {
			var own node.Summary
			if child.Summaries != nil {
				own = child.Summaries[c]
			}
			if claim.Bounded && own.Bounded && (own.Low.Compare(claim.Low) < 0 || own.High.Compare(claim.High) > 0) {
				return true
			}
			count, complete = count+own.Count, complete && own.Counted && s.Reliance.admits(own)
		}
		if claim.Counted && claim.Count != node.Unknown && complete && count != claim.Count {
			return true
		}
	}
	return false
}

// open puts the children of branches in their place.
func (r *run) open(ctx context.Context, branches []int) error {
	slices.Sort(branches)
	before := r.transferred()
	children, err := r.children(ctx, r.blocks, branches, r.memory.Readers)
	after := r.transferred()
	r.opening.Bytes += after.Bytes - before.Bytes
	r.opening.Requests += after.Requests - before.Requests
	if err != nil {
		return err
	}
	r.rounds++
	if len(r.blocks) == len(r.Blocks) {
		r.blocks = slices.Clone(r.blocks) // the survey's are shared
	}
	for j, i := range branches {
		r.blocks[i].Excluded, r.blocks[i].summaries = true, r.unknown
		for k := range children[j] {
			r.blocks = append(r.blocks, r.judge(&children[j][k], r.blocks[i].root, r.Reliance))
		}
	}
	return r.assignBlocks()
}

// checkRoots holds the values that were read below each root against its bounds.
func (s *series[K]) checkRoots() error {
	r := s.run
	for i := len(r.Blocks); i < len(s.observed) && r.Reliance != Scanning; i++ {
		if root := r.blocks[i].root; s.blocks[i].values > 0 && !s.bounds[root].Contains(s.observed[i]) {
			return contradiction(r.blocks[root].File)
		}
	}
	return nil
}

// Unfold opens the branches that every run would, since their counts are unknown, and
// returns the survey that has their children as roots. Plans are the better for it.
func (s *Survey) Unfold(ctx context.Context) (*Survey, error) {
	const ampleMemory = 1 << 30 // opening takes little, so it has as many readers as any run
	var branches []int
	for i := range s.Blocks {
		if b := &s.Blocks[i]; b.isBranch() && !b.Excluded && !s.isCounted(b) {
			branches = append(branches, i)
		}
	}
	if branches == nil {
		return s, nil
	}
	tree := *s.Tree
	children, err := s.children(ctx, s.Blocks, branches, planMemory(ampleMemory, tree.Remote).Readers)
	if c, isContradiction := errors.AsType[contradiction](err); isContradiction {
		tree.Notes = append(slices.Clip(tree.Notes), c.note())
		return NewSurvey(&tree, s.Program, Scanning).Unfold(ctx)
	}
	if err != nil {
		return nil, err
	}
	tree.Nodes, tree.Traffic = nil, s.transferred()
	for i, n := range s.Tree.Nodes {
		if j, isOpen := slices.BinarySearch(branches, i); isOpen {
			tree.Nodes = append(tree.Nodes, children[j]...)
		} else {
			tree.Nodes = append(tree.Nodes, n)
		}
	}
	return NewSurvey(&tree, s.Program, s.Reliance).Unfold(ctx)
}

func (s *Survey) isCounted(b *Block) bool {
	for term := range s.Program.Of {
		if !s.Values(b, term).Counted {
			return false
		}
	}
	return true
}
