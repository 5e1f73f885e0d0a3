package general

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/work"
)

// rowSet is the diagrams and counters of a problem's rows, which no objective changes.
type rowSet struct {
	diagrams   []*diagram
	counted    []countedRow
	infeasible bool
	arena      []arc // that one call after another uses
}

type countedRow struct {
	row int
	*inequality
}

const (
	arcBytes = 16 // its head, its loss, and its part of the averaging's arrays
	mostArcs = 1 << 26
)

func newRowSet(ctx context.Context, p *Problem, options Options) *rowSet {
	const (
		leastRowArcs = 1 << 12
		arcWork      = 12
		easyArcWork  = 60 // for all of a search whose dolls are easy
		// Finer tables than this hardly tighten a bound, and fall out of the cache.
		mostArcsPerValue = 2048
	)
	inequalities, values := make([]inequality, len(p.Rows)), 0
	for stage, decision := range p.Decisions {
		for _, term := range decision.Terms {
			q := &inequalities[term.Row]
			q.entries = append(q.entries, entry{stage, term.Coefficients})
			values += decision.Values
		}
	}
	// The diagrams get half the memory.
	arcsPerValue := int(min(min(options.Memory/2/arcBytes, mostArcs)/int64(max(values, 1))+2, mostArcsPerValue))

	set, arcs := &rowSet{}, 0
	for i, row := range p.Rows {
		q := &inequalities[i]
		q.lower, q.upper = row.Lower, row.Upper
		if row.Dense {
			set.counted = append(set.counted, countedRow{i, q})
			continue
		}
		allowed := leastRowArcs
		for _, e := range q.entries {
			allowed += arcsPerValue * len(e.coefficients)
		}
		d := q.diagram(cmp.Or(options.limits.rowArcs, allowed))
		if d == nil {
			set.counted = append(set.counted, countedRow{i, q})
			d = q.coarseDiagram(allowed, cmp.Or(options.limits.rowArcs, arcsPerValue))
		}
		if d.empty() {
			return &rowSet{infeasible: true}
		}
		d.rows = []int{i}
		set.diagrams = append(set.diagrams, d)
		arcs += d.arcs()
		work.Expect(ctx, easyArcWork*work.Units(arcs*len(p.Rows)/(i+1)))
		work.Spend(ctx, arcWork*work.Units(d.arcs()))
		if ctx.Err() != nil {
			break
		}
	}
	return set
}

// coarseDiagram divides a row until its diagram is small enough.
func (q *inequality) coarseDiagram(mostArcs, nodes int) *diagram {
	// Activities differ only while one of the sides can still bind.
	span := q.upper
	if total := q.remaining()[0]; q.upper == total {
		span = q.lower
	}
	for factor := span/int64(nodes) + 2; ; factor *= 2 {
		if d := q.divided(factor).diagram(mostArcs); d != nil {
			return d
		}
	}
}

func (d *diagram) arcs() (arcs int) {
	for k := range d.layers {
		arcs += len(d.layers[k].next)
	}
	return arcs
}

// field is the bits of a key that hold one open row.
type field struct {
	mask  uint64
	word  uint32
	shift uint32
}

func (f field) read(key []uint64) uint64 { return key[f.word] >> (f.shift & 63) & f.mask }

// link is a diagram's layer at one decision, with what the objective makes of it.
type link struct {
	layer  *layer
	chain  *chain
	index  int       // of the layer
	shares []float64 // by value, in the caller's unit; +∞ for a value that is in no solution
	whole  []loss    // the shares, rounded
	first  int       // of its arcs in the arena
}

// chain is a diagram's place in the network.
type chain struct {
	diagram  *diagram
	centre   int // stage
	field    field
	links    []*link
	position int // among the links of the stage that is being shared
}

// counter is a row whose exact activity is part of the key.
type counter struct {
	row                 int
	lower, upper        int64
	first, centre, last int // stages
	field               field
	dense               bool
	// A dense row adds price·(upper − activity) to the loss if its price is
	// positive, and −price·(activity − lower) if it is negative.
	price    loss
	enforced bool
}

// count is a counter's term at one decision.
type count struct {
	counter      *counter
	coefficients []int64
	remaining    int64 // the most that later decisions can add
	before       int64 // the same with this one
	closes       bool  // it is the row's last
}

