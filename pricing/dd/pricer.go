package dd

import (
	"context"

	"github.com/newel-solver/newel/plugin"
)

// Pricer is a [plugin.Pricer] that states each request as a dynamic program.
type Pricer[S comparable] struct {
	// Problem returns the program whose value is minus the request's cost, within the request's bounds.
	Problem func(request *plugin.Request) Problem[S]
	// Point turns a solution's decisions into the block's variables. If it is
	// nil, decision k is the value of variable k.
	Point func(decisions []int) []float64
	// Patterns says that the program counts the costs of the request's patterns.
	Patterns bool
	// Options steer the search. Their cutoff is replaced by the request's.
	Options Options
}

// HandlesPatterns implements [plugin.Pricer].
func (p Pricer[S]) HandlesPatterns() bool { return p.Patterns }

// Price implements [plugin.Pricer].
func (p Pricer[S]) Price(ctx context.Context, request *plugin.Request) (plugin.Prices, error) {
	p.Options.Cutoff = new(-request.Cutoff)
	result := Solve(ctx, p.Problem(request), p.Options)
	prices := plugin.Prices{Exact: result.Proven}
	for _, solution := range result.Solutions {
		prices.Points = append(prices.Points, p.point(solution.Decisions))
	}
	return prices, nil
}

func (p Pricer[S]) point(decisions []int) []float64 {
	if p.Point != nil {
		return p.Point(decisions)
	}
	x := make([]float64, len(decisions))
	for k, decision := range decisions {
		x[k] = float64(decision)
	}
	return x
}
