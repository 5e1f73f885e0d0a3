package testkit

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Awkward returns a small model with some of the numbers that trouble solvers:
// big Ms, large constants, penalties, free and nearly fixed variables, huge
// bounds and coefficients like 0.3333333. The optimum is as of [ExactOptimum].
func (r Random) Awkward() (m *model.Model, optimum float64) {
	m = r.MIP(r.Between(2, 5), r.Between(1, 4))
	if r.OneIn(3) {
		m = r.Band(r.Between(2, 5), r.Between(1, 3))
	}
	kinds := []func(*model.Model){r.addBigM, r.addPenalty, r.addThirds, r.addNearlyFixed, r.addDuplicate, r.addBigM}
	for _, k := range r.Perm(len(kinds))[:r.Between(1, 3)] {
		kinds[k](m)
	}
	if r.OneIn(3) {
		m.Offset = r.Whole(-9, 9) * math.Pow10(r.Between(6, 12))
	}
	optimum = ExactOptimum(m)
	if r.OneIn(2) {
		r.hideBounds(m)
	}
	return r.Shuffled(m), optimum
}

func add(m *model.Model, v model.Variable) int {
	if m.Sense == model.Maximize {
		v.Cost = -v.Cost
	}
	m.Variables = append(m.Variables, v)
	return len(m.Variables) - 1
}

func atMost(limit float64, variables []int, coefficients ...float64) model.Row {
	return model.Row{Lower: math.Inf(-1), Upper: limit, Variables: variables, Coefficients: coefficients}
}

// enter puts a variable into a row drawn at random, if that has whole numbers.
// Beside a continuous variable, rounded data would hold only by the tolerance.
func (r Random) enter(m *model.Model, j int, a float64) {
	row := &m.Rows[r.IntN(len(m.Rows))]
	fractional := func(value float64) bool { return value != math.Trunc(value) }
	if !slices.ContainsFunc(append([]float64{row.Lower, row.Upper}, row.Coefficients...), fractional) && !slices.Contains(row.Variables, j) {
		addTerm(row, j, a)
	}
}

// addBigM adds an amount that needs a set-up, and that another row limits.
func (r Random) addBigM(m *model.Model) {
	amount := add(m, model.Variable{Cost: r.Whole(-9, 3), Upper: math.Inf(1)})
	setUp := add(m, model.Variable{Cost: r.Whole(0, 30), Upper: 1, Integer: true})
	r.enter(m, amount, r.Whole(1, 2)*(2*r.Whole(0, 1)-1))
	m.Rows = append(m.Rows,
		atMost(0, []int{amount, setUp}, 1, -math.Pow10(r.Between(3, 9))),
		atMost(r.Whole(3, 40), []int{amount, setUp}, r.Whole(1, 2), r.Whole(1, 5)))
	if r.OneIn(3) {
		m.Rows = append(m.Rows, atMost(-r.Whole(1, 4), []int{amount, 0}, -1, -1))
	}
}

func (r Random) addPenalty(m *model.Model) {
	slack := add(m, model.Variable{Cost: math.Pow10(r.Between(6, 10)), Upper: 2, Integer: r.OneIn(2)})
	r.enter(m, slack, r.Whole(1, 3)*(2*r.Whole(0, 1)-1))
	m.Variables[0].Cost /= r.Whole(1, 3)
}

func (r Random) addThirds(m *model.Model) {
	third := []float64{0.3333333, 0.3333334, 0.33333, 0.333334, 1.0 / 3}[r.IntN(5)]
	row := atMost(r.Whole(1, 2), nil)
	for j, v := range m.Variables {
		if v.Integer && !r.OneIn(4) {
			addTerm(&row, j, r.Whole(1, 2)*third)
		}
	}
	if r.OneIn(3) {
		row.Lower, row.Upper = row.Upper-r.Whole(0, 1), row.Upper+r.Whole(0, 1)
	}
	m.Rows = append(m.Rows, row)
}

// addNearlyFixed adds a variable with bounds 2⁻²¹ apart, which an equation magnifies to a half.
func (r Random) addNearlyFixed(m *model.Model) {
	const factor = 1 << 20
	near := add(m, model.Variable{Lower: 1, Upper: 1 + 0.5/factor})
	magnified := add(m, model.Variable{Cost: r.Whole(-50, 50), Lower: math.Inf(-1), Upper: math.Inf(1)})
	m.Rows = append(m.Rows, model.Row{Lower: -factor, Upper: -factor, Variables: []int{magnified, near, 0}, Coefficients: []float64{1, -factor, r.Whole(1, 3)}})
}

func (r Random) addDuplicate(m *model.Model) {
	row, factor := m.Rows[r.IntN(len(m.Rows))], r.Whole(1, 3)
	row.Variables, row.Coefficients = slices.Clone(row.Variables), slices.Clone(row.Coefficients)
	for k := range row.Coefficients {
		row.Coefficients[k] *= factor
	}
	row.Lower, row.Upper = factor*row.Lower-r.Whole(0, 1), factor*row.Upper+r.Whole(0, 1)
	m.Rows = append(m.Rows, row)
}

// hideBounds turns the bounds of some integers into rows, and leaves them free or with huge ones.
func (r Random) hideBounds(m *model.Model) {
	for j, v := range slices.Clone(m.Variables) {
		if !v.Integer || r.OneIn(2) {
			continue
		}
		row := model.Row{Lower: v.Lower, Upper: v.Upper, Variables: []int{j}, Coefficients: []float64{1}}
		if r.OneIn(2) {
			twin := add(m, model.Variable{Lower: v.Lower, Upper: v.Upper, Integer: r.OneIn(2)})
			row = model.Row{Variables: []int{j, twin}, Coefficients: []float64{1, -1}}
		}
		m.Rows = append(m.Rows, row)
		huge := []float64{math.Inf(1), math.MaxInt32, 1e9, 1e12, 1e15, 1e18}[r.IntN(6)]
		m.Variables[j].Upper = huge
		if r.OneIn(2) {
			m.Variables[j].Lower = -huge
		}
	}
}
