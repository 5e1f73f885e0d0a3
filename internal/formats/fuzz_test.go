package formats_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/cplexlp"
	"github.com/newel-solver/newel/internal/formats/dec"
	"github.com/newel-solver/newel/internal/formats/mps"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/tkpfile"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/internal/tkp"
	"github.com/newel-solver/newel/model"
)

// fuzz demands of a reader that it either fails with a file's name, or returns
// something that passes a check. The seeds are the samples and seeded damage to
// them, which every run of the tests goes through.
func fuzz[T any](f *testing.F, parse func(*text.Lines) (T, error), check func(*testing.T, T), seeds ...string) {
	f.Helper()
	r := testkit.Seeded(1)
	for _, seed := range seeds {
		f.Add(seed)
		for range 100 {
			cut, from := r.IntN(len(seed)), r.IntN(len(seed))
			f.Add(seed[:cut] + seed[from:min(from+r.IntN(6), len(seed))] + seed[min(cut+r.IntN(6), len(seed)):])
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		var result T
		lines, err := text.New(t.Context(), "file", strings.NewReader(content), text.Options{})
		if err == nil {
			result, err = parse(lines)
		}
		if err == nil {
			check(t, result)
		} else if _, named := errors.AsType[*text.Error](err); !named {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func checkModel(t *testing.T, m *model.Model) {
	t.Helper()
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	// A file cannot tell 1e20 from infinity or 1e-9 from 0, and MPS has no crossed rows.
	writable := func(values ...float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return text.Bound(2*v) != 2*v || v != 0 && math.Abs(v) <= 1e-9 })
	}
	if writable(m.Offset) && !slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return !writable(v.Cost) }) &&
		!slices.ContainsFunc(m.Rows, func(r model.Row) bool {
			return r.Lower > r.Upper || !writable(r.Lower, r.Upper) || !writable(r.Coefficients...)
		}) {
		roundTrip(t, m)
	}
}

func checkInstance(t *testing.T, in *tkp.Instance) {
	t.Helper()
	checkModel(t, testkit.Must(in))
}

func FuzzMPS(f *testing.F) { fuzz(f, mps.Read, checkModel, sampleMPS, sampleFixed) }
func FuzzLP(f *testing.F)  { fuzz(f, cplexlp.Read, checkModel, sampleLP) }
func FuzzTKP(f *testing.F) { fuzz(f, tkpfile.Read, checkInstance, sampleTKP, gzipped(sampleTKP)) }

func FuzzCSV(f *testing.F) {
	parse := func(lines *text.Lines) (*sheet.Sheet, error) {
		return sheet.Read(lines, sheet.Options{Capacity: new(9.0)})
	}
	fuzz(f, parse, func(t *testing.T, s *sheet.Sheet) { checkInstance(t, s.Instance) },
		sampleCSV, "profit;weight;start;end\n1.234,5;2;31.01.2026 9:00 +01:00;2026-02-01T10:00:01.5Z\n")
}

func FuzzDec(f *testing.F) {
	in, _, _ := read(sampleMPS, formats.Options{})
	fuzz(f, func(lines *text.Lines) ([][]int, error) { return dec.Read(lines, in.Model) }, func(t *testing.T, blocks [][]int) {
		if rows := slices.Concat(blocks...); len(slices.Compact(slices.Sorted(slices.Values(rows)))) != len(rows) {
			t.Errorf("a row is listed twice in %v", blocks)
		}
	}, sampleDec)
}

func FuzzSolution(f *testing.F) {
	in, _, _ := read(sampleMPS, formats.Options{})
	fuzz(f, func(lines *text.Lines) (*sol.Solution, error) { return sol.Read(lines, in.Model) }, func(t *testing.T, s *sol.Solution) {
		if len(s.Values) != len(in.Model.Variables) {
			t.Errorf("got %v", s.Values)
		}
	}, "# found\n=obj= 3\na 1 (obj:1)\nc -2.5\n")
}

func FuzzReferences(f *testing.F) {
	fuzz(f, sol.ReadReferences, func(t *testing.T, references map[string]sol.Reference) {
		if _, unnamed := references[""]; unnamed {
			t.Errorf("got %v", references)
		}
	}, "=opt= a 1\n=best= b -2e3\n=inf= c\n=unkn= d\n")
}
