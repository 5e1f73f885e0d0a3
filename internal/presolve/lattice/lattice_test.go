package lattice_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/presolve/lattice"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var (
	inf        = math.Inf(1)
	free       = model.Variable{Lower: -inf, Upper: inf, Integer: true}
	binary     = model.Variable{Upper: 1, Integer: true}
	continuous = model.Variable{Lower: -inf, Upper: inf}
)

// within returns a row of dense coefficients.
func within(lower, upper float64, coefficients ...float64) model.Row {
	row := model.Row{Lower: lower, Upper: upper}
	for j, a := range coefficients {
		if a != 0 {
			row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, a)
		}
	}
	return row
}

func equal(side float64, coefficients ...float64) model.Row {
	return within(side, side, coefficients...)
}

// system has free integers, but for its last variable.
func system(last model.Variable, rows ...model.Row) *model.Model {
	count := 0
	for _, row := range rows {
		count = max(count, slices.Max(row.Variables))
	}
	return &model.Model{Variables: append(slices.Repeat([]model.Variable{free}, count), last), Rows: rows}
}

func TestSmallSystems(t *testing.T) {
	for name, c := range map[string]struct {
		model *model.Model
		rows  []int // of the witness
	}{
		"parity":                  {system(free, equal(25, 6, 4, -2)), []int{0}},
		"a large side":            {system(free, equal(1e13+1, 6, 4, -2)), []int{0}},
		"decimals":                {system(free, equal(2.5, 0.6, 0.4, -0.2)), []int{0}},
		"thirds":                  {system(free, equal(0.5, 1.0/3, -2.0/3)), []int{0}},
		"a range":                 {system(free, within(1, 5, 6, -12)), []int{0}},
		"two inequalities":        {system(free, within(3, inf, 2, -4), within(-9, inf, -6, 12)), []int{0, 1}},
		"a fixed variable":        {system(model.Variable{Lower: 1, Upper: 1}, equal(4, 2, -4, 1)), []int{0}},
		"a binary":                {system(binary, equal(100, 6, -12, 1)), []int{0}},
		"a narrow slack":          {system(model.Variable{Upper: 2.5}, equal(100, 6, -12, 1)), []int{0}},
		"two rows":                {system(free, equal(1, 1, 1, -2, 0), equal(0, 1, -1, 0, -2)), []int{0, 1}},
		"a row that fixes":        {system(binary, equal(7, 2, 4, 1), within(-inf, 0, 0, 0, 1)), []int{0, 1}},
		"through a continuous":    {system(continuous, equal(0.25, 2, 0, 0.3), equal(1.25, 0, 4, 0.3)), []int{0, 1}},
		"an idle row beside them": {system(free, equal(0, 1, -2), equal(7, 1, 0, 0, 3), equal(1, 1, 0, -2)), []int{0, 2}},

		"tenths":                        {system(free, equal(0.3, 0.1, 0.2)), nil},
		"a side with a rounding error":  {system(free, equal(math.Nextafter(0.3, 1), 0.1, 0.2)), nil},
		"a side within the tolerance":   {system(free, equal(2.0000009, 2, 4)), nil},
		"rounded thirds":                {system(free, equal(1, 0.3333333, 0.6666666)), nil},
		"tiny numbers":                  {system(free, equal(1e-7, 2e-7, 4e-7)), nil},
		"coefficients in the millions":  {system(free, equal(1, 2e6, 4e6)), []int{0}},
		"a range with a multiple":       {system(free, within(1, 6, 6, -12)), nil},
		"a slack that reaches":          {system(model.Variable{Upper: 4}, equal(100, 6, -12, 1)), nil},
		"a continuous within tolerance": {system(continuous, equal(0.3333333, 1, 0, 1), equal(1, 0, 3, 3)), nil},
	} {
		if got := lattice.Decide(t.Context(), c.model, work.Millisecond).Witness.Rows(); !slices.Equal(got, c.rows) {
			t.Errorf("%s: the witness has the rows %v, want %v", name, got, c.rows)
		}
	}
}

func TestAWrongWitnessFails(t *testing.T) {
	m := system(free, equal(1, 1, 1, -2, 0), equal(0, 1, -1, 0, -2))
	sum := func(first, second int64) lattice.Witness {
		return lattice.Witness{{Factor: big.NewRat(first, 6)}, {Source: lattice.Source{Row: 1, Opposite: 1}, Factor: big.NewRat(second, 6)}}
	}
	if !sum(3, 3).Proves(m) || sum(3, 0).Proves(m) || sum(6, 6).Proves(m) || sum(2, 2).Proves(m) || (lattice.Witness{}).Proves(m) {
		t.Error("only the halves of both rows are a proof")
	}
	m.Variables[2] = continuous
	if sum(3, 3).Proves(m) {
		t.Error("a continuous variable need not be whole")
	}
}

// smallModel has bounded variables, and rows of each kind that is read.
func smallModel(r testkit.Random) *model.Model {
	m := &model.Model{}
	for range r.Between(2, 4) {
		lower := r.Whole(-3, 1)
		m.Variables = append(m.Variables, model.Variable{Lower: lower, Upper: lower + r.Whole(0, 5), Integer: true})
	}
	if r.OneIn(2) {
		m.Variables = append(m.Variables, model.Variable{Upper: r.Whole(0, 12) / 4})
	}
	for range r.Between(1, 3) {
		unit, common := []float64{1, 1, 0.1, 0.25, 1.0 / 3, 0.07, 1001}[r.IntN(7)], r.Whole(1, 3)
		var coefficients, negated []float64
		for range m.Variables {
			coefficients = append(coefficients, r.Whole(-3, 3)*unit*[]float64{1, common, common}[r.IntN(3)])
			negated = append(negated, -2*coefficients[len(coefficients)-1])
		}
		lower := r.Whole(-6, 6)*unit + []float64{0, 0, 0, 9e-7, -9e-7, unit / 2}[r.IntN(6)]
		upper := lower + []float64{0, 0, unit / 2, unit}[r.IntN(4)]
		if r.OneIn(4) {
			m.Rows = append(m.Rows, within(lower, inf, coefficients...), within(-2*upper, inf, negated...))
		} else {
			m.Rows = append(m.Rows, within(lower, upper, coefficients...))
		}
	}
	return m
}

