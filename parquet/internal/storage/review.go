package storage

import (
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// Review takes the chunks of one column in all files, and returns notes on the
// statistics that were set aside. If the metadata of any shows a sign of a NaN, it
// withdraws every summary that could hide one.
func Review(column string, chunks []*Chunk) (notes []string) {
	distrusted := slices.DeleteFunc(slices.Clone(chunks), func(c *Chunk) bool { return c.Distrusted == "" })
	if len(distrusted) > 0 {
		notes = append(notes, fmt.Sprintf("some statistics of column %s were not trusted, in %d of %d row groups; in %s, %s",
			phrase.Quote(column), len(distrusted), len(chunks), distrusted[0].File.Name, distrusted[0].Distrusted))
	}
	sign := signOfNaN(chunks)
	var assumed, withdrawn bool
	shared := make(map[string]*string)
	for _, chunk := range chunks {
		for i := range chunk.Blocks {
			s := &chunk.Blocks[i].Summary
			mayHideNaN := chunk.hidesNaNs && s.Bounded
			switch {
			case s.Doubt == nil:
			case mayHideNaN && sign != nil:
				*s, withdrawn = node.Summary{}, true
			default:
				assumed = assumed || mayHideNaN
				if shared[*s.Doubt] == nil {
					shared[*s.Doubt] = s.Doubt
				}
				s.Doubt = shared[*s.Doubt]
			}
		}
	}
	for _, chunk := range chunks {
		chunk.assumed = assumed
	}
	if withdrawn {
		notes = append(notes, fmt.Sprintf("the metadata of %s suggests that column %s has NaNs, which its statistics hide, so they were not used",
			sign.File.Name, phrase.Quote(column)))
	}
	return notes
}

// signOfNaN returns a chunk that hints at a NaN. One hint is that it lacks the
// column index that its writer gave to other chunks.
func signOfNaN(chunks []*Chunk) *Chunk {
	indexing := make(map[string]bool)
	for _, chunk := range chunks {
		indexing[chunk.writer] = indexing[chunk.writer] || chunk.columnIndex
	}
	i := slices.IndexFunc(chunks, func(c *Chunk) bool {
		return c.signOfNaN || (c.hidesNaNs && indexing[c.writer] && !c.columnIndex && !c.Empty())
	})
	if i < 0 {
		return nil
	}
	return chunks[i]
}
