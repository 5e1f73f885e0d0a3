package layered

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/threads"
	"github.com/newel-solver/newel/internal/work"
)

// averagingArcWork is the work of one sweep for each arc.
const averagingArcWork, averagingLinkWork = 18, 80

// averager improves the shares by coordinate ascent on a smoothed Lagrangian dual.
// The marginal of a value in a diagram is the least sum of shares of a path that
// takes it. For one decision after another, shares move so that all its diagrams
// have the same marginals. With a plain minimum that soon gets stuck, so the
// minimum is smoothed, by a temperature that falls.
type averager struct {
	network *network
	// behind[chain][layer][node] is the sum from the node to the end, and ahead[chain] that from the root to the current layer.
	behind [][][]float64
	ahead  [][]float64
	place  map[*chain]int
	spare  []float64
	width  float64 // two sums that differ by less are blended
}

func (n *network) sweepWork() work.Units {
	links := 0
	for _, c := range n.chains {
		links += len(c.links)
	}
	return work.Units(averagingArcWork*n.arcs + averagingLinkWork*links)
}

// average makes so many sweeps, while the temperature falls from hot to cold.
func (n *network) average(ctx context.Context, pool *threads.Pool, sweeps int, hot, cold float64) {
	a := &averager{network: n, place: map[*chain]int{}, ahead: make([][]float64, len(n.chains))}
	for k, c := range n.chains {
		layers := make([][]float64, len(c.links)+1)
		for position, l := range c.links {
			layers[position] = make([]float64, l.layer.nodes())
		}
		layers[len(c.links)] = []float64{0}
		a.behind, a.place[c] = append(a.behind, layers), k
	}
	places := make([][]int, len(n.stages))
	for k := range n.stages {
		for _, l := range n.stages[k].links {
			places[k] = append(places[k], a.place[l.chain])
		}
	}
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		a.width = hot * math.Pow(cold/hot, float64(sweep)/float64(max(sweeps-1, 1)))
		pool.Run(true, func(member int) {
			for k := member; k < len(n.chains); k += pool.Size() {
				a.backward(n.chains[k], a.behind[k])
			}
		})
		for k := range n.chains {
			a.ahead[k] = append(a.ahead[k][:0], 0)
		}
		for k := range n.stages {
			a.equalize(&n.stages[k], places[k])
		}
		work.Spend(ctx, n.sweepWork())
	}
}

// blend is a smooth minimum: a parabola joins the two branches. Either sum may be +∞.
func (a *averager) blend(x, y float64) float64 {
	if y < x {
		x, y = y, x
	}
	if overlap := a.width - (y - x); overlap > 0 {
		return x - overlap*overlap/(4*a.width)
	}
	return x
}

func (l *link) arcCost(arc, v int) float64 {
	if l.layer.costs != nil {
		return l.shares[v] + float64(l.layer.costs[arc])
	}
	return l.shares[v]
}

func (a *averager) backward(c *chain, behind [][]float64) {
	for position, l := range slices.Backward(c.links) {
		values, later := l.layer.values, behind[position+1]
		for n := range behind[position] {
			sum := math.Inf(1)
			for v, head := range l.layer.next[n*values:][:values] {
				if head != nowhere {
					sum = a.blend(sum, l.arcCost(n*values+v, v)+later[head])
				}
			}
			behind[position][n] = sum
		}
	}
}

// equalize moves the shares of one decision, and steps its diagrams forward.
func (a *averager) equalize(s *stage, places []int) {
	values := s.values
	a.spare = slices.Grow(a.spare[:0], (len(s.links)+1)*values)[:(len(s.links)+1)*values]
	mean := a.spare[len(s.links)*values:]
	clear(mean)
	for position, l := range s.links {
		marginals, later := a.spare[position*values:][:values], a.behind[places[position]][l.index+1]
		for v := range marginals {
			marginals[v] = math.Inf(1)
		}
		for n, sum := range a.ahead[places[position]] {
			for v, head := range l.layer.next[n*values:][:values] {
				if head != nowhere {
					marginals[v] = a.blend(marginals[v], sum+l.arcCost(n*values+v, v)+later[head])
				}
			}
		}
		// Only differences matter. Taking the least out keeps the shares small.
		least := slices.Min(marginals)
		for v := range marginals {
			if !math.IsInf(least, 1) {
				marginals[v] -= least
			}
			mean[v] += marginals[v] / float64(len(s.links))
		}
	}
	for position, l := range s.links {
		for v := range values {
			if math.IsInf(mean[v], 1) {
				l.shares[v] = mean[v] // one row rules the value out for all
			} else {
				l.shares[v] += mean[v] - a.spare[position*values+v]
			}
		}
		a.forward(l, places[position])
	}
}

func (a *averager) forward(l *link, place int) {
	if l.index == len(l.chain.links)-1 {
		return
	}
	values, before := l.layer.values, len(a.ahead[place])
	sums := a.ahead[place]
	for range a.behind[place][l.index+1] {
		sums = append(sums, math.Inf(1))
	}
	next := sums[before:]
	for n, sum := range sums[:before] {
		for v, head := range l.layer.next[n*values:][:values] {
			if head != nowhere {
				next[head] = a.blend(next[head], sum+l.arcCost(n*values+v, v))
			}
		}
	}
	a.ahead[place] = sums[:copy(sums, next)]
}
