package readers_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/readers"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type job struct {
	profit, cost        float64
	use                 [2]float64
	start, days, latest int
	mandatory           bool
	group               string
}

// planCase is a random plan over some days.
type planCase struct {
	jobs     []job
	capacity [][2]float64 // by day
	budget   *float64
}

const horizon = 16

func newPlanCase(r testkit.Random) (c planCase) {
	for range r.Between(1, 12) {
		j := job{profit: r.Whole(-4, 90) / 2, cost: r.Whole(0, 9), use: [2]float64{r.Whole(0, 5), r.Whole(0, 12) / 4}, start: r.IntN(9), days: r.IntN(5)}
		j.latest, j.mandatory = j.start+r.IntN(2)*r.IntN(4), r.OneIn(8)
		if r.OneIn(3) {
			j.group = []string{"a", "b"}[r.IntN(2)]
		}
		c.jobs = append(c.jobs, j)
	}
	now := [2]float64{8, 4.5}
	for range horizon {
		if r.OneIn(4) {
			now[r.IntN(2)] = r.Whole(0, 18) / 2
		}
		c.capacity = append(c.capacity, now)
	}
	if r.OneIn(2) {
		c.budget = new(r.Whole(5, 30))
	}
	return c
}

// byHand has a binary for each job and day, and a row for each resource and day.
func (c *planCase) byHand() *model.Model {
	b := model.NewBuilder("by hand")
	var profit, cost model.Expr
	var load [horizon][2]model.Expr
	chosen, needed := map[string]model.Expr{}, map[string]model.Expr{}
	for k, j := range c.jobs {
		group := j.group
		if group == "" {
			group = fmt.Sprint(k)
		}
		for start := j.start; start <= j.latest; start++ {
			x := b.Binary("")
			profit, cost, chosen[group] = profit.Plus(x.Times(j.profit)), cost.Plus(x.Times(j.cost)), chosen[group].Plus(x)
			if j.mandatory {
				needed[group] = needed[group].Plus(x)
			}
			for day := start; day < start+j.days; day++ {
				load[day] = [2]model.Expr{load[day][0].Plus(x.Times(j.use[0])), load[day][1].Plus(x.Times(j.use[1]))}
			}
		}
	}
	for group := range chosen {
		b.Add("", chosen[group].AtMost(1))
	}
	for group := range needed {
		b.Add("", needed[group].Equal(1))
	}
	for day := range horizon {
		b.Add("", load[day][0].AtMost(c.capacity[day][0]))
		b.Add("", load[day][1].AtMost(c.capacity[day][1]))
	}
	if c.budget != nil {
		b.Add("", cost.AtMost(*c.budget))
	}
	b.Maximize(profit)
	return must(b.Model())
}

func date(day int) time.Time { return time.Date(2027, 3, 20+day, 0, 0, 0, 0, time.UTC) }

// sheets returns the cells of both tables, as excelize takes them.
func (c *planCase) sheets() (jobs, capacities [][]any) {
	jobs = [][]any{{"Spring plan"}, {"Name", "Code", "Price", "CPU", "Memory", "Start", "Duration", "Latest start", "Mandatory", "One of", "Cost"}}
	for k, j := range c.jobs {
		jobs = append(jobs, []any{fmt.Sprint("Zoë ", k), "007", j.profit, j.use[0], j.use[1], date(j.start), j.days, date(j.latest), j.mandatory, j.group, j.cost})
	}
	capacities = [][]any{{"Date", "memory", "cpu"}}
	for day, limits := range c.capacity {
		if day == 0 || limits != c.capacity[day-1] {
			capacities = append(capacities, []any{date(day), limits[1], limits[0]})
		}
	}
	return jobs, capacities
}

