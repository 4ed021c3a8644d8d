package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/source/cache"
)

// Sensors count in thousandths, so that their steps are exact.
const (
	sensorUnit = 1000
	sensorStep = 50 // the most in a minute
)

// sensors have N(20, 3²) values, which take a uniform step each minute.
type sensors struct {
	random *rand.Rand
	values []int
}

func newSensors(n int, seed uint64) *sensors {
	s := &sensors{rand.New(rand.NewPCG(seed, 0)), make([]int, n)}
	for i := range s.values {
		s.values[i] = int(sensorUnit * (20 + 3*s.random.NormFloat64()))
	}
	return s
}

func (s *sensors) step() {
	for i := range s.values {
		s.values[i] += s.random.IntN(2*sensorStep+1) - sensorStep
	}
}

func thousandths(x int) float64 { return float64(x) / sensorUnit }

// cacheQueries counts the queries that keep a median current, beside two plainer ways.
func (b *bench) cacheQueries() error {
	const n, minutes = 501, 100
	header("δ", "pindown", "A fixed time to live", "Polling")
	for _, delta := range []int{50, 100, 200, 300, 500, 1000, 2000} {
		queries, err := b.followMedian(newSensors(n, b.seed), minutes, thousandths(delta))
		if err != nil {
			return err
		}
		// A reading may be used while it is at most δ wide, and is then replaced.
		lifetime := delta/(2*sensorStep) + 1
		row(fmt.Sprint(thousandths(delta)), fmt.Sprint(queries), fmt.Sprint(n*(minutes/lifetime)), fmt.Sprint(n*minutes))
	}
	return nil
}

// followMedian returns the queries after the first round. It fails if a window misses the median.
func (b *bench) followMedian(s *sensors, minutes int, delta float64) (queries int, err error) {
	var now time.Time
	readings, err := cache.Open(filepath.Join(b.work, fmt.Sprint(delta, ".db")), cache.Options{Now: func() time.Time { return now }})
	if err != nil {
		return 0, err
	}
	defer readings.Close()
	fleet := cache.Fleet{Drift: cache.Drift{Amount: thousandths(sensorStep), Per: time.Minute}}
	for i := range s.values {
		fleet.Items = append(fleet.Items, pindown.Item{ID: strconv.Itoa(i), Low: math.Inf(-1), High: math.Inf(1), Cost: 1})
	}
	source := pindown.SourceFunc(func(_ context.Context, id string) (float64, error) {
		i, err := strconv.Atoi(id)
		return thousandths(s.values[i]), err
	})
	for minute := range minutes + 1 {
		now = time.Unix(int64(60*minute), 0)
		answer, err := readings.Run(context.Background(), fleet, pindown.Median(), delta, source)
		if err != nil {
			return 0, err
		}
		median, window := thousandths(slices.Sorted(slices.Values(s.values))[len(s.values)/2]), answer.Windows[0]
		if median < window.Low || median > window.High {
			return 0, fmt.Errorf("in minute %d, the median %v is not in %v", minute, median, window)
		}
		if minute > 0 {
			queries += len(answer.Queries)
		}
		s.step()
	}
	return queries, nil
}

// cacheRound times the command on a full cache, ten minutes after it was filled, beside
// run on a table that states the same bounds. Both take their values from the table.
func (b *bench) cacheRound() error {
	const minutes = 10
	s := newSensors(b.items, b.seed)
	first := slices.Clone(s.values)
	ids, bounds := filepath.Join(b.work, "ids.csv"), filepath.Join(b.work, "bounds.csv")
	filled, used := filepath.Join(b.work, "filled.db"), filepath.Join(b.work, "used.db")
	cached := func(path string, minute int, question ...string) (timing, error) {
		now := time.Unix(int64(60*minute), 0).UTC().Format(time.RFC3339)
		return b.once(pure, append([]string{"run", ids, "--cache", path, "--drift", fmt.Sprint(thousandths(sensorStep), "/min"), "--now", now}, question...)...)
	}
	idRow := func(i int) string { return fmt.Sprintf("s%d,%v", i, thousandths(s.values[i])) }
	if err := writeLines(ids, "id,value", b.items, idRow); err != nil {
		return err
	}
	if _, err := cached(filled, 0, "--stat", "sum", "--delta", "0"); err != nil {
		return err
	}
	for range minutes {
		s.step()
	}
	boundsRow := func(i int) string {
		return fmt.Sprintf("%s,%v,%v", idRow(i), thousandths(first[i]-minutes*sensorStep), thousandths(first[i]+minutes*sensorStep))
	}
	contents, err := os.ReadFile(filled)
	if err = errors.Join(err, writeLines(ids, "id,value", b.items, idRow), writeLines(bounds, "id,value,low,high", b.items, boundsRow)); err != nil {
		return err
	}
	var withCache, without []timing
	for range b.runs {
		errCopy := writeDurably(used, contents)
		ours, errOurs := cached(used, minutes, "--delta", "0.3")
		plain, errPlain := b.once(pure, "run", bounds, "--delta", "0.3")
		if err := errors.Join(errCopy, errOurs, errPlain); err != nil {
			return err
		}
		if ours.window != plain.window || ours.queries != plain.queries {
			return fmt.Errorf("the cache gives %v, and the table %v", ours.window, plain.window)
		}
		withCache, without = append(withCache, ours), append(without, plain)
	}
	ours, plain := medianOf(withCache), medianOf(without)
	header("Items", "Queries", "With --cache", "run on the same bounds", "Ratio", "The file")
	row(fmt.Sprint(b.items), fmt.Sprint(ours.queries), seconds(ours.total), seconds(plain.total), times(ours.total/plain.total), megabytes(int64(len(contents))))
	return nil
}

func writeLines(path, first string, n int, line func(i int) string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, first)
	for i := range n {
		fmt.Fprintln(w, line(i))
	}
	return errors.Join(w.Flush(), file.Close())
}

// writeDurably leaves nothing for the timed command to flush.
func writeDurably(path string, contents []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(contents)
	return errors.Join(err, file.Sync(), file.Close())
}
