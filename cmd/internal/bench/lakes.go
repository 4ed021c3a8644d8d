package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/internal/testutil/lakegen"
)

// lakes times the median in tables of Delta Lake and Iceberg.
func (b *bench) lakes() error {
	header("Table", "Data", "Requests", "Time", "CPU time", "Peak", "Against the folder, in time and CPU time")
	for _, format := range []string{"Delta Lake", "Iceberg"} {
		if err := b.lakeOnDisk(format, "500 files, ordered", lakeFiles(500, 1000, nil), false); err != nil {
			return err
		}
		if err := b.lakeOnDisk(format, "100 files, shuffled", lakeFiles(100, b.items/10, &b.seed), true); err != nil {
			return err
		}
		for _, count := range []int{b.items / 100, b.items / 10} {
			if err := b.lakeInBucket(format, count); err != nil {
				return err
			}
		}
	}
	return nil
}

// lakeFiles returns files whose values count from 0, or with a seed are random.
func lakeFiles(count, rows int, seed *uint64) (all []*lakegen.File) {
	for i := range count {
		all = append(all, &lakegen.File{Rows: func() []lakegen.Row {
			made := make([]lakegen.Row, rows)
			for j := range made {
				made[j] = lakegen.Row{ID: int64(i*rows + j), Value: int64(i*rows + j)}
			}
			if seed != nil {
				random := rand.New(rand.NewPCG(*seed, uint64(i)))
				for j := range made {
					made[j].Value = random.Int64()
				}
			}
			return made
		}})
	}
	return all
}

// lakeOf adds the files in ten commits. Delta Lake's first eight are in a checkpoint.
func lakeOf(format string, all []*lakegen.File) lakegen.Folder {
	folder := make(lakegen.Folder)
	var table lakegen.Table = &lakegen.Delta{Folder: folder, CheckpointEvery: 8}
	if format == "Iceberg" {
		table = &lakegen.Iceberg{Folder: folder}
	}
	for added := range slices.Chunk(all, (len(all)+9)/10) {
		table.Commit(lakegen.Change{Add: added})
	}
	return folder
}

func (b *bench) lakeOnDisk(format, name string, all []*lakegen.File, withFolder bool) error {
	path := filepath.Join(b.work, "lake")
	defer os.RemoveAll(path)
	if err := lakeOf(format, all).Save(filepath.Join(path, "table")); err != nil {
		return err
	}
	commands := [][]string{b.columnCommand(columnCase{quantiles: median}, filepath.Join(path, "table"), "")}
	if withFolder {
		if err := os.CopyFS(filepath.Join(path, "folder"), os.DirFS(filepath.Join(path, "table", "data"))); err != nil {
			return err
		}
		commands = append(commands, b.columnCommand(columnCase{quantiles: median}, filepath.Join(path, "folder"), ""))
	}
	often := *b // these runs are short
	often.runs *= 5
	return often.lakeRow(format, name, len(all)*len(all[0].Rows()), commands...)
}

func (b *bench) lakeInBucket(format string, count int) error {
	const latency, rows = 20 * time.Millisecond, 10
	all := lakeFiles(count, rows, nil)
	for _, f := range all {
		f.Size = 1000
	}
	server := httptest.NewServer(lakeOf(format, all).Bucket(latency))
	defer server.Close()
	// The command sees no keys or settings of the user's.
	command := []string{"env", "-i", "AWS_CONFIG_FILE=" + os.DevNull, "AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull, "AWS_ENDPOINT_URL=" + server.URL}
	command = append(command, b.columnCommand(columnCase{quantiles: median}, "s3://lake", "--memory 160MiB")...)
	return b.lakeRow(format, fmt.Sprintf("%d files, ordered, 20 ms a request, `--memory 160MiB`", count), count*rows, command)
}

// lakeRow fails unless the answer is the folder's or, with no folder, the middle of so many ordered values.
func (b *bench) lakeRow(format, name string, values int, commands ...[]string) error {
	runs, err := b.measureCommands(commands...)
	if err != nil {
		return err
	}
	reports := make([]struct {
		columnReport
		Requests int
	}, len(runs))
	for i := range runs {
		if err := json.Unmarshal(runs[i].output, &reports[i]); err != nil {
			return err
		}
	}
	table, want, ratios := runs[0], fmt.Sprint((values-1)/2), ""
	if len(runs) > 1 {
		want, ratios = reports[1].Quantiles[0].Low.String(), fmt.Sprintf("%.2f×, %.2f×", table.wall/runs[1].wall, table.cpu/runs[1].cpu)
	}
	if got := reports[0].Quantiles[0].Low.String(); !sameNumber(got, want) {
		return fmt.Errorf("%s, %s: the median is %s, and should be %s", format, name, got, want)
	}
	row(format, name, fmt.Sprint(reports[0].Requests), seconds(table.wall), seconds(table.cpu), megabytes(table.peak), ratios)
	return nil
}
