package readers_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/newel-solver/newel/readers"
)

const firstSheet, sheetPart = "Sheet1", "xl/worksheets/sheet1.xml"

// workbookOf saves three jobs as threeJobs has them, in A1:E4, after a change.
func workbookOf(t *testing.T, change func(*excelize.File)) string {
	book := excelize.NewFile()
	for i, row := range [][]any{{"name", "start", "duration", "weight", "profit"}, {"a", date(1), 3, 1, 100}, {"b", date(3), 3, 1, 150}, {"c", date(4), 4, 1, 120}} {
		must(0, book.SetSheetRow(firstSheet, fmt.Sprint("A", i+1), &row))
	}
	change(book)
	path := filepath.Join(t.TempDir(), "jobs.xlsx")
	must(0, book.SaveAs(path))
	return path
}

func partOf(path, name string) string {
	content := must(os.ReadFile(path))
	return string(must(io.ReadAll(must(must(zip.NewReader(bytes.NewReader(content), int64(len(content)))).Open(name)))))
}

// rewrite replaces a pattern in a part of a workbook.
func rewrite(path, name, pattern, replacement string) {
	content := must(os.ReadFile(path))
	var changed bytes.Buffer
	archive := zip.NewWriter(&changed)
	for _, file := range must(zip.NewReader(bytes.NewReader(content), int64(len(content)))).File {
		part := partOf(path, file.Name)
		if file.Name == name {
			part = regexp.MustCompile(pattern).ReplaceAllString(part, replacement)
		}
		must(io.WriteString(must(archive.Create(file.Name)), part))
	}
	must(0, archive.Close())
	must(0, os.WriteFile(path, changed.Bytes(), 0o600))
}

func TestFormulasWithoutTheirValues(t *testing.T) {
	const computed, refused = right + "|so they are computed", "[Sheet1]:2: cell D2 has a formula but no value"
	for formula, want := range map[string]string{
		"E2/E2":                             computed,
		"F2":                                computed,
		"VLOOKUP(\"one\",'My rates'!A:B,2)": computed,
		"Rate":                              computed,
		"Jobs[[#This Row],[profit]]/E2":     computed,
		"[[#This Row],profit]/E2":           computed,
		"SUM(Jobs[profit])/370":             computed,
		`IF(H2="",1,0)`:                     computed,
		`IF(AND(H2<>"a=""",(E2>0)),1,0)`:    computed,
		"ROUNDDOWN(1,2)":                    refused,
		"1+INT(VLOOKUP(9,F2:F4,1,0))":       refused + "|inside INT",
		"1+ABS(1/H2)":                       refused,
		"ROUNDUP(E2/200,0)":                 computed,
		"IF(INDEX(E2:E4,1)>9,1,0)":          refused,
		"ROUNDUP(E2,2)":                     refused,
		"INDEX('My rates'!B1:B2,MATCH(\"one\",'My rates'!A1:A2,0))": computed,
		"IF(E2,1,0)":               refused + "|no comparison",
		"SUM($E$2:$E$4*2)":         refused + "|as an array",
		"E2-E2":                    "objective 370.",
		"NOSUCH(1)":                refused + "|NOSUCH is not among",
		"IFERROR(NOSUCH(1),0)":     refused,
		"SUM(G2:G4)":               refused,
		"Jobs[[#Totals],[profit]]": refused,
		"[1]Prices!A1":             refused,
		"1/0":                      refused + "|#DIV/0!",
		"D2+1":                     refused + "|refers to itself",
	} {
		for _, saved := range []string{"", "<v>0</v>"} {
			path := workbookOf(t, func(book *excelize.File) {
				must(book.NewSheet("My rates"))
				must(0, book.SetSheetRow("My rates", "A1", &[]any{"one", 1}))
				must(0, book.SetDefinedName(&excelize.DefinedName{Name: "Rate", RefersTo: "'My rates'!$B$1"}))
				must(0, book.AddTable(firstSheet, &excelize.Table{Range: "A1:E4", Name: "Jobs"}))
				for line := '2'; line <= '4'; line++ {
					own := regexp.MustCompile(`\b([DEFH])2\b`).ReplaceAllString(formula, "${1}"+string(line))
					must(0, book.SetCellFormula(firstSheet, "D"+string(line), own))
					must(0, book.SetCellFormula(firstSheet, "F"+string(line), "2-1"))
					must(0, book.SetCellFormula(firstSheet, "G"+string(line), "NOSUCH(1)"))
				}
			})
			rewrite(path, sheetPart, ` t="str">(<f>[^<]*</f>)(<v>[^<]*</v>)?`, ">$1"+saved)
			expect(t, formula+saved, outcomeOf(t, path, readers.Options{}), want)
		}
	}
}

func TestTheZerosOfAnArrayFormulaAreNotBelieved(t *testing.T) {
	path := workbookOf(t, func(*excelize.File) {})
	rewrite(path, sheetPart, `(<c r="D\d")[^>]*><v>1</v>`, "$1><v>0</v>")
	rewrite(path, sheetPart, `<c r="D2">`, `$0<f t="array" ref="D2:D4">SUM(E2:E4)</f>`)
	expect(t, "an array", outcomeOf(t, path, readers.Options{}), "cell D3 has a formula but no value")
}

