package main

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
)

// survey is a table whose ids repeat from one region to the next, and whose values
// lie on both sides of 0.
type survey []surveyRow

type surveyRow struct {
	id, region                   string
	year, low, high, cost, value int
}

var regions = []string{"east", "north", "o'hare; --", "west"}

func newSurvey() (s survey) {
	random := rand.New(rand.NewPCG(1, 2))
	for id := range 40 {
		for n, region := range regions {
			value := 40*n - 40 + random.IntN(60) - 30
			s = append(s, surveyRow{
				fmt.Sprint("r", id), region, 2019 + random.IntN(3), value - random.IntN(20), value + random.IntN(20), 1 + random.IntN(5), value,
			})
		}
	}
	return s
}

func (s survey) where(keep func(surveyRow) bool) survey {
	return slices.DeleteFunc(slices.Clone(s), func(r surveyRow) bool { return !keep(r) })
}

func (s survey) csv() string {
	var text strings.Builder
	text.WriteString("id,region,year,low,high,cost,value\n")
	for _, r := range s {
		fmt.Fprintf(&text, "%s,%s,%d,%d,%d,%d,%d\n", r.id, r.region, r.year, r.low, r.high, r.cost, r.value)
	}
	return text.String()
}

var groupedQuestions = []string{
	"plan --delta 3", "plan --delta 10% --min-delta 1 --threshold 5", "plan --budget 20 --quantile 0.2 --quantile 0.9", "plan --delta 2 --stat mean",
	"run --delta 0 --interpolate", "run --threshold -40 --threshold 41", "run --delta 5% --mode offline", "run --budget 6", "run --delta 5 --stat mean",
	"curve --points 3 --relative --min-delta 2", "width --threshold 0",
}

// assertGroupsEqualSeparateRuns asks each question of the input, for each region
// since 2020, and of a file that has only those rows.
func assertGroupsEqualSeparateRuns(t *testing.T, s survey, input ...string) {
	t.Helper()
	for _, question := range groupedQuestions {
		args := append(strings.Fields(question), "--json")
		together := invoke(t, "", slices.Concat(args, input, []string{"--by", "region", "--where", "year >= 2020"})...)
		object := together.object(t)
		require.Len(t, object["groups"], len(regions), question)

		total, worstCode := 0.0, exitDone
		for n, region := range regions {
			rows := s.where(func(r surveyRow) bool { return r.region == region && r.year >= 2020 })
			alone := invoke(t, rows.csv(), append(args, "-")...)
			want := alone.object(t)
			cost, _ := want["cost"].(float64)
			total, worstCode = total+cost, max(worstCode, alone.code)

			filtered := invoke(t, "", slices.Concat(args, input, []string{"--where", "region = " + region, "--where", "year>2019"})...)
			assert.Equal(t, want, filtered.object(t), "%s, where the region is %s", question, region)
			want["group"], want["keys"] = region, []any{region}
			assert.Equal(t, want, object["groups"].([]any)[n], "%s, for the group %s", question, region)
		}
		assert.Equal(t, worstCode, together.code, question)
		if args[0] != "curve" {
			assert.Equal(t, total, object["cost"], question)
		}
	}
}

func TestGroupsOfAFileEqualSeparateRuns(t *testing.T) {
	s := newSurvey()
	assertGroupsEqualSeparateRuns(t, s, tempFile(t, "survey.csv", s.csv()))
}

func TestGroupsOfADatabaseEqualSeparateRuns(t *testing.T) {
	schema, s := postgrestest.New(t), newSurvey()
	schema.Exec("CREATE TABLE survey (id text, region text, year int, low int, high int, cost int, value int)")
	for _, r := range s {
		schema.Exec("INSERT INTO survey VALUES ($1, $2, $3, $4, $5, $6, $7)", r.id, r.region, r.year, r.low, r.high, r.cost, r.value)
	}
	database := []string{schema.Address, "--query", "SELECT * FROM survey"}
	assertGroupsEqualSeparateRuns(t, s, database...)

	plan := []string{"plan", "--delta", "3", "--by", "region", "--output", "-"}
	fromFile, fromDatabase := invoke(t, s.csv(), append(plan, "-")...), invoke(t, "", append(plan, database...)...)
	assert.ElementsMatch(t, strings.Split(fromFile.stdout, "\n"), strings.Split(fromDatabase.stdout, "\n"))
}

