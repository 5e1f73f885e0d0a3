package dd

import (
	"math"
	"slices"
)

// node is a state in a diagram.
type node[S comparable] struct {
	state S
	hash  uint64
	value float64 // of the longest path from the problem's root
	rough float64
	best  arc   // the last one of that path
	path  *path // that path, once it was asked for

	threshold float64 // the value up to which reaching this state again is pointless
	below     float64 // the longest path to the end

	arcs   int32 // the first of those that enter, or none
	exact  bool
	gone   bool // merged into another
	pruned bool
	cut    bool // it has a child below the cutset
}

const none = -1

type arc struct {
	from, next int32 // next enters the same node, or is none
	decision   int
	value      float64
}

// diagram is one thread's, and is rebuilt in place for every subproblem.
type diagram[S comparable] struct {
	*search[S]
	root       *subproblem[S]
	nodes      []node[S]
	arcs       []arc
	layers     []int // the first node of each, and the end
	index      table[S, int32]
	live       []candidate
	firstLossy int // the first layer that lost a state, or none

	// For the search to collect.
	cutset   []*subproblem[S]
	expanded int
}

// candidate is a node that may stay in its layer.
type candidate struct {
	promise float64
	node    int
}

func (d *diagram[S]) layer(depth int) (first, end int) { return d.layers[depth], d.layers[depth+1] }

// value returns that of the longest path.
func (d *diagram[S]) value() float64 {
	best := math.Inf(-1)
	for k, end := d.layer(len(d.layers) - 2); k < end; k++ {
		best = max(best, d.nodes[k].value)
	}
	return best
}

// pathTo returns the decisions of the longest path to a node.
func (d *diagram[S]) pathTo(k int) *path {
	n := &d.nodes[k]
	if k > 0 && n.path == nil {
		n.path = &path{d.pathTo(int(n.best.from)), n.best.decision}
	}
	return n.path
}

// solve reports false if the context has ended first.
func (d *diagram[S]) solve(p *subproblem[S], restrict bool) (finished bool) {
	// At the root, narrow diagrams come first: their solutions prune the wide ones.
	const firstWidth, widening = 64, 8
	width := d.Width
	if p.stage == 0 {
		width = min(width, firstWidth)
	}
	for restrict {
		if !d.compile(p, width, false) {
			return false
		}
		d.keepSolution()
		if width == d.Width || d.firstLossy == none || p.bound <= d.best() {
			break
		}
		width = min(widening*width, d.Width)
	}
	// A restricted diagram that has lost nothing is the relaxed one too.
	if !restrict || d.firstLossy != none {
		if p.bound <= d.best() {
			return true
		}
		if !d.compile(p, d.Width, true) {
			return false
		}
		d.keepSolution()
	}
	d.branch()
	return true
}

// keepSolution offers the longest path to an exact node of the last layer.
func (d *diagram[S]) keepSolution() {
	best := none
	for k, end := d.layer(len(d.layers) - 2); k < end; k++ {
		if d.nodes[k].exact && (best == none || d.nodes[k].value > d.nodes[best].value) {
			best = k
		}
	}
	if best != none {
		d.keep(d.nodes[best].value, func() *path { return d.pathTo(best) })
	}
}

// compile builds the relaxed or the restricted diagram of a subproblem. It ends with the last stage, or with an empty layer.
func (d *diagram[S]) compile(root *subproblem[S], width int, relax bool) (finished bool) {
	d.root, d.firstLossy, d.arcs, d.layers = root, none, d.arcs[:0], append(d.layers[:0], 0)
	d.nodes = append(d.nodes[:0], node[S]{state: root.state, hash: d.hash(root.state), value: root.value, path: root.path, exact: true, arcs: none})
	for stage := root.stage; stage < d.stages; stage++ {
		depth := stage - root.stage
		d.prune(stage, d.layers[depth])
		// The layer below the root stays whole, or a subproblem could be its own cutset.
		if len(d.live) > width && (depth > 1 || !relax) {
			d.shrink(stage, width, relax)
		}
		d.layers = append(d.layers, len(d.nodes))
		if len(d.live) == 0 {
			break
		}
		d.index.clear()
		for _, c := range d.live {
			d.expand(stage, c.node)
		}
		if d.ctx.Err() != nil {
			return false
		}
	}
	d.layers = append(d.layers, len(d.nodes))
	return true
}

// prune lists the nodes from first on that the cache, the rough bound and dominance leave.
func (d *diagram[S]) prune(stage, first int) {
	best := d.best()
	d.live = d.live[:0]
	for k := first; k < len(d.nodes); k++ {
		n := &d.nodes[k]
		if threshold, cached := d.threshold(stage, n.hash, &n.state); k > 0 && cached && n.value <= threshold {
			n.pruned, n.threshold = true, threshold
			continue
		}
		n.rough = d.roughBound(stage, n.state)
		if n.value+n.rough <= best {
			n.pruned, n.threshold = true, needed(best, n.rough)
			continue
		}
		if k > 0 && n.exact && d.dominator != nil {
			n.threshold, n.pruned = d.dominated(stage, &n.state, n.value)
		}
		switch {
		case n.pruned:
		case d.bounder == nil:
			d.live = append(d.live, candidate{n.value, k})
		default:
			d.live = append(d.live, candidate{n.value + n.rough, k})
		}
	}
	// A node may be dominated by one that came after it.
	if d.dominator != nil && first > 0 {
		d.live = slices.DeleteFunc(d.live, func(c candidate) bool {
			n := &d.nodes[c.node]
			if n.exact {
				n.threshold, n.pruned = d.dominated(stage, &n.state, n.value)
			}
			return n.pruned
		})
	}
}

