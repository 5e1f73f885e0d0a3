package chain

import (
	"cmp"
	"slices"
)

// pass is one layered search of the rows from some row on.
type pass struct {
	row     int
	join    int // the segment that follows the opening
	opening []segment
	width   int   // the most states kept at a checkpoint
	cutoff  int64 // states that cannot exceed it are pruned
	wanted  int   // the number of solutions to keep
	// A proving pass never lowers its cutoff again after dropping states. It dies
	// out early and finds few solutions, but proves the same bound.
	proving bool
	// forgetful passes leave nothing in the memos, and ignore the reference.
	forgetful bool

	bound   int64 // no solution of these rows is worth more
	dropped bool
	found   []completion // best first
}

// completion is a state, continued by the reference solution.
type completion struct {
	value int64
	depth int // segments decided
	mark  mark
}

// mark is what the trail keeps of a state.
type mark struct {
	origin int32
	taken  uint32
}

// segmentAt returns the segment that a pass decides at a depth, and its index
// in s.segments, which is negative in the opening.
func (s *search) segmentAt(p *pass, depth int) (*segment, int) {
	if depth < len(p.opening) {
		return &p.opening[depth], -1
	}
	index := p.join + depth - len(p.opening)
	return &s.segments[index], index
}

// run searches until no state is left, and sets the results of the pass.
func (s *search) run(p *pass) {
	s.passBound = append(s.passBound, unknownCompletion)
	s.trail, s.trailStart = s.trail[:0], s.trailStart[:0]
	s.seed(p)
	p.bound = NoCutoff
	for depth := 0; len(s.frontier) > 0; depth++ {
		from, _ := s.segmentAt(p, depth)
		if p.dropped && p.proving && from.first > p.row+2*s.window || s.stopped() {
			for _, id := range s.frontier {
				p.bound = max(p.bound, s.state(id).bound)
			}
			p.dropped = true
			break
		}
		to, index := s.segmentAt(p, depth+1)
		s.advance(p, from, to)
		if index < len(s.segments)-1 {
			s.merge(p, to, index)
		}
		s.collect(p, depth+1, index)
		s.charge(from)
	}
	p.bound = max(p.bound, p.cutoff)
	if len(p.found) > 0 {
		p.bound = max(p.bound, p.found[0].value)
	}
	s.passBound[len(s.passBound)-1] = p.bound
}

func (s *search) state(id stateID) *state {
	pool, index := id.split()
	return &s.pools[pool].states[index]
}

// seed makes the empty solution the only state.
func (s *search) seed(p *pass) {
	g, _ := s.segmentAt(p, 0)
	root := state{bound: s.suffixValue[p.row]}
	if p.row == 0 {
		for side, t := range s.tries {
			root.node[side] = t.root
			root.value += t.paid
		}
	}
	first := &s.pools[0]
	first.states = append(first.states[:0], root)
	first.words, first.keys = resize(first.words, g.width()), resize(first.keys, s.keySize(g))
	clear(first.words)
	clear(first.keys)
	s.frontier = append(s.frontier[:0], 0)
}

// parallelStates is the size of a frontier from which sharing it pays.
const parallelStates = 12

// advance expands the frontier through a segment, into the pools. Chunks go to
// the workers in turn, so the outcome does not depend on their speed.
func (s *search) advance(p *pass, from, to *segment) {
	chunk := min(len(s.frontier)/16+1, 16)
	s.require(from.first, from.reach)
	s.prepare(from)
	s.filter(p, from)
	// Half as many again as the width, since some will merge.
	limit := (p.width+p.width/2)/len(s.workers) + 1
	s.crew.run(len(s.frontier) >= parallelStates, func(member int) {
		w := &s.workers[member]
		w.begin(from, to, &s.spare[member], p.cutoff, limit)
		for start := member * chunk; start < len(s.frontier); start += chunk * len(s.workers) {
			for origin := start; origin < min(start+chunk, len(s.frontier)); origin++ {
				pool, index := s.frontier[origin].split()
				w.expandState(&s.pools[pool], index, origin)
			}
		}
	})
	s.pools, s.spare = s.spare, s.pools
	cutoff := p.cutoff
	for member := range s.workers {
		if w := &s.workers[member]; w.cutoff > cutoff {
			p.drop(w.cutoff)
		}
	}
}

// drop records that states with at most this bound were given up.
func (p *pass) drop(bound int64) {
	p.dropped, p.bound = true, max(p.bound, bound)
	if p.proving {
		p.cutoff = max(p.cutoff, bound)
	}
}

// prepare writes the current suffix values into a segment.
func (s *search) prepare(g *segment) {
	s.base = s.suffixValue[g.reach]
	for lane := range g.suffix {
		g.suffix[lane] = noSuffix
		// A doll pays in full for the items that start in it, so none of those may be decided yet.
		if u := g.first + lane + 1; u > g.lastStart && u <= g.reach {
			g.suffix[lane] = int32(max(s.coarse(s.suffixValue[u]-s.base), -noSuffix/2))
		}
	}
}