// stage is all that one decision touches. Its links are in the order of their rows' centres.
type stage struct {
	values int
	links  []*link
	counts []count
}

// network is a problem and an objective, laid out for the search.
type network struct {
	problem   *Problem
	rows      *rowSet
	objective *Objective
	chains    []*chain // by their centres
	counters  []*counter
	stages    []stage

	// A key has words words, of which the first sparseWords hold all but the dense rows.
	words, sparseWords int
	// Segment c has the stages from checkpoints[c] up to checkpoints[c+1].
	checkpoints []int
	// The doll of checkpoint c begins at stage opening[c], and all rows outside it are closed at checkpoint joining[c].
	opening, joining []int
	span             int // the stages for which most rows stay open
	arcs             int
	arena            []arc
}

func newNetwork(p *Problem, rows *rowSet, objective *Objective) *network {
	n := &network{problem: p, rows: rows, objective: objective, stages: make([]stage, len(p.Decisions))}
	diagrams := slices.Clone(rows.diagrams)
	covered := make([]bool, len(p.Decisions))
	for _, d := range diagrams {
		for k := range d.layers {
			covered[d.layers[k].stage] = true
		}
	}
	for k, decision := range p.Decisions {
		n.stages[k].values = decision.Values
		if !covered[k] {
			diagrams = append(diagrams, freeDiagram(k, decision.Values))
		}
	}
	for k := range objective.Patterns {
		diagrams = append(diagrams, patternDiagram(&objective.Patterns[k]))
	}
	n.span = typicalSpan(diagrams)
	slices.SortStableFunc(diagrams, func(a, b *diagram) int { return n.centre(a.first(), a.last()) - n.centre(b.first(), b.last()) })
	for _, d := range diagrams {
		c, links := &chain{diagram: d, centre: n.centre(d.first(), d.last())}, make([]link, len(d.layers))
		for k := range d.layers {
			l := &d.layers[k]
			links[k] = link{layer: l, chain: c, index: k, shares: make([]float64, l.values)}
			c.links = append(c.links, &links[k])
			n.stages[l.stage].links = append(n.stages[l.stage].links, &links[k])
		}
		n.chains = append(n.chains, c)
	}
	for _, row := range rows.counted {
		c := &counter{row: row.row, lower: row.lower, upper: row.upper, dense: p.Rows[row.row].Dense}
		c.first, c.last, c.enforced = row.entries[0].stage, row.entries[len(row.entries)-1].stage, !c.dense
		c.centre = n.centre(c.first, c.last)
		most := row.remaining()
		for k, e := range row.entries {
			n.stages[e.stage].counts = append(n.stages[e.stage].counts, count{c, e.coefficients, most[k+1], most[k], e.stage == c.last})
		}
		n.counters = append(n.counters, c)
	}
	// The arcs of one stage lie together, since the search reads them together.
	for k := range n.stages {
		for _, l := range n.stages[k].links {
			l.first, n.arcs = n.arcs, n.arcs+len(l.layer.next)
		}
	}
	rows.arena = buffer.Resize(rows.arena, n.arcs)
	n.arena = rows.arena
	n.placeFields()
	n.cutSegments()
	return n
}

// tenant is a row that needs so many bits of the key from one stage to another.
type tenant struct {
	first, last, bits int
	field             *field
}

func (n *network) placeFields() {
	var sparse, dense []tenant
	for _, c := range n.chains {
		sparse = append(sparse, tenant{c.diagram.first(), c.diagram.last(), c.diagram.nodeBits(), &c.field})
	}
	for _, c := range n.counters {
		t := (tenant{c.first, c.last, bits.Len64(uint64(c.upper)), &c.field})
		if c.dense {
			dense = append(dense, t)
		} else {
			sparse = append(sparse, t)
		}
	}
	n.sparseWords = max(place(sparse, 0), 1)
	n.words = n.sparseWords + place(dense, n.sparseWords)
}

