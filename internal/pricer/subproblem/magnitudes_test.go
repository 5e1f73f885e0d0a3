package subproblem_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/chainpricer"
	"github.com/newel-solver/newel/internal/pricer/flow"
	"github.com/newel-solver/newel/internal/pricer/packing"
	"github.com/newel-solver/newel/internal/pricer/setups"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var draws = flag.Uint64("draws", 1000, "the blocks of TestPricersAreRightAtAnyMagnitude")

// declining stands behind the flow pricer.
type declining struct{}

func (declining) Price(context.Context, *subproblem.Request) (subproblem.Result, error) {
	return subproblem.Result{}, linear.ErrNumerical
}

// twoPeriods is lot sizing in whole amounts: the amount and setup of each period, and the stock between them.
func twoPeriods(r testkit.Random) *model.Model {
	first, second := r.Whole(0, 2), r.Whole(0, 2)
	m := &model.Model{Rows: []model.Row{
		{Lower: first, Upper: first, Variables: []int{0, 4}, Coefficients: []float64{1, -1}},
		{Lower: second, Upper: second, Variables: []int{2, 4}, Coefficients: []float64{1, 1}},
		{Lower: math.Inf(-1), Variables: []int{0, 1}, Coefficients: []float64{1, -4}},
		{Lower: math.Inf(-1), Variables: []int{2, 3}, Coefficients: []float64{1, -4}},
	}}
	for _, upper := range []float64{4, 1, 4, 1, 2} {
		m.Variables = append(m.Variables, model.Variable{Cost: r.Whole(0, 9), Upper: upper, Integer: true})
	}
	return m
}

func spreadBlock(r testkit.Random) *subproblem.Block {
	tools, _ := r.ToolGroups(1, r.Between(2, 4), r.Between(2, 3), true)
	kind := r.IntN(5)
	m := matrix.Normalize([]*model.Model{twoPeriods(r), bin(r).Model, tools, r.Band(6, 3), r.MIP(6, 3)}[kind])
	costs := matrix.Costs(m)
	for j := 0; kind > 0 && j < len(costs); j++ {
		costs[j] = r.Whole(-12, 6)
	}
	r.SpreadCosts(costs)
	for j := range costs {
		m.Variables[j].Cost = costs[j]
		if kind == 0 {
			m.Variables[j].Cost = math.Abs(costs[j]) // the flow pricer takes no others
		}
	}
	if kind > 0 || r.OneIn(4) {
		r.SpreadRows(m)
	}
	return &subproblem.Block{Model: m}
}

func pricersOf(ctx context.Context, block *subproblem.Block) map[string]subproblem.Pricer {
	all := map[string]subproblem.Pricer{}
	add := func(name string) func(subproblem.Pricer, error) {
		return func(pricer subproblem.Pricer, err error) {
			if err == nil {
				all[name] = pricer
			}
		}
	}
	add("knapsack")(chainpricer.New(block, 0))
	add("layered")(chainpricer.NewGeneral(ctx, block, 0))
	add("packing")(packing.New(block))
	add("setups")(setups.New(block))
	add("flow")(flow.New(block, declining{}))
	return all
}

// judgeAnswer takes the least cost of a sure point and the size of its terms. It reports whether the answer settles the request.
func judgeAnswer(m *model.Model, request *subproblem.Request, result subproblem.Result, least, size float64) (settled bool, err error) {
	noise := 1e-6 + 1e-12*size
	if result.Bound > least+noise {
		return false, fmt.Errorf("the bound is %v, above %v", result.Bound, least)
	}
	for _, x := range result.Points {
		if err := m.Check(x); err != nil {
			return false, fmt.Errorf("the point %v fails: %w", x, err)
		}
	}
	isBelow := func(x []float64) bool { return testkit.ExactSum(request.Costs, x) < request.Cutoff+noise }
	return slices.ContainsFunc(result.Points, isBelow) || result.Bound >= request.Cutoff-10*noise, nil
}

func TestPricersAreRightAtAnyMagnitude(t *testing.T) {
	runs, unsettled := map[string]int{}, map[string]int{}
	for seed := range *draws {
		block := spreadBlock(testkit.Seeded(seed))
		request := &subproblem.Request{Costs: matrix.Costs(block.Model), Columns: 2, Effort: 6}
		request.Lower, request.Upper = matrix.Bounds(block.Model)
		least, size := math.Inf(1), 0.0
		for _, x := range testkit.SurePoints(block.Model) {
			if cost := testkit.ExactSum(request.Costs, x); cost < least {
				least, size = cost, 0
				for j := range x {
					size += math.Abs(request.Costs[j] * x[j])
				}
			}
		}
		for name, pricer := range pricersOf(t.Context(), block) {
			for _, above := range []float64{-1e-4, 1e-4, 1e15} {
				request.Cutoff = min(least, 1e15) + above
				result, err := pricer.Price(t.Context(), request)
				settled := false
				if err == nil {
					settled, err = judgeAnswer(block.Model, request, result, least, size)
				}
				if err != nil && !errors.Is(err, linear.ErrNumerical) {
					t.Errorf("seed %d, %s: %v, with the cutoff %v in\n%v", seed, name, err, request.Cutoff, block.Model)
				}
				runs[name]++
				if !settled {
					unsettled[name]++
				}
			}
		}
	}
	t.Logf("of %v, %v are declined or left open", runs, unsettled)
	for name, count := range runs {
		if 20*unsettled[name] > count {
			t.Errorf("%s settles only %d of %d requests", name, count-unsettled[name], count)
		}
	}
}
