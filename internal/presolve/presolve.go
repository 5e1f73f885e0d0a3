// Package presolve makes a smaller and tighter model with the same optimum, and
// splits it into independent parts.
//
// It only fixes variables, moves bounds, drops rows and shrinks big Ms. It never
// substitutes a variable or adds rows together, so a band stays a band, equal
// blocks stay equal, and the map back is a list of fixed values.
//
// A deduction on an integer variable allows a row the tolerance of
// [model.Model.Check], so it cuts off no integer point that the check accepts.
// One on a continuous variable takes the row as it is written.
//
// A side of a row is written sign·row ≤ limit, with sign +1 for the upper side.
package presolve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// ErrInfeasible means that the model has no solution.
var ErrInfeasible = errors.New("the model is infeasible")

var signs = [2]float64{1, -1}

// presolver keeps the model's own numbering. A fixed variable stays in its rows, as a constant.
type presolver struct {
	model        *model.Model
	rows         []model.Row // a dropped row has no finite side
	lower, upper []float64
	moves        []int8          // how often each variable's bounds have moved
	columns      []matrix.Column // built when the first bound moves
	activities   []activity      // by row; current unless the row is queued

	queue  []int // the rows to examine, first in, first out
	queued []bool
	budget int // entries that may still be visited
}

// Reduce presolves a minimization whose integer variables have integer bounds.
// Rows of different [model.Row.Block] are never merged. The only error is
// ErrInfeasible: if ctx ends, the reduction is just less thorough.
func Reduce(ctx context.Context, m *model.Model) (*Reduction, error) {
	// Most models settle within three passes. The limit is for bounds that creep.
	const mostPasses, leastBudget = 20, 100_000
	const entryWork = 30
	budget := leastBudget + mostPasses*m.NonZeros()
	p := &presolver{
		model:      m,
		rows:       slices.Clone(m.Rows),
		moves:      make([]int8, len(m.Variables)),
		activities: make([]activity, len(m.Rows)),
		queue:      model.Range(len(m.Rows)),
		queued:     slices.Repeat([]bool{true}, len(m.Rows)),
		budget:     budget,
	}
	p.lower, p.upper = matrix.Bounds(m)
	for j := range p.lower {
		if p.lower[j] > p.upper[j] {
			return nil, ErrInfeasible
		}
	}
	for p.budget > 0 && ctx.Err() == nil {
		// 1. What the rows imply, until nothing is left to examine.
		if err := p.examineQueue(); err != nil {
			return nil, err
		}
		if len(p.queue) > 0 {
			break
		}
		// 2. What the objective implies.
		p.boundByDominance()
		if len(p.queue) > 0 {
			continue
		}
		// 3. Rows that say the same.
		p.mergeDuplicates()
		if len(p.queue) == 0 {
			break
		}
	}
	work.Spend(ctx, entryWork*work.Units(budget-p.budget+len(m.Variables)))
	return p.reduction(), nil
}

func (p *presolver) examineQueue() error {
	for len(p.queue) > 0 && p.budget > 0 {
		i := p.queue[0]
		p.queue, p.queued[i] = p.queue[1:], false
		p.budget -= len(p.rows[i].Variables)
		if err := p.examine(i); err != nil {
			return err
		}
	}
	return nil
}

func (p *presolver) enqueue(i int) {
	if !p.queued[i] && !dropped(&p.rows[i]) {
		p.queue, p.queued[i] = append(p.queue, i), true
	}
}

func (p *presolver) fixed(j int) bool { return p.lower[j] == p.upper[j] }

// setBound makes direction·x ≤ limit a bound of variable j, or fixes the variable if that is past its other bound.
func (p *presolver) setBound(j int, direction, limit float64) {
	if direction > 0 {
		p.upper[j] = max(limit, p.lower[j]) + 0 // turns −0 into 0
	} else {
		p.lower[j] = min(-limit, p.upper[j]) + 0
	}
	p.moves[j] = min(p.moves[j]+1, mostMoves)
	if p.columns == nil {
		p.columns = matrix.Columns(p.model)
	}
	for _, i := range p.columns[j].Rows {
		p.enqueue(i)
	}
}

// oriented returns the bounds of direction·x for variable j.
func (p *presolver) oriented(j int, direction float64) (low, high float64) {
	if direction > 0 {
		return p.lower[j], p.upper[j]
	}
	return -p.upper[j], -p.lower[j]
}

func limitOf(row *model.Row, sign float64) float64 {
	if sign > 0 {
		return row.Upper
	}
	return -row.Lower
}

func setLimit(row *model.Row, sign, limit float64) {
	if sign > 0 {
		row.Upper = limit
	} else {
		row.Lower = -limit + 0
	}
}

func dropped(row *model.Row) bool { return math.IsInf(row.Lower, -1) && math.IsInf(row.Upper, 1) }

func isWhole(value float64) bool { return value == math.Trunc(value) }
