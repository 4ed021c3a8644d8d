package storage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// The doubts that a summary can have, before [Review] names its column and its writer.
var (
	nanDoubt    = "no unread block of column {column} holds a NaN, which its statistics would hide"
	writerDoubt = "the statistics of column {column} from {writer} are true"
	bothDoubts  = writerDoubt + ", and hide no NaN"
)

// wording gives the summaries of a column that have the same doubt the same text.
type wording struct {
	column string
	texts  map[[2]string]*string
}

func (w wording) of(doubt *string, createdBy string) *string {
	if doubt == &nanDoubt {
		createdBy = ""
	}
	key := [2]string{*doubt, createdBy}
	if w.texts[key] == nil {
		writer := "an unnamed writer"
		if createdBy != "" {
			writer = fmt.Sprintf("%.80q", createdBy)
		}
		w.texts[key] = new(strings.NewReplacer("{column}", phrase.Quote(w.column), "{writer}", writer).Replace(*doubt))
	}
	return w.texts[key]
}

// Review takes the chunks of one column in all files, words their doubts, and returns
// notes on the statistics that were set aside. If the metadata of any shows a sign of
// a NaN, it withdraws every summary that could hide one.
func Review(column string, chunks []*Chunk) (notes []string) {
	distrusted := slices.DeleteFunc(slices.Clone(chunks), func(c *Chunk) bool { return c.Distrusted == "" })
	if len(distrusted) > 0 {
		notes = append(notes, fmt.Sprintf("some statistics of column %s were not trusted, in %d of %d row groups; in %s, %s",
			phrase.Quote(column), len(distrusted), len(chunks), distrusted[0].File.Name, distrusted[0].Distrusted))
	}
	sign := signOfNaN(chunks)
	var assumed, withdrawn bool
	words := wording{column, make(map[[2]string]*string)}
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
				s.Doubt = words.of(s.Doubt, chunk.writer)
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