// needed returns the value up to which a state that can gain so much more does not beat the best solution.
func needed(best, gain float64) float64 {
	if math.IsInf(gain, -1) {
		return math.Inf(1)
	}
	return best - gain
}

// shrink drops the least promising nodes, or merges them into one.
func (d *diagram[S]) shrink(stage, width int, relax bool) {
	if d.firstLossy == none {
		d.firstLossy = len(d.layers) - 1
	}
	if !relax {
		selectBest(d.live, width)
		d.live = d.live[:width]
		return
	}
	kept := width - 1
	selectBest(d.live, kept)
	merged := node[S]{state: d.nodes[d.live[kept].node].state, value: math.Inf(-1), arcs: none}
	for _, c := range d.live[kept:] {
		n := &d.nodes[c.node]
		merged.state, n.gone = d.problem.Merge(stage, merged.state, n.state), true
		if n.value > merged.value {
			merged.value, merged.best = n.value, n.best
		}
		for a := n.arcs; a != none; {
			next := d.arcs[a].next
			d.arcs[a].next, merged.arcs, a = merged.arcs, a, next
		}
	}
	d.live = append(d.live[:kept], candidate{node: len(d.nodes)})
	d.nodes = append(d.nodes, merged)
}

// selectBest moves the most promising candidates to the front, and of equal ones the earliest. It is Hoare's quickselect.
func selectBest(list []candidate, count int) {
	before := func(a, b candidate) bool { return a.promise > b.promise || a.promise == b.promise && a.node < b.node }
	for low, high := 0, len(list)-1; low < high; {
		pivot, i, j := list[(low+high)/2], low, high
		for i <= j {
			for before(list[i], pivot) {
				i++
			}
			for before(pivot, list[j]) {
				j--
			}
			if i <= j {
				list[i], list[j] = list[j], list[i]
				i, j = i+1, j-1
			}
		}
		if count <= j {
			high = j
		} else {
			low = max(i, low+1)
			if count < i {
				return
			}
		}
	}
}

func (d *diagram[S]) expand(stage, from int) {
	parent, value, exact := d.nodes[from].state, d.nodes[from].value, d.nodes[from].exact
	d.expanded++
	for decision := range d.problem.Decisions(stage, parent) {
		state, gain := d.problem.Transition(stage, parent, decision)
		hash := d.hash(state)
		k, known := d.index.enter(hash, &state)
		if !known {
			*k = int32(len(d.nodes))
			d.nodes = append(d.nodes, node[S]{state: state, hash: hash, value: math.Inf(-1), exact: true, arcs: none})
		}
		child := &d.nodes[*k]
		entering := arc{int32(from), child.arcs, decision, gain}
		child.exact = child.exact && exact
		if !known || value+gain > child.value {
			child.value, child.best = value+gain, entering
		}
		child.arcs = int32(len(d.arcs))
		d.arcs = append(d.arcs, entering)
	}
}

// branch goes up a relaxed diagram once. It computes the local bounds, collects
// the cutset's nodes that they do not prune, and passes the thresholds on.
func (d *diagram[S]) branch() {
	best, last := d.best(), len(d.layers)-2
	deepest := last // the last layer that may hold a node of the cutset
	if d.Cutset == LastExactLayer && d.firstLossy != none {
		deepest = d.firstLossy - 1
	}
	for k := range d.nodes {
		// Below its threshold no path through a pruned node matters, so it needs no bound.
		n := &d.nodes[k]
		n.below = math.Inf(-1)
		if k >= d.layers[last] {
			n.below, n.threshold = 0, best
		} else if !n.pruned {
			n.threshold = math.Inf(1)
		}
	}
	for depth := last; depth >= 0; depth-- {
		stage := d.root.stage + depth
		for k, end := d.layer(depth); k < end; k++ {
			n := &d.nodes[k]
			if n.gone {
				continue
			}
			above := n.exact && depth <= deepest
			if above && n.cut && n.value+n.below > best {
				d.cutset = append(d.cutset, &subproblem[S]{stage, n.state, n.value, min(n.value+min(n.below, n.rough), d.root.bound), d.pathTo(k)})
				n.threshold = n.value
				d.remember(stage, n.hash, &n.state, entry{n.value, true})
			} else if above && stage < d.stages && !n.pruned {
				d.remember(stage, n.hash, &n.state, entry{threshold: n.threshold})
			}
			for a := n.arcs; a != none; a = d.arcs[a].next {
				parent := &d.nodes[d.arcs[a].from]
				parent.below = max(parent.below, n.below+d.arcs[a].value)
				parent.threshold = min(parent.threshold, n.threshold-d.arcs[a].value)
				parent.cut = parent.cut || !above
			}
		}
	}
}
