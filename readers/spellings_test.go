package readers_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/readers"
)

// outcomeOf returns "objective N" and the warnings of a file, or its error. The plans in both formats must read back.
func outcomeOf(t *testing.T, path string, options readers.Options) string {
	t.Helper()
	warnings := ""
	options.Warn = func(message string) { warnings += "\n" + message }
	if options.Capacities == nil && options.CapacityTable == "" {
		options.Capacities = map[string]float64{"": 1}
	}
	file, err := readers.ReadFile(t.Context(), path, options)
	if err != nil {
		return err.Error()
	}
	result := must(newel.Solve(t.Context(), file.Model))
	for _, name := range []string{"plan.csv", "plan.xlsx"} {
		plan := filepath.Join(filepath.Dir(path), name)
		must(0, file.WritePlan(plan, result.Solution))
		if back, err := file.ReadSolution(t.Context(), plan, readers.Options{}); err != nil || !slices.Equal(back.Values, result.Solution) {
			t.Errorf("%s reads back as %v, %v", name, back, err)
		}
	}
	return fmt.Sprintf("objective %v.%s", result.Objective, warnings)
}

func saved(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "jobs.csv")
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// expect demands each of some texts, which "|" parts. One that starts with "!" must be absent.
func expect(t *testing.T, input, got, wanted string) {
	t.Helper()
	for want := range strings.SplitSeq(wanted, "|") {
		if text, absent := strings.CutPrefix(want, "!"); strings.Contains(got, text) == absent {
			t.Errorf("%s\ngives %s\nwant %q", input, got, want)
		}
	}
}

// threeJobs returns a table whose jobs earn 100, 150 and 120. Where the second overlaps both others, and the
// first ends just as the third starts, the best plan earns 220; with lengths too short 370, and too long 150.
func threeJobs(header string, rows ...string) string {
	return fmt.Sprintf("name;%s;weight;profit\na;%s;1;100\nb;%s;1;150\nc;%s;1;120\n", header, rows[0], rows[1], rows[2])
}

const (
	right   = "objective 220."
	quietly = right + "|!\n"
)

func TestNoUnitIsGuessedInSilence(t *testing.T) {
	const asks = "does not tell the unit"
	starts := map[string][]string{
		"days":   {"2026-03-01", "2026-03-03", "2026-03-04"},
		"weeks":  {"2026-03-01", "2026-03-15", "2026-03-22"},
		"months": {"2025-11-30", "2026-01-31", "2026-02-28"},
		"years":  {"2024-01-01", "2026-01-01", "2027-01-01"},
		"hours":  {"2026-03-01 01:00", "2026-03-01 03:00", "2026-03-01 04:00"},
		"unix":   {"1772355600", "1772355720", "1772355780"},
		"millis": {"1772355600000", "1772355720000", "1772355780000"},
		"digits": {"20260330", "20260401", "20260402"},
		"serial": {"46082", "46084", "46085"},
		"clock":  {"0901", "0903", "0904"},
		"plain":  {"1", "3", "4"},
	}
	for _, c := range [][3]string{
		{"days", "duration", quietly},
		{"days", "Nights", quietly},
		{"days", "Night(s)", quietly},
		{"days", "Min stay (nights)", quietly},
		{"days", "Min stay", right + "|read as days"},
		{"days", "Min nights", right + "|read as days"},
		{"days", "week_nights", right + "|read as days"},
		{"days", "Stay(s)", right + "|read as days"},
		{"days", "Time in port", right + "|read as days"},
		{"days", "Length", right + "|read as days"},
		{"days", "Duration (planned)", right + "|read as days"},
		{"days", "Kesto (viikkoa)", asks},
		{"days", "Kesto, viikkoa", asks},
		{"days", "Duration (m)", asks},
		{"days", "Half days", asks},
		{"days", "Days or hours", asks},
		{"days", "Duration (15 min)", asks},
		{"days", "Nights min", right + "|read as days"},
		{"days", "night_min", asks},
		{"weeks", "Dauer in Wochen", quietly},
		{"weeks", "DurationWeeks", right + "|read as weeks"},
		{"months", "Term (months)", quietly},
		{"months", "Durée [mois]", quietly},
		{"years", "Years", quietly},
		{"hours", "Dauer (Std.)", quietly},
		{"hours", "Length, h", quietly},
		{"hours", "duration_h", right + "|read as hours"},
		{"hours", "Hours per day", right + "|read as hours"},
		{"hours", "Length", "has no unit"},
		{"unix", "Duration (min)", right + "|Unix time"},
		{"millis", "Duration (min)", right + "|Unix time"},
		{"digits", "duration", right + "|dates without separators"},
		{"serial", "Nights", right},
		{"serial", "Hours", "look like dates"},
		{"clock", "Minutes", "look like dates or hours"},
		{"plain", "Slots", right + "|in the same unit"},
		{"plain", "duration", quietly},
		{"plain", "Duration (hours)", right + "|taken to count hours"},
	} {
		s := starts[c[0]]
		table := threeJobs("start;"+c[1], s[0]+";3", s[1]+";3", s[2]+";4")
		expect(t, table, outcomeOf(t, saved(t, table), readers.Options{Columns: map[string]string{"duration": c[1]}}), c[2])
	}
	for header, want := range map[string]string{"Start (h)": "count hours, but the durations minutes", "Start (min)": quietly} {
		table := threeJobs(header+";duration", "1;3", "3;3", "4;4")
		expect(t, table, outcomeOf(t, saved(t, table), readers.Options{Columns: map[string]string{"start": header}, DurationUnit: "minutes"}), want)
	}
}

