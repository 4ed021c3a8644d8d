package source_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/journal"
)

// A run against HTTP with a journal. The second finds its answers there, and asks nothing.
func Example() {
	readings := map[string]float64{"/hall": 20.5, "/porch": 21, "/study": 20}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"value": %v}`, readings[r.URL.Path])
	}))
	defer server.Close()
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer os.RemoveAll(folder)

	items := []pindown.Item{
		{ID: "hall", Low: 15, High: 24, Cost: 2},
		{ID: "porch", Low: 5, High: 25, Cost: 3},
		{ID: "study", Low: 19, High: 22, Cost: 4},
	}
	for range 2 {
		if err := printMedian(context.Background(), items, server.URL, filepath.Join(folder, "answers.journal")); err != nil {
			fmt.Println(err)
		}
	}
	// Output:
	// 20.5 to 21 after 2 requests
	// 20.5 to 21 after 0 requests
}

func printMedian(ctx context.Context, items []pindown.Item, address, path string) error {
	meters, err := source.NewHTTP(address+"/{id}", source.Options{Timeout: 5 * time.Second, Retries: 4})
	if err != nil {
		return err
	}
	defer meters.Close()
	paid, err := journal.Open(ctx, path, journal.Run{Items: items, Source: meters.Identity()})
	if err != nil {
		return err
	}
	defer paid.Close()
	outcome, err := pindown.Run(ctx, items, pindown.Median(), 1, meters, paid.RunOptions()...)
	if err != nil {
		return err
	}
	fmt.Println(outcome.Windows[0].Low, "to", outcome.Windows[0].High, "after", meters.Attempts(), "requests")
	return nil
}
