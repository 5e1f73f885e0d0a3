package blockform

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// withCoupling returns the decomposition of a model that has gained coupling rows and variables in no block.
func (d *Decomposition) withCoupling(old, grown *model.Model) *Decomposition {
	wider := *d
	wider.Coupling = append(slices.Clone(d.Coupling), model.Range(len(grown.Rows))[len(old.Rows):]...)
	wider.BlocksOf = append(slices.Clone(d.BlocksOf), make([][]int, len(grown.Variables)-len(old.Variables))...)
	return &wider
}

// huge is the size of a value from which an LP cannot weigh a column that has it.
const huge = 1e7

// WithoutHugePoints keeps the blocks from having huge points, where it can.
func (d *Decomposition) WithoutHugePoints(m *model.Model) (*model.Model, *Decomposition) {
	m, d = d.withoutHugeBounds(m)
	return d.withCouplingBounds(m), d
}

// withCouplingBounds gives a variable that only a big M limits within its
// blocks the bounds that the coupling rows imply.
func (d *Decomposition) withCouplingBounds(m *model.Model) *model.Model {
	inBlocks, coupling := &model.Model{Variables: m.Variables}, &model.Model{Variables: m.Variables}
	for i, row := range m.Rows {
		if _, couples := slices.BinarySearch(d.Coupling, i); couples {
			coupling.Rows = append(coupling.Rows, row)
		} else {
			inBlocks.Rows = append(inBlocks.Rows, row)
		}
	}
	ownLower, ownUpper := ImpliedBounds(inBlocks)
	lower, upper := ImpliedBounds(coupling)
	bounded := *m
	bounded.Variables = slices.Clone(m.Variables)
	for j := range bounded.Variables {
		v := &bounded.Variables[j]
		if v.Integer {
			lower[j], upper[j] = math.Floor(lower[j]), math.Ceil(upper[j])
		}
		if ownUpper[j] >= huge && !math.IsInf(ownUpper[j], 1) && upper[j] < huge {
			v.Upper = max(upper[j], v.Lower)
		}
		if ownLower[j] <= -huge && !math.IsInf(ownLower[j], -1) && lower[j] > -huge {
			v.Lower = min(lower[j], v.Upper)
		}
	}
	return &bounded
}

// withoutHugeBounds takes the bounds that stand for "no bound", such as 2³¹ − 1,
// out of the blocks. A moderate bound that the rows imply takes their place.
// Without one the block has a ray, and the bound becomes a coupling row.
func (d *Decomposition) withoutHugeBounds(m *model.Model) (*model.Model, *Decomposition) {
	relaxed := *m
	relaxed.Variables, relaxed.Rows = slices.Clone(m.Variables), slices.Clip(m.Rows)
	var loosened []int
	for j := range relaxed.Variables {
		v := &relaxed.Variables[j]
		if len(d.BlocksOf[j]) == 0 || v.Upper-v.Lower < huge {
			continue
		}
		if v.Upper >= huge {
			v.Upper = math.Inf(1)
		}
		if v.Lower <= -huge {
			v.Lower = math.Inf(-1)
		}
		if *v != m.Variables[j] {
			loosened = append(loosened, j)
		}
	}
	if len(loosened) == 0 {
		return m, d
	}
	lower, upper := ImpliedBounds(&relaxed)
	for _, j := range loosened {
		v := m.Variables[j]
		if upper[j] < huge {
			relaxed.Variables[j].Upper = min(math.Ceil(upper[j]), v.Upper)
		}
		if lower[j] > -huge {
			relaxed.Variables[j].Lower = max(math.Floor(lower[j]), v.Lower)
		}
		if lower[j] < v.Lower || upper[j] > v.Upper {
			relaxed.Rows = append(relaxed.Rows, model.Row{Name: m.VariableName(j) + "#bounds", Lower: v.Lower, Upper: v.Upper, Variables: []int{j}, Coefficients: []float64{1}})
		}
	}
	return &relaxed, d.withCoupling(m, &relaxed)
}

// Counted is a model with a further integer for the sum, over the copies of a
// class, of each integer whose sum no demand settles: the number of bins in use,
// or of vehicles on a road. Branching on that keeps the copies alike, and the pricing problem as it is.
type Counted struct {
	Model         *model.Model
	Decomposition *Decomposition
	sums          [][]int
}

// Count adds those integers; where they are many, only the ones with a cost. It leaves out a sum that
// is the whole objective, since rounding the bound up then does what the branch would.
func (d *Decomposition) Count(m *model.Model, classes []Class) *Counted {
	const mostSums = 200
	demanded := make([]bool, len(m.Variables))
	for _, i := range d.Coupling {
		// A row with no more than one variable of each block is itself such a sum.
		if row := &m.Rows[i]; row.Lower > 0 && len(row.Variables) <= len(d.Blocks) {
			for _, j := range row.Variables {
				demanded[j] = true
			}
		}
	}
	costly := len(slices.DeleteFunc(matrix.Costs(m), func(cost float64) bool { return cost == 0 }))
	var sums [][]int
	for _, class := range classes {
		for k, j := range class.Copies[0] {
			v := m.Variables[j]
			if len(class.Copies) == 1 || !v.Integer || demanded[j] || v.Cost != 0 && len(class.Copies) == costly {
				continue
			}
			var copies []int
			for _, variables := range class.Copies {
				copies = append(copies, variables[k])
			}
			sums = append(sums, copies)
		}
	}
	if len(sums) > mostSums {
		sums = slices.DeleteFunc(sums, func(copies []int) bool { return m.Variables[copies[0]].Cost == 0 })
	}
	if len(sums) == 0 || len(sums) > mostSums {
		return &Counted{Model: m, Decomposition: d}
	}

	counted := *m
	counted.Variables, counted.Rows = slices.Clip(m.Variables), slices.Clip(m.Rows)
	for _, copies := range sums {
		v, n := m.Variables[copies[0]], float64(len(copies))
		counted.Rows = append(counted.Rows, model.Row{
			Variables: append(slices.Clone(copies), len(counted.Variables)), Coefficients: append(slices.Repeat([]float64{1}, len(copies)), -1),
		})
		counted.Variables = append(counted.Variables, model.Variable{Lower: n * v.Lower, Upper: n * v.Upper, Integer: true})
	}
	return &Counted{&counted, d.withCoupling(m, &counted), sums}
}

// Lift returns a solution of the original model with the sums appended.
func (c *Counted) Lift(x []float64) []float64 {
	lifted := slices.Clone(x)
	for _, copies := range c.sums {
		sum := 0.0
		for _, j := range copies {
			sum += x[j]
		}
		lifted = append(lifted, sum)
	}
	return lifted
}