// Each spelling is held to its ISO form, by the end that a plan gives a job with the same start.
func TestSpellingsOfTimesAndDurations(t *testing.T) {
	for row, end := range map[string]string{
		"2026-03-13;3 days 00:00:00":               "2026-03-16",
		"2026-03-13;0 days 01:30:00.500000":        "2026-03-13 01:30:00.5",
		"2026-03-13;1 day, 2:00:00":                "2026-03-14 02:00",
		"2026-03-13;1.02:00:00":                    "2026-03-14 02:00",
		"2026-03-13;P3D":                           "2026-03-16",
		"2026-03-13;P0DT1H30M0S":                   "2026-03-13 01:30",
		"2026-03-13;PT1.5H":                        "2026-03-13 01:30",
		"2026-03-13;P1Y2M1W":                       "2027-05-20",
		"2026-01-31;1 month":                       "2026-02-28",
		"2026-03-13;1h30":                          "2026-03-13 01:30",
		"2026-03-13;1 hour and 5 minutes":          "2026-03-13 01:05",
		"2026-03-13;2 Std.":                        "2026-03-13 02:00",
		"2026-03-13 3pm;1h":                        "2026-03-13 16:00",
		"2026-03-13 12am;1h":                       "2026-03-13 01:00",
		"3/13/2026 3.30 p.m.;1h":                   "2026-03-13 16:30",
		"March 13th, 2026 at noon;1h":              "2026-03-13 13:00",
		"13.03.2026 15 Uhr;1h":                     "2026-03-13 16:00",
		"13/03/2026 14h30;1h":                      "2026-03-13 15:30",
		"9 AM;1h":                                  "10:00",
		"Fri, Mar 13, 2026;1d":                     "2026-03-14",
		"Friday 13 March 2026 3:00\u202fPM;1h":     "2026-03-13 16:00",
		"Fri 3/13/26;1d":                           "2026-03-14",
		"2026-03-13 (Fri);1d":                      "2026-03-14",
		"Fr., 13. März 2026;1d":                    "2026-03-14",
		"mar. 10 mars 2026;1d":                     "2026-03-11",
		"13-Sept-26;1d":                            "2026-09-14",
		"Fri, 13 Mar 2026 15:00:00 +0100;1h":       "2026-03-13T16:00+01:00",
		"Thu, Mar 13, 2026;1d":                     "!another weekday",
		"Mar 2026;1d":                              "!is no number, date",
		"2026-03-13 13pm;1d":                       "!is no number, date",
		"about 2026-03-13;1d":                      "!is no number, date",
		"2026-03-13;P":                             "!is no length",
		"2026-03-13;1.5 months":                    "!is no length",
		"2026-03-13;-1 days +23:00:00":             "!is no length",
		"2026-03-13;99999999999999999999999 years": "!is no length",
	} {
		got, _ := planOf(t, "start;duration;weight;profit\n"+row+";1;1\n", readers.Options{})
		if fault, isFault := strings.CutPrefix(end, "!"); isFault {
			expect(t, row, got, fault)
		} else {
			expect(t, row, got, ";"+end+"\n")
		}
	}
}

func TestCurrencies(t *testing.T) {
	for amounts, want := range map[string]string{
		"100.00 EUR;EUR 20.5":    "objective 120.5.",
		"Rp100.00;Rp 20":         "objective 120.",
		"Rp1.500.000;Rp20.000":   "objective 1.52e+06.",
		"R$ 1.234,50;R$ 1":       "objective 1235.5.",
		"1 200,- Kč;5 CZK":       "objective 1205.",
		"Fr. 1'200.–;CHF 5":      "objective 1205.",
		"₹1,00,000;Rs. 5":        "objective 100005.",
		"$.50;(US$ 7)":           "objective 0.5.",
		"１２０円;-¥5":               "objective 120.",
		"100 EUR;20 USD":         "in USD here, and one in EUR on line 2",
		"$100;€20":               "convert them to one currency",
		"100k;20":                "is not a number",
		"100 pln;PLN 20":         "objective 120.",
		"US $100;20 USD":         "objective 120.",
		"100 mio;20":             "is not a number",
		"Rp100.000;Rp20.000":     "set --decimal",
		"1\u00a0200;1\u2009000 ": "objective 2200.",
	} {
		first, second, _ := strings.Cut(amounts, ";")
		table := fmt.Sprintf("start,end,weight,profit\n0,1,1,\"%s\"\n1,2,1,\"%s\"\n", first, second)
		expect(t, table, outcomeOf(t, saved(t, table), readers.Options{}), want)
	}
}

