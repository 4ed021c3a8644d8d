package table

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

// Prometheus's text format has lines such as `latency_bucket{job="api",le="0.1"} 240`.
var (
	prometheusStart  = regexp.MustCompile(`^\s*(# (HELP|TYPE) [\w:]+ |[\w:]+_bucket\{)`)
	prometheusName   = regexp.MustCompile(`^[\w:]+_bucket\b`)
	prometheusBucket = regexp.MustCompile(`^([\w:]+)_bucket\s*\{((?:\s*\w+\s*=\s*"(?:[^"\\]|\\.)*"\s*,?)*)\s*\}\s*([^\s,"]+)(?:\s|$)`)
	prometheusLabel  = regexp.MustCompile(`(\w+)\s*=\s*"((?:[^"\\]|\\.)*)"`)

	prometheusEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "\n")
)

// fromPrometheus converts the buckets of histograms to rows with the columns
// metric, le, count, and one for each other label. Other samples are left out.
func fromPrometheus(ctx context.Context, text string) (*grid, error) {
	header := []string{"metric", "le", "count"}
	const limitColumn, countColumn = 1, 2
	var body grid
	number := 0
	for line := range strings.Lines(text) {
		number++
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		line = strings.TrimSpace(line)
		if !prometheusName.MatchString(line) {
			continue
		}
		bucket := prometheusBucket.FindStringSubmatch(line)
		if bucket == nil {
			return nil, fmt.Errorf(`line %d: %s is not a bucket such as name_bucket{le="0.1"} 240`, number, phrase.Quote(line))
		}
		row := []string{bucket[1], "", bucket[3]}
		for _, label := range prometheusLabel.FindAllStringSubmatch(bucket[2], -1) {
			name := label[1]
			if name != "le" && slices.Contains(header[:countColumn+1], name) {
				name = "exported_" + name // as Prometheus renames a label that collides
			}
			if !slices.Contains(header, name) {
				header = append(header, name)
			}
			column := slices.Index(header, name)
			row = append(row, make([]string, max(0, column+1-len(row)))...)
			row[column] = prometheusEscapes.Replace(label[2])
		}
		if len(header) > delimited.MaxColumns || len(body.text) > maxDocument {
			return nil, fmt.Errorf("line %d: the labels exceed the limit of %d columns or 2 GiB", number, delimited.MaxColumns)
		}
		for column, cell := range row {
			if (column == limitColumn || column == countColumn) && !strings.ContainsAny(cell, ",\"\n") {
				body.addNumber(cell)
			} else {
				body.addText(cell)
			}
		}
		body.endRow(number)
	}
	if len(body.origins) == 0 {
		return nil, errors.New("this is Prometheus's text format, but it has no histogram")
	}
	return body.underHeader(header, "line"), nil
}
