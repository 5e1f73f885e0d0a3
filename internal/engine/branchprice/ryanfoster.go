package branchprice

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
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

// pairBrancher finds pair rules.
type pairBrancher struct {
	master    *master
	exclusive map[*block][]int // the variables that they may speak of
}

func newPairBrancher(m *master) *pairBrancher {
	p := &pairBrancher{m, map[*block][]int{}}
	if !m.aggregates() {
		return p
	}
	columns := matrix.Columns(m.in.model)
	counting := make(map[int]bool, len(m.in.blocks.Coupling))
	for _, i := range m.in.blocks.Coupling {
		counting[i] = nonNegative(m.in.model, &m.in.model.Rows[i])
	}
	for _, b := range m.blocks {
		for k, j := range b.copies[0] {
			if b.identical() && exclusive(m.in.model, j, columns[j], counting) {
				p.exclusive[b] = append(p.exclusive[b], k)
			}
		}
	}
	return p
}

// children branches on the pair whose joint weight is nearest one half, among those for
// which both rules cut off the solution. It returns nil if there is none.
func (p *pairBrancher) children(at decision) []decision {
	together, found := p.choose()
	if !found {
		return nil
	}
	apart := together
	apart.together = false
	children := []decision{at, at}
	children[0].pairs = append(slices.Clip(at.pairs), together)
	children[1].pairs = append(slices.Clip(at.pairs), apart)
	return children
}

func (p *pairBrancher) choose() (best pairRule, found bool) {
	m := p.master
	bestScore := tolerance.Integrality
	for _, b := range m.blocks {
		exclusive := p.exclusive[b]
		if len(exclusive) < 2 {
			continue
		}
		alone, joint := make([]float64, len(b.cost)), map[[2]int]float64{}
		var pairs [][2]int
		for _, c := range m.pool.columns {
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
		for _, two := range pairs {
			if score := min(joint[two], (alone[two[0]]+alone[two[1]])/2-joint[two]); score > bestScore {
				best, bestScore, found = pairRule{b, two[0], two[1], true}, score, true
			}
		}
	}
	return best, found
}

// exclusive reports whether some optimal solution sets variable j of a class in at most one copy,
// and does so for all such variables at once. Counting marks the coupling rows without a negative term.
func exclusive(m *model.Model, j int, column matrix.Column, counting map[int]bool) bool {
	if !m.Variables[j].Binary() {
		return false
	}
	// Where no row but a covering row minds a fall of the variable, a second copy can be dropped.
	covers, droppable := 0, m.Variables[j].Cost >= 0 && m.Variables[j].Lower == 0
	for position, i := range column.Rows {
		row, a := &m.Rows[i], column.Coefficients[position]
		switch {
		case counting[i] && 2*a > row.Upper+tolerance.Feasibility:
			return true
		case counting[i] && a >= row.Lower && a > 0:
			covers++
		case a > 0 && !math.IsInf(row.Lower, -1), a < 0 && !math.IsInf(row.Upper, 1):
			droppable = false
		}
	}
	return covers > 0 && droppable
}

func nonNegative(m *model.Model, row *model.Row) bool {
	for k, j := range row.Variables {
		if row.Coefficients[k] < 0 || m.Variables[j].Lower < 0 {
			return false
		}
	}
	return true
}

// rulePricer prices a block under pair rules with an ordinary pricer. Variables
// that go together become one, and each pair kept apart becomes a row.
type rulePricer struct {
	inner  subproblem.Pricer
	leader []int
}

func newRulePricer(block *subproblem.Block, rules []pairRule, factory subproblem.Factory) (subproblem.Pricer, error) {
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
	merged := &model.Model{Variables: slices.Clone(block.Model.Variables)}
	for k := range leader {
		if leader[k] != k {
			merged.Variables[k].Lower, merged.Variables[k].Upper = 0, 0
		}
	}
	sums := make([]float64, len(leader))
	for _, row := range rows {
		members := row.Variables
		for position, k := range members {
			sums[leader[k]] += row.Coefficients[position]
		}
		row.Variables, row.Coefficients = nil, nil
		for _, k := range members {
			if a := sums[leader[k]]; a != 0 {
				row.Variables, row.Coefficients = append(row.Variables, leader[k]), append(row.Coefficients, a)
			}
			sums[leader[k]] = 0
		}
		merged.Rows = append(merged.Rows, row)
	}
	inner, err := factory(&subproblem.Block{Index: block.Index, Model: merged})
	return &rulePricer{inner, leader}, err
}

func (p *rulePricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	merged := *request
	merged.Costs, merged.Lower, merged.Upper = slices.Clone(request.Costs), slices.Clone(request.Lower), slices.Clone(request.Upper)
	for k, leader := range p.leader {
		if leader != k {
			merged.Costs[leader], merged.Costs[k] = merged.Costs[leader]+request.Costs[k], 0
			merged.Lower[leader], merged.Upper[leader] = max(merged.Lower[leader], request.Lower[k]), min(merged.Upper[leader], request.Upper[k])
			merged.Lower[k], merged.Upper[k] = 0, 0
		}
	}
	result, err := p.inner.Price(ctx, &merged)
	for _, x := range result.Points {
		for k, leader := range p.leader {
			x[k] = x[leader]
		}
	}
	return result, err
}