func TestRowsThatAreNoJobs(t *testing.T) {
	const skipped = right + "|skipped as totals or notes: line "
	table := threeJobs("start;end", "1;4", "3;6", "4;8")
	for rows, want := range map[string]string{
		"Total;;;3;370":                        skipped + `5 ("Total")`,
		"Total;;;3;370\nMax;;;1;150":           skipped + "5",
		"Total;8;18;3;370":                     skipped + "5",
		";;Summe:;;999":                        skipped + "5",
		"Yhteensä;;;3;370,00 EUR":              skipped + "5",
		";;;;370":                              skipped + "5",
		"Total of 3 stays;;;;12":               skipped + "5",
		"* Prices of 2026; without tax":        skipped + "5",
		"Total;;;3;370\n\nSource: our system":  skipped + `5 ("Total"), line 7`,
		"name;start;end;weight;profit":         skipped + "5",
		"Subtotal;;;3;370\nd;8;9;1;5\n;;;1;5":  "jobs.csv:7: the job has no start",
		"Total;8;9;1;5":                        "objective 225.|:5: a row that is called a total counts as a job",
		"Total Energies;;9;1;5":                "jobs.csv:5: the job has no start",
		"d;;;1;5":                              "jobs.csv:5: the job has no start",
		"d;soon;later;one;much":                "jobs.csv:5: ",
		"d;2026-02-30;;;":                      "jobs.csv:5: ",
		"Week 2\nd;8;9;1;5\nSum 2;;;4;375\n``": "objective 225.",
	} {
		expect(t, rows, outcomeOf(t, saved(t, table+rows+"\n"), readers.Options{}), want)
	}
	withUnits := strings.Replace(table, "\n", "\n;day;day;rooms;EUR\n", 1)
	expect(t, withUnits, outcomeOf(t, saved(t, withUnits), readers.Options{}), skipped+"2")
	plan, _ := planOf(t, table+"Total;;;3;370\n", readers.Options{})
	expect(t, "the plan", plan, "c;4;8;1;120;yes;4;8\nTotal;;;3;370;;;\n")
}

func TestADateBesideATime(t *testing.T) {
	const first, second = "2026-03-13", "2026-03-14"
	paired := []string{first + ";22:00;" + first + ";23:30", first + ";23:00;" + second + ";01:00", first + ";23:30;" + second + ";02:00"}
	onTwoDays := []string{first + ";22:00;01:00", second + ";00:30;02:00", second + ";01:00;03:00"}
	lasting := []string{first + ";9am;2", first + ";10am;2", first + ";11am;2"}
	stays := []string{"2026-03-01;16:00;3", "2026-03-03;15:00;3", "2026-03-04;14:00;4"}
	for _, c := range []struct {
		header, columns string
		rows            []string
		want            string
	}{
		{"start;start time;end;end time", "", paired, right + "|together"},
		{"StartDate;StartTime;EndDate;EndTime", "start=StartTime,end=EndTime", paired, right},
		{"Beginnt am;Beginnt um;Endet am;Endet um", "start=Beginnt am,end=Endet am", paired, right},
		{"start;A;end;B", "start-time=A,end-time=B", paired, quietly},
		{"start;A;end;B", "start-time=,end-time=", paired, "objective 250."},
		{"Date;start;end", "", onTwoDays, right + "|on the next day"},
		{"When;start;end", "date=When", onTwoDays, right},
		{"Date;Start time;End time", "start=Date,end=End time", onTwoDays, right},
		{"Date;Time;Hours", "start=Date,duration=Hours", lasting, right},
		{"start;Klo;Hours", "duration=Hours", lasting, `although "Klo" has times of day`},
		{"Day;start;end", "", []string{"Mon;9:00;10:00", "Tue;9:00;10:00", "Wed;9:00;10:00"}, `on one day, although "Day" differs`},
		{"start;start time;end;end time", "", []string{paired[0], paired[1], first + ";soon;" + second + ";02:00"}, `:4: the time "2026-03-13 soon"`},
		{"start;start time;end", "", []string{first + ";0900;" + second, first + ";1000;" + second, first + ";1100;" + second}, `although "start time" has times of day`},
		{"Arrival;Arrival time;Nights", "start=Arrival,duration=Nights", stays, right + "|!together"},
	} {
		options := readers.Options{Columns: map[string]string{}}
		for pair := range strings.FieldsFuncSeq(c.columns, func(c rune) bool { return c == ',' }) {
			role, header, _ := strings.Cut(pair, "=")
			options.Columns[role] = header
		}
		table := threeJobs(c.header, c.rows...)
		expect(t, table+c.columns, outcomeOf(t, saved(t, table), options), c.want)
	}
}

