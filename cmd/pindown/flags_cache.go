package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/cache"
)

// cacheFlags say where the last readings are kept, and how fast they age.
type cacheFlags struct {
	path  string
	drift driftFlag
}

func (f *cacheFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "cache", "", "the `FILE` with each item's last reading, whose bounds widen by --drift; the table then needs only ids")
	cmd.Flags().Func("drift", "the fastest `RATE` at which a value can change, as 0.5/h, or with a column's name as slew/min", f.drift.Set)
}

func (f *cacheFlags) given() bool { return f.path != "" }

func (f *cacheFlags) check(cmd *cobra.Command) error {
	switch {
	case f.path == "-" || (f.path == "" && cmd.Flags().Changed("cache")):
		return errors.New("--cache needs a file")
	case f.given() != (f.drift.text != ""):
		return errors.New("--cache and --drift go together; for values that never change, give --drift 0/h")
	}
	return nil
}

// driftFlag is a number or a column, a slash, and a unit or a duration.
type driftFlag struct {
	text   string
	amount float64
	column string // in place of the amount
	per    time.Duration
	unit   string // per, as it was typed
}

func (f *driftFlag) Set(text string) error {
	slash := strings.LastIndexByte(text, '/')
	if slash <= 0 {
		return errors.New("a rate is an amount, a slash and a time, as in 0.5/h or 2/10min")
	}
	amount, unit := strings.TrimSpace(text[:slash]), strings.TrimSpace(text[slash+1:])
	*f = driftFlag{text: text, unit: unit}
	if strings.IndexFunc(unit, unicode.IsLetter) == 0 {
		unit = "1" + unit
	}
	var per durationFlag
	if err := per.Set(unit); err != nil {
		return err
	}
	f.per = time.Duration(per)
	number, isNumber := value.ParseDecimal(amount)
	switch {
	case !isNumber:
		f.column = amount
	case number.Sign() < 0:
		return errors.New("a rate cannot be negative")
	default:
		f.amount = number.Float64()
	}
	return nil
}

// durationFlag is a positive duration, in any unit up to weeks.
type durationFlag time.Duration

func (f *durationFlag) Set(text string) error {
	seconds, err := value.ParseDuration(text)
	if err != nil {
		return err
	}
	nanoseconds := math.Round(seconds.Float64() * float64(time.Second))
	if nanoseconds < float64(time.Microsecond) || nanoseconds >= math.MaxInt64 {
		return errors.New("the time must be from a microsecond to 292 years")
	}
	*f = durationFlag(nanoseconds)
	return nil
}

// loadFleets finds the drift of each item. A command that fetches nothing then gets
// the bounds of the cache in place of the table's.
func (q *question) loadFleets(ctx context.Context, cmd *cobra.Command, fetches bool) error {
	if !q.HasIDs() {
		return errors.New("--cache needs a column of ids, since row numbers shift when items join or leave; name it with --id")
	}
	amounts, err := q.readDrifts(ctx, cmd)
	if err != nil {
		return err
	}
	q.fleets = make(map[*input.Bounds]cache.Fleet)
	for _, part := range q.Parts() {
		drift := cache.Drift{Amount: q.cache.drift.amount, Amounts: amounts[part], Per: q.cache.drift.per}
		q.fleets[part] = cache.Fleet{Items: part.Items, Drift: drift, Keys: part.Keys}
	}
	if fetches {
		return nil
	}
	if _, err := os.Stat(q.cache.path); err != nil {
		note(cmd, "there is no cache %s yet, so no item has a reading", report.Printable(q.cache.path))
	}
	readings, err := cache.Open(q.cache.path, cache.Options{ReadOnly: true, Filter: q.identifyFilter(), Now: q.clock()})
	if err != nil {
		return err
	}
	defer readings.Close()
	for part, fleet := range q.fleets {
		items, _, err := readings.Bounds(fleet)
		if err != nil {
			return err
		}
		for i, it := range items {
			part.Items[i], q.Items[part.InTable(i)] = it, it
		}
	}
	return nil
}

// readDrifts returns the amounts in the column that --drift names, if it names one.
func (q *question) readDrifts(ctx context.Context, cmd *cobra.Command) (map[*input.Bounds][]float64, error) {
	column := q.cache.drift.column
	if column == "" {
		return nil, nil
	}
	flags := q.input
	flags.Axis = nil // a rate is a number, whatever the values are
	flags.rewind(cmd)
	values, err := flags.readValues(ctx, cmd, q.path, column, q.path)
	if err != nil {
		return nil, rewordedError{strings.ReplaceAll(err.Error(), "--source-column", "--drift"), err}
	}
	amounts := make(map[*input.Bounds][]float64)
	for _, part := range q.Parts() {
		inPart := values.In(part.Keys)
		for _, it := range part.Items {
			found, err := inPart.Lookup(it.ID, 1)
			switch {
			case err != nil:
				return nil, fmt.Errorf("--drift: %w", err)
			case found[0] < 0:
				return nil, fmt.Errorf("--drift: in %s, the rate of %s is negative", values.Name, phrase.Quote(it.ID))
			}
			amounts[part] = append(amounts[part], found[0])
		}
	}
	return amounts, nil
}
