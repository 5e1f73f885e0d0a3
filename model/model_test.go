package model_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/model"
)

func ExampleBuilder() {
	b := model.NewBuilder("diet")
	foods, prices := []string{"bread", "milk"}, map[string]float64{"bread": 2, "milk": 3}
	buy := model.Reals(b, "buy", foods, 0, math.Inf(1))
	b.Minimize(model.SumOver(foods, func(food string) model.Expr { return buy.At(food).Times(prices[food]) }))
	b.Add("protein", buy.At("bread").Times(4).Plus(buy.At("milk").Times(8)).AtLeast(16))
	m, err := b.Model()
	fmt.Println(m.VariableName(1), m.Rows[0].Coefficients, m.Rows[0].Lower, err)
	// Output: buy[milk] [4 8] 16 <nil>
}

func ExampleModel_Check() {
	b := model.NewBuilder("")
	x, y := b.Binary("x"), b.Binary("y")
	b.Add("one", x.Plus(y).AtMost(1))
	m, _ := b.Model()
	fmt.Println(m.Check([]float64{1, 0.5}))
	// Output:
	// variable y: 0.5 is not an integer
	// row one: 1.5 is above the upper bound 1
}

func TestExpressionsCollectTermsAndConstants(t *testing.T) {
	b := model.NewBuilder("")
	x, y := b.Integer("x", -1, 4), model.Binaries(b, "y", model.Pairs(1, 2)).At([2]int{0, 1})
	shared := x.Plus(model.Constant(1))
	e := model.Sum(shared.Times(3), y, shared).Minus(y.Times(4)).Times(2) // 8x − 6y + 8
	b.Add("r", e.Between(0, 20).InBlock(0))
	b.Minimize(y)
	b.Maximize(shared)
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	want := model.Row{Name: "r", Lower: -8, Upper: 12, Variables: []int{0, 2}, Coefficients: []float64{8, -6}, Block: 1}
	if !reflect.DeepEqual(m.Rows[0], want) || m.VariableName(y.Index()) != "y[0,1]" || m.Sense != model.Maximize {
		t.Errorf("got %+v", m)
	}
	if point := []float64{2, 0, 1}; m.Objective(point) != 3 || model.Value(e, point) != 18 || !math.IsNaN(model.Value(x, nil)) {
		t.Errorf("objective %v and value %v", m.Objective(point), model.Value(e, point))
	}
}