// filter bars the items that cannot be part of a solution above the cutoff,
// whatever else is taken in the window (cost-based filtering, Sellmann 2002).
func (s *search) filter(p *pass, g *segment) {
	const worthwhile = 32 // states
	for j := range g.layers {
		g.layers[j].barred = false
	}
	if len(s.frontier) < worthwhile {
		return
	}
	finished := int64(NoCutoff)
	for _, id := range s.frontier {
		finished = max(finished, s.boundOf(s.state(id), 0))
	}
	for j := range g.layers {
		l, e := &g.layers[j], &s.entries[g.layers[j].entry]
		rows, least := int32(0), int32(noSuffix)
		for t := g.first; t < g.reach; t++ {
			table := s.table(t, s.start[t][0])
			if best := table[0]; t < e.First || t >= e.end() {
				rows += best
			} else {
				rows += min(best, e.shares[t-e.First]+table[e.loads[t-e.First]])
			}
			least = min(least, rows+g.suffix[t-g.first])
		}
		l.barred = finished+int64(least)<<s.shift <= p.cutoff
	}
}

// merge keeps the best of equal states, and prunes by what earlier passes
// proved. Each worker owns the states with one range of hashes.
func (s *search) merge(p *pass, to *segment, index int) {
	memos, total := s.scratchMemos, 0
	remembered := index >= 0 && !p.forgetful && s.memoBytes.Load() < s.options.Memory/3
	if remembered {
		memos = s.memos[index*len(s.workers):]
	}
	for i := range s.pools {
		total += len(s.pools[i].states)
	}
	current, keySize := int32(len(s.passBound)-1), s.keySize(to)
	s.crew.run(total >= 4*parallelStates, func(member int) {
		m := memos[member]
		if !remembered {
			m.reset(total)
		}
		for number := range s.pools {
			pool := &s.pools[number]
			for i := range pool.states {
				candidate := &pool.states[i]
				if int(uint64(candidate.hash)*uint64(len(s.workers))>>32) != member {
					continue
				}
				r := m.find(pool.keys[i*keySize:][:keySize], candidate.hash)
				s.visit(r, candidate, stateID(i<<poolBits|number), current)
			}
		}
		if remembered {
			s.memoBytes.Add(m.bytes() - memos[member].bytes())
		}
		memos[member] = m
	})
}

func (s *search) visit(r *record, candidate *state, id stateID, pass int32) {
	switch {
	case r.pass == pass && r.value >= candidate.value:
		candidate.bound = NoCutoff
		return
	case r.pass == pass:
		s.state(r.state).bound = NoCutoff
	case r.pass >= 0:
		r.completion = min(r.completion, s.passBound[r.pass]-r.value)
	}
	r.value, r.pass, r.state = candidate.value, pass, id
	candidate.bound = min(candidate.bound, candidate.value+r.completion)
}

// collect makes the surviving states the frontier, and notes the solutions among them.
func (s *search) collect(p *pass, depth, index int) {
	final := index == len(s.segments)-1
	completes := final || index >= s.reference.from && !p.forgetful
	s.frontier = s.frontier[:0]
	for number := range s.pools {
		for i := range s.pools[number].states {
			candidate, id := &s.pools[number].states[i], stateID(i<<poolBits|number)
			if candidate.bound <= p.cutoff {
				continue
			}
			if completes {
				s.complete(p, id, depth, index)
			}
			s.frontier = append(s.frontier, id)
		}
	}
	if final {
		s.frontier = s.frontier[:0]
	}
	if len(s.frontier) > p.width {
		s.narrow(p)
	}
	s.trailStart = append(s.trailStart, len(s.trail))
	marks := grow(&s.trail, len(s.frontier))
	for position, id := range s.frontier {
		marks[position] = mark{s.state(id).origin, s.state(id).taken}
	}
}

// narrow keeps the best states, best first, which lets the workers raise their cutoffs early.
func (s *search) narrow(p *pass) {
	s.ranks = s.ranks[:0]
	for _, id := range s.frontier {
		s.ranks = append(s.ranks, rank{s.state(id).bound, id})
	}
	slices.SortFunc(s.ranks, func(a, b rank) int { return cmp.Compare(b.bound, a.bound) })
	p.drop(s.ranks[p.width].bound)
	s.frontier = s.frontier[:p.width]
	for position := range s.frontier {
		s.frontier[position] = s.ranks[position].id
	}
}

type rank struct {
	bound int64
	id    stateID
}

// complete notes the solution that continues a state by the reference, if it is a good one.
func (s *search) complete(p *pass, id stateID, depth, index int) {
	candidate := s.state(id)
	value := candidate.value + s.reference.value[index]
	if value <= p.cutoff || candidate.node != [Sides]int32{} {
		return
	}
	// A solution comes back at every later checkpoint; equal values count as the same.
	at, seen := slices.BinarySearchFunc(p.found, value, func(c completion, value int64) int { return cmp.Compare(value, c.value) })
	if seen || !s.fitsReference(id, index) {
		return
	}
	p.found = slices.Insert(p.found, at, completion{value, depth, mark{candidate.origin, candidate.taken}})
	if p.found = p.found[:min(len(p.found), p.wanted)]; len(p.found) == p.wanted {
		p.cutoff = max(p.cutoff, s.cutoffAt(p.row, p.found[p.wanted-1].value))
	}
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
			m = s.trail[s.trailStart[depth-1]+int(m.origin)]
		}
	}
}
