package query

import (
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// hiveNull is the folder value that stands for a null.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// partitionsOf returns the key=value folders in a file's name.
func partitionsOf(name string) map[string]string {
	folders := strings.Split(filepath.ToSlash(name), "/")
	partitions := make(map[string]string)
	for _, folder := range folders[:len(folders)-1] {
		if key, value, ok := strings.Cut(folder, "="); ok && key != "" {
			partitions[unescape(key)] = unescape(value)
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

// partition is a column whose value is in the name of each file.
type partition struct {
	dataType datatype.Type
	texts    []string // by file
}

// findPartition returns nil unless every file is in a folder of that key. The
// type is the first of integer, double, time and text that all values have.
func findPartition(files []*layout.File, key string) *partition {
	p := &partition{dataType: datatype.TextType}
	for _, file := range files {
		text, ok := partitionsOf(file.Name)[key]
		if !ok {
			return nil
		}
		p.texts = append(p.texts, text)
	}
	for _, t := range []datatype.Type{datatype.Int64Type, datatype.DoubleType, datatype.TimestampType} {
		fails := func(text string) bool {
			_, _, err := t.Parse(text)
			if t == datatype.Int64Type {
				_, err = strconv.ParseInt(text, 10, 64)
			}
			return err != nil && text != hiveNull
		}
		if !slices.ContainsFunc(p.texts, fails) {
			p.dataType = t
			break
		}
	}
	return p
}

// label returns a file's value. It keeps the folder's spelling, so 007 stays 007.
func (p *partition) label(file int) Label {
	if p.texts[file] == hiveNull {
		return Label{Null: true}
	}
	key, _, _ := p.dataType.Parse(p.texts[file])
	return Label{Key: key, Text: p.texts[file]}
}