func TestThePlansOfGroupsCanBeCheckedAndExported(t *testing.T) {
	path, dir := tempFile(t, "survey.csv", newSurvey().csv()), t.TempDir()
	for _, keys := range []string{"--by region", "--by region --by year", "--by bucket(year,2) --by region"} {
		for _, name := range []string{"plan.csv", "plan.json"} {
			output, flags := filepath.Join(dir, name), append(strings.Fields(keys), path, "--json")
			plans := invoke(t, "", append([]string{"plan", "--delta", "4", "--output", output}, flags...)...).object(t)
			widths := invoke(t, "", append([]string{"width", "--queries", output}, flags...)...).object(t)
			require.Positive(t, plans["cost"])
			for n, group := range plans["groups"].([]any) {
				plan, width := group.(map[string]any), widths["groups"].([]any)[n].(map[string]any)
				assert.Equal(t, []any{plan["queries"], plan["width"]}, []any{width["queries"], width["width"]}, "%s %s", keys, name)
			}
		}
	}
	for _, question := range []string{"--delta 4", "--threshold 2 --form network", "--delta 9 --stat mean"} {
		flags := append(strings.Fields(question), path, "--by", "region")
		model := invoke(t, "", append([]string{"export", "--format", "cplex"}, flags...)...)
		flags = slices.DeleteFunc(flags, func(flag string) bool { return flag == "--form" || flag == "network" })
		plans := invoke(t, "", append([]string{"plan", "--json"}, flags...)...).object(t)
		assert.Equal(t, plans["cost"], invoke(t, model.stdout, "solve", "-", "--json").object(t)["objective"], question)
	}
}

func TestAGroupsNameStaysText(t *testing.T) {
	const markup, formula, control = `</text><script>&`, "=1+cmd()", "a\x1b[31m\u202e"
	text := "g,low,high,value\n" + markup + ",1,3,2\n" + formula + ",4,6,5\n" + control + ",7,9,8\n"
	picture := filepath.Join(t.TempDir(), "groups.svg")
	args := []string{"run", "-", "--by", "g", "--id", "none", "--delta", "0"}

	screen := invoke(t, text, append(args, "--plot", picture)...)
	assert.Contains(t, screen.stdout, `"a\x1b[31m\u202e"`)
	assert.NotContains(t, screen.stdout, "\x1b")

	rows, err := csv.NewReader(strings.NewReader(invoke(t, text, append(args, "--csv")...).stdout)).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{markup, "'" + formula, control}, []string{rows[1][0], rows[2][0], rows[3][0]})

	file, err := os.Open(picture)
	require.NoError(t, err)
	defer file.Close()
	var labels []string
	for decoder := xml.NewDecoder(file); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		if label, isText := token.(xml.CharData); isText {
			labels = append(labels, string(label))
		}
	}
	assert.Subset(t, labels, []string{markup, formula})
}

func TestGroupsThatAreStoppedStillHaveTheirObject(t *testing.T) {
	got := invokeTooLate(t, newSurvey().csv(), "run", "-", "--by", "region", "--delta", "0", "--json")
	assert.Equal(t, exitStopped, got.code)
	assert.Equal(t, map[string]any{"status": "limit", "groups": []any{}}, got.object(t))
}

func TestGroupsAskAFailingServerOnce(t *testing.T) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(http.StatusForbidden)
	}))
	defer server.Close()

	got := invoke(t, newSurvey().csv(), "run", "-", "--by", "region", "--delta", "0", "--source", server.URL+"/{id}", "--json")
	assert.Equal(t, exitSource, got.code)
	assert.EqualValues(t, 1, requests.Load())
	assert.Contains(t, got.stderr, "403")
	assert.Contains(t, got.stderr, `several groups have the id "r0"`)
	assert.Len(t, got.object(t)["groups"], len(regions))
}

func TestGroupsThatShareAnIDAreAskedByGroup(t *testing.T) {
	values := map[string]string{"/north/a": "3", "/south/a": "8"}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, values[r.URL.Path])
	}))
	defer server.Close()

	const bounds = "region,id,low,high\nnorth,a,0,10\nsouth,a,0,10\n"
	got := invoke(t, bounds, "run", "-", "--by", "region", "--delta", "0", "--source", server.URL+"/{group}/{id}", "--csv")
	assert.Empty(t, got.stderr)
	assert.Regexp(t, `\nnorth,[^,]*,3,3,.*\nsouth,[^,]*,8,8,`, got.stdout)
}