// place gives each tenant the first bits that are free when it opens, and returns the number of words.
func place(tenants []tenant, firstWord int) int {
	slices.SortStableFunc(tenants, func(a, b tenant) int { return a.first - b.first })
	var used []uint64
	var open []tenant
	for _, t := range tenants {
		open = slices.DeleteFunc(open, func(o tenant) bool {
			if o.last < t.first {
				used[int(o.field.word)-firstWord] &^= o.field.mask << o.field.shift
			}
			return o.last < t.first
		})
		f := field{mask: 1<<t.bits - 1}
		for {
			if int(f.word) == len(used) {
				used = append(used, 0)
			}
			if used[f.word]&(f.mask<<f.shift) == 0 {
				break
			}
			f.shift++
			if int(f.shift)+t.bits > 64 || used[f.word] == 1<<64-1 {
				f.word, f.shift = f.word+1, 0
			}
		}
		used[f.word] |= f.mask << f.shift
		f.word += uint32(firstWord)
		*t.field, open = f, append(open, t)
	}
	return len(used)
}

// branching estimates how many of a stage's values a state can take. Equations and
// implications often leave only one, whereas knapsack rows seldom rule out the same value.
func (n *network) branching(k int) float64 {
	const implication = 2 // decisions
	s := &n.stages[k]
	branching := float64(s.values)
	for _, l := range s.links {
		d := l.chain.diagram
		isInequality := len(d.rows) == 1 && n.problem.Rows[d.rows[0]].Lower < n.problem.Rows[d.rows[0]].Upper
		if len(d.rows) == 0 || isInequality && len(d.layers) > implication {
			continue
		}
		possible := 0
		for _, head := range l.layer.next {
			if head != nowhere {
				possible++
			}
		}
		branching *= float64(possible) / float64(len(l.layer.next))
	}
	return max(branching, 1)
}

// cutSegments ends a segment once its values make so many combinations. Fewer
// would store more states, and more would merge them later.
func (n *network) cutSegments() {
	const mostCombinations = 16
	combinations, choices := math.Inf(1), 1.0
	for k := range n.stages {
		branching, values := n.branching(k), float64(n.stages[k].values)
		combinations *= branching
		choices *= values
		if combinations > mostCombinations || choices > math.MaxUint32 {
			n.checkpoints = append(n.checkpoints, k)
			combinations, choices = branching, values
		}
	}
	n.checkpoints = append(n.checkpoints, len(n.stages))

	// Both by the rows' centres.
	earliest, latest := slices.Repeat([]int{len(n.stages)}, len(n.stages)+1), make([]int, len(n.stages)+1)
	for _, c := range n.chains {
		earliest[c.centre], latest[c.centre+1] = min(earliest[c.centre], c.diagram.first()), max(latest[c.centre+1], c.diagram.last()+1)
	}
	for k := range n.stages {
		back := len(n.stages) - 1 - k
		earliest[back], latest[k+1] = min(earliest[back], earliest[back+1]), max(latest[k+1], latest[k])
	}
	for _, k := range n.checkpoints {
		joining, _ := slices.BinarySearch(n.checkpoints, max(latest[k], k))
		n.opening, n.joining = append(n.opening, earliest[k]), append(n.joining, joining)
	}
}

// centre places a row among the dolls. One that reaches unusually far stays in
// them until near its end, or no doll could join the others before that. A row
// of the last stage is in every doll, so that each has an end.
func (n *network) centre(first, last int) int {
	const fromEnd = 0.9 // of its span
	if last == len(n.stages)-1 {
		return last
	}
	return last - int(fromEnd*float64(min(last-first, n.span)))
}

// end is the checkpoint after the last segment.
func (n *network) end() int { return len(n.checkpoints) - 1 }

func typicalSpan(diagrams []*diagram) int {
	const percentile = 0.9
	spans := []int{1}
	for _, d := range diagrams {
		spans = append(spans, d.last()-d.first()+1)
	}
	slices.Sort(spans)
	return spans[int(percentile*float64(len(spans)))]
}

// values returns the value of each decision, for a choice in each segment.
func (n *network) values(choices []uint32) (values []int) {
	for segment, choice := range choices {
		for k := n.checkpoints[segment]; k < n.checkpoints[segment+1]; k++ {
			base := uint32(n.stages[k].values)
			values, choice = append(values, int(choice%base)), choice/base
		}
	}
	return values
}

func (n *network) activities(values []int) map[*counter]int64 {
	activities := map[*counter]int64{}
	for k, v := range values {
		for _, c := range n.stages[k].counts {
			activities[c.counter] += c.coefficients[v]
		}
	}
	return activities
}
