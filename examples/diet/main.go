// The cheapest diet: an LP with its duals, changed and solved again.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/model"
)

func solve(b *model.Builder, start newel.Solution) *newel.Result {
	m, err := b.Model()
	if err != nil {
		log.Fatal(err)
	}
	result, err := newel.Solve(context.Background(), m, newel.WithStart(start))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, cost %.2f\n", result.Status, result.Objective)
	for j, v := range m.Variables {
		fmt.Printf("  %-6s %5.2f portions, reduced cost %5.2f\n", v.Name, result.Solution[j], result.ReducedCosts[j])
	}
	for i := range m.Rows {
		fmt.Printf("  %s: at %.1f, dual %.3f\n", m.RowString(i), result.Activities[i], result.Duals[i])
	}
	return result
}

func main() {
	b := model.NewBuilder("diet")
	oats, milk, beans := b.Continuous("oats", 0, 8), b.Continuous("milk", 0, 8), b.Continuous("beans", 0, 8)
	b.Minimize(model.Sum(oats.Times(0.3), milk.Times(0.9), beans.Times(0.8)))
	b.Add("energy", model.Sum(oats.Times(150), milk.Times(100), beans.Times(200)).AtLeast(1500))
	protein := b.Add("protein", model.Sum(oats.Times(4), milk.Times(8), beans.Times(12)).AtLeast(48))
	first := solve(b, nil)

	// Beans get dearer, the diet needs more protein, and nobody eats oats dry.
	b.SetCost(beans, 1.5)
	b.SetRowBounds(protein, 80, 200)
	b.Add("porridge", model.AtMost(oats, milk.Times(2)))
	solve(b, first.Solution)
}