func TestMistakesNameTheCulprit(t *testing.T) {
	for want, write := range map[string]func(b *model.Builder, x model.Var){
		"row r: the coefficient of x is NaN":          func(b *model.Builder, x model.Var) { b.Add("r", x.Times(math.NaN()).AtMost(1)) },
		"row r: the bounds are -Inf and NaN":          func(b *model.Builder, x model.Var) { b.Add("r", x.AtMost(math.NaN())) },
		"row c1: the lower bound 2 is above":          func(b *model.Builder, x model.Var) { b.Add("", x.Between(2, 1)) },
		"row r: the block -1 is negative":             func(b *model.Builder, x model.Var) { b.Add("r", x.AtMost(1).InBlock(-1)) },
		"row r: the name is used twice":               func(b *model.Builder, x model.Var) { b.Add("r", x.AtMost(1)); b.Add("r", x.AtLeast(0)) },
		"variable x: the name is used twice":          func(b *model.Builder, _ model.Var) { b.Binary("x") },
		"variable f[1]: the name is used twice":       func(b *model.Builder, _ model.Var) { model.Binaries(b, "f", []int{1, 1}) },
		"variable y: the lower bound 3 is above":      func(b *model.Builder, _ model.Var) { b.Continuous("y", 3, 2) },
		"family f has no key 7":                       func(b *model.Builder, _ model.Var) { model.Binaries(b, "f", []int{1}).At(7) },
		"the objective: the constant is +Inf":         func(b *model.Builder, _ model.Var) { b.Minimize(model.Constant(math.Inf(1))) },
		"the objective: a variable was never":         func(b *model.Builder, _ model.Var) { b.Minimize(model.Var{}) },
		"objective: variable z belongs to another mo": func(b *model.Builder, _ model.Var) { b.Minimize(model.NewBuilder("").Binary("z")) },
	} {
		b := model.NewBuilder("")
		write(b, b.Binary("x"))
		if _, err := b.Model(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestValidateRefusesMalformedRows(t *testing.T) {
	for want, row := range map[string]model.Row{
		"no variable with index 1": {Variables: []int{1}, Coefficients: []float64{1}},
		"x1 appears twice":         {Variables: []int{0, 0}, Coefficients: []float64{1, 1}},
		"1 variables but 0":        {Variables: []int{0}},
	} {
		m := model.Model{Variables: make([]model.Variable, 1), Rows: []model.Row{row}}
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCheckIsExactOnLargeWholeNumbers(t *testing.T) {
	m := model.Model{
		Variables: []model.Variable{{Upper: 1, Integer: true}, {Upper: 1, Integer: true}},
		Rows:      []model.Row{{Upper: 2e12, Variables: []int{0, 1}, Coefficients: []float64{1e12, 1e12 + 1}}},
	}
	if m.Check([]float64{1, 1}) == nil || m.Check([]float64{0, 1}) != nil || m.Check([]float64{math.NaN(), 0}) == nil || m.Check(nil) == nil {
		t.Error("a verdict is wrong")
	}
}

func BenchmarkMillionNonZeros(b *testing.B) {
	const rows, length = 20_000, 50
	for b.Loop() {
		builder := model.NewBuilder("")
		x := model.Binaries(builder, "x", model.Range(5*rows+length))
		for i := range rows {
			builder.Add("", model.SumOver(model.Range(length), func(k int) model.Expr { return x.At(5*i + k).Times(3) }).AtMost(9))
		}
		if m, err := builder.Model(); err != nil || m.NonZeros() != rows*length {
			b.Fatal(err)
		}
	}
}

func ExampleEdit() {
	b := model.NewBuilder("picnic")
	bread, wine := b.Integer("bread", 0, 5), b.Binary("wine")
	b.Maximize(bread.Times(4).Plus(wine.Times(9)).Minus(model.Constant(1)))
	b.Add("basket", bread.Times(0.1).Plus(bread.Times(0.2)).Plus(wine).AtMost(2))
	first, _ := b.Model()

	b = model.Edit(first)
	b.Fix(b.Variable("wine"), 1)
	b.SetCost(b.Variable("bread"), -1)
	b.SetRowBounds(b.Row("basket"), 1, 3)
	rule := model.AtMost(b.Continuous("cheese", 0, math.Inf(1)), b.Variable("bread").Plus(model.Constant(2)))
	b.Add("", rule)
	second, _ := b.Model()
	fmt.Println(first)
	fmt.Println(second)
	fmt.Println(rule, "|", second.Rows[0], "|", wine.Minus(bread.Times(2)), "|", wine)
	// Output:
	// maximize 4 bread + 9 wine - 1
	// subject to
	//   basket: 0.3 bread + wine <= 2
	// where
	//   0 <= bread <= 5, integer
	//   wine binary
	// maximize -bread + 9 wine - 1
	// subject to
	//   basket: 1 <= 0.3 bread + wine <= 3
	//   c2: cheese - bread <= 2
	// where
	//   0 <= bread <= 5, integer
	//   wine = 1, integer
	//   cheese >= 0
	// cheese - bread <= 2 | basket: 1 <= 0.3 x[0] + x[1] <= 3 | wine - 2 bread | wine
}

func TestMistakenChangesNameTheCulprit(t *testing.T) {
	b := model.NewBuilder("")
	b.SetBounds(b.Binary("x"), 2, 1)
	b.Fix(b.Variable("y"), 1)
	b.SetCost(model.NewBuilder("").Binary("z"), 1)
	b.SetRowBounds(b.Row("r"), 0, 1)
	_, err := b.Model()
	for _, want := range []string{"variable x: the lower bound 2", "no variable y", "variable z belongs to another model", "no row r"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCheckAllowsForRoundingAndNoMore(t *testing.T) {
	equation := func(side float64, coefficients ...float64) *model.Model {
		free := model.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)}
		row := model.Row{Lower: side, Upper: side, Variables: model.Range(len(coefficients)), Coefficients: coefficients}
		return &model.Model{Variables: slices.Repeat([]model.Variable{free}, len(coefficients)), Rows: []model.Row{row}}
	}
	for _, c := range []struct {
		name  string
		model *model.Model
		x     []float64
		holds bool
	}{
		{"a value that is rounded to a whole number", equation(3e17+64, 3), []float64{1e17 + 32}, true},
		{"a value that is off by more", equation(3e17+64, 3), []float64{1e17 + 320}, false},
		{"a small term between two large ones", equation(0.3, 1, 1, -1), []float64{1e13, 0.3, 1e13}, true},
		{"a wrong one", equation(0.3, 1, 1, -1), []float64{1e13, 0.4, 1e13}, false},
		{"a bound that means none", &model.Model{Variables: []model.Variable{{Upper: 1e20}}}, []float64{2e20}, true},
	} {
		if err := c.model.Check(c.x); c.holds != (err == nil) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}
