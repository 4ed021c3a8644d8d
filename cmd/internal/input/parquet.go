package input

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// selection answers a dataset.Query through parquet.Column.
type selection struct {
	column *parquet.Column
	info   info
}

type info struct {
	Columns []columnInfo
	By      []string
	Files   int
	Cost    int64
	Assumes []string
}

type columnInfo struct {
	Name, Stored string
	Type         value.Type
}

type block struct {
	parquet.Block
	Range     value.Range
	Low, High value.Value
}

func (b block) ID() string { return fmt.Sprintf("%s@%d", b.File, b.Offset) }

// Conditions splits a filter into comparisons.
func Conditions(query dataset.Query) (list []string) {
	if query.Where.IsZero() {
		return nil
	}
	return strings.Split(strings.TrimSuffix(strings.TrimPrefix(query.Where.String(), "("), ")"), ") and (")
}

func open(ctx context.Context, found []files.File, query dataset.Query) (*selection, error) {
	if len(query.Of) > 1 || len(query.By) > 1 || query.CDF != nil {
		return nil, errors.New("several columns, several keys and --cdf are not supported yet")
	}
	conditions, err := filter.ParseAll(Conditions(query))
	if err != nil {
		return nil, err
	}
	var options []parquet.Option
	var by []string
	for _, c := range conditions {
		options = append(options, parquet.WithFilter(c.Column, c.Op.String(), c.Value))
	}
	for _, key := range query.By {
		options, by = append(options, parquet.WithGroups(key.String())), append(by, key.String())
	}
	if query.Scan {
		options = append(options, parquet.WithScan())
	}
	column, err := parquet.OpenFiles(ctx, found, query.Of[0].String(), options...)
	if err != nil {
		return nil, err
	}
	i, kind := column.Info(), value.Number
	switch {
	case i.Type == "date":
		kind = value.Date
	case strings.HasPrefix(i.Type, "time("):
		kind = value.TimeOfDay
	case i.Temporal:
		kind = value.Time
	}
	return &selection{column, info{[]columnInfo{{query.Of[0].String(), i.Type, value.Type{Kind: kind}}}, by, i.Files, i.Size, i.Assumes}}, nil
}

func (s *selection) Info() info { return s.info }

func (s *selection) value(v parquet.Value) value.Value {
	if v.Rat() == nil {
		return value.FromFloat(v.Float64())
	}
	return value.FromRat(v.Rat()).As(s.info.Columns[0].Type.Kind)
}

func (s *selection) valueRange(r parquet.Range) value.Range {
	return value.Range{Low: s.value(r.Low), High: s.value(r.High)}
}

func (s *selection) Block(i int) block {
	b := s.column.Block(i)
	return block{b, s.valueRange(b.Range), s.value(b.Low), s.value(b.High)}
}

type itemGroup struct {
	Keys  []value.Value
	Items []int
}

type items struct {
	Items  []model.Item
	Axis   *value.Axis
	Groups []itemGroup
	Notes  []string
}

func key(name string, isNull bool) []value.Value {
	if isNull {
		return []value.Value{value.None()}
	}
	return []value.Value{value.FromText(name)}
}

func (s *selection) Items(thresholds ...value.Value) (*items, error) {
	found, err := s.column.Items()
	if err != nil {
		return nil, err
	}
	var ends []value.Value
	for _, it := range found.Items {
		ends = append(ends, s.value(found.Value(it.Low)), s.value(found.Value(it.High)))
	}
	axis, coordinates := value.Fit(s.info.Columns[0].Type.Kind, append(ends, thresholds...), value.Places)
	for i := range found.Items {
		found.Items[i].Low, found.Items[i].High = coordinates[2*i], coordinates[2*i+1]
	}
	result := &items{Items: found.Items, Axis: axis, Notes: found.Notes}
	for _, g := range found.Groups {
		result.Groups = append(result.Groups, itemGroup{key(g.Name, g.Null), g.Items})
	}
	return result, nil
}

func (s *selection) Run(ctx context.Context, query dataset.Query) (*dataset.Report, error) {
	column := dataset.Column{Name: s.info.Columns[0].Name, Type: s.info.Columns[0].Type}
	column.Precision, _ = query.Precision.For(column.Type)
	options := []parquet.Option{parquet.WithRelative(query.Relative), parquet.WithMemory(query.Memory)}
	for _, threshold := range column.Precision.Thresholds {
		v, err := s.column.Parse(threshold.String())
		if err != nil {
			return nil, err
		}
		options = append(options, parquet.WithThresholds(v))
	}
	if query.Budget != nil {
		options = append(options, parquet.WithBudget(*query.Budget))
	}
	if query.Plan != nil {
		options = append(options, parquet.WithPlan(query.Plan))
	}
	o, err := s.column.Run(ctx, query.Target, query.Delta, options...)
	if o == nil {
		return nil, err
	}
	add := func(keys []value.Value, a parquet.Answer) {
		g := dataset.Group{Keys: keys, Answer: dataset.Answer{Resolved: a.Resolved, Values: a.Values, Counted: a.Counted}}
		for _, w := range a.Windows {
			g.Windows = append(g.Windows, dataset.Window{Rank: w.Rank, Range: s.valueRange(w.Range)})
		}
		for _, statistic := range a.Statistics {
			g.Statistics = append(g.Statistics, dataset.Statistic{Position: statistic.Position, Range: s.valueRange(statistic.Range)})
		}
		column.Groups = append(column.Groups, g)
	}
	if len(query.By) == 0 {
		add(nil, o.Answer)
	}
	for _, g := range o.Groups {
		add(key(g.Name, g.Null), g.Answer)
	}
	return &dataset.Report{
		By: s.info.By, Columns: []dataset.Column{column}, Cost: float64(o.Cost), Rounds: o.Rounds, Notes: o.Notes, Assumes: o.Assumes,
		Reading: dataset.Reading{Blocks: o.Blocks, TotalBlocks: s.column.Info().Blocks, TotalCost: s.info.Cost},
	}, err
}