func TestAComputedZeroIsBelieved(t *testing.T) {
	path := workbookOf(t, func(book *excelize.File) {
		must(0, book.SetCellFormula(firstSheet, "D2", "NOSUCH(1)"))
		must(0, book.SetCellFormula(firstSheet, "D3", "NOSUCH(0)"))
		must(0, book.SetCellFormula(firstSheet, "E9", "D9*5")) // a row that waits for its job
	})
	rewrite(path, sheetPart, ` t="str">(<f>NOSUCH\((\d)\)</f>)(<v>[^<]*</v>)?`, ">$1<v>$2</v>")
	expect(t, "a spreadsheet's values", outcomeOf(t, path, readers.Options{}), "objective 370.")
	rewrite(path, "xl/workbook.xml", `<calcPr`, `<calcPr fullCalcOnLoad="1"`)
	expect(t, "stale values", outcomeOf(t, path, readers.Options{}), "cell D3 has a formula but no value")
}

func TestAFormulaWithoutAValueIsNoEmptyCell(t *testing.T) {
	path := workbookOf(t, func(book *excelize.File) {
		must(0, book.SetCellStr(firstSheet, "F1", "mandatory"))
		must(0, book.SetCellFormula(firstSheet, "F3", "E3>0"))
	})
	expect(t, "b is mandatory", outcomeOf(t, path, readers.Options{}), "objective 150.")
}

func TestFormatsDoNotMislead(t *testing.T) {
	for _, c := range [][3]string{
		{"E", `#,##0.00 USD`, quietly},
		{"E", `0.00 CHF;[Red]-0.00 CHF`, quietly},
		{"E", `[$SEK-41D] #,##0`, quietly},
		{"E", `_-* #,##0\ "Dhs"_-`, quietly},
		{"E", `General "days"`, quietly},
		{"E", `yyyy-mm-dd`, right + "|read as the number 100"},
		{"B", `h:mm AM/PM`, quietly},
		{"B", `mm`, quietly},
		{"B", `[$-F800]dddd\,\ mmmm\ dd\,\ yyyy`, quietly},
		{"C", `[mm]`, quietly},
		{"C", `[ss].00`, quietly},
		{"C", `d "days"`, quietly},
		{"C", `0 "nights"`, quietly},
		{"C", `0 "weeks"`, "objective 150."},
	} {
		path := workbookOf(t, func(book *excelize.File) {
			must(0, book.SetCellStyle(firstSheet, c[0]+"2", c[0]+"4", must(book.NewStyle(&excelize.Style{CustomNumFmt: &c[1]}))))
		})
		expect(t, c[1], outcomeOf(t, path, readers.Options{}), c[2])
	}
	path := workbookOf(t, func(book *excelize.File) {
		must(0, book.SetCellStyle(firstSheet, "C2", "C4", must(book.NewStyle(&excelize.Style{CustomNumFmt: new("h:mm")}))))
	})
	expect(t, "minutes as a clock", outcomeOf(t, path, readers.Options{DurationUnit: "minutes"}), ":2: the duration 3 is shown as a date or a time of day")
	path = workbookOf(t, func(book *excelize.File) {
		must(0, book.SetCellStr(firstSheet, "E2", "1\u00a0000"))
		must(0, book.SetCellStr(firstSheet, "A6", "All prices are in euros"))
		must(0, book.MergeCell(firstSheet, "A6", "E6"))
	})
	expect(t, "text", outcomeOf(t, path, readers.Options{}), "objective 1120.|line 6")
}

// Each change leaves the sheet's meaning as it is, or damages it.
func TestSheetsAsOtherProgramsWriteThem(t *testing.T) {
	for _, c := range [][3]string{
		{` r="\w+"`, "", quietly},
		{`<(/?)(\w)`, "<${1}x:$2", quietly},
		{`(</c>|</row>)`, "$1\n  <!-- <c r='A1'> -->", quietly},
		{`="([^"]*)"`, " = '$1'", quietly},
		{`<v>100</v>`, "<v><![CDATA[10]]>&#48;</v>", quietly},
		{`encoding="UTF-8"`, `encoding="ISO-8859-1"`, quietly},
		{`<c r="B2".*?</c>`, `<c r="B2" t="d"><v>2027-03-21T00:00:00</v></c>`, quietly},
		{`<c r="A1".*?</c>`, `<c r="A1" t="inlineStr"><is><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></is></c>`, quietly},
		{`<row r="4".*`, "", "cut short"},
		{`<row r="4"`, `<row r="2"`, "row 2 comes after row 3"},
		{`t="s"><v>0`, `t="s"><v>99`, "cell A1 refers to the text"},
	} {
		path := workbookOf(t, func(*excelize.File) {})
		rewrite(path, sheetPart, c[0], c[1])
		expect(t, c[0], outcomeOf(t, path, readers.Options{}), c[2])
	}
}

