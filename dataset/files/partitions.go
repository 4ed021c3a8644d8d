package files

import (
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

// partitions returns the key=value folders in the file's name. Of two with one key, the inner counts.
func (f File) partitions() map[string]string {
	folders := strings.Split(filepath.ToSlash(f.Name), "/")
	isURL := strings.EqualFold(folders[0], "http:") || strings.EqualFold(folders[0], "https:")
	partitions := make(map[string]string)
	for _, folder := range folders[:len(folders)-1] {
		if isURL {
			folder = unescape(folder)
		}
		if key, text, ok := strings.Cut(folder, "="); ok && key != "" {
			partitions[unescape(key)] = unescape(text)
		}
	}
	return partitions
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// Partition is a column whose value is in the name of each file, as in day=2026-01-01/.
type Partition struct {
	node.Column

	// Texts has the value for each file, as its folder spells it. It is empty for a
	// null, and for a file that is in no such folder.
	Texts []string

	keys map[string]node.Key // of the texts that are not null
}

// Summary returns the partition's value in so many rows of a file.
func (p *Partition) Summary(file int, rows int64) node.Summary {
	if key, ok := p.keys[p.Texts[file]]; ok {
		return node.Constant(key, rows)
	}
	return node.AllNull
}

// Partitions returns those of the files, in the order of their keys. Keys that differ
// only in letter case are one. A partition's type is as [value.Infer] says.
func Partitions(files []File) []Partition {
	byKey := make(map[string]*Partition)
	for i, file := range files {
		texts := file.partitions()
		for _, key := range slices.Sorted(maps.Keys(texts)) {
			folded := strings.ToLower(key)
			if byKey[folded] == nil {
				byKey[folded] = &Partition{Column: node.Column{Name: key, Stored: "partition"}, Texts: make([]string, len(files))}
			}
			// Hive and Spark name a null in the first way, and DuckDB in the second.
			if text := texts[key]; text != "__HIVE_DEFAULT_PARTITION__" && text != "NULL" {
				byKey[folded].Texts[i] = text
			}
		}
	}
	var partitions []Partition
	for _, folded := range slices.Sorted(maps.Keys(byKey)) {
		byKey[folded].chooseType()
		partitions = append(partitions, *byKey[folded])
	}
	return partitions
}

// chooseType takes the narrowest keys that hold every value exactly.
func (p *Partition) chooseType() {
	texts := slices.Compact(slices.Sorted(slices.Values(p.Texts)))
	p.Type = value.Infer(texts)
	var scale int
	for _, text := range texts {
		if v, err := p.Type.Cell(text); err == nil {
			_, exponent, _ := v.Decimal()
			scale = max(scale, -exponent)
		}
	}
	encodings := []node.Encoding{{Form: node.Signed, Scale: scale}, {Form: node.Float64}, {Form: node.Wide256, Scale: scale}}
	if p.Type.Kind == value.Boolean {
		encodings = []node.Encoding{{Form: node.Unsigned}}
	}
	if p.Type.Kind != value.Text && slices.ContainsFunc(encodings, func(e node.Encoding) bool { return p.encode(texts, e) }) {
		return
	}
	p.Type = value.Type{Kind: value.Text}
	p.encode(texts, node.Encoding{Form: node.Bytes})
}

// encode gives each text its key, and reports whether the encoding has them all.
func (p *Partition) encode(texts []string, encoding node.Encoding) bool {
	spellings := make(map[node.Key]string)
	p.Encoding, p.keys = encoding, make(map[string]node.Key)
	p.Spelling = func(key node.Key) string { return spellings[key] }
	for _, text := range texts {
		v, err := p.Type.Cell(text)
		if err != nil {
			return false
		}
		if v.IsNull() {
			continue
		}
		key, exact := p.Key(v)
		if !exact {
			return false
		}
		p.keys[text] = key
		if p.Type.Kind != value.Text && p.Type.Kind != value.Boolean {
			spellings[key] = text
		}
	}
	return true
}
