package newel_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
	"github.com/newel-solver/newel/pricing"
)

// catalogue is a block of which only the pricer knows the points.
type catalogue struct {
	points        [][]float64
	exact, obeys  bool
	promisesBound bool
}

func (catalogue) HandlesPatterns() bool { return false }

func (c catalogue) Price(ctx context.Context, r *plugin.Request) (plugin.Prices, error) {
	prices, _, err := c.PriceWithBound(ctx, r)
	return prices, err
}

func (c catalogue) PriceWithBound(_ context.Context, r *plugin.Request) (plugin.Prices, float64, error) {
	prices, least := plugin.Prices{Exact: c.exact}, math.Inf(1)
	for _, x := range c.points {
		if cost := r.Cost(x); cost < least && (r.Allows(x) || !c.obeys) {
			prices.Points, least = [][]float64{x}, cost
		}
	}
	if !c.promisesBound {
		least = math.Inf(-1)
	}
	return prices, least, nil
}

// columnCase is a small model for column generation, with all points of its blocks.
type columnCase struct {
	model  *model.Model
	blocks []newel.Block
	points [][][]float64
}

func newColumnCase(t rapid.TB, r testkit.Random) columnCase {
	var c columnCase
	b := model.NewBuilder("copies")
	all := []model.Var{b.Integer("direct", 0, 2)}
	sum := func(variables []model.Var, low, high int) model.Expr {
		return model.SumOver(variables, func(v model.Var) model.Expr { return v.Times(r.Whole(low, high)) })
	}
	for range r.Between(1, 2) {
		block := newel.Block{Least: r.IntN(2), Most: r.Between(1, 3)}
		box := &model.Model{}
		for range 3 {
			v := model.Variable{Lower: -r.Whole(0, 4) / 4, Upper: r.Whole(1, 2)}
			box.Variables, block.Variables = append(box.Variables, v), append(block.Variables, b.Integer("", v.Lower, v.Upper))
		}
		weights, limit := []float64{r.Whole(-2, 5), r.Whole(1, 5), r.Whole(1, 5)}, r.Whole(2, 7)
		box.Rows = []model.Row{{Lower: math.Inf(-1), Upper: limit, Variables: model.Range(3), Coefficients: weights}}
		block.Rows = []int{b.Add("", model.SumOver(model.Range(3), func(k int) model.Expr { return block.Variables[k].Times(weights[k]) }).AtMost(limit))}
		var points [][]float64
		for x := range testkit.Points(box) {
			points = append(points, slices.Clone(x))
		}
		all, c.blocks, c.points = append(all, block.Variables...), append(c.blocks, block), append(c.points, points)
	}
	for range r.Between(1, 3) {
		side := r.Whole(0, 8)
		b.Add("", sum(all, -1, 3).Between(side, side+r.Whole(0, 3)))
	}
	if r.OneIn(2) {
		b.Maximize(sum(all, -9, 9).Plus(model.Constant(7)))
	} else {
		b.Minimize(sum(all, -9, 9))
	}
	var err error
	if c.model, err = b.Model(); err != nil {
		t.Fatal(err)
	}
	return c
}

// optimum tries every multiset of points.
func (c *columnCase) optimum() float64 {
	totals := &model.Model{Sense: c.model.Sense, Offset: c.model.Offset, Variables: slices.Clone(c.model.Variables), Rows: c.model.Rows[len(c.blocks):]}
	for j := 1; j < len(totals.Variables); j++ {
		totals.Variables[j].Lower, totals.Variables[j].Upper = -99, 99
	}
	best, x := math.NaN(), make([]float64, len(totals.Variables))
	var choose func(b, from, copies int)
	choose = func(b, from, copies int) {
		if b == len(c.blocks) {
			for x[0] = 0; x[0] <= 2; x[0]++ {
				if value := totals.Objective(x); (math.IsNaN(best) || value < best == (totals.Sense == model.Minimize)) && totals.Check(x) == nil {
					best = value
				}
			}
			return
		}
		if copies >= c.blocks[b].Least {
			choose(b+1, 0, 0)
		}
		for k := from; k < len(c.points[b]) && copies < c.blocks[b].Most; k++ {
			for _, sign := range []float64{1, -1} {
				for position, v := range c.blocks[b].Variables {
					x[v.Index()] += sign * c.points[b][k][position]
				}
				if sign > 0 {
					choose(b, k, copies+1)
				}
			}
		}
	}
	choose(0, 0, 0)
	return best
}