func TestThePlanJoinsTheTableAndTheFilter(t *testing.T) {
	table := func(book *excelize.File) { must(0, book.AddTable(firstSheet, &excelize.Table{Range: "A1:E4"})) }
	filter := func(book *excelize.File) { must(0, book.AutoFilter(firstSheet, "A1:E4", nil)) }
	const tablePart, plain = "xl/tables/table1.xml", "profit,chosen,chosen start,chosen end"
	for _, c := range []struct {
		list                     func(*excelize.File)
		note, part, want, header string
	}{
		{table, "A9", tablePart, `ref="A1:H4"><autoFilter ref="A1:H4"|count="8"|<tableColumn id="8" name="chosen end"/>`, plain},
		{table, "K2", tablePart, `ref="A1:H4"><autoFilter ref="A1:H4"`, plain},
		{table, "G2", tablePart, `ref="A1:J4"><autoFilter ref="A1:J4"|name="Column6"`, "profit,Column6,Column7,chosen,chosen start,chosen end"},
		{filter, "A9", sheetPart, `<autoFilter ref="A1:H4"`, plain},
		{filter, "A9", "xl/workbook.xml", `$A$1:$H$4`, plain},
	} {
		path := workbookOf(t, func(book *excelize.File) {
			c.list(book)
			must(0, book.SetCellStr(firstSheet, c.note, "a note"))
			must(0, book.SetColWidth(firstSheet, "A", "Z", 30))
		})
		// The plan of a plan is the same.
		for range 2 {
			expect(t, c.want, outcomeOf(t, path, readers.Options{}), right)
			must(0, os.Rename(filepath.Join(filepath.Dir(path), "plan.xlsx"), path))
			expect(t, c.part, partOf(path, c.part), c.want)
			book := must(excelize.OpenFile(path))
			rows := must(book.GetRows(firstSheet))
			got := fmt.Sprint(strings.Join(rows[0], ","), ";", strings.Join(rows[1], ","), ";", must(book.GetCellValue(firstSheet, c.note)),
				must(book.GetColWidth(firstSheet, "E")), must(book.GetColWidth(firstSheet, "H")), must(book.GetColWidth(firstSheet, "Z")))
			expect(t, "the cells", got, c.header+"|,yes,2027-03-21,2027-03-24|;a note30 17 30")
		}
	}
}

func TestTextSurvivesInAWorkbook(t *testing.T) {
	names := []string{"_x0041_", "_x005F_x0041_", "a_x000D__x000A_", "<b>&amp;\"'", " 007 ", "bell\a", "two\nlines"}
	table := "name,start,end\n"
	for _, name := range names {
		table += `"` + strings.ReplaceAll(name, `"`, `""`) + "\",0,1\n"
	}
	path := saved(t, table)
	expect(t, table, outcomeOf(t, path, readers.Options{}), "objective 1.")
	if got := must(must(excelize.OpenFile(filepath.Join(filepath.Dir(path), "plan.xlsx"))).GetCols(firstSheet))[0][1:]; !slices.Equal(got, names) {
		t.Errorf("got %q", got)
	}
}

// largePlans returns a table of so many rows as text and as a workbook, and a solution.
func largePlans(tb testing.TB, rows int) (files map[string]*readers.File, x []float64) {
	var table strings.Builder
	table.WriteString("name,customer,start,end,weight,profit\n")
	for i := range rows {
		fmt.Fprintf(&table, "B%d,Customer %d,%s,%s,1,%d.5\n", i, i%60, date(i%365).Format("2006-01-02"), date(i%365+3).Format("2006-01-02"), i%999)
		x = append(x, float64(i%2))
	}
	options, path := readers.Options{Capacities: map[string]float64{"": 1}}, filepath.Join(tb.TempDir(), "jobs.xlsx")
	text := must(readers.Read(tb.Context(), strings.NewReader(table.String()), readers.CSV, options))
	must(0, text.WritePlan(path, x))
	return map[string]*readers.File{"text": text, "workbook": must(readers.ReadFile(tb.Context(), path, options))}, x
}

func TestAWorkbookIsWrittenAsAStream(t *testing.T) {
	const rows, mostBytesForEach = 20000, 200
	files, x := largePlans(t, rows)
	for name, file := range files {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(0, file.WritePlan(filepath.Join(t.TempDir(), "plan.xlsx"), x))
		runtime.ReadMemStats(&after)
		if each := (after.TotalAlloc - before.TotalAlloc) / rows; each > mostBytesForEach {
			t.Errorf("the plan of a %s allocates %d bytes for each row", name, each)
		}
	}
}

func BenchmarkPlanAsWorkbook(b *testing.B) {
	files, x := largePlans(b, 200000)
	for name, file := range files {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for path := filepath.Join(b.TempDir(), "plan.xlsx"); b.Loop(); {
				must(0, file.WritePlan(path, x))
			}
		})
	}
}
