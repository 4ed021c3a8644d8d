package bracket

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model/value"
)

const (
	// greatestChance is that of the first sample, for which the size is unknown.
	greatestChance = 0.01

	// deviations is how far a bracket reaches to each side. One in 15,000 misses.
	deviations = 4

	// These keep a statement short. The series that get no brackets are the smallest.
	mostSeries, mostBrackets = 1000, 4000

	// mostCounts is how many may fail. The next has no brackets, and so cannot.
	mostCounts = 5

	// DefaultListLimit is a number of values that one node of an engine sorts in seconds.
	DefaultListLimit = 10_000_000
)

// Search is a question, and where to ask it.
type Search struct {
	Counter Counter
	Wanted

	// RanksAmong returns those that are wanted of so many values, in increasing order.
	RanksAmong func(values int64) ([]int64, error)

	// Settles takes each tally of each count, and reports whether it is precise enough.
	Settles func(*Tally) bool

	// ListLimit is the most values that the brackets should hold when they are listed.
	// With more, they are counted and narrowed first.
	ListLimit float64

	// Progress is called before each statement.
	Progress func()

	// These are the results so far. Tallies are those of the last count.
	Tallies          []*Tally
	Statements, Rows int64
}

// Run makes statements until one settles every series.
func (s *Search) Run(ctx context.Context) error {
	pass, err := s.firstPass(ctx)
	for counts := 1; err == nil; counts++ {
		if err = s.count(ctx, pass); err != nil {
			break
		}
		switch isOpen := slices.ContainsFunc(s.Tallies, func(t *Tally) bool { return !t.IsSettled }); {
		case !isOpen:
			return nil
		case pass.Lists && pass.Series == nil:
			return errInconsistent
		case counts >= mostCounts:
			pass = Pass{Lists: true}
		default:
			pass, err = s.nextPass(ctx, pass)
		}
	}
	return err
}

// statement returns the census that a statement will fill, and its visitor.
func (s *Search) statement() (census, func(Cell) error) {
	s.Progress()
	s.Statements++
	found := make(census)
	return found, func(cell Cell) error {
		s.Rows++
		return found.add(cell)
	}
}

func (s *Search) count(ctx context.Context, pass Pass) error {
	found, visit := s.statement()
	if err := s.Counter.Count(ctx, pass, s.Wanted, visit); err != nil {
		return err
	}
	tallies := found.bySize()
	for _, t := range tallies {
		if t.Total > 0 {
			ranks, err := s.RanksAmong(t.Total)
			if err != nil {
				return err
			}
			if err := t.locate(ranks); err != nil {
				return err
			}
		}
		t.IsSettled = s.Settles(t)
	}
	s.Tallies = tallies
	return nil
}

// firstPass brackets the ranks from a sample of everything. If the data is too large
// for that, the sample is of its start alone, and the pass only counts each series.
func (s *Search) firstPass(ctx context.Context) (Pass, error) {
	if len(s.Quantiles)+len(s.Ranks) == 0 {
		return Pass{}, nil
	}
	found, visit := s.statement()
	isCut, err := s.Counter.Sample(ctx, Pass{}, greatestChance, visit)
	if err != nil || isCut {
		return Pass{}, err
	}
	var p plan
	for _, sample := range found.bySize() {
		var brackets []value.Range
		for _, q := range s.Quantiles {
			brackets = append(brackets, sample.aroundShare(q, value.Everything()))
		}
		for _, rank := range s.Ranks {
			expected := rank * greatestChance
			brackets = append(brackets, sample.around(expected, expected, value.Everything()))
		}
		p.add(sample.Series, brackets)
	}
	return Pass{Series: p.series, Lists: true}, nil
}

