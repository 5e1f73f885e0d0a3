package general

import (
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
)

// loss is in the search's own unit, a binary fraction of the caller's, so that even a cost of 1 can be shared finely.
type loss int64

const (
	// costBits bounds the range of all solutions' costs, as a loss.
	costBits = 43
	// infinite is more than any solution's loss, and is that of an arc that none takes.
	infinite loss = 1 << 46
	// mostFraction is as fine as sharing is worth.
	mostFraction = 20
)

// arc has its loss above 16 bits that turn its tail into its head, by exclusive or.
type arc uint64

const nodeBits = 16

func newArc(l loss, tail int, head node) arc { return arc(l)<<nodeBits | arc(node(tail)^head) }
func (a arc) loss() loss                     { return loss(a >> nodeBits) }
func (a arc) change() uint64                 { return uint64(node(a)) }

// scale converts between costs and losses: a solution's cost is (base + its loss) / 2^fraction.
type scale struct {
	fraction uint
	base     loss
}

// cost returns the least cost that is not below a loss.
func (s scale) cost(l loss) Cost {
	if l >= infinite {
		return NoSolution
	}
	return Cost(-(-(s.base + l) >> s.fraction))
}

// cutoff returns the loss from which no solution costs less than cost.
func (s scale) cutoff(cost Cost) loss {
	limit := Cost(2*infinite) >> s.fraction
	return min(loss(min(max(cost, -limit), limit)-1)<<s.fraction-s.base+1, infinite)
}

func (n *network) fraction() uint {
	size := Cost(1)
	for _, costs := range n.objective.Costs {
		size += max(slices.Max(costs), -slices.Min(costs))
	}
	for _, set := range n.objective.Patterns {
		largest := Cost(0)
		for _, pattern := range set.Patterns {
			largest = max(largest, pattern.Cost, -pattern.Cost)
		}
		size += largest
	}
	return uint(min(max(costBits-bits.Len64(uint64(size)), 0), mostFraction))
}

// priceDenseRows fixes the prices of the dense rows, which are then part of the costs.
func (n *network) priceDenseRows(prices []float64, fraction uint) {
	// A row whose whole range is worth less than this part of a typical cost does not bind.
	const negligible = 0.05
	typical := n.typicalCost()
	totals := map[*counter]int64{}
	for k := range n.stages {
		for _, c := range n.stages[k].counts {
			totals[c.counter] = max(totals[c.counter], c.before)
		}
	}
	for _, c := range n.counters {
		price, total := prices[c.row], float64(totals[c])
		idle := price > 0 && c.upper == totals[c] || price < 0 && c.lower == 0 || math.Abs(price)*total < negligible*typical
		c.price = 0
		if c.dense && !idle {
			// All prices together must stay within the range of the costs.
			limit := (1 << costBits) / (total * float64(len(n.counters)))
			c.price = loss(min(max(math.Ldexp(price, int(fraction)), -limit), limit))
		}
		c.enforced = !c.dense || c.price != 0
	}
}

// pricedCost returns a value's cost with what it pays to the dense rows.
func (n *network) pricedCost(k, v int, fraction uint) loss {
	cost := loss(n.objective.Costs[k][v]) << fraction
	for _, c := range n.stages[k].counts {
		cost += c.counter.price * loss(c.coefficients[v])
	}
	return cost
}

// shareByPrices has each diagram pay a value what its activity there is worth.
// What then is left of the best value's cost goes to all evenly. Another value's
// further cost goes to the rows in which the two differ: some of it evenly, the rest where the prices are.
func (n *network) shareByPrices(prices []float64, fraction uint) {
	const byPrice = 0.55 // either extreme measures several times slower
	chainOf := make([]*chain, len(n.problem.Rows))
	for _, c := range n.chains {
		for _, row := range c.diagram.rows {
			chainOf[row] = c
		}
	}
	var reduced []float64
	var differs []bool // by link
	for k := range n.stages {
		// 1. What the rows pay.
		s, terms := &n.stages[k], n.problem.Decisions[k].Terms
		reduced = reduced[:0]
		for v := range s.values {
			reduced = append(reduced, math.Ldexp(float64(n.pricedCost(k, v, fraction)), -int(fraction)))
		}
		for position, l := range s.links {
			clear(l.shares)
			l.chain.position = position
		}
		for _, term := range terms {
			if c := chainOf[term.Row]; c != nil {
				for v, a := range term.Coefficients {
					s.links[c.position].shares[v] -= prices[term.Row] * float64(a)
					reduced[v] += prices[term.Row] * float64(a)
				}
			}
		}

		// 2. What is left of each value's cost, beyond the best one's.
		best := slices.Index(reduced, slices.Min(reduced))
		differs = buffer.Resize(differs, len(s.links))
		for v := range s.values {
			if v == best {
				continue
			}
			clear(differs)
			for _, term := range terms {
				if c := chainOf[term.Row]; c != nil && term.Coefficients[v] != term.Coefficients[best] {
					differs[c.position] = true
				}
			}
			differing, worth := 0.0, 0.0
			for position, l := range s.links {
				if differs[position] {
					differing++
					worth += math.Abs(l.shares[v] - l.shares[best])
				}
			}
			for position, l := range s.links {
				part := 0.0
				switch {
				case differing == 0:
					part = 1 / float64(len(s.links))
				case differs[position] && worth > 0:
					part = (1-byPrice)/differing + byPrice*math.Abs(l.shares[v]-l.shares[best])/worth
				case differs[position]:
					part = 1 / differing
				}
				l.shares[v] += part * (reduced[v] - reduced[best])
			}
		}

		// 3. What is left of the best one's.
		for _, l := range s.links {
			for v := range s.values {
				l.shares[v] += reduced[best] / float64(len(s.links))
			}
		}
	}
}

