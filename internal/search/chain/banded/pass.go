package banded

import (
	"cmp"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// pass is one layered search of a doll.
type pass struct {
	row     int       // of the doll
	opening []segment // none for doll 0
	join    int       // the segment that follows the opening
	width   int       // the most states kept at a checkpoint
	cutoff  value     // states that cannot exceed it are pruned
	wanted  int       // the number of solutions to keep
	// A beam drops states only where they are too many, leaves nothing in the memos, and ignores the
	// reference. Any other pass raises its cutoff for good: it dies out early, but proves the same bound.
	beam bool
	// Once the search has spent this much, if it is not 0, the pass loses a part of its states at each checkpoint.
	deadline work.Units

	bound   value        // no solution of the doll is worth more
	dropped bool         // it has given up states above its first cutoff
	found   []completion // best first
}

// completion is a state, continued by the reference.
type completion struct {
	value value
	depth int // the segments that it has decided
	mark  mark
}

// inOpening stands for the index of a segment that is not the search's own.
const inOpening = -1

// segmentAt returns the segment that a pass decides at a depth, and its index.
func (s *search) segmentAt(p *pass, depth int) (*segment, int) {
	if depth < len(p.opening) {
		return &p.opening[depth], inOpening
	}
	index := p.join + depth - len(p.opening)
	return &s.segments[index], index
}

// lateDivisor gives the part of its states that a late pass loses. So it ends soon, and still proves something.
const lateDivisor = 4

// run searches until no state is left, and sets the results of the pass.
func (s *search) run(p *pass) {
	s.memory.beginPass()
	s.trail.reset()
	s.seed(p)
	p.bound = noValue
	for depth := 0; len(s.frontier.ids) > 0; depth++ {
		from, _ := s.segmentAt(p, depth)
		// Two windows on, a pass that has dropped states proves no more by going further.
		if futile := p.dropped && !p.beam && from.first > p.row+2*s.relaxation.longest; futile || s.stopped() {
			for _, id := range s.frontier.ids {
				p.bound = max(p.bound, s.frontier.state(id).bound)
			}
			p.dropped = true
			break
		}
		to, index := s.segmentAt(p, depth+1)
		s.advance(p, from, to)
		if index < s.end() {
			s.merge(p, index)
		}
		s.collect(p, depth+1, index)
		s.charge(from)
		if p.deadline > 0 && s.spent > p.deadline {
			p.width = min(p.width, len(s.frontier.ids)-len(s.frontier.ids)/lateDivisor+1)
		}
	}
	p.bound = max(p.bound, p.cutoff)
	if len(p.found) > 0 {
		p.bound = max(p.bound, p.found[0].value)
	}
	s.memory.endPass(p.bound)
}

// seed makes the empty solution the only state.
func (s *search) seed(p *pass) {
	root := state{bound: s.dolls.bound[p.row]}
	if p.row == 0 {
		root.value = s.constant()
		for side := range s.tries {
			root.node[side] = s.tries[side].root
		}
	}
	first, _ := s.segmentAt(p, 0)
	s.frontier.seed(root, first.width(), s.layout.size(first.width()))
}

// parallelStates is the size of a frontier from which sharing it among threads pays.
const parallelStates = 4

// advance expands the frontier through a segment. Chunks of it go to the
// threads in turn, so the outcome does not depend on their speed.
func (s *search) advance(p *pass, from, to *segment) {
	const leastChunks, largestChunk = 16, 16
	f, threads := &s.frontier, len(s.expanders)
	s.tables.require(from.first, from.reach)
	bounder := s.prepare(from)
	s.bar(p, from, &bounder)

	chunk := min(len(f.ids)/leastChunks+1, largestChunk)
	limit := (p.width+p.width/2)/threads + 1 // half as many again as the width, since some will merge
	s.threads.Run(len(f.ids) >= parallelStates, func(member int) {
		e := &s.expanders[member]
		e.begin(from, to, &f.spare[member])
		e.bounder = bounder
		e.cutoff = p.cutoff
		e.limit = limit
		for start := member * chunk; start < len(f.ids); start += chunk * threads {
			for place := start; place < min(start+chunk, len(f.ids)); place++ {
				e.expandState(f, place)
			}
		}
	})
	f.lists, f.spare = f.spare, f.lists

	raised := p.cutoff
	for member := range s.expanders {
		raised = max(raised, s.expanders[member].cutoff)
	}
	if raised > p.cutoff {
		p.drop(raised)
	}
}

// drop records that states with at most this bound were given up.
func (p *pass) drop(bound value) {
	p.dropped = true
	p.bound = max(p.bound, bound)
	if !p.beam {
		p.cutoff = max(p.cutoff, bound)
	}
}

// prepare writes the dolls' current bounds into a segment.
func (s *search) prepare(g *segment) bounder {
	units, beyond := s.relaxation.units, s.dolls.bound[g.reach]
	for lane := range g.suffix {
		g.suffix[lane] = noSuffix
		// A doll pays in full for the items that start in it, so none of those may be decided yet.
		if u := g.first + lane + 1; u > g.lastStart && u <= g.reach {
			g.suffix[lane] = share(max(units.inShares(s.dolls.bound[u]-beyond), int64(-noSuffix/2)))
		}
	}
	return bounder{units, beyond, &s.tries}
}

// bar marks the entries that cannot be part of a solution above the cutoff,
// whatever else is taken in the window (cost-based filtering, Sellmann 2002).
func (s *search) bar(p *pass, g *segment, bounder *bounder) {
	const worthwhile = 32 // states
	for j := range g.layers {
		g.layers[j].barred = false
	}
	if len(s.frontier.ids) < worthwhile {
		return
	}
	outside := noValue // the most that a state earns outside the window
	for _, id := range s.frontier.ids {
		outside = max(outside, bounder.bound(s.frontier.state(id), 0))
	}
	for j := range g.layers {
		step := &g.layers[j].step
		rows, least := share(0), noSuffix
		for lane := range g.reach - g.first {
			table := s.tables.arena[s.tables.start[g.first+lane][0]:]
			rows += min(table[0], step.share[lane]+table[step.load[lane]])
			least = min(least, rows+g.suffix[lane])
		}
		g.layers[j].barred = outside+bounder.units.fromShare(least) <= p.cutoff
	}
}

// collect makes the surviving states the frontier, and notes the solutions among them.
func (s *search) collect(p *pass, depth, index int) {
	f := &s.frontier
	completes := index == s.end() || index >= s.reference.from && !p.beam
	f.ids = f.ids[:0]
	for number := range f.lists {
		list := &f.lists[number]
		for i := range list.states {
			if list.states[i].bound <= p.cutoff {
				continue
			}
			if completes {
				s.complete(p, &list.states[i], list.key(i), depth, index)
			}
			f.ids = append(f.ids, newStateID(number, i))
		}
	}
	if index == s.end() {
		f.ids = f.ids[:0]
	}
	if len(f.ids) > p.width {
		p.drop(f.narrow(p.width))
	}
	s.trail.add(f)
}

// complete notes the solution that continues a state by the reference, if it is a good one.
func (s *search) complete(p *pass, candidate *state, key []byte, depth, index int) {
	total := candidate.value + s.reference.value[index]
	if total <= p.cutoff || candidate.node != [Sides]trieIndex{} || !s.reference.fits(key, index) {
		return
	}
	total += s.reference.splitLoss(key, index)
	// A solution comes back at every later checkpoint; equal values count as the same.
	at, seen := slices.BinarySearchFunc(p.found, total, func(c completion, total value) int { return cmp.Compare(total, c.value) })
	if seen || total <= p.cutoff {
		return
	}
	p.found = slices.Insert(p.found, at, completion{total, depth, candidate.mark})
	if len(p.found) < p.wanted {
		return
	}
	p.found = p.found[:p.wanted]
	worst := p.found[p.wanted-1].value
	if p.row == 0 {
		// Solutions of the whole problem lie a whole profit apart.
		worst = s.relaxation.units.lastOfProfit(worst)
	}
	p.cutoff = max(p.cutoff, worst)
}

// trace writes the decisions of a completion into taken, by entry.
func (s *search) trace(p *pass, c completion, taken []bool) {
	m := c.mark
	for depth := c.depth - 1; depth >= 0; depth-- {
		g, _ := s.segmentAt(p, depth)
		for j := range g.layers {
			taken[g.layers[j].entry] = m.taken&(1<<j) != 0
		}
		if depth > 0 {
			m = s.trail.parent(m, depth)
		}
	}
}
