package formats_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// read parses content from standard input, so by its content alone.
func read(content string, options formats.Options) (in *formats.Input, warnings string, err error) {
	options.Text.Stdin = strings.NewReader(content)
	options.Text.Warn = func(message string) { warnings += message + "\n" }
	in, err = formats.ReadModel(context.Background(), "-", options)
	return in, warnings, err
}

// describe writes out all of a model but its name.
func describe(m *model.Model) string {
	parts := []string{fmt.Sprint([]string{"min ", "max "}[m.Sense], m.Offset)}
	for j, v := range m.Variables {
		parts = append(parts, fmt.Sprintf("%s:%v[%v,%v]%s", m.VariableName(j), v.Cost, v.Lower, v.Upper, map[bool]string{true: "i"}[v.Integer]))
	}
	for i, row := range m.Rows {
		var terms []string
		for k, j := range row.Variables {
			terms = append(terms, fmt.Sprint(row.Coefficients[k], " ", m.VariableName(j)))
		}
		parts = append(parts, fmt.Sprintf("%s:%v<=%s<=%v", m.RowName(i), row.Lower, strings.Join(terms, "+"), row.Upper))
	}
	return strings.ReplaceAll(strings.Join(parts, " | "), "+Inf", "Inf")
}

const (
	sampleMPS = `NAME all
OBJSENSE MAXIMIZE
ROWS
 N cost
 N other
 L r1
 E r2
 E r3
 G r4
COLUMNS
 M 'MARKER' 'INTORG'
 a cost 1 r1 1
 b other 5 r1 2
 M 'MARKER' 'INTEND'
 c r2 1.5D0 r3 1
 d r4 1
 e r4 0
 c r4 7
RHS
 rhs cost 5 r1 4
 r2 3
 rhs other 9
RANGES
 rng r1 -1 r2 -2
 rng r3 2 r4 1e30
BOUNDS
 LO bnd b 2
 UP bnd c -3
 MI d
 UI bnd d 1e20
 BV bnd e 1
ENDATA
`
	sampleFixed = `*SENSE:Maximize
NAME          TWO WORDS
ROWS
 N  THE COST
 L  ROW 1
COLUMNS
    MY X      THE COST           2.0   ROW 1              3.0
    A B C     ROW 1               -1
RHS
              ROW 1                4
BOUNDS
 FX BND 1     MY X               1.5
 FR BND 1     A B C
ENDATA
`
	sampleLP = `\* a comment *\
Maximise
 profit: 3x + 2 y[1,2] - - z + 4 + x
Such That
 first: x + 2e0y[1,2]
   =< 10
 -2 <= x - z + 1 < 8
 end: 2 * z = -0.5
Bound
 -inf <= y[1,2] <= 1e30
 z free
 4 >= x
General x
Binaries
 w
End
`
	sampleTKP = "3\n10\n5 6 0 4\n4 5 3 6\n1.5 0 -9 -9\n"
	sampleCSV = "name,profit,weight,start,end\nZoë,5,6,0,4\nb,4,5,3,6\n\"c, d\",1.5,0,-9,-9\n"
	sampleDec = "\\ a comment\nPRESOLVED\n0\nNBLOCKS 2\nBLOCK 1\nr1\nr3\nBLOCK 2\nr2\nMASTERCONSS\nr4\n"
	wantItems = "max 0 | x1:5[0,1]i | x2:4[0,1]i | x3:1.5[0,1]i | c1:-Inf<=6 x1+5 x2<=10"
)

var samples = []struct {
	content, want string
	warnings      []string
}{
	{
		sampleMPS, "max -5 | a:1[0,1]i | b:0[2,Inf]i | c:0[0,-3] | d:0[-Inf,Inf]i | e:0[0,1]i | " +
			"r1:3<=1 a+2 b<=4 | r2:1<=1.5 c<=3 | r3:0<=1 c<=2 | r4:0<=7 c+1 d<=Inf",
		[]string{"further N row", "constant -5", "read as binary", "negative upper bound"},
	},
	{sampleFixed, "max 0 | MY X:2[1.5,1.5] | A B C:0[-Inf,Inf] | ROW 1:-Inf<=3 MY X+-1 A B C<=4", []string{"PuLP"}},
	{
		sampleLP, "max 4 | x:4[0,4]i | y[1,2]:2[-Inf,Inf] | z:1[-Inf,Inf] | w:0[0,1]i | " +
			"first:-Inf<=1 x+2 y[1,2]<=10 | c2:-3<=1 x+-1 z<=7 | end:-0.5<=2 z<=-0.5",
		[]string{"appears twice", "moved to the right"},
	},
	{sampleTKP, wantItems, nil},
	{sampleCSV, wantItems, nil},
}

