package subproblem_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/pricer/flow"
	"github.com/newel-solver/newel/internal/pricer/mip"
	"github.com/newel-solver/newel/internal/pricer/packing"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// bin returns a knapsack row of any signs or none, and conflicts between binaries.
func bin(r testkit.Random) *subproblem.Block {
	m, knapsack := &model.Model{}, model.Row{Lower: math.Inf(-1), Upper: r.Whole(-2, 25)}
	var binaries []int
	for j := range r.Between(1, 9) {
		v, weight := model.Variable{Upper: 1, Integer: true}, r.Whole(1, 9)
		if r.OneIn(4) {
			v.Lower, v.Upper, weight = r.Whole(-1, 1), r.Whole(1, 3), r.Whole(-4, 6)
		} else {
			binaries = append(binaries, j)
		}
		m.Variables = append(m.Variables, v)
		knapsack.Variables, knapsack.Coefficients = append(knapsack.Variables, j), append(knapsack.Coefficients, weight)
	}
	if !r.OneIn(4) {
		m.Rows = append(m.Rows, knapsack)
	}
	for range r.IntN(2) * r.IntN(len(binaries)+1) {
		members := slices.DeleteFunc(slices.Clone(binaries), func(int) bool { return !r.OneIn(3) })
		m.Rows = append(m.Rows, model.Row{Lower: math.Inf(-1), Upper: 1, Variables: members, Coefficients: slices.Repeat([]float64{1}, len(members))})
	}
	return &subproblem.Block{Model: m}
}

// packers returns a block and its pricer: a bin, or a colour class that a switch opens.
func packers(t *rapid.T, r testkit.Random) (*subproblem.Block, subproblem.Pricer) {
	must := func(block *subproblem.Block) subproblem.Pricer {
		pricer, err := packing.New(block)
		if err != nil {
			t.Fatal(err)
		}
		return pricer
	}
	if !r.OneIn(3) {
		block := bin(r)
		return block, must(block)
	}
	vertices := r.Between(5, 10)
	m := r.Colouring(1, vertices)
	m.Rows = m.Rows[:len(m.Rows)-vertices]
	block := &subproblem.Block{Model: m}
	if block.Opener() != 0 {
		t.Fatalf("the opener is variable %d", block.Opener())
	}
	return block, &subproblem.Switch{Sides: [2]subproblem.Pricer{must(block.Fixed(0, 0)), must(block.Fixed(0, 1))}}
}

func TestPackingAgreesWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block, pricer := packers(t, r)
		for range 5 {
			request := randomRequest(r, block)
			bounded := block.Problem(request)
			want := leastCost(block, request, bounded)
			if got := exhaust(t, pricer, block, *request, bounded); !testkit.Near(got, want) {
				t.Fatalf("the least cost is %v, want %v", got, want)
			}
		}
	})
}

func TestAListLacksOnlyPointsThatCanBeRaised(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block, pricer := packers(t, r)
		request, raisable := randomRequest(r, block), make([]bool, len(block.Model.Variables))
		request.Cutoff, request.Columns = r.Whole(-20, 5), 100_000
		for j := range raisable {
			raisable[j] = request.Costs[j] <= 0 && r.OneIn(2)
		}
		points, complete := subproblem.List(context.Background(), pricer, request, subproblem.Harmless{Rise: raisable})
		bounded, listed := block.Problem(request), map[string]bool{}
		for _, x := range points {
			if err := bounded.Check(x); err != nil || cost(block, request, x) >= request.Cutoff {
				t.Fatalf("the point %v is above the cutoff, or %v", x, err)
			}
			listed[fmt.Sprint(x)] = true
		}
		for x := range testkit.Points(bounded) {
			canRise := func(j int) bool {
				raised := slices.Clone(x)
				raised[j]++
				return raisable[j] && bounded.Check(raised) == nil
			}
			if !complete || cost(block, request, x) < request.Cutoff && !listed[fmt.Sprint(x)] && !slices.ContainsFunc(model.Range(len(x)), canRise) {
				t.Fatalf("the point %v is missing from a list of %d", x, len(points))
			}
		}
	})
}

func TestFlowsAgreeWithHiGHS(t *testing.T) {
	testkit.HiGHS(t)
	rapid.Check(t, func(random *rapid.T) {
		r := testkit.Draw(random)
		block := &subproblem.Block{Model: r.Shuffled(r.LotSizing(1, r.Between(1, 8)))}
		pricer, err := flow.New(block, mip.New(block, branchbound.Embedded(), 0))
		if err != nil {
			random.Fatal(err)
		}
		request := &subproblem.Request{Costs: matrix.Costs(block.Model), Cutoff: 1e4, Columns: 1, Effort: 6}
		request.Lower, request.Upper = matrix.Bounds(block.Model)
		for j, v := range block.Model.Variables {
			if v.Integer && r.OneIn(6) {
				request.Lower[j] = r.Whole(0, 1)
				request.Upper[j] = request.Lower[j]
			} else if v.Integer && r.OneIn(6) {
				request.Costs[j] = -3
			}
		}
		bounded := block.Problem(request)
		want := testkit.Reference(t, bounded)
		result, err := pricer.Price(context.Background(), request)
		if err != nil || math.IsNaN(want) != (len(result.Points) == 0) {
			random.Fatalf("got %+v and %v, want %v", result, err, want)
		}
		// HiGHS's solutions use up its feasibility tolerance.
		if !math.IsNaN(want) && (math.Abs(result.Bound-want) > 1e-3 || math.Abs(cost(block, request, result.Points[0])-want) > 1e-3 || bounded.Check(result.Points[0]) != nil) {
			random.Fatalf("got %+v, want %v", result, want)
		}
	})
}

func TestACutHoldsForEveryPointAndTouchesOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block := bin(r)
		request := randomRequest(r, block)
		request.Costs[0] *= math.Pow10(-r.IntN(10))
		least := leastCost(block, request, block.Model)
		cut, slack := block.Cut(model.Range(len(request.Costs)), request.Costs, least), math.Inf(1)
		for x := range testkit.Points(block.Model) {
			activity := 0.0
			for k, j := range cut.Variables {
				activity += cut.Coefficients[k] * x[j]
			}
			slack = min(slack, activity-cut.Lower)
		}
		if !math.IsInf(least, 1) && (slack < 0 || slack > 1e-4) {
			t.Fatalf("the least slack of %v is %v", cut, slack)
		}
	})
}
