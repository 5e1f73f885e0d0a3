package bcp

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/pricing"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/model"
)

// pairRule is a Ryan-Foster branch on two binaries of a class of identical
// blocks: in every copy they are equal, or in no copy are both 1. If each can be
// 1 in at most one copy, every solution obeys one of the two rules.
type pairRule struct {
	block         *block
	first, second int
	together      bool
}

func (r pairRule) allows(x []float64) bool {
	a, b := x[r.first] > 0.5, x[r.second] > 0.5
	if r.together {
		return a == b
	}
	return !a || !b
}

// ryanFoster returns the "together" rule of the pair whose joint weight is
// nearest one half, among those for which both rules cut off the solution.
func (m *master) ryanFoster() (best pairRule, found bool) {
	columns := matrix.Columns(m.Model)
	bestScore := tolerance.Integrality
	for _, b := range m.blocks {
		if len(b.copies) == 1 {
			continue
		}
		exclusive := slices.DeleteFunc(model.Range(len(b.cost)), func(k int) bool { return !m.exclusive(b, k, columns) })
		alone, joint := make([]float64, len(b.cost)), map[[2]int]float64{}
		var pairs [][2]int
		for _, c := range m.columns {
			if c.block != b || c.kind != pointColumn || c.weight <= 0 {
				continue
			}
			ones := slices.DeleteFunc(slices.Clone(exclusive), func(k int) bool { return c.x[k] < 0.5 })
			for position, k := range ones {
				alone[k] += c.weight
				for _, l := range ones[:position] {
					if joint[[2]int{l, k}] == 0 {
						pairs = append(pairs, [2]int{l, k})
					}
					joint[[2]int{l, k}] += c.weight
				}
			}
		}
		for _, p := range pairs {
			if score := min(joint[p], (alone[p[0]]+alone[p[1]])/2-joint[p]); score > bestScore {
				best, bestScore, found = pairRule{b, p[0], p[1], true}, score, true
			}
		}
	}
	return best, found
}

// exclusive reports whether some optimal solution sets variable k of a class in
// at most one copy, and does so for all such variables at once.
func (m *master) exclusive(b *block, k int, columns []matrix.Column) bool {
	j := b.copies[0][k]
	if !m.Model.Variables[j].Binary() {
		return false
	}
	// Where no row but a covering row minds a fall of the variable, a second copy can be dropped.
	covers, droppable := 0, m.Model.Variables[j].Cost >= 0 && m.Model.Variables[j].Lower == 0
	for position, i := range columns[j].Rows {
		row, a := &m.Model.Rows[i], columns[j].Coefficients[position]
		_, coupling := slices.BinarySearch(m.Decomposition.Coupling, i)
		nonNegative := coupling && m.nonNegative(row)
		switch {
		case nonNegative && 2*a > row.Upper+tolerance.Feasibility:
			return true
		case nonNegative && a >= row.Lower && a > 0:
			covers++
		case a > 0 && !math.IsInf(row.Lower, -1), a < 0 && !math.IsInf(row.Upper, 1):
			droppable = false
		}
	}
	return covers > 0 && droppable
}

func (m *master) nonNegative(row *model.Row) bool {
	for k, j := range row.Variables {
		if row.Coefficients[k] < 0 || m.Model.Variables[j].Lower < 0 {
			return false
		}
	}
	return true
}

// rulePricer prices a block under pair rules with an ordinary pricer. Variables
// that go together become one, and each pair kept apart becomes a row.
type rulePricer struct {
	pricing.Pricer
	leader []int
}

func newRulePricer(block *pricing.Block, rules []pairRule, factory pricing.Factory) (pricing.Pricer, error) {
	if len(rules) == 0 {
		return factory(block)
	}
	leader := model.Range(len(block.Model.Variables))
	rows := slices.Clone(block.Model.Rows)
	for _, r := range rules {
		if !r.together {
			rows = append(rows, model.Row{Lower: math.Inf(-1), Upper: 1, Variables: []int{r.first, r.second}, Coefficients: []float64{1, 1}})
			continue
		}
		from, to := leader[r.second], leader[r.first]
		for k := range leader {
			if leader[k] == from {
				leader[k] = to
			}
		}
	}
	merged := &model.Model{Variables: block.Model.Variables}
	for _, row := range rows {
		sums := make([]float64, len(leader))
		for position, k := range row.Variables {
			sums[leader[k]] += row.Coefficients[position]
		}
		row.Variables, row.Coefficients = nil, nil
		for k, a := range sums {
			if a != 0 {
				row.Variables, row.Coefficients = append(row.Variables, k), append(row.Coefficients, a)
			}
		}
		merged.Rows = append(merged.Rows, row)
	}
	inner, err := factory(&pricing.Block{Index: block.Index, Model: merged})
	return &rulePricer{inner, leader}, err
}

func (p *rulePricer) Price(ctx context.Context, request *pricing.Request) (pricing.Result, error) {
	merged := *request
	merged.Costs, merged.Lower, merged.Upper = slices.Clone(request.Costs), slices.Clone(request.Lower), slices.Clone(request.Upper)
	for k, leader := range p.leader {
		if leader != k {
			merged.Costs[leader], merged.Costs[k] = merged.Costs[leader]+request.Costs[k], 0
			merged.Lower[leader], merged.Upper[leader] = max(merged.Lower[leader], request.Lower[k]), min(merged.Upper[leader], request.Upper[k])
		}
	}
	result, err := p.Pricer.Price(ctx, &merged)
	for _, x := range result.Points {
		for k, leader := range p.leader {
			x[k] = x[leader]
		}
	}
	return result, err
}