func optionsFor(content string) (options formats.Options) {
	if strings.Contains(strings.ToLower(content), "weight") {
		options.Sheet.Capacities = map[string]float64{"": 10}
	}
	return options
}

func gzipped(content string) string {
	var buffer bytes.Buffer
	writer := gzip.NewWriter(&buffer)
	if _, err := writer.Write([]byte(content)); err != nil || writer.Close() != nil {
		panic(err)
	}
	return buffer.String()
}

func TestSamplesReadTheSameHoweverTheyAreSaved(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(s string) string {
			encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
			return encoded
		}
	}
	for name, save := range map[string]func(string) string{
		"plain":            func(s string) string { return s },
		"CRLF":             strings.NewReplacer("\n", " \r\n").Replace,
		"CR":               strings.NewReplacer("\n", "\r").Replace,
		"blank lines":      strings.NewReplacer("\n", "\n\n").Replace,
		"Windows-1252":     strings.NewReplacer("ë", "\xeb").Replace,
		"no last line end": func(s string) string { return strings.TrimSuffix(s, "\n") },
		"byte-order mark":  func(s string) string { return "\ufeff" + s },
		"title":            func(s string) string { return "Plan for May\n" + s },
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, bare":   utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"gzip":             gzipped,
	} {
		for _, sample := range samples {
			in, warnings, err := read(save(sample.content), optionsFor(sample.content))
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := describe(in.Model); got != sample.want {
				t.Errorf("%s:\n got %s\nwant %s", name, got, sample.want)
			} else if sample.content == sampleCSV && in.Plan().Jobs[0].Name != "Zoë" {
				t.Errorf("%s: the name is %q", name, in.Plan().Jobs[0].Name)
			}
			for _, want := range sample.warnings {
				if !strings.Contains(warnings, want) {
					t.Errorf("%s: no warning of %q in %s", name, want, warnings)
				}
			}
		}
	}
}

func TestBzip2(t *testing.T) {
	in, err := formats.ReadModel(t.Context(), "testdata/items.tkp.bz2", formats.Options{})
	if err != nil || describe(in.Model) != wantItems {
		t.Errorf("got %v", err)
	}
}