// computeLosses rounds the shares so that they add up to each cost exactly, and
// gives every arc its loss. It reports false if some row cannot hold.
func (n *network) computeLosses(fraction uint) (s scale, feasible bool) {
	// Any split is valid, so shares may be cut to a size at which no sum overflows.
	const largestShare = 1 << (costBits - 1)
	s.fraction = fraction
	for k := range n.stages {
		stage := &n.stages[k]
		store := make([]loss, stage.values*len(stage.links))
		for v := range stage.values {
			left := n.pricedCost(k, v, fraction)
			possible := !slices.ContainsFunc(stage.links, func(l *link) bool { return math.IsInf(l.shares[v], 1) })
			for position, l := range stage.links {
				share := left
				if position < len(stage.links)-1 {
					share = loss(min(max(math.Ldexp(l.shares[v], int(fraction)), -largestShare), largestShare))
				}
				left -= share
				if !possible {
					share = ruledOut
				}
				store[position*stage.values+v] = share
			}
		}
		for position, l := range stage.links {
			l.whole = store[position*stage.values:][:stage.values]
		}
	}

	var rest, earlier []loss
	for _, c := range n.chains {
		rest = append(rest[:0], 0)
		for k := len(c.links) - 1; k >= 0; k-- {
			l := c.links[k]
			earlier = buffer.Resize(earlier, l.layer.nodes())
			l.computeLosses(n.arena[l.first:][:len(l.layer.next)], append(rest, ruledOut), earlier, fraction)
			rest, earlier = earlier, rest
		}
		if rest[0] > ruledOut/2 {
			return s, false
		}
		s.base += rest[0]
	}
	for _, c := range n.counters {
		if c.price > 0 {
			s.base -= c.price * loss(c.upper)
		} else {
			s.base -= c.price * loss(c.lower)
		}
	}
	return s, true
}

// ruledOut stands for +∞ in a sum of shares. Two of them still add up without overflow.
const ruledOut loss = 1 << 61

// computeLosses goes one layer backward. Later holds the least sum of shares
// from each node after the layer to the end, and last ruledOut; earlier gets the same for the layer's own nodes.
func (l *link) computeLosses(arcs []arc, later, earlier []loss, fraction uint) {
	heads, shares, last := l.layer.next, l.whole, len(later)-1
	if len(shares) == 2 && l.layer.costs == nil {
		for n := range earlier {
			first, second := heads[2*n], heads[2*n+1]
			a, b := shares[0]+later[min(int(first), last)], shares[1]+later[min(int(second), last)]
			least := min(a, b, ruledOut)
			arcs[2*n], arcs[2*n+1], earlier[n] = newArc(excess(a, least), n, first), newArc(excess(b, least), n, second), least
		}
		return
	}
	var sums [MaxValues]loss
	for n := range earlier {
		first, least := n*len(shares), ruledOut
		for v, share := range shares {
			sum := share + later[min(int(heads[first+v]), last)]
			if l.layer.costs != nil {
				sum += loss(l.layer.costs[first+v]) << fraction
			}
			sums[v], least = sum, min(least, sum)
		}
		for v := range shares {
			arcs[first+v] = newArc(excess(sums[v], least), n, heads[first+v])
		}
		earlier[n] = least
	}
}

// excess returns the loss of an arc. It is infinite for one that is ruled out, even beside others that are.
func excess(sum, least loss) loss { return min(sum-min(least, ruledOut/2), infinite) }

// sound reports whether every solution's loss is below infinite, which wild prices can spoil.
func (s scale) sound() bool { return s.base > -infinite/2 }
