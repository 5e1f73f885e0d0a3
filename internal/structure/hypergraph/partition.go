// Package hypergraph splits a hypergraph's vertices into parts of limited size,
// so that the nets with pins in several parts weigh little. It bisects
// recursively, each time on a hierarchy of ever coarser hypergraphs.
package hypergraph

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Net is a weighted set of vertices.
type Net struct {
	Pins   []int
	Weight int
}

type graph struct {
	weight []int // of each vertex
	nets   []Net
	netsOf [][]int
}

func newGraph(weight []int, nets []Net) *graph {
	g := &graph{weight: weight, netsOf: make([][]int, len(weight))}
	for _, net := range nets {
		if len(net.Pins) > 1 {
			for _, v := range net.Pins {
				g.netsOf[v] = append(g.netsOf[v], len(g.nets))
			}
			g.nets = append(g.nets, net)
		}
	}
	return g
}

// mapped returns the graph in which vertex v becomes to[v]. A vertex mapped to
// −1 is left out with its nets, which are cut already or lie elsewhere.
func (g *graph) mapped(to []int, vertices int) *graph {
	weight, lastNet := make([]int, vertices), make([]int, vertices)
	for v, target := range to {
		if target >= 0 {
			weight[target] += g.weight[v]
		}
	}
	var nets []Net
	for n, net := range g.nets {
		if slices.ContainsFunc(net.Pins, func(v int) bool { return to[v] < 0 }) {
			continue
		}
		var pins []int
		for _, v := range net.Pins {
			if lastNet[to[v]] != n+1 {
				lastNet[to[v]], pins = n+1, append(pins, to[v])
			}
		}
		nets = append(nets, Net{pins, net.Weight})
	}
	return newGraph(weight, nets)
}

type partitioner struct {
	ctx      context.Context
	random   *rand.Rand
	partSize float64
	part     []int
}

// Partition returns each vertex's part. No part exceeds an even share by more
// than the fraction slack, as if that many vertices in no net filled them up.
// If ctx ends, the parts are poor.
func Partition(ctx context.Context, vertices int, nets []Net, parts int, slack float64, seed uint64) []int {
	p := &partitioner{
		ctx: ctx, random: rand.New(rand.NewPCG(seed, 'H')), part: make([]int, vertices),
		partSize: math.Ceil((1 + slack) * float64(vertices) / float64(parts)),
	}
	p.split(newGraph(slices.Repeat([]int{1}, vertices), nets), model.Range(vertices), 0, parts)
	return p.part
}

func (p *partitioner) split(g *graph, original []int, first, parts int) {
	if parts == 1 || len(original) == 0 || p.ctx.Err() != nil {
		for _, v := range original {
			p.part[v] = first
		}
		return
	}
	// Each level of the recursion may use an equal part of the slack that is left.
	shares, size := [2]int{parts / 2, parts - parts/2}, float64(len(original))
	growth := math.Pow(p.partSize*float64(parts)/size, 1/math.Ceil(math.Log2(float64(parts))))
	var limit [2]int
	for side, share := range shares {
		limit[side] = int(min(math.Ceil(growth*size*float64(share)/float64(parts)), p.partSize*float64(share)))
	}
	const attempts, mostVertices = 4, 100_000
	best := p.bisect(g, limit)
	for attempt := 1; attempt < attempts && len(original) < mostVertices; attempt++ {
		if other := p.bisect(g, limit); other.better(best) {
			best = other
		}
	}
	for side, share := range shares {
		to := make([]int, len(original))
		var members []int
		for v := range to {
			to[v] = -1
			if best.side[v] == side {
				to[v], members = len(members), append(members, original[v])
			}
		}
		p.split(g.mapped(to, len(members)), members, first+side*shares[0], share)
	}
}

// bisect coarsens, splits the coarsest graph in several ways, and refines on the way back.
func (p *partitioner) bisect(g *graph, limit [2]int) *bisection {
	const coarsest, attempts = 100, 10
	if len(g.weight) > coarsest && p.ctx.Err() == nil {
		if cluster, count := p.cluster(g, (limit[0]+limit[1])/40+1); 10*count < 9*len(g.weight) {
			coarse, side := p.bisect(g.mapped(cluster, count), limit), make([]int, len(cluster))
			for v, c := range cluster {
				side[v] = coarse.side[c]
			}
			return newBisection(g, side, limit).refine(p.ctx)
		}
	}
	var best *bisection
	for attempt := 0; best == nil || attempt < attempts && p.ctx.Err() == nil; attempt++ {
		// From one vertex on its side, refinement grows that side until both fit.
		side := make([]int, len(g.weight))
		side[p.random.IntN(len(side))] = 1
		if b := newBisection(g, side, limit).refine(p.ctx); best == nil || b.better(best) {
			best = b
		}
	}
	return best
}

// cluster joins each vertex to the cluster it is most strongly tied to.
func (p *partitioner) cluster(g *graph, heaviest int) (cluster []int, count int) {
	const sampledPins = 50 // of a large net, which ties its pins weakly anyway
	leader, weight := model.Range(len(g.weight)), slices.Clone(g.weight)
	tie := make([]float64, len(leader))
	var met []int
	for _, v := range p.random.Perm(len(leader)) {
		if weight[v] > g.weight[v] {
			continue // others have joined it
		}
		met = met[:0]
		for _, n := range g.netsOf[v] {
			pins := g.nets[n].Pins
			start := p.random.IntN(max(len(pins)-sampledPins, 0) + 1)
			for _, u := range pins[start:min(start+sampledPins, len(pins))] {
				if tie[leader[u]] == 0 {
					met = append(met, leader[u])
				}
				tie[leader[u]] += float64(g.nets[n].Weight) / float64(len(pins)-1)
			}
		}
		bestScore := 0.0
		for _, u := range met {
			if score := tie[u] / float64(weight[u]); u != v && weight[u]+weight[v] <= heaviest && score > bestScore {
				leader[v], bestScore = u, score
			}
			tie[u] = 0
		}
		if leader[v] != v {
			weight[leader[v]] += weight[v]
		}
	}
	cluster = make([]int, len(leader))
	for v := range leader {
		if leader[v] == v {
			cluster[v] = count
			count++
		}
	}
	for v := range leader {
		cluster[v] = cluster[leader[v]]
	}
	return cluster, count
}