func TestNoModelWithASolutionIsRefuted(t *testing.T) {
	refuted, combined := 0, 0
	for seed := range uint64(4000) {
		m := smallModel(testkit.Seeded(seed))
		witness := lattice.Decide(t.Context(), m, work.Second).Witness
		if witness == nil {
			continue
		}
		refuted++
		combined += min(len(witness)-1, 1)
		// The enumeration has the tolerance only on rows of integers.
		for i, row := range m.Rows {
			if slices.ContainsFunc(row.Variables, func(j int) bool { return !m.Variables[j].Integer }) {
				m.Rows[i].Lower, m.Rows[i].Upper = row.Lower-1e-6, row.Upper+1e-6
			}
		}
		if !math.IsNaN(testkit.ExactOptimum(m)) {
			t.Fatalf("seed %d: the rows %v are called infeasible in %+v", seed, witness.Rows(), m)
		}
	}
	if refuted < 1000 || combined < 100 {
		t.Errorf("%d models were refuted, and %d by several rows", refuted, combined)
	}
}

// hidden returns equations that have a solution exactly if divisor divides side. They are a diagonal
// system, under random steps that add a row to another or a column to another.
func hidden(r testkit.Random, rows, integers int, divisor, side float64) *model.Model {
	const largest = 300
	columns := integers + r.Between(0, rows/3)
	a := make([][]float64, rows) // the side comes last
	for i := range a {
		a[i] = make([]float64, columns+1)
		a[i][i] = r.Whole(1, 3)
		a[i][columns] = a[i][i] * r.Whole(-3, 3)
	}
	a[0][0], a[0][columns] = divisor, side
	for j := integers; j < columns; j++ {
		a[1+j-integers][j] = r.Whole(1, 7)
	}
	for range 8 * columns {
		next, factor := make([][]float64, rows), r.Whole(-2, 2)
		i, k, j, l := r.IntN(rows), r.IntN(rows), r.IntN(integers), r.IntN(columns)
		for h := range a {
			next[h] = slices.Clone(a[h])
			if j != l {
				next[h][j] += factor * a[h][l]
			}
		}
		for h := 0; i != k && h <= columns; h++ {
			next[i][h] += next[k][h]
		}
		if all := slices.Concat(next...); max(slices.Max(all), -slices.Min(all)) <= largest {
			a = next
		}
	}
	m := &model.Model{Variables: slices.Concat(slices.Repeat([]model.Variable{free}, integers), slices.Repeat([]model.Variable{continuous}, columns-integers))}
	for _, row := range a {
		m.Rows = append(m.Rows, equal(row[columns], row[:columns]...))
	}
	return m
}

// Rows with continuous variables keep their tolerances, and large factors can add those up to a whole number.
func TestEquationsInFreeVariablesAreDecided(t *testing.T) {
	const draws, mostOpen = 500, 5
	open := 0
	for seed := range uint64(draws) {
		r := testkit.Seeded(seed)
		rows, divisor, side := r.Between(1, 16), r.Whole(2, 7), r.Whole(-9, 9)
		m := hidden(r, rows, rows+r.Between(0, 8), divisor, side)
		result, solvable := lattice.Decide(t.Context(), m, work.Second), math.Mod(side, divisor) == 0
		if !solvable && result.Witness == nil && !result.Solvable && slices.Contains(m.Variables, continuous) {
			open++
		} else if result.Solvable != solvable || (result.Witness == nil) != solvable {
			t.Errorf("seed %d: %+v, but %v over %v decides", seed, result, side, divisor)
		}
	}
	if open > mostOpen {
		t.Errorf("%d of %d systems are left open", open, draws)
	}
}

// cycle has the rows x[i] + x[i+1] = 1, which an odd number of integers cannot satisfy.
func cycle(length int) *model.Model {
	m := &model.Model{Variables: slices.Repeat([]model.Variable{free}, length)}
	for i := range length {
		m.Rows = append(m.Rows, model.Row{Lower: 1, Upper: 1, Variables: []int{i, (i + 1) % length}, Coefficients: []float64{1, 1}})
	}
	return m
}

func TestWorkFollowsTheEquationsThatDependOnEachOther(t *testing.T) {
	const length = 5001
	const budget = length * work.Microsecond
	if got := lattice.Decide(t.Context(), cycle(length), budget).Witness.Rows(); len(got) != length {
		t.Errorf("the witness of an odd cycle has %d rows, want %d", len(got), length)
	}
	if result := lattice.Decide(t.Context(), cycle(length+1), budget); !result.Solvable {
		t.Errorf("an even cycle gives %+v", result)
	}
	if result := lattice.Decide(t.Context(), cycle(length), budget/10); !result.Unfinished {
		t.Errorf("a small budget gives %+v", result)
	}
	path := cycle(length)
	path.Rows = path.Rows[1:]
	if result := lattice.Decide(t.Context(), path, 0); !result.Solvable {
		t.Errorf("a path needs no elimination, but gives %+v", result)
	}
}
