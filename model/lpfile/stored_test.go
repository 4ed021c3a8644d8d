package lpfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// The files are exports of items.csv, which the releases 3643a65 and d7ad924 both
// wrote, byte for byte. They must never be regenerated. The optima are lp_solve's.
func TestExportsOfEveryReleaseOpen(t *testing.T) {
	ids := []string{"hall A", "end", "2e3", "CPT_==_é", strings.Repeat("long", 30)}
	for name, want := range map[string]struct {
		variables int
		integer   bool
		optimum   float64
	}{
		"obstruction": {5, false, 13.35}, "network": {7, false, 13.35}, "counts": {5, true, 13.35},
		"sum": {5, true, 3.35}, "nothing": {1, false, 0},
	} {
		for extension, format := range map[string]lpfile.Format{".lp": lpfile.LPSolve, ".cplex": lpfile.CPLEX, ".mps": lpfile.MPS} {
			t.Run(name+extension, func(t *testing.T) {
				text, err := os.ReadFile(filepath.Join("testdata", "stored", name+extension))
				require.NoError(t, err)
				file := read(t, string(text))
				p := file.Model
				assert.Equal(t, format, file.Format)
				assert.Empty(t, file.Notes)
				assert.Equal(t, want.integer, p.IsMIP())
				require.Len(t, p.Vars, want.variables)
				for j := 0; j < len(ids) && name != "nothing"; j++ {
					assert.Equal(t, lpfile.Name(ids[j]), p.Vars[j].Name)
				}
				solution, err := pindown.Solve(t.Context(), p)
				require.NoError(t, err)
				assert.Equal(t, want.optimum, solution.Objective())
			})
		}
	}
}
