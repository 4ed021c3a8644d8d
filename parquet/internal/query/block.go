package query

import (
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Block is a block of the column, with what the statistics say of its selected values.
type Block struct {
	rowGroup *rowGroup
	index    int // in its chunk

	Count    int64 // or layout.UnknownCount
	Excluded bool  // it has no selected value
	Bounded  bool

	mixedGroups  bool   // its rows may be in several groups
	testsOwn     bool   // some of its values may fail the filters on the column itself
	assumesNoNaN bool   // of its own values
	othersAssume bool   // the same, of another column that is not read for it
	reads        uint64 // the other columns that have to be read with it
	label        *Label // unless mixedGroups
}

// Chunk returns the chunk that the block is in.
func (b *Block) Chunk() *layout.Chunk { return b.rowGroup.chunks[0] }

// Stored returns the block's place and bounds.
func (b *Block) Stored() *layout.Block { return &b.Chunk().Blocks[b.index] }

// classify returns the column's blocks. With no trust, all of them have to be read.
func (d *Dataset) classify(trust bool) []Block {
	var count int
	for _, group := range d.rowGroups {
		count += len(group.chunks[0].Blocks)
	}
	blocks := make([]Block, 0, count)
	for _, group := range d.rowGroups {
		for i := range group.chunks[0].Blocks {
			b := Block{rowGroup: group, index: i, label: &group.label}
			d.classifyBlock(&b, trust)
			blocks = append(blocks, b)
		}
	}
	return blocks
}

func summaryOf(b *layout.Block, trust bool) layout.Summary {
	if trust {
		return b.Summary
	}
	return layout.Unknown
}

func (d *Dataset) classifyBlock(b *Block, trust bool) {
	stored := b.Stored()
	summary := summaryOf(stored, trust)
	own := d.own.judge(summary, stored.Rows, false)
	b.Count, b.Bounded, b.assumesNoNaN = summary.Count, summary.Bounded, summary.AssumesNoNaN
	b.Excluded, b.testsOwn = summary.Count == 0 || !own.mayPass, own.mayFail

	for c, o := range d.others {
		chunk := b.rowGroup.chunks[1+c]
		first, end := chunk.Overlapping(stored)
		var all verdict
		var label *Label
		var assumes bool
		for i := first; i < end; i++ {
			s, rows := summaryOf(&chunk.Blocks[i], trust), chunk.Blocks[i].Rows
			v := o.conditions.judge(s, rows, true)
			all = verdict{all.mayPass || v.mayPass, all.mayFail || v.mayFail}
			assumes = assumes || s.AssumesNoNaN
			if o.groups {
				only := onlyLabel(s, rows)
				b.mixedGroups = b.mixedGroups || only == nil || (label != nil && *label != *only)
				label = only
			}
		}
		if o.groups {
			b.label = label
		}
		switch {
		case !all.mayPass:
			b.Excluded, b.assumesNoNaN = true, false
			b.othersAssume = assumes
			return
		case all.mayFail || (o.groups && b.mixedGroups):
			b.reads |= 1 << c
		default:
			b.othersAssume = b.othersAssume || assumes
		}
	}
	if b.reads != 0 || b.testsOwn {
		b.Count = layout.UnknownCount
	}
}

// onlyLabel returns the label of all of a block's rows, if the statistics show that there is one.
func onlyLabel(s layout.Summary, rows int64) *Label {
	switch {
	case s.Count == 0:
		return &Label{Null: true}
	case s.Count == rows && s.Bounded && s.Low == s.High:
		return &Label{Key: s.Low}
	}
	return nil
}

// reviewStatistics notes what was distrusted, and withdraws the assumption of no
// NaN from a column whose metadata shows a sign of one.
func (d *Dataset) reviewStatistics() {
	if d.Scan {
		return
	}
	for c, name := range d.columnNames() {
		var chunks, distrusted []*layout.Chunk
		for _, group := range d.rowGroups {
			chunks = append(chunks, group.chunks[c])
			if group.chunks[c].Distrusted != "" {
				distrusted = append(distrusted, group.chunks[c])
			}
		}
		if len(distrusted) > 0 {
			first := distrusted[0]
			d.Notes = append(d.Notes, fmt.Sprintf("some statistics of column %q were not trusted, in %d of %d row groups; in %s, %s",
				name, len(distrusted), len(chunks), first.File.Name, first.Distrusted))
		}
		if sign := signOfNaN(chunks); sign != nil && withdrawAssumption(chunks) {
			d.Notes = append(d.Notes, fmt.Sprintf("the metadata of %s suggests that column %q has NaNs, which its statistics hide, so they were not used",
				sign.File.Name, name))
		}
	}
}

// signOfNaN returns a chunk that hints at a NaN. One hint is that it lacks the
// column index that its writer gave to other chunks.
func signOfNaN(chunks []*layout.Chunk) *layout.Chunk {
	indexing := make(map[string]bool)
	for _, chunk := range chunks {
		indexing[chunk.Writer] = indexing[chunk.Writer] || chunk.ColumnIndex
	}
	i := slices.IndexFunc(chunks, func(c *layout.Chunk) bool {
		mayHideNaN := c.Type.Kind == datatype.Float && !c.CountsNaNs && c.Blocks[0].Count != 0
		return c.SignOfNaN || (mayHideNaN && indexing[c.Writer] && !c.ColumnIndex)
	})
	if i < 0 {
		return nil
	}
	return chunks[i]
}

func withdrawAssumption(chunks []*layout.Chunk) (withdrawn bool) {
	for _, chunk := range chunks {
		for i := range chunk.Blocks {
			if chunk.Blocks[i].AssumesNoNaN {
				chunk.Blocks[i].Summary = layout.Unknown
				withdrawn = true
			}
		}
	}
	return withdrawn
}

// assumptions returns what is trusted of the blocks that have not been read.
func (d *Dataset) assumptions(blocks []Block, read func(i int) bool) (own, others bool) {
	for i := range blocks {
		own = own || (blocks[i].assumesNoNaN && !read(i))
		others = others || blocks[i].othersAssume
	}
	return own, others
}

func (d *Dataset) describeAssumptions(own, others bool) []string {
	var texts []string
	if own {
		texts = append(texts, fmt.Sprintf("no unread block of column %q holds a NaN, which its statistics would hide", d.Column))
	}
	if others {
		texts = append(texts, "no unread block of a floating-point column that filters or groups holds a NaN, which its statistics would hide")
	}
	return texts
}

// Assumptions returns what the blocks' counts and bounds take on trust.
func (d *Dataset) Assumptions() []string {
	return d.describeAssumptions(d.assumptions(d.Blocks, func(int) bool { return false }))
}
