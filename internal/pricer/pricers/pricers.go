// Package pricers picks the pricer of a block.
package pricers

import (
	"context"
	"fmt"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/chainpricer"
	"github.com/newel-solver/newel/internal/pricer/ddpricer"
	"github.com/newel-solver/newel/internal/pricer/flow"
	"github.com/newel-solver/newel/internal/pricer/mip"
	"github.com/newel-solver/newel/internal/pricer/packing"
	"github.com/newel-solver/newel/internal/pricer/setups"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
)

// Kinds are the names that a Choice takes.
var Kinds = []string{"auto", "chain", "dd", "mip"}

// Choice says how blocks are priced.
type Choice struct {
	Kind    string
	Backend linear.Backend
	Seed    uint64
	Memory  int64 // bytes for one search; 0 means the search's default
}

// Factory returns a factory that fails on a block which the chosen kind does not suit.
func (c Choice) Factory(ctx context.Context) subproblem.Factory {
	suited := map[int]bool{}
	return func(block *subproblem.Block) (subproblem.Pricer, error) {
		var pricer subproblem.Pricer = mip.New(block, c.Backend, c.Seed)
		var err error
		switch c.Kind {
		case "chain":
			if pricer, err = chainpricer.New(block, c.Memory); err != nil {
				pricer, err = chainpricer.NewGeneral(ctx, block, c.Memory)
			}
		case "dd":
			pricer, err = ddpricer.New(block)
		case "auto":
			pricer = c.best(ctx, block)
		}
		switch {
		case err == nil:
			suited[block.Index] = true
			return pricer, nil
		case suited[block.Index]:
			// Branching can spoil a block that suited, which is no fault of the user's choice.
			return mip.New(block, c.Backend, c.Seed), nil
		}
		return nil, fmt.Errorf("the %s pricer does not apply: %w", c.Kind, err)
	}
}

// best returns the first pricer that suits a block, with the later ones behind it.
func (c Choice) best(ctx context.Context, block *subproblem.Block) subproblem.Pricer {
	general := func() subproblem.Pricer { return c.general(ctx, block) }
	if single, err := packing.New(block); err == nil {
		return &subproblem.Escalation{First: single, Second: general}
	}
	if path, err := flow.New(block, mip.New(block, c.Backend, c.Seed)); err == nil && len(block.Neighbours) == 0 {
		return path
	}
	if opener := block.Opener(); opener >= 0 {
		if closed, err := packing.New(block.Fixed(opener, 0)); err == nil && closed.Empty() {
			return &subproblem.Switch{Variable: opener, Sides: [2]subproblem.Pricer{closed, c.best(ctx, block.Fixed(opener, 1))}}
		}
	}
	if shared, err := setups.New(block); err == nil {
		return &subproblem.Escalation{First: shared, Second: general}
	}
	return general()
}

func (c Choice) general(ctx context.Context, block *subproblem.Block) subproblem.Pricer {
	last := mip.New(block, c.Backend, c.Seed)
	if chain, err := chainpricer.New(block, c.Memory); err == nil && !chain.Wide() {
		return chain.WithFallback(last)
	}
	if general, err := chainpricer.NewGeneral(ctx, block, c.Memory); err == nil && general.Layout.Narrow() {
		return general.WithFallback(last)
	}
	if diagrams, err := ddpricer.New(block); err == nil {
		return &ddpricer.Trial{Diagrams: diagrams, Fallback: last}
	}
	return last
}