// check demands that the chosen columns are points, and add up to the solution.
func (c *columnCase) check(t rapid.TB, result *newel.Result) {
	totals, copies := make([]float64, len(c.model.Variables)), make([]int, len(c.blocks))
	for _, column := range result.Chosen {
		if !slices.ContainsFunc(c.points[column.Block], func(x []float64) bool { return slices.Equal(x, column.Values) }) {
			t.Fatalf("%v is no point", column)
		}
		copies[column.Block] += column.Count
		for k, v := range c.blocks[column.Block].Variables {
			totals[v.Index()] += float64(column.Count) * column.Values[k]
		}
	}
	for b, block := range c.blocks {
		if result.Solution != nil && (copies[b] < block.Least || copies[b] > block.Most || !slices.Equal(totals[1:], result.Solution[1:])) {
			t.Fatalf("%v do not make %v", result.Chosen, result.Solution)
		}
	}
}

func TestColumnModelsAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		c := newColumnCase(t, r)
		solveAndCompare := func(mayBeUnproven bool) {
			result, err := newel.SolveColumns(t.Context(), c.model, c.blocks, newel.WithBackend([]lp.Backend{lp.Auto, lp.Simplex}[r.IntN(2)]))
			if err != nil {
				t.Fatal(err)
			}
			c.check(t, result)
			want, sign := c.optimum(), float64(1-2*c.model.Sense)
			switch {
			case mayBeUnproven && result.Status == newel.Unproven && !(sign*result.Bound > sign*want+1e-6):
			case result.Status != newel.Optimal && result.Status != newel.Infeasible || !testkit.Near(result.Objective, want):
				t.Fatalf("%s %v with the bound %v, want %v for\n%v\n%+v", result.Status, result.Objective, result.Bound, want, c.model, c.blocks)
			}
		}
		solveAndCompare(false)

		// Now the pricers know a rule that the rows lack.
		for b := range c.blocks {
			c.points[b] = slices.DeleteFunc(c.points[b], func([]float64) bool { return r.OneIn(2) })
			c.blocks[b].First = c.points[b][:r.IntN(len(c.points[b])/3+1)]
		}
		for _, pricer := range []catalogue{{exact: true, obeys: true}, {promisesBound: true, obeys: true}, {exact: true}, {obeys: true}} {
			for b := range c.blocks {
				pricer.points = c.points[b]
				c.blocks[b].Pricer = pricer
			}
			solveAndCompare(!pricer.obeys || !pricer.exact && !pricer.promisesBound)
		}
	})
}

// oneBlock has a continuous amount in each copy, whose total must be 3.
func oneBlock(t *testing.T) (*model.Model, newel.Block) {
	t.Helper()
	b := model.NewBuilder("amounts")
	amount, price := b.Continuous("amount", 0, 4), b.Continuous("price", 0, 10)
	row := b.Add("tariff", model.AtLeast(price, amount))
	b.Add("need", amount.Equal(3))
	b.Minimize(price)
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	return m, newel.Block{Variables: []model.Var{amount, price}, Rows: []int{row}, Most: 1}
}

func TestOnlyRowsAllowAMeanOfColumns(t *testing.T) {
	m, block := oneBlock(t)
	for want, pricer := range map[float64]plugin.Pricer{3: nil, 9: catalogue{points: [][]float64{{0, 0}, {4, 4}, {3, 9}}, exact: true, obeys: true}} {
		block.Pricer = pricer
		result, err := newel.SolveColumns(t.Context(), m, []newel.Block{block})
		if err != nil || result.Status != newel.Optimal || len(result.Chosen) != 1 || !slices.EqualFunc(result.Chosen[0].Values, []float64{3, want}, testkit.Near) {
			t.Errorf("got %+v, %v, want %v", result, err, want)
		}
	}
}

