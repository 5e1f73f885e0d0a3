// Package lagrangian solves models in which each block is one knapsack row of binaries,
// such as generalized assignment and capacitated location, without any LP.
//
// The coupling rows are relaxed with duals π. The rest falls into one table for each block, and
//
//	L(π) = π·b + Σ_blocks min (c − πA)·x
//
// is a bound, whose greatest value is that of the Dantzig-Wolfe master. The search asks whether
// a solution lies below a target just above the bound, and then raises the target. Under so tight a
// cutoff the tables fix most variables at once, and a depth-first search settles the others.
//
//	problem.go     the model as items, blocks and rows
//	domain.go      which items are fixed, what follows from that, and the way back
//	relaxation.go  L(π), and the price of forcing an item in or out
//	ascent.go      subgradient steps on π
//	root.go        the first duals
//	search.go      the rising targets, and the tree below each
//	branch.go      pseudo-costs
//	heuristics.go  solutions before the last target
package lagrangian

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/knapsack"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// item is a binary, or its complement where that is what uses capacity.
type item struct {
	cost         float64
	weight       int
	block        int
	complemented bool
	entries      linear.Vector // in the coupling rows
}

type block struct {
	capacity int
	items    []int
}

// row is a coupling row on the items, scaled so that its largest coefficient has size 1.
type row struct {
	lower, upper float64
	entries      linear.Vector
	scale        float64 // the model's row is this one times scale
	// exclusive says that the row allows at most one of its items, and that no two share a block.
	exclusive bool
}

// Problem is a model that suits the search. Its items are numbered as the variables.
type Problem struct {
	model    *model.Model
	constant float64
	size     float64 // of a typical cost
	items    []item
	blocks   []block
	rows     []row
}

// mostCells limits the tables of all blocks together, so that a step stays far cheaper than an LP.
const mostCells = 30_000_000

// Recognize restates a minimization, or returns nil if it does not suit.
func Recognize(m *model.Model, d *blockform.Decomposition) *Problem {
	notBinary := func(v model.Variable) bool { return !v.Integer || v.Lower != 0 || v.Upper != 1 }
	if len(d.Coupling) == 0 || d.Linking() > 0 || slices.ContainsFunc(m.Variables, notBinary) {
		return nil
	}
	p := &Problem{model: m, constant: m.Offset, items: make([]item, len(m.Variables))}
	if !p.addBlocks(d) {
		return nil
	}
	for j, v := range m.Variables {
		p.items[j].cost = v.Cost
		if p.items[j].complemented {
			p.items[j].cost = -v.Cost
			p.constant += v.Cost
		}
	}
	for _, i := range d.Coupling {
		p.addRow(&m.Rows[i])
	}
	p.size = p.typicalCost()
	return p
}

func (p *Problem) addBlocks(d *blockform.Decomposition) bool {
	lower, upper := matrix.Bounds(p.model)
	cells := 0.0
	for b, given := range d.Blocks {
		if len(given.Rows) > 1 {
			return false
		}
		knapsack, ok := knapsack.Restate(&p.model.Rows[given.Rows[0]], lower, upper)
		if !ok {
			return false
		}
		capacity := knapsack.Limit
		for k, j := range knapsack.Variables {
			weight := knapsack.Weights[k]
			p.items[j].weight, p.items[j].complemented = max(weight, -weight), weight < 0
			capacity -= min(weight, 0)
		}
		for _, j := range given.Variables {
			p.items[j].block = b
		}
		p.blocks = append(p.blocks, block{capacity, given.Variables})
		cells += float64(max(capacity, 0)) * float64(len(given.Variables))
	}
	// The variables in no block make one more, in which they weigh nothing.
	var loose block
	for j, blocks := range d.BlocksOf {
		if len(blocks) == 0 {
			p.items[j].block = len(p.blocks)
			loose.items = append(loose.items, j)
		}
	}
	p.blocks = append(p.blocks, loose)
	return cells <= mostCells
}

func (p *Problem) addRow(given *model.Row) {
	r := row{scale: 1}
	if len(given.Variables) > 0 {
		r.scale = max(slices.Max(given.Coefficients), -slices.Min(given.Coefficients), math.SmallestNonzeroFloat64)
	}
	r.lower, r.upper = given.Lower/r.scale, given.Upper/r.scale
	seen := map[int]bool{}
	r.exclusive = true
	for k, j := range given.Variables {
		a, it := given.Coefficients[k]/r.scale, &p.items[j]
		if it.complemented {
			r.lower, r.upper = r.lower-a, r.upper-a
			a = -a
		}
		r.entries.Append(j, a)
		it.entries.Append(len(p.rows), a)
		r.exclusive = r.exclusive && a == 1 && !seen[it.block]
		seen[it.block] = true
	}
	r.exclusive = r.exclusive && r.upper == 1
	p.rows = append(p.rows, r)
}

// solution returns the variables for the items that are taken.
func (p *Problem) solution(taken []int) []float64 {
	x := make([]float64, len(p.items))
	for _, j := range taken {
		x[j] = 1
	}
	for j := range p.items {
		if p.items[j].complemented {
			x[j] = 1 - x[j]
		}
	}
	return x
}

// typicalCost is the mean size of a cost, which is also about that of a dual. Penalties are left out, since they are seldom paid.
func (p *Problem) typicalCost() float64 {
	const penaltyRatio = 1e4 // to the lower quartile
	var sizes []float64
	for j := range p.items {
		if cost := p.items[j].cost; cost != 0 {
			sizes = append(sizes, math.Abs(cost))
		}
	}
	if len(sizes) == 0 {
		return 1
	}
	penalty := penaltyRatio * slices.Sorted(slices.Values(sizes))[len(sizes)/4]
	sum, count := 0.0, 0.0
	for _, size := range sizes {
		if size < penalty {
			sum, count = sum+size, count+1
		}
	}
	return sum / count
}

// dearest is a value that no solution exceeds.
func (p *Problem) dearest() float64 {
	sum := p.constant
	for j := range p.items {
		sum += max(p.items[j].cost, 0)
	}
	return sum
}
