package solve_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// load returns a benchmark model and its published value.
func load(t *testing.T, path string) (*model.Model, sol.Reference) {
	t.Helper()
	input, err := formats.ReadModel(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	folder := filepath.Dir(path)
	references, err := formats.ReadReferences(t.Context(), filepath.Join(folder, filepath.Base(folder)+".solu"), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return input.Model, references[formats.InstanceName(path)]
}

func TestTKPBenchmark(t *testing.T) {
	for _, name := range []string{"I5", "I45", "I65", "I90", "U5", "U25", "U35", "U55", "U100"} {
		m, reference := load(t, testkit.Data(t, "tkp/"+name)[0])
		expect(t, run(t, m, "chain", nil), reference.Value)
		result := run(t, m, "bcp", nil)
		expect(t, result, reference.Value)
		if result.Nodes != 1 || result.Blocks < 8 {
			t.Errorf("%s: %d nodes and %d blocks", name, result.Nodes, result.Blocks)
		}
	}
	for _, name := range []string{"I1", "U12"} {
		m, reference := load(t, testkit.Data(t, "tkp/"+name)[0])
		expect(t, run(t, m, "ssdp", nil), reference.Value)
	}
}

func TestShuffledTKPsAreFoundToBeChains(t *testing.T) {
	for _, name := range []string{"U55", "I45"} {
		m, reference := load(t, testkit.Data(t, "tkp/"+name)[0])
		result := run(t, testkit.Seeded(1).Shuffled(m), "auto", nil)
		expect(t, result, reference.Value)
		if result.Method != "chain" {
			t.Errorf("%s was solved by %s", name, result.Method)
		}
	}
}

// The Dantzig-Wolfe bound does not depend on the algorithm. These come from an independent implementation.
func TestDantzigWolfeBounds(t *testing.T) {
	for name, want := range map[string]float64{
		"I5": 76640.5, "I41": 30883, "I45": 50340.1667, "I90": 176929.2, "U25": 41241.6667, "U35": 37829.8333, "U55": 33330.9167,
	} {
		m, _ := load(t, testkit.Data(t, "tkp/"+name)[0])
		if got := run(t, m, "bp", func(c *solve.Config) { c.BlockSize, c.NodeLimit = 32, 1 }).RootBound; math.Abs(got-want) > 2e-4 {
			t.Errorf("%s: the root bound is %v, want %v", name, got, want)
		}
	}
}

func TestStructuredModelsWithoutADecFile(t *testing.T) {
	for _, path := range testkit.Data(t, "structured/*.lp") {
		m, reference := load(t, path)
		expect(t, run(t, m, "bcp", nil), reference.Value)
	}
}

func TestLinearProgramsOnBothBackEnds(t *testing.T) {
	for _, path := range testkit.Data(t, "lp/*.gz") {
		m, reference := load(t, path)
		for _, way := range [][2]string{{"auto", "auto"}, {"auto", "simplex"}, {"bb", "auto"}} {
			result := run(t, m, way[0], func(c *solve.Config) { c.Backend = way[1] })
			switch reference.Kind {
			case sol.Infeasible:
				expect(t, result, math.NaN())
			case sol.Unbounded:
				if result.Status != solve.Unbounded {
					t.Errorf("%s is %s", path, result.Status)
				}
			default:
				expect(t, result, reference.Value)
			}
		}
	}
}

func TestSmallMIPsOnTheEmbeddedSimplex(t *testing.T) {
	for _, name := range []string{"p0033", "flugpl"} {
		m, reference := load(t, testkit.Data(t, "miplib/"+name+".mps.gz")[0])
		expect(t, run(t, m, "auto", func(c *solve.Config) { c.Backend = "simplex" }), reference.Value)
	}
}
