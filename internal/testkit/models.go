package testkit

import (
	"math"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/model"
)

// Random draws a source of uniform numbers. Rapid's own favour small values,
// which make models too easy to need a cut or a branch.
type Random struct{ *rand.Rand }

// Draw returns a source whose seed rapid controls.
func Draw(t *rapid.T) Random { return Seeded(rapid.Uint64().Draw(t, "seed")) }

// Seeded returns the source of a seed.
func Seeded(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 0))} }

// Between returns an integer from low to high, both included.
func (r Random) Between(low, high int) int { return low + r.IntN(high-low+1) }

// Whole is Between as a float64.
func (r Random) Whole(low, high int) float64 { return float64(r.Between(low, high)) }

// OneIn is true once in n times.
func (r Random) OneIn(n int) bool { return r.IntN(n) == 0 }

// TKP returns a temporal knapsack instance with up to so many items, some of them odd.
func (r Random) TKP(items int) *tkp.Instance {
	in := &tkp.Instance{Capacity: r.Whole(8, 24)}
	for range r.Between(items/2, items) {
		start := int64(r.Between(-3, items/2))
		item := tkp.Item{Profit: r.Whole(4, 20), Weight: r.Whole(2, 12), Start: start, End: start + int64(r.Between(1, 6))}
		if r.OneIn(10) {
			item.Profit, item.Weight, item.End = r.Whole(-2, 2), r.Whole(0, 1)*r.Whole(0, 30), start+int64(r.Between(0, 2))
		}
		in.Items = append(in.Items, item)
	}
	return in
}

// Must returns the model of a small instance.
func Must(in *tkp.Instance) *model.Model {
	m, err := in.Model()
	if err != nil {
		panic(err)
	}
	return m
}

// Band returns knapsack rows in a band, as people might write them: with uneven
// weights and capacities, negated rows, complemented and general integers.
func (r Random) Band(variables, rows int) *model.Model {
	m := &model.Model{Sense: model.Sense(r.IntN(2)), Offset: r.Whole(-3, 3), Rows: make([]model.Row, rows)}
	unit := []float64{1, 1, 0.1, 1.0 / 3, 1e4 + 1}[r.IntN(5)]
	for i := range m.Rows {
		m.Rows[i] = model.Row{Lower: math.Inf(-1), Upper: r.Whole(5, 25) * unit}
	}
	for j := range variables {
		v := model.Variable{Cost: r.Whole(-20, 5), Upper: 1, Integer: true}
		if r.OneIn(8) {
			v.Lower, v.Upper = r.Whole(-1, 1), r.Whole(1, 3)
		}
		if m.Sense == model.Maximize {
			v.Cost *= -0.25
		}
		sign := 1.0
		if r.OneIn(4) {
			sign, v.Cost = -1, -v.Cost
		}
		m.Variables = append(m.Variables, v)
		first := r.IntN(rows)
		for i := first; i < min(first+r.Between(0, 4), rows); i++ {
			row, weight := &m.Rows[i], r.Whole(1, 12)*unit+math.Floor(unit/1e4)*r.Whole(0, 3)
			addTerm(row, j, sign*weight)
			row.Upper += min(sign, 0) * weight
		}
	}
	r.negateSome(m)
	return m
}

func (r Random) negateSome(m *model.Model) {
	for i := range m.Rows {
		row := &m.Rows[i]
		if r.OneIn(3) {
			row.Lower, row.Upper = -row.Upper, -row.Lower
			for k := range row.Coefficients {
				row.Coefficients[k] *= -1
			}
		}
	}
}

