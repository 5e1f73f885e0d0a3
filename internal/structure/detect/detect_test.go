package detect_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// withColumns returns binaries with the given rows each.
func withColumns(rows int, columns [][]int) *model.Model {
	m := &model.Model{Rows: slices.Repeat([]model.Row{{Lower: math.Inf(-1), Upper: 9}}, rows)}
	for j, column := range columns {
		m.Variables = append(m.Variables, model.Variable{Upper: 1, Integer: true})
		for _, i := range column {
			m.Rows[i].Variables, m.Rows[i].Coefficients = append(m.Rows[i].Variables, j), append(m.Rows[i].Coefficients, float64(2+j%5))
		}
	}
	return m
}

func intervals(r testkit.Random, rows, count, longest int) (columns [][]int) {
	all := model.Range(rows)
	for range count {
		first := r.IntN(rows)
		columns = append(columns, all[first:min(first+r.Between(1, longest), rows)])
	}
	return columns
}

// orderable tries every order of the rows.
func orderable(columns [][]int, position []int, from int) bool {
	if from == len(position) {
		return !slices.ContainsFunc(columns, func(column []int) bool {
			low, high := len(position), 0
			for _, i := range column {
				low, high = min(low, position[i]), max(high, position[i])
			}
			return high-low >= max(len(column), 1)
		})
	}
	for k := from; k < len(position); k++ {
		position[from], position[k] = position[k], position[from]
		if orderable(columns, position, from+1) {
			return true
		}
		position[from], position[k] = position[k], position[from]
	}
	return false
}

func TestTheOrderIsExactWheneverOneIs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		columns := make([][]int, r.Between(1, 6))
		for j := range columns {
			columns[j] = r.Perm(6)[:r.Between(1, 4)]
		}
		if got, want := detect.Analyze(context.Background(), withColumns(6, columns)).Order().Exact, orderable(columns, model.Range(6), 0); got != want {
			t.Fatalf("%v: exact is %v, want %v", columns, got, want)
		}
		rows := r.Between(1, 60)
		m := r.Shuffled(withColumns(rows, intervals(r, rows, r.Between(1, 80), r.Between(2, 30))))
		if order := detect.Analyze(context.Background(), m).Order(); !order.Exact || !slices.Equal(slices.Sorted(slices.Values(order.Rows)), model.Range(rows)) {
			t.Fatalf("the order of a shuffled chain is %+v", order)
		}
	})
}

func best(t testing.TB, m *model.Model, detectors []detect.Detector) *blockform.Decomposition {
	t.Helper()
	candidates, err := detect.Run(t.Context(), detect.Analyze(t.Context(), m), detectors)
	if err != nil {
		t.Fatal(err)
	}
	return candidates[0].Decomposition
}

func TestTheBestCandidateIsThePlantedStructure(t *testing.T) {
	r := testkit.Seeded(1)
	chain := intervals(r, 200, 700, 8)
	withDenseRow, gappy := slices.Clone(chain), slices.Clone(chain)
	for j, column := range chain {
		withDenseRow[j] = append(slices.Clone(column), 200)
		gappy[j] = slices.DeleteFunc(slices.Clone(column), func(int) bool { return r.OneIn(3) })
	}
	for name, c := range map[string]struct {
		m                             *model.Model
		blocks, coupling, mostLinking int
		theorem                       bool
	}{
		"chain":       {withColumns(200, chain), 8, 0, 90, true},
		"dense row":   {withColumns(201, withDenseRow), 8, 1, 90, false},
		"staircase":   {withColumns(200, gappy), 8, 0, 90, true},
		"bin packing": {r.Packing(6, 20, 1), 6, 20, 0, false},
	} {
		m := r.Shuffled(c.m)
		d := best(t, m, detect.Defaults(0, 0))
		if len(d.Blocks) != c.blocks || len(d.Coupling) != c.coupling || d.Linking() > c.mostLinking || (d.Theorem(m) == nil) != c.theorem {
			t.Errorf("%s: %s has %d blocks, %d coupling rows and %d linking variables; %v", name, d.Origin, len(d.Blocks), len(d.Coupling), d.Linking(), d.Theorem(m))
		}
	}
}

// Equally many variables cross each gap, but at one of them all are worthless, and so the LP is sure of them.
func TestAChainIsCutWhereTheLPHasNoDoubt(t *testing.T) {
	const rows, span, perRow, clearGap = 40, 3, 3, 26
	var columns [][]int
	for first := range rows - span + 1 {
		for range perRow {
			columns = append(columns, model.Range(first + span)[first:])
		}
	}
	m := withColumns(rows, columns)
	for j, column := range columns {
		if crosses := column[0] < clearGap && column[span-1] >= clearGap; !crosses {
			m.Variables[j].Cost = -float64(2 + j%5)
		}
	}
	d := best(t, m, []detect.Detector{detect.Chain{Blocks: 2}})
	if size := len(d.Blocks[0].Rows); size != clearGap && size != rows-clearGap {
		t.Errorf("the first block has %d rows, want a cut before row %d", size, clearGap)
	}
}

func TestAGoodChainSparesTheHypergraph(t *testing.T) {
	const rows, span, blocks = 400, 4, 10
	var columns [][]int
	for first := range rows - span + 1 {
		columns = append(columns, model.Range(first + span)[first:])
	}
	structure := detect.Analyze(t.Context(), withColumns(rows, columns))
	candidates, err := detect.Run(t.Context(), structure, detect.Defaults(blocks, 0))
	if err != nil || len(candidates) != 1 || len(candidates[0].Blocks) != blocks {
		t.Fatalf("%d candidates and the error %v, want only the chain of %d blocks", len(candidates), err, blocks)
	}
}

func TestComponentsAndTheHypergraphFindSeparateParts(t *testing.T) {
	r := testkit.Seeded(1)
	var columns [][]int
	for j := range 400 {
		column := r.Perm(20)[:3]
		for k := range column {
			column[k] += 20 * (j % 5)
		}
		columns = append(columns, column)
	}
	m := r.Shuffled(withColumns(100, columns))
	for _, detector := range []detect.Detector{detect.Components{}, detect.Hypergraph{Blocks: 5, Seed: 7}} {
		d := best(t, m, []detect.Detector{detector})
		if len(d.Blocks) != 5 || len(d.Coupling)+d.Linking() > 0 || !reflect.DeepEqual(d, best(t, m, []detect.Detector{detector})) {
			t.Errorf("%s: %d blocks, %d coupling rows and %d linking variables, or two runs differ", detector.Name(), len(d.Blocks), len(d.Coupling), d.Linking())
		}
	}
}

func BenchmarkShuffledMillionNonZeros(b *testing.B) {
	r := testkit.Seeded(1)
	m := r.Shuffled(withColumns(20_000, intervals(r, 20_000, 44_000, 45)))
	for b.Loop() {
		if d := best(b, m, detect.Defaults(0, 0)); d.Theorem(m) != nil || m.NonZeros() < 1e6 {
			b.Fatal(d.Origin, m.NonZeros())
		}
	}
}
