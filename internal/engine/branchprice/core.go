package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
	"github.com/newel-solver/newel/model"
)

// core closes the gap that a few coupling rows leave beside a chain. That gap is tiny, and yet a branch
// hardly narrows it, since some other stretch of the chain makes up for the branch at almost no cost.
//
// The loss of a value is how far the root's bound rises if each block must give a binary that value.
// A better solution avoids all losses of the gap or more, and the chain search decides the binaries that are left.
type core struct {
	master *master
	root   *rootDuals
	suits  bool

	loss   [][2]float64 // by variable and value; nil until the pricers have been asked
	spent  work.Units
	budget work.Units // for the next search
}

func newCore(m *master, root *rootDuals) *core {
	const firstBudget = 300 * work.Millisecond
	in := m.in
	suits := !in.settings.keepsToTree() && !in.problem.seesVariables() && in.problem.OwnPricers && in.blocks.Linking() > 0 && !m.aggregates() &&
		!slices.ContainsFunc(in.model.Variables, func(v model.Variable) bool { return !v.Integer })
	return &core{master: m, root: root, suits: suits, budget: firstBudget}
}

// proves reports whether it has shown the best solution to be optimal. It takes about as much work as the tree has had.
func (c *core) proves() (bool, error) {
	const budgetGrowth = 4
	if !c.isDue() {
		return false, nil
	}
	in := c.master.in
	before := in.effort.Spent()
	defer func() { c.spent += in.effort.Spent() - before }()
	if c.loss == nil {
		if err := c.probe(); err != nil {
			return false, err
		}
	}
	proven := c.search()
	c.budget *= budgetGrowth
	return proven, in.ctx.Err()
}

func (c *core) isDue() bool {
	m, in := c.master, c.master.in
	if !c.suits || c.root.requests == nil || in.tracker.State().Solution == nil {
		return false
	}
	next := c.budget
	if c.loss == nil {
		next += m.pricingWork / work.Units(m.calls+1) * work.Units(len(in.model.Variables))
	}
	return c.spent+next/2 <= in.effort.Spent()-c.spent
}

// probe prices each block again with one binary after another forced away from a good point of it.
func (c *core) probe() error {
	m, in := c.master, c.master.in
	defer in.tracker.Enter(in.tracker.Enter(tracker.Pricing))
	gap := in.tracker.State().Objective - c.root.bound
	c.loss = make([][2]float64, len(in.model.Variables))
	for n, b := range m.blocks {
		request, optimum := c.root.requests[n], c.root.optima[n]
		request.Cutoff, request.Columns, request.Effort = optimum+gap, 1, 1
		good, err := b.oracle.plain.Price(in.ctx, &request)
		if err != nil {
			return err
		}
		if len(good.Points) == 0 {
			continue
		}
		for k, j := range b.copies[0] {
			if !in.model.Variables[j].Binary() {
				continue
			}
			forced, other := request, 1-math.Round(good.Points[0][k])
			forced.Lower, forced.Upper = slices.Clone(request.Lower), slices.Clone(request.Upper)
			forced.Lower[k], forced.Upper[k] = other, other
			result, err := b.oracle.plain.Price(in.ctx, &forced)
			if err != nil {
				return err
			}
			c.loss[j][int(other)] += max(result.Bound-optimum, 0)
		}
	}
	return nil
}

// search offers the optimum of the core, and reports whether the budget was enough.
func (c *core) search() bool {
	in := c.master.in
	defer in.tracker.Enter(in.tracker.Enter(tracker.Searching))
	restricted := *in.model
	restricted.Variables = slices.Clone(restricted.Variables)
	for j, loss := range c.loss {
		switch zero, one := in.tracker.Prunes(c.root.bound+loss[0]), in.tracker.Prunes(c.root.bound+loss[1]); {
		case zero && one:
			return true
		case zero:
			restricted.Variables[j].Lower = 1
		case one:
			restricted.Variables[j].Upper = 0
		}
	}

	ctx, budget := work.Limit(in.ctx, c.budget)
	defer budget.Close()
	layout, err := integerrows.Arrange(ctx, &restricted)
	if err != nil || !layout.Narrow() {
		return false
	}
	return in.searchChain(ctx, layout, &restricted, in.lift(in.tracker.State().Solution))
}
