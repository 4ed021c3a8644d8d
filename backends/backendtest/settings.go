package backendtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// A settingsCase draws settings for a problem whose optimum is known.
type settingsCase struct {
	name string
	draw func(random *rand.Rand, p *model.Linear) backends.Settings
}

var settingsCases = []settingsCase{
	{"progress", func(*rand.Rand, *model.Linear) backends.Settings { return backends.Settings{} }},
	{"absolute gap", func(*rand.Rand, *model.Linear) backends.Settings { return backends.Settings{AbsoluteGap: 4} }},
	{"relative gap", func(random *rand.Rand, _ *model.Linear) backends.Settings {
		return backends.Settings{RelativeGap: 0.25, Origin: float64(random.IntN(3) * 10)}
	}},
	{"time limit", func(random *rand.Rand, _ *model.Linear) backends.Settings {
		return backends.Settings{TimeLimit: []time.Duration{time.Nanosecond, time.Hour}[random.IntN(2)]}
	}},
	{"any start", func(random *rand.Rand, p *model.Linear) (s backends.Settings) {
		for range p.Vars {
			s.Start = append(s.Start, float64(random.IntN(2)))
		}
		for range p.Rows {
			s.StartDuals = append(s.StartDuals, float64(random.IntN(9)-2))
		}
		return s
	}},
}

// check solves interval problems, and integer programs if the backend takes them.
func (c settingsCase) check(ctx context.Context, b backends.Backend) error {
	random, info := rand.New(rand.NewPCG(4, 4)), b.Info()
	for _, family := range intervalFamilies {
		p := family.draw(random)
		if p.Weighted() && !info.Integer || mayRefuse(ctx, b, p) {
			continue
		}
		rows := asLinear(p)
		solve := func(s backends.Settings) (*backends.Result, error) { return b.SolveInterval(ctx, p, s) }
		if err := verifySettings(info, rows, c.draw(random, rows), solve); err != nil {
			return fmt.Errorf("%w\nproblem: %+v", err, *p)
		}
	}
	for trial := 0; trial < trials/4 && info.Linear && info.Integer; trial++ {
		p, _ := drawInteger(random)
		solve := func(s backends.Settings) (*backends.Result, error) { return b.SolveLinear(ctx, p, s) }
		if err := verifySettings(info, p, c.draw(random, p), solve); err != nil {
			return fmt.Errorf("%w\nproblem: %+v", err, *p)
		}
	}
	return nil
}

// verifySettings demands the optimum of p, or what the settings allow in its place.
func verifySettings(info backends.Info, p *model.Linear, s backends.Settings, solve func(backends.Settings) (*backends.Result, error)) error {
	want := enumerate(p)
	allowed := tolerance * (1 + math.Abs(want.objective))
	var misreport error
	s.Progress = func(incumbent, bound float64) {
		brackets := !exceeds(p.Sense()*(bound-want.objective), allowed) && !exceeds(p.Sense()*(want.objective-incumbent), allowed)
		if want.status == backends.Optimal && !brackets {
			misreport = fmt.Errorf("progress has the incumbent %v and the bound %v, and the optimum is %v", incumbent, bound, want.objective)
		}
	}
	starts := slices.Concat(s.Start, s.StartDuals)
	got, err := solve(s)
	outOfTime := s.TimeLimit == time.Nanosecond
	switch {
	case !slices.Equal(starts, slices.Concat(s.Start, s.StartDuals)):
		return errors.New("the start was changed")
	case misreport != nil:
		return misreport
	case outOfTime && errors.Is(err, backends.ErrFailed):
		return nil
	case err != nil:
		return err
	case got == nil || got.Status != backends.Feasible || !outOfTime && !s.AllowsGap():
		return verify(info, p, got, want, false)
	}
	approximate := info
	approximate.Special = true
	if err := verify(approximate, p, got, want, false); err != nil || outOfTime || info.Special {
		return err
	}
	if objective, _ := objectiveOf(p, got.X); got.Bound == nil || exceeds(math.Abs(objective-*got.Bound), s.Gap(objective)+allowed) {
		return fmt.Errorf("it stopped at %v without a bound within the gap of %v", objective, s.Gap(objective))
	}
	return nil
}
