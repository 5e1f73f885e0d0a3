// Cutting stock as a model for column generation: one roll is stated once, by its row, and Newel prices it.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/model"
)

const rollWidth = 10000

// orders returns so many widths, each with a demand of up to 1,000 pieces.
func orders(seed uint64, count int) (widths, demands []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range count {
		widths = append(widths, float64(500+random.IntN(4500)))
		demands = append(demands, float64(1+random.IntN(1000)))
	}
	return widths, demands
}

func cut(ctx context.Context, widths, demands []float64) (*newel.Result, error) {
	b, kinds := model.NewBuilder("rolls"), model.Range(len(widths))

	// One copy of the block: a roll, and the pieces that are cut from it.
	pieces, roll := model.Integers(b, "pieces", kinds, 0, math.Inf(1)), b.Integer("roll", 1, 1)
	used := model.SumOver(kinds, func(k int) model.Expr { return pieces.At(k).Times(widths[k]) })
	fits := b.Add("fits", used.AtMost(rollWidth))

	// In the master, the same variables are totals over all copies.
	for k, demand := range demands {
		b.Add(fmt.Sprint("demand", k), pieces.At(k).AtLeast(demand))
	}
	b.Minimize(roll)
	m, err := b.Model()
	if err != nil {
		return nil, err
	}
	block := newel.Block{Variables: append(pieces.All(), roll), Rows: []int{fits}, Most: newel.Unlimited}
	return newel.SolveColumns(ctx, m, []newel.Block{block})
}

func main() {
	widths, demands := orders(1, 30)
	result, err := cut(context.Background(), widths, demands)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective, "rolls")
	for _, pattern := range result.Chosen {
		fmt.Printf("%4d times", pattern.Count)
		for k, width := range widths {
			if count := pattern.Values[k]; count > 0 {
				fmt.Printf("  %v × %v", count, width)
			}
		}
		fmt.Println()
	}
}
