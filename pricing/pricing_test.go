package pricing_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
	"github.com/newel-solver/newel/pricing"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func Example() {
	b := model.NewBuilder("roll")
	narrow, wide := b.Integer("narrow", 0, 9), b.Integer("wide", 0, 9)
	b.Add("width", narrow.Times(3).Plus(wide.Times(7)).AtMost(20))
	m, _ := b.Model()

	pricer, err := pricing.New(m, pricing.Auto)
	if err != nil {
		panic(err)
	}
	prices, _ := pricer.Price(context.Background(), &plugin.Request{Costs: []float64{-0.2, -0.5}, Cutoff: -1})
	fmt.Println(prices.Points[0], prices.Exact)
	// Output: [2 2] true
}

func TestEveryKindAgreesWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := []*model.Model{r.Plan(r.Between(1, 8)), r.MIP(r.Between(1, 6), r.Between(0, 3)), testkit.Must(r.TKP(9))}[r.IntN(3)]
		binaries := slices.DeleteFunc(model.Range(len(m.Variables)), func(j int) bool { return !m.Variables[j].Binary() })
		for _, kind := range []pricing.Kind{pricing.Auto, pricing.Chain, pricing.DD, pricing.MIP} {
			pricer, err := pricing.New(m, kind)
			if err != nil && kind == pricing.Chain {
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			for range 3 {
				request := &plugin.Request{Cutoff: []float64{math.Inf(1), 0.25}[r.IntN(2)]}
				for range m.Variables {
					request.Costs = append(request.Costs, r.Whole(-9, 9))
				}
				for k := r.IntN(3); k > 0 && len(binaries) > 1; k-- {
					at := r.IntN(len(binaries) - 1)
					request.Patterns = append(request.Patterns, plugin.Pattern{Variables: binaries[at : at+2], Values: []bool{r.OneIn(2), r.OneIn(2)}, Cost: r.Whole(-9, 9)})
				}
				want, got := request.Cutoff, request.Cutoff
				for x := range testkit.Points(m) {
					want = min(want, request.Cost(x))
				}
				prices, err := pricer.Price(t.Context(), request)
				if len(prices.Points) > 0 && m.Check(prices.Points[0]) == nil {
					got = request.Cost(prices.Points[0])
				}
				if err != nil || !prices.Exact || got != want {
					t.Fatalf("%s: got %v from %+v, %v, want %v for %+v on\n%v", kind, got, prices, err, want, request, m)
				}
			}
		}
	})
}
