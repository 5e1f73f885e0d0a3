package blockform

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// WithoutImplied leaves out of each block the rows on two binaries that its longest row implies for whole values,
// as Σ wx ≤ Cy does x ≤ y. They tighten the compact LP, but not the block's hull, and would keep it from a quick pricer.
// Such a row is then neither in a block nor a coupling row.
func (d *Decomposition) WithoutImplied(m *model.Model) *Decomposition {
	lower, upper := matrix.Bounds(m)
	bare := *d
	bare.Blocks = slices.Clone(d.Blocks)
	for b, block := range d.Blocks {
		isPair := func(i int) bool { return len(m.Rows[i].Variables) == 2 }
		if len(block.Rows) < 2 || !slices.ContainsFunc(block.Rows, isPair) {
			continue
		}
		longest := slices.MaxFunc(block.Rows, func(i, k int) int { return len(m.Rows[i].Variables) - len(m.Rows[k].Variables) })
		main := newMainRow(&m.Rows[longest], lower, upper)
		bare.Blocks[b].Rows = slices.DeleteFunc(slices.Clone(block.Rows), func(i int) bool {
			return i != longest && isPair(i) && main.implies(m, &m.Rows[i])
		})
	}
	return &bare
}

// mainRow is a row with the range of its activity.
type mainRow struct {
	*model.Row
	coefficient map[int]float64
	least, most float64
}

func newMainRow(row *model.Row, lower, upper []float64) mainRow {
	r := mainRow{Row: row, coefficient: make(map[int]float64, len(row.Variables))}
	r.least, r.most = matrix.Activity(row, lower, upper)
	for k, j := range row.Variables {
		r.coefficient[j] = row.Coefficients[k]
	}
	return r
}

// implies reports whether each choice of two binaries satisfies their row, or is clearly too much for the main one.
func (r mainRow) implies(m *model.Model, pair *model.Row) bool {
	const clearly = 1e-3 // far above the feasibility tolerance
	for _, j := range pair.Variables {
		if !m.Variables[j].Binary() || r.coefficient[j] == 0 {
			return false
		}
	}
	margin := clearly + 1e-9*(math.Abs(r.least)+math.Abs(r.most))
	for _, values := range [][2]float64{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
		activity, least, most := 0.0, r.least, r.most
		for k, j := range pair.Variables {
			a, v := r.coefficient[j], &m.Variables[j]
			activity += pair.Coefficients[k] * values[k]
			least += a*values[k] - min(a*v.Lower, a*v.Upper)
			most += a*values[k] - max(a*v.Lower, a*v.Upper)
		}
		satisfied := activity >= pair.Lower && activity <= pair.Upper
		excluded := least > r.Upper+margin || most < r.Lower-margin
		if !satisfied && !excluded {
			return false
		}
	}
	return true
}