// MIP returns a model of bounded integers and rows of any kind. Most are feasible.
func (r Random) MIP(variables, rows int) *model.Model {
	m := &model.Model{Sense: model.Sense(r.IntN(2)), Offset: r.Whole(-5, 5)}
	point, unit := make([]float64, variables), []float64{1, 1, 0.5, math.Pi, 1.0000001}[r.IntN(5)]
	for j := range point {
		v := model.Variable{Cost: r.Whole(-9, 9) * unit, Upper: 1, Integer: true}
		if r.OneIn(4) {
			v.Lower = r.Whole(-2, 0)
			v.Upper = v.Lower + r.Whole(0, 3)
		}
		m.Variables, point[j] = append(m.Variables, v), r.Whole(int(v.Lower), int(v.Upper))
	}
	for range rows {
		row, activity := model.Row{Lower: math.Inf(-1), Upper: math.Inf(1)}, 0.0
		for j := range point {
			if a := r.Whole(-5, 7); a != 0 && r.IntN(variables) < 4 {
				row.Variables, row.Coefficients, activity = append(row.Variables, j), append(row.Coefficients, a), activity+a*point[j]
			}
		}
		if r.OneIn(25) {
			activity += r.Whole(-3, 3)
		}
		switch r.IntN(6) {
		case 0:
			row.Lower, row.Upper = activity, activity
		case 1:
			row.Lower, row.Upper = activity-r.Whole(0, 3), activity+r.Whole(0, 3)
		case 2:
			row.Lower = activity - r.Whole(0, 3)
		default:
			row.Upper = activity + r.Whole(0, 3)
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

// Loosen makes some variables continuous, and takes some bounds away.
func (r Random) Loosen(m *model.Model) *model.Model {
	for j := range m.Variables {
		v := &m.Variables[j]
		v.Integer = !r.OneIn(3)
		if r.OneIn(4) {
			v.Upper = math.Inf(1)
		}
		if r.OneIn(8) {
			v.Lower = math.Inf(-1)
		}
	}
	return m
}

// Blocks assigns the rows to blocks at random, and leaves some as coupling rows.
func (r Random) Blocks(rows int) [][]int {
	blocks, coupled := make([][]int, r.Between(1, 4)), r.OneIn(2)
	for i := range rows {
		b := r.IntN(len(blocks))
		if !coupled || !r.OneIn(4) {
			blocks[b] = append(blocks[b], i)
		}
	}
	return blocks
}

// ShuffledVariables returns a copy of the model with its variables in a random order.
func (r Random) ShuffledVariables(m *model.Model) *model.Model {
	shuffled, position := *m, r.Perm(len(m.Variables))
	shuffled.Variables, shuffled.Rows = make([]model.Variable, len(position)), nil
	for j, v := range m.Variables {
		shuffled.Variables[position[j]] = v
	}
	for _, row := range m.Rows {
		row.Variables, row.Coefficients = slices.Clone(row.Variables), slices.Clone(row.Coefficients)
		for k, j := range row.Variables {
			row.Variables[k] = position[j]
		}
		shuffled.Rows = append(shuffled.Rows, row)
	}
	return &shuffled
}

// Shuffled also puts the rows in a random order, and negates some.
func (r Random) Shuffled(m *model.Model) *model.Model {
	m = r.ShuffledVariables(m)
	r.Shuffle(len(m.Rows), func(a, b int) { m.Rows[a], m.Rows[b] = m.Rows[b], m.Rows[a] })
	r.negateSome(m)
	return m
}

// Packing returns identical bins for items with demands: bin packing if they are
// all 1, else cutting stock. The demand rows come after the bins' rows.
func (r Random) Packing(bins, items, mostDemand int) *model.Model {
	m := &model.Model{}
	capacity, kind := r.Whole(10, 16), r.IntN(3)
	weights, profits, demands := make([]float64, items), make([]float64, items), make([]model.Row, items)
	for i := range demands {
		weights[i], demands[i].Upper = r.Whole(3, 8), r.Whole(1, mostDemand)
		demands[i].Lower = demands[i].Upper
		switch kind {
		case 1:
			demands[i].Upper = math.Inf(1)
		case 2:
			demands[i].Lower, profits[i] = math.Inf(-1), r.Whole(1, 9)
		}
	}
	for range bins {
		row := model.Row{Lower: math.Inf(-1), Variables: []int{len(m.Variables)}, Coefficients: []float64{-capacity}}
		m.Variables = append(m.Variables, model.Variable{Cost: 3, Upper: 1, Integer: true})
		for i := range demands {
			j := len(m.Variables)
			m.Variables = append(m.Variables, model.Variable{Cost: -profits[i], Upper: float64(mostDemand), Integer: true})
			addTerm(&row, j, weights[i])
			addTerm(&demands[i], j, 1)
		}
		m.Rows = append(m.Rows, row)
	}
	m.Rows = append(m.Rows, demands...)
	return m
}
