package formats_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/cplexlp"
	"github.com/newel-solver/newel/internal/formats/dec"
	"github.com/newel-solver/newel/internal/formats/mps"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/tkpfile"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/testkit"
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
	// A file cannot tell 1e20 from infinity, and MPS has no crossed rows.
	writable := func(values ...float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return text.Bound(2*v) != 2*v })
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

func checkSpecial(t *testing.T, m *special.Model) {
	t.Helper()
	checkModel(t, &m.Model)
	if rewritten, err := m.Rewrite(); err == nil {
		checkModel(t, rewritten.Model)
	}
}

func FuzzMPS(f *testing.F) { fuzz(f, mps.Read, checkSpecial, sampleMPS, sampleFixed, specialMPS) }
func FuzzLP(f *testing.F)  { fuzz(f, cplexlp.Read, checkSpecial, sampleLP, specialLP, xpressLP) }
func FuzzTKP(f *testing.F) { fuzz(f, tkpfile.Read, checkInstance, sampleTKP, gzipped(sampleTKP)) }

func FuzzCSV(f *testing.F) {
	parse := func(lines *text.Lines) (*sheet.Sheet, error) {
		options := sheet.Options{Capacities: map[string]float64{"": 9}}
		jobs, err := sheet.JobsHeader(options).Read(lines)
		if err != nil {
			return nil, err
		}
		return sheet.Read(jobs, nil, options)
	}
	check := func(t *testing.T, s *sheet.Sheet) {
		if m, _, err := s.Plan.Model(); err == nil {
			checkModel(t, m)
		}
	}
	fuzz(f, parse, check, "start,duration,latest start,weight,mandatory,one of\n2026-03-01,2 days,2026-03-04,5,yes,a\n2026-03-02,1,,6,,a\n",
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
	}, "# found\n=obj= 3\na 1 (obj:1)\nc -2.5\n", "Optimal - objective value 3\n 0 a 1 0\n", "Model status\nOptimal\n# Columns -1\na 1 0\n",
		"NAME\n C a 1\n C @63 2\n S r1 0\nENDATA\n", `<CPLEXSolution><variables><variable name="a" value="1"/></variables></CPLEXSolution>`, `{"SolutionInfo": {"ObjVal": 1}, "Vars": [{"VarName": "a", "X": "1"}]}`)
}

func FuzzReferences(f *testing.F) {
	fuzz(f, sol.ReadReferences, func(t *testing.T, references map[string]sol.Reference) {
		if _, unnamed := references[""]; unnamed {
			t.Errorf("got %v", references)
		}
	}, "=opt= a 1\n=best= b -2e3\n=inf= c\n=unkn= d\n")
}