// nextPass brackets the ranks from a sample of the cells that are known to hold them.
func (s *Search) nextPass(ctx context.Context, last Pass) (Pass, error) {
	earlier := make(map[string][]value.Range)
	for _, series := range last.Series {
		earlier[series.name()] = series.Brackets
	}
	var open plan
	var openValues float64
	for _, t := range s.Tallies {
		var ranges []value.Range
		cells, values := t.openCells()
		for _, cell := range cells {
			ranges = append(ranges, cell.Range)
		}
		if open.add(t.Series, ranges) {
			openValues += float64(values)
		}
	}
	found, visit := s.statement()
	chance := min(greatestChance, SampleLimit/2/openValues)
	if _, err := s.Counter.Sample(ctx, Pass{Series: open.series}, chance, visit); err != nil {
		return last, err
	}
	found.bySize()

	var next plan
	var inside float64
	for _, t := range s.Tallies {
		brackets, values := t.narrow(found[t.name()])
		switch kept := earlier[t.name()]; {
		case last.Lists && kept == nil, float64(t.Total)*greatestChance < LeastSample:
			continue // it is small enough to be listed whole
		case last.Lists: // in data that changes, a rank may move back
			brackets = append(brackets, kept...)
		}
		if next.add(t.Series, brackets) {
			inside += values
		}
	}
	return Pass{Series: next.series, Lists: inside <= s.ListLimit || inside > openValues/2}, nil
}

// openCells returns the cells in which a rank is not yet fixed, and their number of values.
func (t *Tally) openCells() (cells []*Cell, values int64) {
	for i, cell := range t.Holders {
		if !cell.Window(t.Ranks[i]).IsPoint() && !slices.Contains(cells, cell) {
			cells, values = append(cells, cell), values+cell.Count
		}
	}
	return cells, values
}

// narrow returns a bracket for each rank from a sample of the open cells, which is nil
// if it was too small. It also estimates how many values lie inside those brackets.
func (t *Tally) narrow(sample *Tally) (brackets []value.Range, inside float64) {
	open, values := t.openCells()
	for i, cell := range t.Holders {
		bracket := cell.Window(t.Ranks[i])
		if sample != nil && !bracket.IsPoint() {
			place := t.Ranks[i] - cell.Below
			for _, before := range open[:slices.Index(open, cell)] {
				place += before.Count
			}
			bracket = sample.aroundShare(float64(place)/float64(values), bracket)
		}
		switch {
		case bracket.IsPoint():
		case sample == nil:
			inside += float64(cell.Count)
		default:
			inside += deviations * float64(values) / math.Sqrt(float64(sample.Total))
		}
		brackets = append(brackets, bracket)
	}
	return brackets, inside
}

// aroundShare brackets a quantile. The number of sampled values below it is binomial.
func (t *Tally) aroundShare(q float64, outer value.Range) value.Range {
	expected := q * float64(t.Total)
	return t.around(expected, expected*(1-q), outer)
}

// around brackets the value whose rank in the sample has this mean and variance.
func (t *Tally) around(mean, variance float64, outer value.Range) value.Range {
	margin := deviations * (math.Sqrt(variance) + 1) // the 1 is for the skew near either end
	return t.between(mean-margin, mean+margin, outer)
}

// plan collects the brackets of a pass.
type plan struct {
	series   []Bracketed
	brackets int
}

// add merges the ranges that meet, and reports whether there was room for them.
func (p *plan) add(series Series, ranges []value.Range) bool {
	slices.SortFunc(ranges, func(a, b value.Range) int { return a.Low.Compare(b.Low) })
	var merged []value.Range
	for _, r := range ranges {
		switch last := len(merged) - 1; {
		case last < 0 || (merged[last].High.Compare(r.Low) < 0 && len(merged) < mostBrackets):
			merged = append(merged, r)
		case merged[last].High.Compare(r.High) < 0:
			merged[last].High = r.High
		}
	}
	if merged == nil || len(p.series) == mostSeries || p.brackets+len(merged) > mostBrackets {
		return false
	}
	p.series, p.brackets = append(p.series, Bracketed{series, merged}), p.brackets+len(merged)
	return true
}
