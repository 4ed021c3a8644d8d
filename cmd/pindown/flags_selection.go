package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // --timezone must not depend on what a machine has installed

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model/value"
)

// flagsWithTimes are those that a zone or the clock can matter to.
var flagsWithTimes = strings.Fields("where by threshold expect-at-most expect-above cdf cache journal as-of")

// selectionFlags say which rows count, and how they are grouped.
type selectionFlags struct {
	where, by     []string
	timezone, now string
}

func (f *selectionFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.where, "where", nil, "only the rows that meet a `CONDITION` as in SQL, such as 'status < 500 and ts >= now() - 7d'; repeatable")
	flags.StringArrayVar(&f.by, "by", nil, "answer for each value of a `KEY`: a column, minute, hour, day, week, month or year of one as in day(ts), or bucket(x, 10); repeatable")
	flags.StringVar(&f.timezone, "timezone", "", "the `ZONE` of buckets and of times that name none, such as Europe/Paris (default: the column's own, or UTC)")
	flags.StringVar(&f.now, "now", "", "the `TIME` for now() and for the age of an answer (default: the clock's)")
}

func (f *selectionFlags) apply(cmd *cobra.Command, query *dataset.Query) (err error) {
	isBlank := func(text string) bool { return strings.TrimSpace(text) == "" }
	if slices.ContainsFunc(slices.Concat(f.where, f.by), isBlank) {
		return errors.New("--where and --by cannot be empty")
	}
	query.Where, query.By, query.Now = expr.And(expressions(f.where)...), expressions(f.by), time.Now()
	if !slices.ContainsFunc(flagsWithTimes, cmd.Flags().Changed) {
		return refuse(cmd, "timezone now", "does nothing here: it is for the times in --where, --by and thresholds")
	}
	if f.timezone != "" {
		if query.Zone, err = time.LoadLocation(f.timezone); err != nil {
			return fmt.Errorf("--timezone %q is not the IANA name of a zone, such as UTC or America/New_York", f.timezone)
		}
	}
	if f.now != "" {
		query.Now, err = parseInstant("now", f.now, query.Zone)
	}
	return err
}

func parseInstant(flag, text string, zone *time.Location) (time.Time, error) {
	v, err := value.Type{Kind: value.Time, Zone: zone}.Parse(text)
	if err != nil || v.IsInf() {
		return time.Time{}, fmt.Errorf("--%s: %w", flag, cmp.Or(err, errors.New("it must be finite")))
	}
	return v.Time(), nil
}

func expressions(list []string) []expr.Expr { return report.Map(list, expr.FromText) }