func TestTablesInOtherSpellings(t *testing.T) {
	for _, content := range []string{
		"End;START;Weight;Profit\n4;0;6;5,0\n6;3;5;4\n;;;\n-9;-9;0;1,5\n",
		"sep=\t\nprofit\tweight\tstart\tend\tnote\n$5.00\t6\t0.25\t0.75\n4\t5\t0.5\t1\t19\" rack\n1.5\t0\t2\t2\n",
		"profit,weight,start,end\n5,6,2026-01-31,2026-02-02\n4,5,2026-02-01 23:59,3 Feb 2026\n1.5,0,2026-01-01,2026-01-01T00:00\n",
		"profit,weight,start,end\n5,6,1/31/2026,2/2/2026 1:00 PM\n4,5,2/2/2026 12:30 PM,3/2/2026\n1.5,0,1/1/26,1/1/26\n",
		"profit;weight;start;end\n5;6;01.02.2026;03.02.2026\n4;5;02.02.2026;01.03.2026\n1,5;0;1.1.2026;1.1.2026\n",
		"profit,weight,start,end\n5,6,2026-01-01T00:00Z,2026-01-01T10:00Z\n4,5,2026-01-01T11:00+02:00,2026-01-02T00:00Z\n1.5,0,2026-01-01T00:00Z,2026-01-01T00:00Z\n",
	} {
		if in, _, err := read(content, optionsFor(content)); err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := describe(in.Model); got != wantItems {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const table = "profit;weight;start;end\n"
	mps := func(old, replacement string) string { return strings.Replace(sampleMPS, old, replacement, 1) }
	lp := func(old, replacement string) string { return strings.Replace(sampleLP, old, replacement, 1) }
	for want, content := range map[string]string{
		"input: the file is empty":                     " \n",
		":1: this starts like no":                      "hello\n",
		"not a text file":                              "a\x00\x00\x00\x00\x00",
		"the compressed file is cut short":             gzipped(sampleTKP)[:30],
		"expands more than 400 times":                  gzipped("1\n1\n" + strings.Repeat(" ", 40<<20)),
		":4: the items end after 2 of the 10000000000": "1000000000000\n10\n1 1 1 2\n1 1 1 2\n",
		":4: more items follow than the 1":             "1\n10\n1 1 1 2\n1 1 1 2\n",
		":3: expected 4 values":                        "1\n10\n1 1 1\n",
		`:3: the profit "nan" is not a number`:         "1\n10\nnan 1 1 2\n",
		":3: the weight -1 is not within":              "1\n10\n1 -1 1 2\n",
		":3: the item ends before it starts":           "1\n10\n1 1 5 2\n",
		":2: the capacity -1":                          "0\n-1\n",
		":31: the file ends without ENDATA":            mps("ENDATA\n", ""),
		`:16: row "r9" is not in the ROWS`:             mps("d r4", "d r9"),
		`:16: "1,5" is not a number`:                   mps("d r4 1", "d r4 1,5"),
		`:8: row "r2" is defined twice`:                mps("E r3", "E r2"),
		":32: the model has quadratic terms":           mps("ENDATA", "QUADOBJ\n a a 1\nENDATA"),
		":33: the model has quadratic terms":           sampleMPS + "QMATRIX\n a a 1\n",
		":33: the model has SOS":                       mps("ENDATA", "SOS\n S1 SOS s 1\n b 1\n d 2\nENDATA"),
		":33: the model has indicator":                 mps("ENDATA", "INDICATORS\n IF r4 e 1\nENDATA"),
		":32: the model has semi-continuous":           strings.Replace(mps("ENDATA", " LO bnd f 1\n SC bnd f 0\nENDATA"), " MI d\n", "", 1),
		":3: the model has quadratic terms":            lp("+ 4", "+ [ x^2 ] / 2"),
		":8: the model has indicator constraints, and end cannot be rewritten: z is not binary":                 lp("2 * z = -0.5", "z = 1 -> x <= 0"),
		":8: the model has indicator constraints that work both ways":                                           lp("2 * z = -0.5", "w = 1 <-> x <= 0"),
		":17: the model has SOS constraints, and the SOS1 constraint s cannot be rewritten: give y[1,2] bounds": lp("End", "SOS\n s: S1:: x:1 y[1,2]:2\nEnd"),
		":4: the model has semi-continuous":                                                                     "min\n x\nsemis\n x\nbounds\n x >= 2\nend\n",
		":8: expected the end of the row":                                                                       lp("= -0.5", "= 2 x"),
		`:8: expected a number, found "0,5"`:                                                                    lp("-0.5", "0,5"),
		":15: expected a section or End, but the file":                                                          lp("End\n", ""),
		`:2: "1.234" could have a decimal mark`:                                                                 table + "1.234;1;0;1\n",
		"use different decimal marks":                                                                           table + "1.5;1,5;0;1\n",
		"set --date-order":                                                                                      table + "1;1;01/02/2026;03/04/2026\n",
		`:2: "5" is a number, but`:                                                                              table + "1;1;2026-01-01;5\n",
		":2: the row has 5 values":                                                                              table + "1;1;0;1;7\n",
		`:2: the weight "" is not a number`:                                                                     table + "1;;0;1\n",
		`the time "31.02.2026" is no`:                                                                           table + "1;1;31.02.2026;01.03.2026\n",
	} {
		if _, _, err := read(content, optionsFor(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// same compares all but names. A range in MPS may lose its last digit.
func same(a, b *model.Model) bool {
	terms := func(row model.Row) map[int]float64 {
		byVariable := map[int]float64{}
		for k, j := range row.Variables {
			byVariable[j] = row.Coefficients[k]
		}
		return byVariable
	}
	near := func(x, y float64) bool { return x == y || math.Abs(x-y) < 1e-12*math.Abs(x) }
	return a.Sense == b.Sense && a.Offset == b.Offset &&
		slices.EqualFunc(a.Variables, b.Variables, func(v, w model.Variable) bool { v.Name = w.Name; return v == w }) &&
		slices.EqualFunc(a.Rows, b.Rows, func(r, s model.Row) bool {
			return near(r.Lower, s.Lower) && near(r.Upper, s.Upper) && reflect.DeepEqual(terms(r), terms(s))
		})
}

func roundTrip(t rapid.TB, m *model.Model) {
	t.Helper()
	for _, format := range []formats.Format{formats.MPS, formats.LP} {
		var written strings.Builder
		if _, err := (&formats.Input{Model: m}).Write(context.Background(), &written, format); err != nil {
			t.Fatal(err)
		}
		if back, _, err := read(written.String(), formats.Options{}); err != nil || !same(m, back.Model) {
			t.Fatalf("%s changes in %s, or %v:\n%.2000s", m.Name, format, err, written.String())
		}
	}
}

func TestRandomModelsWithAwkwardNamesSurviveBothFormats(t *testing.T) {
	names := []string{"", "", "x1", "obj", "RHS", "BND", "end", "st", "free", "inf", "1e3", "a b", "é[1]", "MARKER", "*", "$x", "ROWS", "c1", "x:y", "bin"}
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.Loosen(r.MIP(r.Between(0, 12), r.Between(0, 6)))
		for j := range m.Variables {
			m.Variables[j].Name = names[r.IntN(len(names))]
		}
		for i := range m.Rows {
			m.Rows[i].Name = names[r.IntN(len(names))]
			if r.OneIn(10) {
				m.Rows[i].Lower, m.Rows[i].Upper = math.Inf(-1), math.Inf(1)
			}
		}
		roundTrip(t, m)
	})
}

func TestTinyCoefficientsAreKept(t *testing.T) {
	const want = "min 0 | x:1e-12[0,Inf] | y:0[0,Inf] | z:0[0,Inf] | r:-Inf<=1e-09 x+-1e-300 y<=5"
	b := model.NewBuilder("tiny")
	x, y := b.Continuous("x", 0, math.Inf(1)), b.Continuous("y", 0, math.Inf(1))
	b.Continuous("z", 0, math.Inf(1))
	b.Minimize(x.Times(1e-12))
	b.Add("r", x.Times(1e-9).Minus(y.Times(1e-300)).AtMost(5))
	built, err := b.Model()
	if err != nil || describe(built) != want {
		t.Fatalf("got %v, %v", built, err)
	}
	roundTrip(t, built)
	for _, content := range []string{
		"min\n 1e-12 x\nst\n r: 1e-9 x - 1e-300 y + 0.1 z + 0.2 z - 0.3 z <= 5\nend\n",
		"ROWS\n N cost\n L r\nCOLUMNS\n x cost 1e-12 r 1e-9\n y r -1e-300\n z r 0\nRHS\n r 5\nENDATA\n",
	} {
		if in, _, err := read(content, formats.Options{}); err != nil {
			t.Error(err)
		} else if got := describe(in.Model); got != want {
			t.Errorf("got %s", got)
		}
	}
}

// agreesWithHiGHS compares sizes and LP values, and does the same for the files that Newel writes.
func agreesWithHiGHS(t *testing.T, path string) {
	t.Helper()
	library := testkit.HiGHS(t)
	in, err := formats.ReadModel(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, folder := in.Model, t.TempDir()
	roundTrip(t, m)
	lines, err := text.Open(t.Context(), path, text.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer lines.Close()
	var plain bytes.Buffer // HiGHS may be built without gzip
	for lines.Next() {
		fmt.Fprintln(&plain, lines.Text())
	}
	summarize := func(name string, content []byte) (int, int, int, linear.Status, float64) {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := library.ReadFile(t.Context(), filepath.Join(folder, name), true)
		if err != nil {
			t.Fatal(path, err)
		}
		return s.Rows, s.Columns, s.NonZeros, s.Status, s.Objective
	}
	rows, columns, nonZeros, status, value := summarize("original."+string(formats.FormatOf(path)), plain.Bytes())
	for _, row := range m.Rows {
		for _, a := range row.Coefficients {
			if math.Abs(a) <= 1e-9 {
				nonZeros++ // HiGHS has dropped it
			}
		}
	}
	if rows != len(m.Rows) || columns != len(m.Variables) || nonZeros != m.NonZeros() {
		t.Errorf("%s: %d rows, %d columns and %d non-zeros, but HiGHS has %d, %d and %d", path, len(m.Rows), len(m.Variables), m.NonZeros(), rows, columns, nonZeros)
	}
	for _, format := range []formats.Format{formats.MPS, formats.LP} {
		var written bytes.Buffer
		if _, err := in.Write(t.Context(), &written, format); err != nil {
			t.Fatal(err)
		}
		if _, _, _, ourStatus, ourValue := summarize("ours."+string(format), written.Bytes()); ourStatus != status || status == linear.Optimal && !testkit.Near(ourValue, value) {
			t.Errorf("%s as %s: the LP has status %d and value %v, but the original %d and %v", path, format, ourStatus, ourValue, status, value)
		}
	}
}

func TestBenchmarkFilesReadAsInHiGHS(t *testing.T) {
	for _, pattern := range []string{"miplib/*.gz", "lp/*.gz", "structured/*.lp", "structured/*.mps"} {
		for _, path := range testkit.Data(t, pattern) {
			agreesWithHiGHS(t, path)
		}
	}
}

// The files in testdata hold one model, as each tool wrote it; see testdata/write.py.
func TestFilesOfOtherTools(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*-*")
	if len(paths) != 7 {
		t.Fatalf("found %v", paths)
	}
	for _, path := range paths {
		agreesWithHiGHS(t, path)
		in, err := formats.ReadModel(t.Context(), path, formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := testkit.Reference(t, in.Model); !testkit.Near(got, -24.125) {
			t.Errorf("%s has the optimum %v", path, got)
		}
	}
}

func TestEveryTKPFileHasItsCliqueNumberOfRows(t *testing.T) {
	paths, stated := testkit.Data(t, "tkp/[IU]*"), regexp.MustCompile(`Clique Number (\d+)`)
	if len(paths) != 200 {
		t.Errorf("%d files", len(paths))
	}
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		if in, err := formats.ReadModel(t.Context(), path, formats.Options{}); err != nil {
			t.Error(err)
		} else if want := stated.FindSubmatch(content)[1]; strconv.Itoa(len(in.Model.Rows)) != string(want) {
			t.Errorf("%s has %d rows, want %s", path, len(in.Model.Rows), want)
		}
	}
}

func TestDecFiles(t *testing.T) {
	in, _, _ := read(sampleMPS, formats.Options{})
	for want, content := range map[string]string{
		"[[0 2] [1]] <nil>":             sampleDec,
		`:9: the model has no row "r7"`: strings.Replace(sampleDec, "r2", "r7", 1),
		`:9: row "r1" is listed twice`:  strings.Replace(sampleDec, "r2", "r1", 1),
		"NBLOCKS is 1, but 2":           strings.Replace(sampleDec, "S 2", "S 1", 1),
	} {
		blocks, err := formats.ReadBlocks(t.Context(), "-", in.Model, formats.Options{Text: text.Options{Stdin: strings.NewReader(content)}})
		if got := fmt.Sprint(blocks, " ", err); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for _, path := range testkit.Data(t, "structured/*.dec") {
		models, _ := filepath.Glob(strings.TrimSuffix(path, "dec") + "[lm]p*")
		in, err := formats.ReadModel(t.Context(), models[0], formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if blocks, err := formats.ReadBlocks(t.Context(), path, in.Model, formats.Options{}); len(blocks) < 5 {
			t.Errorf("%s: %d blocks, %v", path, len(blocks), err)
		}
	}
}

func BenchmarkReadMPS(b *testing.B) {
	path, m := filepath.Join(b.TempDir(), "band.mps"), testkit.Seeded(1).Band(500_000, 50_000)
	var written bytes.Buffer
	if _, err := (&formats.Input{Model: m}).Write(b.Context(), &written, formats.MPS); err != nil || os.WriteFile(path, written.Bytes(), 0o600) != nil {
		b.Fatal(err)
	}
	for name, readFile := range map[string]func() error{
		"newel": func() error { _, err := formats.ReadModel(b.Context(), path, formats.Options{}); return err },
		"highs": func() error { _, err := testkit.HiGHS(b).ReadFile(b.Context(), path, false); return err },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := readFile(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