func TestAHeuristicPricerProvesNothing(t *testing.T) {
	m, block := oneBlock(t)
	for _, points := range [][][]float64{nil, {{3, 9}}} {
		block.Pricer = catalogue{points: points}
		result, err := newel.SolveColumns(t.Context(), m, []newel.Block{block})
		if err != nil || result.Status != newel.Unproven || len(result.Chosen) != len(points) || !math.IsNaN(result.Bound) {
			t.Errorf("got %+v, %v", result, err)
		}
	}
}

// forgetful shows its cheap column only once a branch has narrowed the bounds.
type forgetful struct{ exact bool }

func (forgetful) HandlesPatterns() bool { return false }

func (f forgetful) Price(ctx context.Context, r *plugin.Request) (plugin.Prices, error) {
	points := [][]float64{{0, 0}, {4, 10}, {3, 3}}
	if r.Upper[0] == 4 && r.Lower[0] == 0 {
		points = points[:2]
	}
	return catalogue{points: points, exact: f.exact, obeys: true}.Price(ctx, r)
}

func TestALateColumnOverturnsOnlyWhatWasNotPromised(t *testing.T) {
	m, block := oneBlock(t)
	block.Pricer = forgetful{}
	if result, err := newel.SolveColumns(t.Context(), m, []newel.Block{block}); err != nil || result.Status != newel.Unproven || result.Objective != 3 {
		t.Errorf("got %+v, %v", result, err)
	}
	block.Pricer = forgetful{exact: true}
	if _, err := newel.SolveColumns(t.Context(), m, []newel.Block{block}); err == nil || !strings.Contains(err.Error(), "false promise") {
		t.Errorf("got %v", err)
	}
}

func TestNewelsOwnPricerCanDefineABlock(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := newColumnCase(t, testkit.Draw(t))
		for b := range c.blocks {
			own := &model.Model{Variables: c.model.Variables[1+3*b:][:3], Rows: []model.Row{c.model.Rows[b]}}
			own.Rows[0].Variables = model.Range(3)
			var err error
			if c.blocks[b].Pricer, err = pricing.New(own, pricing.Auto); err != nil {
				t.Fatal(err)
			}
		}
		result, err := newel.SolveColumns(t.Context(), c.model, c.blocks)
		if err != nil || result.Status == newel.Unproven || !testkit.Near(result.Objective, c.optimum()) {
			t.Fatalf("got %+v, %v, want %v", result, err, c.optimum())
		}
	})
}

func TestUnlimitedCopiesCanBeUnbounded(t *testing.T) {
	m, block := oneBlock(t)
	m.Sense, block.Most = model.Maximize, newel.Unlimited
	if result, err := newel.SolveColumns(t.Context(), m, []newel.Block{block}); err != nil || result.Status != newel.Unbounded {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestMistakesInBlocksAreNamed(t *testing.T) {
	m, good := oneBlock(t)
	for want, spoil := range map[string]func(*newel.Block){
		"Most is 0":                             func(b *newel.Block) { b.Most = 0 },
		"from 2 to 1 copies":                    func(b *newel.Block) { b.Least = 2 },
		"row tariff has the variable price":     func(b *newel.Block) { b.Variables = b.Variables[:1] },
		"is not the model's":                    func(b *newel.Block) { b.Variables = []model.Var{model.NewBuilder("").Binary("z")} },
		"first column 1: row tariff":            func(b *newel.Block) { b.First = [][]float64{{3, 1}} },
		"returned a point that breaks variable": func(b *newel.Block) { b.Pricer = catalogue{points: [][]float64{{5, 5}}} },
	} {
		block := good
		spoil(&block)
		if _, err := newel.SolveColumns(t.Context(), m, []newel.Block{block}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
