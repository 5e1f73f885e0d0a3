package lagrangian

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// dive repairs the relaxation's solutions: it fixes the items that they agree on most, a part at a time.
func (s *search) dive() {
	const (
		part               = 6 // of the items that most solutions take
		steps, first, last = 20, 0.05, 0.01
	)
	d := s.domain
	defer d.undo(len(d.trail))
	duals, size := slices.Clone(s.rootDuals), s.problem.size
	s.cutoff = math.Inf(1)
	for d.freeItems() > 0 {
		s.ascend(duals, pace{steps, first * size, last * size})
		if s.tracker.State().Solution != nil || s.ctx.Err() != nil {
			return
		}
		// A variable at 1 says more than one at 0, so complements go last.
		likely := slices.Clone(s.usage.used)
		merit := make(map[int]float64, len(likely))
		common := 0
		for _, j := range likely {
			if !s.problem.items[j].complemented {
				merit[j] = s.usage.of(j) + s.random.Float64()/10
			}
			if merit[j] > 0.5 {
				common++
			}
		}
		slices.SortStableFunc(likely, func(a, b int) int { return cmp.Compare(merit[b], merit[a]) })
		if len(likely) == 0 {
			likely = append(likely, slices.Index(d.status, free))
		}
		for _, j := range likely[:1+common/part] {
			if d.status[j] == free && !s.fixEitherWay(j) {
				return
			}
		}
	}
	s.offer(nil)
}

// fixEitherWay takes an item, or else leaves it out. It reports whether a solution may be left.
func (s *search) fixEitherWay(j int) bool {
	d := s.domain
	mark := len(d.trail)
	for _, to := range []status{in, out} {
		d.undo(mark)
		d.fix(j, to)
		if d.propagate() {
			return true
		}
	}
	return false
}

// improve searches neighbourhoods of the best solution. Each frees a few blocks, and keeps the variables at 1 in all others.
func (s *search) improve(budget work.Units) {
	const eachBudget, growth = 10 * work.Millisecond, 1.1
	d := s.domain
	mark := len(d.trail)
	for end := s.spent + budget; s.spent < end && s.ctx.Err() == nil; {
		x := s.tracker.State().Solution
		if x == nil {
			return
		}
		freed := s.relatedBlocks(x, int(s.neighbourhood))
		for j, it := range s.problem.items {
			if x[j] == 1 && !freed[it.block] && d.status[j] == free {
				if it.complemented {
					d.fix(j, out)
				} else {
					d.fix(j, in)
				}
			}
		}
		s.relaxation.spent += work.Units(10 * itemWork * len(x))
		if !d.propagate() || s.explore(math.Inf(1), eachBudget) {
			s.neighbourhood = min(s.neighbourhood*growth, float64(len(freed)))
		} else {
			s.neighbourhood = max(s.neighbourhood/growth, 2)
		}
		d.undo(mark)
		s.spend()
	}
}

// relatedBlocks marks blocks in which a solution has a variable at 1. After the first they are
// drawn by how much the root's relaxation would like to move the rows of those before into them.
func (s *search) relatedBlocks(x []float64, count int) []bool {
	const leastAffinity = 0.02
	p := s.problem
	affinity, freed := make([]float64, len(p.blocks)), make([]bool, len(p.blocks))
	for j := range p.items {
		if x[j] == 1 {
			affinity[p.items[j].block] = leastAffinity
		}
	}
	for range count {
		next, best := -1, 0.0
		for b, a := range affinity {
			if score := a * s.random.ExpFloat64(); !freed[b] && score > best {
				next, best = b, score
			}
		}
		if next < 0 {
			break
		}
		freed[next] = true
		for _, j := range p.blocks[next].items {
			if x[j] == 0 {
				continue
			}
			for _, i := range p.items[j].entries.Index {
				for _, other := range p.rows[i].entries.Index {
					if b := p.items[other].block; affinity[b] > 0 && p.rows[i].exclusive {
						affinity[b] += s.rootUsage[other]
					}
				}
			}
		}
	}
	return freed
}
