package subproblem_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/pricer/chainpricer"
	"github.com/newel-solver/newel/internal/pricer/ddpricer"
	"github.com/newel-solver/newel/internal/pricer/mip"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// randomRequest has duals of both signs on variables and on patterns, and fixes some variables.
func randomRequest(r testkit.Random, block *subproblem.Block) *subproblem.Request {
	request := &subproblem.Request{Cutoff: 1e4, Columns: r.Between(1, 3), Effort: 6, Patterns: make([][]subproblem.Pattern, len(block.Neighbours))}
	request.Lower, request.Upper = matrix.Bounds(block.Model)
	for j := range request.Lower {
		request.Costs = append(request.Costs, 10*r.NormFloat64()-4)
		if r.OneIn(10) {
			request.Lower[j] = r.Whole(int(request.Lower[j]), int(request.Upper[j]))
			request.Upper[j] = request.Lower[j]
		}
	}
	for k, neighbour := range block.Neighbours {
		for members := range 1 << len(neighbour.Variables) {
			pattern := subproblem.Pattern{Cost: 15 * r.NormFloat64()}
			for position := range neighbour.Variables {
				pattern.Values = append(pattern.Values, members&(1<<position) != 0)
			}
			if r.OneIn(2) {
				request.Patterns[k] = append(request.Patterns[k], pattern)
			}
		}
	}
	return request
}

func cost(block *subproblem.Block, request *subproblem.Request, x []float64) (sum float64) {
	for j, c := range request.Costs {
		sum += c * x[j]
	}
	for k, patterns := range request.Patterns {
		for _, pattern := range patterns {
			if slices.EqualFunc(block.Neighbours[k].Variables, pattern.Values, func(j int, one bool) bool { return (x[j] == 1) == one }) {
				sum += pattern.Cost
			}
		}
	}
	return sum
}

// leastCost enumerates the points of a model, which is the block's within some bounds.
func leastCost(block *subproblem.Block, request *subproblem.Request, bounded *model.Model) float64 {
	least := math.Inf(1)
	for x := range testkit.Points(bounded) {
		least = min(least, cost(block, request, x))
	}
	return least
}

// exhaust calls a pricer with ever lower cutoffs, and returns the least cost once that is proven.
func exhaust(t *rapid.T, pricer subproblem.Pricer, block *subproblem.Block, request subproblem.Request, bounded *model.Model) float64 {
	least := math.Inf(1)
	for {
		result, err := pricer.Price(context.Background(), &request)
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Points) == 0 {
			if result.Bound < request.Cutoff-1e-6 {
				t.Fatalf("%T: no point, but the bound %v is below the cutoff %v", pricer, result.Bound, request.Cutoff)
			}
			return least
		}
		for _, x := range result.Points {
			if err := bounded.Check(x); err != nil || cost(block, &request, x) > request.Cutoff+1e-9 {
				t.Fatalf("%T: the point %v is above the cutoff, or %v", pricer, x, err)
			}
			least = min(least, cost(block, &request, x))
		}
		request.Cutoff = least - 1e-6
		if result.Bound > least+1e-6 {
			t.Fatalf("%T: the bound %v is above a point's cost %v", pricer, result.Bound, least)
		}
	}
}

func TestAllPricersAgreeWithEnumeration(t *testing.T) {
	backend := testkit.HiGHS(t)
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block := &subproblem.Block{Index: 1, Model: []*model.Model{testkit.Must(r.TKP(12)), r.Band(9, 5), r.MIP(8, 4), r.Plan(11)}[r.IntN(4)]}
		for _, other := range []int{0, 2, 3}[:r.Between(2, 3)] {
			shared := slices.DeleteFunc(model.Range(len(block.Model.Variables)), func(j int) bool { return !block.Model.Variables[j].Binary() || !r.OneIn(3) })
			if len(shared) > 0 {
				block.Neighbours = append(block.Neighbours, subproblem.Neighbour{Block: other, Variables: shared[:min(len(shared), 4)]})
			}
		}
		diagrams, err := ddpricer.New(block)
		if err != nil {
			t.Fatal(err)
		}
		general, err := chainpricer.NewGeneral(context.Background(), block, 0)
		if err != nil {
			t.Fatal(err)
		}
		pricers := []subproblem.Pricer{mip.New(block, backend, 0), diagrams, general}
		if search, err := chainpricer.New(block, 0); err == nil {
			pricers = append(pricers, search)
		}
		for range 2 {
			request := randomRequest(r, block)
			bounded := block.Problem(&subproblem.Request{Costs: request.Costs, Lower: request.Lower, Upper: request.Upper})
			want := leastCost(block, request, bounded)
			for _, pricer := range pricers {
				if got := exhaust(t, pricer, block, *request, bounded); !testkit.Near(got, want) {
					t.Fatalf("%T: the least cost is %v, want %v", pricer, got, want)
				}
			}
		}
	})
}

// A ray that gains less than the master's tolerance is no column. It leaves the block a bound only if its gain is negligible.
func TestAFaintRayLeavesABoundOnlyIfItIsNegligible(t *testing.T) {
	block := &subproblem.Block{Model: &model.Model{
		Variables: []model.Variable{{Upper: math.Inf(1), Integer: true}, {Upper: math.Inf(1)}},
		Rows:      []model.Row{{Lower: 1, Upper: math.Inf(1), Variables: []int{0, 1}, Coefficients: []float64{1, -1}}},
	}}
	for gain, want := range map[float64]float64{1e-13: 2, 8e-7: math.Inf(-1)} {
		request := &subproblem.Request{Costs: []float64{2, -2 - gain}, Cutoff: 3, Columns: 1}
		request.Lower, request.Upper = matrix.Bounds(block.Model)
		result, err := mip.New(block, testkit.HiGHS(t), 0).Price(t.Context(), request)
		if err != nil || result.Ray != nil || result.Bound != want && !testkit.Near(result.Bound, want) || len(result.Points) != 1 {
			t.Errorf("got %+v and %v, want a point and the bound %v", result, err, want)
		}
	}
}
