// Package ddpricer prices blocks of bounded integers, with rows of any sign, by
// branch-and-bound over decision diagrams.
package ddpricer

import (
	"context"
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/pricing/dd"
)

// mostValues limits a variable's domain, all of which every state tries.
const mostValues = 1 << 12

// Pricer states each pricing problem as a dynamic program.
type Pricer struct{ block *subproblem.Block }

// New returns the pricer of a block, or says why the block does not suit it.
func New(block *subproblem.Block) (*Pricer, error) {
	lower, upper := blockform.ImpliedBounds(block.Model)
	for j, v := range block.Model.Variables {
		if !v.Integer && v.Lower != v.Upper {
			return nil, fmt.Errorf("variable %s is continuous", block.Model.VariableName(j))
		} else if !(upper[j]-lower[j] < mostValues) {
			return nil, fmt.Errorf("variable %s has more than %d values", block.Model.VariableName(j), mostValues)
		}
	}
	return &Pricer{block}, nil
}

// Price solves ten times as many subproblems with each effort.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	const width, firstNodes, unlimitedFrom = 32, 20, 5
	program := newProgram(ctx, p.block.Problem(request), len(p.block.Model.Rows))
	if program == nil {
		return subproblem.Result{Bound: math.Inf(1)}, nil
	}
	options := dd.Options{Width: width, Cutoff: new(-request.Cutoff)}
	if request.Effort < unlimitedFrom {
		options.NodeLimit = firstNodes * int(math.Pow10(request.Effort))
	}
	found := dd.Solve[state](ctx, program, options)
	work.Spend(ctx, stepWork*work.Units(program.steps))
	result := subproblem.Result{Bound: -found.Bound}
	for _, solution := range found.Solutions[:min(len(found.Solutions), request.Columns)] {
		result.Points = append(result.Points, program.values(solution.Decisions)[:len(request.Costs)])
	}
	return result, nil
}

// Trial uses decision diagrams for as long as they settle their block at the
// first effort, in which case they measure faster than a MIP solver. It counts
// work and not time, so that runs can be repeated.
type Trial struct {
	Diagrams *Pricer
	Fallback subproblem.Pricer
	failures int
}

// Price implements subproblem.Pricer.
func (t *Trial) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	const mostFailures = 3
	if t.failures < mostFailures && request.Effort == 0 {
		result, err := t.Diagrams.Price(ctx, request)
		if len(result.Points) > 0 || result.Bound >= request.Cutoff || err != nil {
			return result, err
		}
		t.failures++
	}
	return t.Fallback.Price(ctx, request)
}
