package formats_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/testkit"
)

// A model and its solution, laid out as Xpress 9.9 does them. Xpress finds the optimum 20.
const (
	xpressLP = `\Names escaped using: @
\FICO Xpress v9.9.1

Maximize
__OBJ___: 3 + a@20b@5B1@5D + 2 b@40c + c + sc + 1.5 si + 0 z + S1 + @_end + @_2e

Subject To
R1: a@20b@5B1@5D + b@40c + c + sc + si <= 20.5
rng: a@20b@5B1@5D + S1 <= 6
          a@20b@5B1@5D + S1 >= 1
R3: z=1 ->  a@20b@5B1@5D + b@40c <= 3
R4: z=0 ->  sc + si <= 1

\Special Ordered Sets
one@20set: - 1.5 b@40c + 0 a@20b@5B1@5D + 3 c = S1
SOS2: a@20b@5B1@5D + 2 b@40c + 3 c + 4 sc
          + 5 @_end + 6 @_2e + 7 z = S2

Bounds
a@20b@5B1@5D <= 7
b@40c <= 6
-2 <= c <= 5
sc <= 9
si <= 8
-inf <= S1 <= 4
@_end <= 1
@_2e <= 1

Generals
a@20b@5B1@5D

Binaries
z

Semi Continuous
sc > 2

Semi Integers
si > 3

End
`
	xpressSolution = `* Names escaped using: @
NAME          my plan
  C a@20b[1]   0
  C b@40c      0
  C c          0
  C sc         0
  C si         8
  C z          1
  C S1         4
  C end        0
  C @_2e       1
  S R1      12.5
  D R1        -1
  R c         -1
ENDATA
`
)

func from(content string) formats.Options {
	return formats.Options{Text: text.Options{Stdin: strings.NewReader(content)}}
}

func TestXpressFiles(t *testing.T) {
	in, _, err := read(xpressLP, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := testkit.Reference(t, in.Model); !testkit.Near(got, 20) {
		t.Errorf("the optimum is %v", got)
	}
	for _, c := range []struct{ old, replacement, want string }{
		{"", "", "20 <nil>"},
		{"si         8", "si 2", "si"},
		{"si         8", "si 3.5", "si"},
		{"C c          0", "C c 1", "SOS2"},
		{"C z ", "C y ", `:8: the model has no variable "y"`},
		{"ENDATA\n", "", "cut short"},
	} {
		x, _, _, err := in.ReadSolution(t.Context(), "-", from(strings.Replace(xpressSolution, c.old, c.replacement, 1)))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(in.Model.Objective(x), " ", in.Check(x))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("with %q: got %s, want %s", c.replacement, got, c.want)
		}
	}
	for want, content := range map[string]string{
		`:14: "S1" could be a variable`:    strings.Replace(xpressLP, "\\FICO Xpress v9.9.1\n", "", 1),
		"both a threshold and a lower":     strings.Replace(xpressLP, "sc <= 9", "-1 <= sc <= 9", 1),
		"has partially integer variables,": strings.Replace(xpressLP, "Semi Integers", "Partial Integers", 1),
	} {
		if _, _, err := read(content, formats.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGLPKsConstant(t *testing.T) {
	for content, want := range map[string]float64{
		"min\n x\n\\* constant term = -1.5e+20 *\\\nst\n x >= 1\nend\n": -1.5e20,
		"max\n 0 x\n\\* constant term = 11 *\\\nst\n x >= 1\nend\n":     11,
		"min\n x + 3\n\\* constant term = 3 *\\\nst\n x >= 1\nend\n":    3,
		"min\n x\nst\n x >= 1\n\\* constant term = 3 *\\\nend\n":        0,
	} {
		in, warnings, err := read(content, formats.Options{})
		if err != nil || in.Model.Offset != want || strings.Contains(warnings, "input:3: the objective") != (want != 0) {
			t.Errorf("%q: got %v, %q, %v", content, in, warnings, err)
		}
	}
}

func TestWhatSaysNothingTakesNoMemory(t *testing.T) {
	const repeats, allowed = 1 << 20, 1 << 20
	lp, mps := strings.SplitAfterN(sampleLP, "\n", 2), strings.SplitAfterN(sampleMPS, "COLUMNS\n", 2)
	tkp := strings.SplitAfterN(sampleTKP, "\n", 2)
	for _, c := range []struct {
		format  formats.Format
		parts   []string
		fillers []string
	}{
		{formats.LP, lp, []string{"\n", "\r\n", "\r", " \n", "\\ a\n"}},
		{formats.MPS, mps, []string{"\n", " \r\n", "* a\n"}},
		{formats.TKP, tkp, []string{"\n", "# a\n"}},
	} {
		for _, filler := range c.fillers {
			options := from(c.parts[0] + strings.Repeat(filler, repeats) + c.parts[1])
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := formats.ReadAs(t.Context(), "-", c.format, options)
			runtime.ReadMemStats(&after)
			if taken := after.TotalAlloc - before.TotalAlloc; err != nil || taken > allowed {
				t.Errorf("%s with %q takes %d bytes, %v", c.format, filler, taken, err)
			}
		}
	}
}

func TestLinesAreCountedThroughEmptyOnes(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
		gap := strings.Repeat(end, 100_000)
		if _, _, err := read("min"+gap+" x"+gap+"st"+gap+" x >= y"+gap+"end", formats.Options{}); err == nil || !strings.Contains(err.Error(), ":300001: expected a number") {
			t.Errorf("%q: got %v", end, err)
		}
	}
}

func TestFurtherRowsHaveShortNames(t *testing.T) {
	in, _, err := read("max\n x + y\nbounds\n x <= 1\n y <= 1\nsos\n"+strings.Repeat(" S1:: x:1 y:2\n", 1000)+"end\n", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// The second block has the names of release 5f1ff10.
	blocks, err := formats.ReadBlocks(t.Context(), "-", in.Model, from("NBLOCKS 2\nBLOCK 1\nsos_one\ny_upper~1000\nBLOCK 2\nsos_one_\nx_upper___\n"))
	if err != nil || !slices.Equal(slices.Concat(blocks...), []int{0, 2999, 3, 10}) {
		t.Errorf("got %v, %v", blocks, err)
	}
}
