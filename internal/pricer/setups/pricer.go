package setups

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
)

// Pricer keeps the space of its search from call to call.
type Pricer struct {
	block  *subproblem.Block
	search *search
}

// New returns the pricer of a block, or says why the block does not suit it.
func New(b *subproblem.Block) (*Pricer, error) {
	if len(b.Neighbours) > 0 {
		return nil, errors.New("it shares binaries with another block")
	}
	rows, err := newBlock(b.Model)
	if err != nil {
		return nil, err
	}
	return &Pricer{b, newSearch(rows)}, nil
}

// pose starts the search from what a request forces, and reports false if it has no point.
func (p *Pricer) pose(ctx context.Context, request *subproblem.Request) bool {
	s := p.search
	s.reset(ctx, request.Costs)
	var forced []int
	for j, v := range p.block.Model.Variables {
		lower, upper := max(v.Lower, request.Lower[j]), min(v.Upper, request.Upper[j])
		switch {
		case lower > upper:
			return false
		case upper < 1:
			s.status[j] = excluded
		case lower > 0:
			forced = append(forced, j)
		}
	}
	for _, j := range forced {
		if s.status[j] == taken {
			continue
		}
		if !s.fits(j) {
			return false
		}
		s.take(j)
	}
	return true
}

// Price returns the best point first. Each further one shares no item with those before, which serves a master best.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	const firstWork, effortFactor, unlimitedFrom = 500 * work.Microsecond, 8, 5
	if !p.pose(ctx, request) {
		return subproblem.Result{Bound: math.Inf(1)}, nil
	}
	budget := work.Units(math.MaxInt64)
	if request.Effort < unlimitedFrom {
		budget = firstWork * work.Units(math.Pow(effortFactor, float64(request.Effort)))
	}
	s := p.search
	for j, profit := range s.profit {
		s.isItem[j] = profit > 0
	}
	var result subproblem.Result
	for len(result.Points) < max(request.Columns, 1) {
		// The master's own columns lie just above the cutoff, and finding one makes the bound exact.
		x, profit, bound := s.best(-request.Cutoff-2*tolerance.ReducedCost, budget)
		if len(result.Points) == 0 {
			result.Bound = -bound
		}
		if x == nil || -profit >= request.Cutoff {
			break
		}
		result.Points = append(result.Points, x)
		if !s.excludeItemsOf(x) {
			break
		}
		budget = firstWork / effortFactor
	}
	return result, nil
}

// List implements subproblem.Lister.
func (p *Pricer) List(ctx context.Context, request *subproblem.Request, harmless subproblem.Harmless) (points [][]float64, complete bool) {
	const workPerPoint = 50 * work.Microsecond
	if !p.pose(ctx, request) {
		return nil, true
	}
	s := p.search
	var wanted []int
	for j := range s.isItem {
		s.isItem[j] = !harmless.Fall[j] || s.profit[j] > 0
		if s.isItem[j] && harmless.Rise[j] {
			wanted = append(wanted, j)
		}
	}
	complete = s.all(-request.Cutoff, workPerPoint*work.Units(request.Columns), func() bool {
		if !slices.ContainsFunc(wanted, s.canRiseAlone) {
			points = append(points, s.point())
		}
		return len(points) <= request.Columns
	})
	return points, complete
}
