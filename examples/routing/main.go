// Vehicle routing with a pricer that defines the block: the model knows nothing of capacities or roads.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

type customer struct{ x, y, load float64 } // the depot is at 0, 0

type fleet struct {
	customers []customer
	capacity  float64
	vans      int
}

func (fleet) HandlesPatterns() bool { return false }

// Price tries every route that fits. A column has a 1 for each customer that it visits, and then its length.
func (f fleet) Price(_ context.Context, r *plugin.Request) (plugin.Prices, error) {
	n := len(f.customers)
	prices, column := plugin.Prices{Exact: true}, make([]float64, n+1)
	var extend func(at customer, load, length float64)
	extend = func(at customer, load, length float64) {
		column[n] = length + math.Hypot(at.x, at.y)
		if cost := r.Cost(column); cost < r.Cutoff && r.Allows(column) {
			prices.Points, r.Cutoff = append(prices.Points, slices.Clone(column)), cost
		}
		for k, next := range f.customers {
			if column[k] == 0 && load+next.load <= f.capacity {
				column[k] = 1
				extend(next, load+next.load, length+math.Hypot(next.x-at.x, next.y-at.y))
				column[k] = 0
			}
		}
	}
	extend(customer{}, 0, 0)
	return prices, nil
}

func (f fleet) route(ctx context.Context) (*newel.Result, error) {
	b := model.NewBuilder("routes")
	visit, length := model.Binaries(b, "visit", model.Range(len(f.customers))), b.Continuous("length", 0, math.Inf(1))
	for k := range f.customers {
		b.Add(fmt.Sprint("serve", k), visit.At(k).Equal(1))
	}
	b.Minimize(length)
	m, err := b.Model()
	if err != nil {
		return nil, err
	}
	return newel.SolveColumns(ctx, m, []newel.Block{{Variables: append(visit.All(), length), Most: f.vans, Pricer: f}})
}

func main() {
	f := fleet{capacity: 10, vans: 4, customers: []customer{
		{2, 9, 3}, {5, 7, 4}, {8, 1, 2}, {6, -4, 5}, {1, -8, 3}, {-5, -6, 4}, {-9, 0, 2}, {-7, 5, 5}, {-2, 4, 3},
	}}
	result, err := f.route(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f\n", result.Status, result.Objective)
	for _, route := range result.Chosen {
		fmt.Printf("visits %v, length %.2f\n", route.Values[:len(f.customers)], route.Values[len(f.customers)])
	}
}