func writeWorkbook(path string, jobs, capacities [][]any) {
	book := excelize.NewFile()
	must(book.NewSheet("Capacity"))
	for sheet, rows := range map[string][][]any{"Sheet1": jobs, "Capacity": capacities} {
		for i, row := range rows {
			must(0, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
		}
	}
	must(0, book.SaveAs(path))
}

// export is how a spreadsheet saves text in some locale.
type export struct {
	delimiter, mark, date string
	encode                func(string) (string, error)
}

var exports = []export{
	{",", ".", "2006-01-02", func(s string) (string, error) { return s, nil }},
	{",", ".", "1/2/2006", unicode.UTF8BOM.NewEncoder().String},
	{";", ",", "02.01.2006", charmap.Windows1252.NewEncoder().String},
	{"\t", ",", "02/01/2006", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String},
	{"|", ".", "2 Jan 2006", unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String},
}

func (e export) write(path string, rows [][]any) {
	var text strings.Builder
	for _, row := range rows {
		var cells []string
		for _, value := range row {
			if day, isDate := value.(time.Time); isDate {
				cells = append(cells, day.Format(e.date))
			} else {
				cells = append(cells, strings.Replace(fmt.Sprint(value), ".", e.mark, 1))
			}
		}
		text.WriteString(strings.Join(cells, e.delimiter) + "\r\n")
	}
	must(0, os.WriteFile(path, []byte(must(e.encode(text.String()))), 0o600))
}

func TestWorkbooksAndTheirExportsMeanTheModelByHand(t *testing.T) {
	folder := t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	feasible := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		c := newPlanCase(r)
		want := must(newel.Solve(t.Context(), c.byHand(), newel.WithMethod(newel.BB))).Objective
		jobs, capacities := c.sheets()
		writeWorkbook(at("jobs.xlsx"), jobs, capacities)
		e := exports[r.IntN(len(exports))]
		e.write(at("jobs.csv"), jobs)
		e.write(at("capacity.csv"), capacities)

		for path, table := range map[string]string{"jobs.xlsx": "", "jobs.csv": at("capacity.csv")} {
			options := readers.Options{Columns: map[string]string{"profit": "Price"}, Budget: c.budget, CapacityTable: table}
			file := must(readers.ReadFile(t.Context(), at(path), options))
			result := must(newel.Solve(t.Context(), file.Model))
			if !testkit.Near(result.Objective, want) {
				t.Fatalf("%s gives %v, want %v", path, result.Objective, want)
			}
			if math.IsNaN(want) {
				continue
			}
			feasible++
			must(0, file.WritePlan(at("plan.csv"), result.Solution))
			must(0, file.WritePlan(at("plan.xlsx"), result.Solution))
			must(0, file.WriteSolution(at("chosen.tsv"), result.Solution))
			for _, name := range []string{"plan.csv", "plan.xlsx", "chosen.tsv"} {
				if back := must(file.ReadSolution(t.Context(), at(name), options)); !slices.Equal(back.Values, result.Solution) {
					t.Fatalf("%s of %s reads back as %v, not %v", name, path, back.Values, result.Solution)
				}
			}
			if code := must(must(excelize.OpenFile(at("plan.xlsx"))).GetCols("Sheet1"))[1]; code[len(code)-1] != "007" {
				t.Fatalf("the codes of %s have become %v", path, code)
			}
		}
	})
	if feasible == 0 {
		t.Error("no plan was feasible")
	}
}

// planOf returns a table's plan and warnings, or its error.
func planOf(t *testing.T, table string, options readers.Options) (plan, warnings string) {
	t.Helper()
	options.Warn = func(message string) { warnings += message + "\n" }
	if options.Capacities == nil && options.CapacityTable == "" {
		options.Capacities = map[string]float64{"": 1}
	}
	file, err := readers.Read(t.Context(), strings.NewReader(table), readers.CSV, options)
	if err != nil {
		return err.Error(), warnings
	}
	path := filepath.Join(t.TempDir(), "plan.csv")
	must(0, file.WritePlan(path, must(newel.Solve(t.Context(), file.Model)).Solution))
	return string(must(os.ReadFile(path))), warnings
}