func TestOpenAndInclusiveEnds(t *testing.T) {
	inclusive := readers.Options{InclusiveEnd: true}
	for _, c := range []struct {
		table   string
		options readers.Options
		want    string
	}{
		{threeJobs("start;end", "1;", "3;6", "9;10"), readers.Options{}, "objective 270.|:2: a job without an end"},
		{threeJobs("start;end", "1;4", "4;open", "4;"), readers.Options{}, "objective 250.|(2 of 3 jobs)"},
		{threeJobs("start;end;duration", "1;;3", "3;6;", "4;8;99"), readers.Options{}, quietly},
		{threeJobs("start;end", "1;3", "3;4", "4;4"), inclusive, quietly},
		{threeJobs("start;end", "20260330;20260331", "20260331;20260401", "20260401;20260401"), inclusive, right},
		{threeJobs("start;end", "2026-03-01 00:00;2026-03-03 00:00", "2026-03-03;2026-03-04", "2026-03-04;2026-03-04"), inclusive, quietly},
		{threeJobs("start;end", "2026-03-01 22:00;2026-03-02 00:00", "2026-03-01 23:00;2026-03-02", "2026-03-02 09:00;2026-03-02 10:00"), inclusive, quietly},
		{threeJobs("start;duration", "1;3", "3;3", "4;4"), inclusive, right + "|changes nothing"},
		{threeJobs("start;end", "1;3.5", "3;4", "4;4"), inclusive, "whole numbers, not 3.5"},
		// The open job has the room up to the last row of the capacities, but not on a day without rooms before it.
		{"start;end;profit\n1;;5\n", readers.Options{CapacityTable: saved(t, "from,capacity\n0,1\n9,0\nTotal,1\n")}, "objective 5.|uses 1"},
		{"start;end;profit\n1;;5\n", readers.Options{CapacityTable: saved(t, "from,capacity\n0,1\n9,0\n10,1\n")}, "objective 0."},
	} {
		expect(t, c.table, outcomeOf(t, saved(t, c.table), c.options), c.want)
	}
}

func TestMovedJobsKeepTheTablesWayOfCounting(t *testing.T) {
	const header = "weight;mandatory;start;latest start;"
	for table, want := range map[string]string{
		header + "end\n1;x;2026-03-01;;2026-03-02\n1;x;2026-03-01;2026-03-03;2026-03-01\n":        "yes;2026-03-03;2026-03-03\n",
		header + "duration\n1;x;2026-01-01;;1 month\n1;x;2026-01-01;2026-02-01;1 month\n":         "yes;2026-02-01;2026-03-01\n",
		header + "duration\n1;x;20260330;;2\n1;x;20260330;20260401;3\n":                           "yes;20260401;20260404\n",
		header + "end\n1;x;2026-03-01;;2026-03-02\n1;x;2026-03-01;2026-03-03;\n1;;2026-04-01;;\n": "yes;2026-03-03;\n",
	} {
		got, _ := planOf(t, table, readers.Options{InclusiveEnd: true})
		expect(t, table, got, want)
	}
}

func TestASortedPlanIsReadBack(t *testing.T) {
	const header = ",chosen,chosen start,chosen end\n"
	for _, c := range [][3]string{
		{"start,end,profit\n1,4,100\n3,6,150\n", "start,end,profit" + header + "3,6,150,yes,3,6\n1,4,100,no,,\n", "[0 1]"},
		{"name,start,end\na,1,4\nb,3,6\n", "name,start,end" + header + "b,3,7,yes,3,7\na,1,4,no,,\n", "[0 1]"},
		{"name,start,end\na,1,4\nb,3,6\nTotal,,\n", "name,start,end" + header + "a,1,4,,,\nb,3,6,yes,,\nTotal,,,,,\n", "[0 1]"},
		{"name,start,end\na,1,4\nb,3,6\n", "name,start,end" + header + "b,3,6,yes,3,6\nz,1,4,no,,\n", `expected the job "a"`},
	} {
		file := must(readers.ReadFile(t.Context(), saved(t, c[0]), readers.Options{Capacities: map[string]float64{"": 1}}))
		back, err := file.ReadSolution(t.Context(), saved(t, c[1]), readers.Options{})
		expect(t, c[1], fmt.Sprint(back, err), c[2])
	}
}
