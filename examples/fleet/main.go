// Command fleet keeps the median of 501 simulated sensors current, with a few requests
// a minute. The sensors answer on the loopback interface, and an hour passes in seconds.
//
//	go run ./examples/fleet                        # the loop, from Go
//	go run ./examples/fleet -plot fleet.svg        # and a picture of it
//	go run ./examples/fleet -serve 127.0.0.1:8080  # only the sensors, in real time, for the pindown command
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/signal"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/cache"
)

const delta = 0.3

func main() {
	minutes := flag.Int("minutes", 60, "how many minutes to simulate")
	picture := flag.String("plot", "", "draw the windows in this `file`")
	address := flag.String("serve", "", "only serve the sensors, at this `address`")
	flag.Parse()
	if *address != "" {
		fmt.Printf("http://%s/ lists the sensors, and http://%[1]s/{id} reads one\n", *address)
		log.Fatal(http.ListenAndServe(*address, newSensors(time.Now)))
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	rounds, err := watch(ctx, os.Stdout, *minutes, 50*time.Millisecond)
	stop()
	if err == nil && *picture != "" {
		err = draw(*picture, rounds)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// round is one answer, beside the median that only the simulation knows.
type round struct {
	low, high, truth float64
	requests         int
}

var errDone = errors.New("the time is up")

// watch answers once for each simulated minute, which takes the time of a beat.
func watch(ctx context.Context, out io.Writer, minutes int, beat time.Duration) (rounds []round, err error) {
	var minute atomic.Int64
	now := func() time.Time { return time.Unix(60*minute.Load(), 0) }
	sensors := newSensors(now)
	server := httptest.NewServer(sensors)
	defer server.Close()
	folder, err := os.MkdirTemp("", "fleet")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)

	meters, err := source.NewHTTP(server.URL+"/{id}", source.Options{Timeout: 30 * time.Second})
	if err != nil {
		return nil, err
	}
	defer meters.Close()
	readings, err := cache.Open(filepath.Join(folder, "readings.db"), cache.Options{Source: meters.Identity(), Now: now})
	if err != nil {
		return nil, err
	}
	defer readings.Close()
	fleet := cache.Fleet{Drift: cache.Drift{Amount: drift, Per: time.Minute}}
	for _, id := range sensors.ids {
		fleet.Items = append(fleet.Items, pindown.Item{ID: id, Low: math.Inf(-1), High: math.Inf(1), Cost: 1})
	}

	err = cache.Every(ctx, beat, func(ctx context.Context) error {
		answer, err := readings.Run(ctx, fleet, pindown.Median(), delta, meters, pindown.WithSkipOnFailure())
		if err != nil {
			return err
		}
		r := round{answer.Windows[0].Low, answer.Windows[0].High, sensors.median(), len(answer.Queries)}
		rounds = append(rounds, r)
		fmt.Fprintf(out, "minute %3d  window %.3f to %.3f  true median %.3f  requests %d\n", minute.Load(), r.low, r.high, r.truth, r.requests)
		if minute.Add(1) > int64(minutes) {
			return errDone
		}
		return nil
	})
	if err != nil && !errors.Is(err, errDone) {
		return nil, err
	}
	fmt.Fprintf(out, "%d requests in all, where polling takes %d\n", meters.Attempts(), len(rounds)*len(fleet.Items))
	return rounds, nil
}
