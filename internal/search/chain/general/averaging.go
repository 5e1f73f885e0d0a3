package general

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/threads"
	"github.com/newel-solver/newel/internal/base/work"
)

// The work of one sweep for each arc and each link.
const averagingArcWork, averagingLinkWork = 16, 80

// averager improves the shares by coordinate ascent on a smoothed Lagrangian dual.
// The marginal of a value in a diagram is the least sum of shares of a path that
// takes it. For one decision after another, shares move so that all its diagrams
// have the same marginals. With a plain minimum that soon gets stuck, so the
// minimum is smoothed, by a temperature that falls.
//
// A long chain is cut into stretches that are swept at the same time, however many threads
// there are. A diagram that crosses a cut then sees the other side's shares one sweep late.
type averager struct {
	network   *network
	stretches []stretch
	tracks    []track // by chain
	smooth    smoothing
}

// track is the sums along one diagram.
type track struct {
	behind [][]float64 // by layer and node: from there to the end
	cut    int         // the first layer in a second stretch, or 0
	// From the root to the current layer, in the first stretch and in the second.
	ahead [2][]float64
}

// stretch is the stages from first up to end.
type stretch struct {
	first, end int
	visits     [][]visit // by stage and link
	marginals  []float64
	spare      []float64
	_          threads.CacheLine
}

// visit is a link's sums from the root to its tails, and from its heads to the end.
type visit struct {
	ahead  *[]float64
	behind []float64
}

// smoothing is a smooth minimum: where two sums differ by less than width, a parabola joins the two branches.
type smoothing struct{ width, curvature float64 }

func newSmoothing(width float64) smoothing { return smoothing{width, 1 / (4 * width)} }

// least takes sums that may be +∞.
func (s smoothing) least(x, y float64) float64 {
	if y < x {
		x, y = y, x
	}
	if overlap := s.width - (y - x); overlap > 0 {
		return x - overlap*overlap*s.curvature
	}
	return x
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
	a := newAverager(n)
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		a.smooth = newSmoothing(hot * math.Pow(cold/hot, float64(sweep)/float64(max(sweeps-1, 1))))
		pool.Each(len(n.chains), a.prepare)
		pool.Each(len(a.stretches), a.sweep)
		work.Spend(ctx, n.sweepWork())
		pool.Allow(work.Threads(ctx, pool.Size()))
	}
}

func newAverager(n *network) *averager {
	const mostStretches, shortestStretch = 8, 2 // the latter in lengths of the longest diagram
	a := &averager{network: n, tracks: make([]track, len(n.chains))}
	longest := 1
	for _, c := range n.chains {
		longest = max(longest, c.diagram.last()-c.diagram.first()+1)
	}
	fitting := min(max(len(n.stages)/(shortestStretch*longest), 1), mostStretches)
	count := 1 << (bits.Len(uint(fitting)) - 1)
	length := (len(n.stages) + count - 1) / count

	visitOf := map[*link]visit{}
	for k, c := range n.chains {
		t := &a.tracks[k]
		for _, l := range c.links {
			t.behind = append(t.behind, make([]float64, l.layer.nodes()))
		}
		t.behind = append(t.behind, []float64{0})
		for position, l := range c.links {
			side := l.layer.stage/length - c.diagram.first()/length
			if side > 0 && t.cut == 0 {
				t.cut = position
			}
			visitOf[l] = visit{&t.ahead[side], t.behind[position+1]}
		}
	}
	for first := 0; first < len(n.stages); first += length {
		s := stretch{first: first, end: min(first+length, len(n.stages))}
		for _, stage := range n.stages[s.first:s.end] {
			visits := make([]visit, len(stage.links))
			for position, l := range stage.links {
				visits[position] = visitOf[l]
			}
			s.visits = append(s.visits, visits)
		}
		a.stretches = append(a.stretches, s)
	}
	return a
}

// prepare works out a chain's sums to its end, and those from its root to where each stretch meets it.
func (a *averager) prepare(chain int) {
	links, t := a.network.chains[chain].links, &a.tracks[chain]
	for position, l := range slices.Backward(links) {
		a.backward(l, t.behind[position], t.behind[position+1])
	}
	first, second := &t.ahead[0], &t.ahead[1]
	*second = append((*second)[:0], 0)
	for position, l := range links[:t.cut] {
		a.forward(l, second, first, len(t.behind[position+1]))
	}
	*first = append((*first)[:0], 0)
}

func (a *averager) sweep(number int) {
	s := &a.stretches[number]
	for k, visits := range s.visits {
		a.equalize(s, &a.network.stages[s.first+k], visits)
	}
}

// arcCost takes the share of the arc's value.
func (l *link) arcCost(arc int, share float64) float64 {
	if l.layer.costs != nil {
		return share + float64(l.layer.costs[arc])
	}
	return share
}

func (a *averager) backward(l *link, sums, later []float64) {
	smooth, heads, values := a.smooth, l.layer.next, l.layer.values
	for n := range sums {
		sums[n] = math.Inf(1)
	}
	for v, share := range l.shares {
		if math.IsInf(share, 1) {
			continue
		}
		for n := range sums {
			if arc := n*values + v; heads[arc] != nowhere {
				sums[n] = smooth.least(sums[n], l.arcCost(arc, share)+later[heads[arc]])
			}
		}
	}
}

// forward takes the sums over a link, to its so many heads. It swaps them with the spare ones.
func (a *averager) forward(l *link, sums, spare *[]float64, count int) {
	smooth, heads, values := a.smooth, l.layer.next, l.layer.values
	next := buffer.Resize(*spare, count)
	for n := range next {
		next[n] = math.Inf(1)
	}
	for v, share := range l.shares {
		if math.IsInf(share, 1) {
			continue
		}
		for n, sum := range *sums {
			if arc := n*values + v; heads[arc] != nowhere {
				next[heads[arc]] = smooth.least(next[heads[arc]], sum+l.arcCost(arc, share))
			}
		}
	}
	*sums, *spare = next, *sums
}

// marginal returns that of a value, which is +∞ if no path takes it.
func (a *averager) marginal(l *link, at visit, v int) float64 {
	smooth, heads, values := a.smooth, l.layer.next, l.layer.values
	share, least := l.shares[v], math.Inf(1)
	if math.IsInf(share, 1) {
		return share
	}
	for n, sum := range *at.ahead {
		arc := n*values + v
		if heads[arc] != nowhere {
			least = smooth.least(least, sum+l.arcCost(arc, share)+at.behind[heads[arc]])
		}
	}
	return least
}

// equalize moves the shares of one decision, and steps its diagrams forward.
func (a *averager) equalize(own *stretch, s *stage, visits []visit) {
	// 1. The marginals in each diagram, and their mean.
	values := s.values
	own.marginals = buffer.Resize(own.marginals, (len(s.links)+1)*values)
	mean := own.marginals[len(s.links)*values:]
	clear(mean)
	for position, l := range s.links {
		marginals := own.marginals[position*values:][:values]
		for v := range marginals {
			marginals[v] = a.marginal(l, visits[position], v)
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

	// 2. Each diagram's shares move by what its marginals lack of the mean.
	for position, l := range s.links {
		for v := range values {
			if math.IsInf(mean[v], 1) {
				l.shares[v] = mean[v] // one row rules the value out for all
			} else {
				l.shares[v] += mean[v] - own.marginals[position*values+v]
			}
		}
		if l.index < len(l.chain.links)-1 {
			a.forward(l, visits[position].ahead, &own.spare, len(visits[position].behind))
		}
	}
}