func TestFlexibleJobsMoveExactly(t *testing.T) {
	const header = "weight;start;duration;latest_start;mandatory\n"
	for want, rows := range map[string]string{
		"yes;0,3;0,35\n": "1;0,1;0,2;;yes\n1;0,1;0,05;0,3;\n",
		"yes;2027-01-01 09:45;2027-01-01 10:15\n":           "1;2027-01-01 08:00;1h 45m;;1\n1;2027-01-01 08:00;0:30;2027-01-01 09:50;1\n1;2027-01-01 10:15;2 days;;1\n",
		"yes;2027-01-01T10:00+02:00;2027-01-01T11:00+02:00": "1;2027-01-01T07:00Z;1h;;1\n1;2027-01-01T09:00+02:00;1h;2027-01-01T08:00Z;1\n",
		"yes;23:30;25:00\n":                                 "1;22:00;90 min;;1\n1;22:00;1:30;23:30;1\n",
	} {
		if got, _ := planOf(t, header+rows, readers.Options{}); !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}

func TestThePlanKeepsEveryColumnAndTextStaysText(t *testing.T) {
	const table = "Id;chosen;weight;start;end;profit;note\n007;me;1;0;2;-1,5;=1+1\n008;you;1;1;3;2;\"a;b\"\n"
	const want = "Id;chosen;weight;start;end;profit;note;chosen by Newel;chosen start;chosen end\n007;me;1;0;2;-1,5;'=1+1;no;;\n008;you;1;1;3;2;\"a;b\";yes;1;3\n"
	plan, warnings := planOf(t, table, readers.Options{})
	if plan != want || strings.Count(warnings, "\n") != 1 || !strings.Contains(warnings, `not used: "Id", "chosen", "note";`) {
		t.Errorf("got\n%s%s", plan, warnings)
	}
	if again, _ := planOf(t, plan, readers.Options{}); again != want {
		t.Errorf("the plan of a plan is\n%s", again)
	}
	if _, warnings := planOf(t, "profit,weight,start,end\n", readers.Options{}); !strings.Contains(warnings, "has no rows") {
		t.Errorf("got %q", warnings)
	}
}

func TestDoubtsAboutATableAreErrors(t *testing.T) {
	capacities := func(content string) readers.Options {
		path := filepath.Join(t.TempDir(), "capacity.csv")
		must(0, os.WriteFile(path, []byte(content), 0o600))
		return readers.Options{CapacityTable: path}
	}
	const plain = "weight,start,end\n1,3,5\n"
	for want, c := range map[string]struct {
		table   string
		options readers.Options
	}{
		`:2: "maybe" says neither`:                 {table: "weight,start,end,mandatory\n1,0,1,maybe\n"},
		":2: the duration 2 has no unit":           {table: "weight,start,duration\n1,2027-01-01 08:00,2\n"},
		":2: the latest start is before":           {table: "weight,start,end,latest start\n1,3,4,2\n"},
		":2: the flexible jobs have more than":     {table: "weight,start,end,latest start\n1,0,1,9999999\n"},
		`:1: there is no column "ram"`:             {plain, readers.Options{Capacities: map[string]float64{"ram": 1}}},
		`:1: there is no column "Must"`:            {plain, readers.Options{Columns: map[string]string{"mandatory": "Must"}}},
		":1: a budget needs a column":              {plain, readers.Options{Budget: new(1.0)}},
		":2: the job needs weight at 3, before":    {plain, capacities("from,weight\n4,1\n")},
		"capacity.csv:3: line 2 gives weight":      {plain, capacities("from,weight\n0,1\n0,2\n")},
		"capacity.csv:1: a capacity holds until":   {plain, capacities("from,until,weight\n0,1,1\n")},
		"capacity.csv:1: no column is named as":    {plain, capacities("from,rooms\n0,1\n")},
		`capacity.csv:2: "2027-01-01" is a date w`: {plain, capacities("from,weight\n2027-01-01,1\n")},
	} {
		if got, _ := planOf(t, c.table, c.options); !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}
