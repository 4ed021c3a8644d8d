package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// CheckAnswerWidth returns an error that matches [solve.ErrInfeasible] if answers
// of that width can leave one of the windows too wide, whatever is queried.
// Otherwise they are as good as points: none of them contains an obstruction.
func CheckAnswerWidth(windows []model.Window, p model.Precision, answerWidth float64) error {
	kept := keptByAnswers(windows, p, answerWidth)
	if kept.Meets(p) {
		return nil
	}
	return answersTooWide(describeMiss(kept, p), answerWidth)
}

func answersTooWide(goal string, answerWidth float64) error {
	return fmt.Errorf("%w: no plan can guarantee %s when an answer may be %s wide", solve.ErrInfeasible, goal, decimal.Format(answerWidth))
}

// keptByAnswers returns the worst case when everything is queried. Answers that
// are ranges can keep any part of a window that is no wider than they are.
func keptByAnswers(windows []model.Window, p model.Precision, answerWidth float64) (kept integrality.WorstCase) {
	if answerWidth == 0 {
		return kept
	}
	for _, w := range windows {
		width := p.Width(w.Low, w.High)
		kept.Width = max(kept.Width, min(width, answerWidth))
		switch {
		case width <= answerWidth:
			kept.RelativeWidth = max(kept.RelativeWidth, p.RelativeWidth(w.Low, w.High))
		case answerWidth > p.Delta:
			kept.RelativeWidth = max(kept.RelativeWidth, relativeToEndNearestZero(p, w.Range, answerWidth))
		}
	}
	for _, threshold := range p.Thresholds {
		isOpen := func(w model.Window) bool { return w.Against(threshold) == model.Open }
		if slices.ContainsFunc(windows, isOpen) {
			kept.Open = append(kept.Open, threshold)
		}
	}
	return kept
}

// relativeToEndNearestZero returns a finite width over the range's least magnitude.
func relativeToEndNearestZero(p model.Precision, r model.Range, width float64) float64 {
	ratio := decimal.Rat(width)
	switch {
	case signAt(p, r.Low, -1) > 0:
		ratio.Quo(ratio, p.ValueAt(r.Low))
	case signAt(p, r.High, +1) < 0:
		ratio.Quo(ratio, p.ValueAt(r.High))
	default:
		return math.Inf(1)
	}
	return decimal.Above(ratio.Abs(ratio))
}

// signAt returns the sign of the value that a bound stands for.
func signAt(p model.Precision, place float64, ifInfinite int) int {
	if value := p.ValueAt(place); value != nil {
		return value.Sign()
	}
	return ifInfinite
}
