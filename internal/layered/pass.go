package layered

import (
	"cmp"
	"slices"
	"sync"

	"github.com/newel-solver/newel/internal/work"
)

// pass is one layered search of a doll, or of the whole problem.
type pass struct {
	doll   int  // its checkpoint
	dense  bool // the enforced dense rows count too
	cutoff loss // only a smaller loss is wanted
	width  int  // the most states kept at a checkpoint
	wanted int  // the number of solutions to keep
	// A beam drops states only where they are too many. Any other pass lowers its
	// cutoff for good, since it could prove no more than that anyway.
	beam bool

	bound loss         // no solution loses less
	full  bool         // it has dropped states
	found []completion // best first
	spent work.Units

	trail [][]mark // by segment from the first, for the frontier at its end
	first int      // segment
}

// completion is a state at a checkpoint, continued by the reference.
type completion struct {
	loss       loss
	checkpoint int
	mark       mark
}

// mark is what the trail keeps of a state.
type mark struct {
	origin int32
	choice uint32
}

// The work of a pass's steps.
const (
	stepWork    = 4
	stateWork   = 330 // for one that reaches a checkpoint,
	wordWork    = 20  // and for each word of its key
	segmentWork = 1200
)

// run searches until no state is left, and sets the results of the pass.
func (s *search) run(p *pass) {
	n := s.network
	s.passBounds = append(s.passBounds, 0)
	at, exact := slices.BinarySearch(n.checkpoints, n.opening[p.doll])
	if p.first = at; !exact {
		p.first--
	}
	p.bound = infinite
	ahead := s.dollsAfter(p.doll)
	root := state{}
	for j := range lanes {
		root.byDoll[j] = ahead.at(j).bound
		root.bound = max(root.bound, root.byDoll[j])
	}
	s.frontier.reset()
	s.frontier.add(&root, make([]uint64, s.words(p)))

	for c := p.first; c < n.end() && len(s.frontier.states) > 0; c++ {
		if s.ctx.Err() != nil {
			for k := range s.frontier.states {
				p.bound = min(p.bound, s.frontier.states[k].bound)
			}
			p.full = true
			break
		}
		moves := s.moves(p, c, ahead)
		if len(moves) == 0 {
			p.trail = append(p.trail, nil)
			continue
		}
		s.advance(p, c+1, moves)
		for n.joining[ahead.at(0).checkpoint] <= c+1 && len(ahead) > 1 {
			s.shiftLanes(ahead, c+1)
			ahead = ahead[:len(ahead)-1]
		}
	}
	if len(p.found) > 0 {
		p.bound = min(p.bound, p.found[0].loss)
	}
	s.passBounds[len(s.passBounds)-1] = p.bound
	s.forget()
}

func (s *search) words(p *pass) int {
	if p.dense {
		return s.network.words
	}
	return s.network.sparseWords
}

// moves returns the stages of segment c that have a row of the pass's doll.
func (s *search) moves(p *pass, c int, ahead dollStack) []move {
	n := s.network
	from, weight := n.checkpoints[p.doll], uint32(1)
	s.moveStore, s.stepStore = s.moveStore[:0], s.stepStore[:0]
	for k := n.checkpoints[c]; k < n.checkpoints[c+1]; k++ {
		stage := &n.stages[k]
		m, first := move{values: stage.values, weight: weight, earlierSteps: len(s.stepStore)}, len(s.stepStore)
		weight *= uint32(stage.values)
		for _, l := range stage.links {
			centre := l.chain.centre
			if centre < from {
				continue
			}
			s.stepStore = append(s.stepStore, step{l.chain.field, uint64(l.first)})
			for j := lanes - 1; j >= 0 && centre < n.checkpoints[ahead.at(j).checkpoint]; j-- {
				m.outside[j]++
			}
		}
		for _, count := range stage.counts {
			if row := count.counter; row.dense && p.dense && (row.enforced || p.beam) || !row.dense && row.centre >= from {
				m.counts = append(m.counts, count)
			}
		}
		if m.steps = s.stepStore[first:]; len(m.steps) > 0 {
			s.moveStore = append(s.moveStore, m)
		}
	}
	return s.moveStore
}

// shiftLanes drops the doll that the frontier has reached, and takes up one further on.
func (s *search) shiftLanes(ahead dollStack, checkpoint int) {
	last, added := ahead.at(lanes-1), ahead.at(lanes)
	untouched := s.network.opening[added.checkpoint] >= s.network.checkpoints[checkpoint]
	for k := range s.frontier.states {
		st := &s.frontier.states[k]
		// All loss in the last doll's rows may have been in the added one's.
		outside := st.byDoll[lanes-1] - last.bound
		if untouched {
			outside = st.loss
		}
		copy(st.byDoll[:], st.byDoll[1:])
		st.byDoll[lanes-1] = outside + added.bound
	}
}

// A batch of the frontier is expanded in chunks, which threads can share, and then merged in order.
const chunkStates, batchChunks = 64, 32

// advance takes the frontier through a segment, to a checkpoint.
func (s *search) advance(p *pass, checkpoint int, moves []move) {
	m := s.newMerger(p, checkpoint)
	units := float64(segmentWork)
	for first := 0; first < len(s.frontier.states); {
		// A beam's cutoff comes down as the next frontier fills, so its batches are short.
		size, chunks := chunkStates, batchChunks
		if p.beam && p.width < chunkStates*batchChunks {
			size, chunks = p.width/4+1, 1
		}
		chunks = min(chunks, (len(s.frontier.states)-first+size-1)/size)
		s.expandChunks(moves, m.words, m.cutoff, first, size, chunks)
		first += size * chunks
		for k := range chunks {
			e := &s.expanders[k]
			p.bound = min(p.bound, e.leastPruned)
			units += stepWork*float64(e.steps) + float64(len(e.out.states)*(stateWork+wordWork*m.words))
			m.mergeAll(&e.out)
		}
	}
	m.finish()
	p.spent += work.Units(units)
	work.Spend(s.ctx, work.Units(units))
}

func (s *search) expandChunks(moves []move, words int, cutoff loss, first, size, chunks int) {
	expand := func(k int) {
		e := &s.expanders[k]
		e.begin(s.network.arena, moves, words, cutoff)
		for origin := first + k*size; origin < min(first+(k+1)*size, len(s.frontier.states)); origin++ {
			parent := s.frontier.states[origin]
			if parent.origin, parent.choice = int32(origin), 0; parent.bound < cutoff {
				e.descend(0, &parent, s.frontier.keys[origin*words:][:words])
			} else {
				e.leastPruned = min(e.leastPruned, parent.bound)
			}
		}
	}
	const leastChunksPerThread = 4
	threads := 1
	if chunks >= 2*leastChunksPerThread {
		threads = min(work.Threads(s.ctx, s.options.Threads), chunks/leastChunksPerThread)
	}
	var helpers sync.WaitGroup
	for thread := threads - 1; thread >= 0; thread-- {
		share := func() {
			for k := thread; k < chunks; k += threads {
				expand(k)
			}
		}
		if thread > 0 {
			helpers.Go(share)
		} else {
			share()
		}
	}
	helpers.Wait()
}

// merger builds the frontier at one checkpoint.
type merger struct {
	search     *search
	pass       *pass
	checkpoint int
	number     int32 // of the pass
	words      int
	cutoff     loss // below the pass's own once a beam is full
	table      *memo
	known      *memo // what earlier passes proved, if that is not table; may be nil
	bytes      int64 // of table, at first
	crowded    int   // the size of the frontier at which it is next thinned
}

func (s *search) newMerger(p *pass, checkpoint int) *merger {
	m := &merger{search: s, pass: p, checkpoint: checkpoint, number: int32(len(s.passBounds) - 1), words: s.words(p), cutoff: p.cutoff, crowded: p.width + p.width/2}
	// Before it joins the others a doll lacks rows that are open, and what a beam proves is not worth keeping.
	switch own := &s.memos[checkpoint]; {
	case checkpoint < s.network.joining[p.doll]:
	case p.beam || p.dense || s.memoBytes > s.memoLimit():
		m.known = own
	default:
		m.table, m.bytes = own, own.bytes()
	}
	if m.table == nil {
		m.table = &s.scratch
		m.table.reset(len(s.frontier.states))
	}
	s.next.reset()
	return m
}

// future returns what a record of an earlier pass proves.
func (m *merger) future(r *record) loss {
	if r == nil || r.pass < 0 {
		return 0
	}
	return max(r.future, m.search.passBounds[r.pass]-r.past)
}

func (m *merger) mergeAll(candidates *pool) {
	for k := range candidates.states {
		m.merge(&candidates.states[k], candidates.keys[k*m.words:][:m.words])
	}
	if len(m.search.next.states) >= m.crowded {
		m.thin()
	}
}

// merge keeps the best of equal states, and prunes by what earlier passes proved.
func (m *merger) merge(candidate *state, key []uint64) {
	s, p := m.search, m.pass
	if m.checkpoint >= s.reference.from && (m.checkpoint == s.network.end() || !p.dense && slices.Equal(key, s.reference.key(m.checkpoint))) {
		if m.complete(candidate); m.checkpoint == s.network.end() {
			return
		}
	}
	hash := hashOf(key)
	r := m.table.find(key, hash)
	if r.pass == m.number {
		if r.past <= candidate.loss {
			// Each path's bound says something of the key's future.
			if r.state >= 0 {
				kept := &s.next.states[r.state]
				kept.bound = max(kept.bound, kept.loss+candidate.bound-candidate.loss)
			}
			return
		}
	} else {
		r.future, r.pass, r.state = m.future(r), m.number, -1
		if sparse := key[:s.network.sparseWords]; m.known != nil {
			if p.dense {
				hash = hashOf(sparse)
			}
			r.future = m.future(m.known.lookUp(sparse, hash))
		}
	}
	r.past, candidate.bound = candidate.loss, max(candidate.bound, candidate.loss+r.future)
	switch {
	case r.state >= 0:
		kept := &s.next.states[r.state]
		candidate.bound = max(candidate.bound, candidate.loss+kept.bound-kept.loss)
		*kept = *candidate
	case candidate.bound < m.cutoff:
		r.state = int32(len(s.next.states))
		s.next.add(candidate, key)
	default:
		p.bound = min(p.bound, candidate.bound)
	}
}

// complete notes the solution that continues a state by the reference, if it is a good one.
func (m *merger) complete(candidate *state) {
	s, p := m.search, m.pass
	total := candidate.loss + s.reference.rest[m.checkpoint]
	// A solution comes back at every later checkpoint; equal losses count as the same.
	at, seen := slices.BinarySearchFunc(p.found, total, func(c completion, total loss) int { return cmp.Compare(c.loss, total) })
	if total >= p.cutoff || seen {
		p.bound = min(p.bound, total)
		return
	}
	p.found = slices.Insert(p.found, at, completion{total, m.checkpoint, mark{candidate.origin, candidate.choice}})
	if p.found = p.found[:min(len(p.found), p.wanted)]; len(p.found) == p.wanted {
		worst := p.found[p.wanted-1].loss
		if s.isWhole(p) {
			worst = s.scale.cutoff(s.scale.cost(worst))
		}
		p.cutoff = min(p.cutoff, worst)
		m.cutoff = min(m.cutoff, p.cutoff)
	}
}

// thin lowers the cutoff to the bound that the best width states stay within.
func (m *merger) thin() {
	m.cutoff = min(m.cutoff, m.threshold()+1)
	m.crowded = len(m.search.next.states) + m.pass.width/2 + 1
}

// threshold returns the bound of the first state beyond the width.
func (m *merger) threshold() loss {
	s := m.search
	s.bounds = s.bounds[:0]
	for k := range s.next.states {
		s.bounds = append(s.bounds, s.next.states[k].bound)
	}
	if len(s.bounds) <= m.pass.width {
		return infinite
	}
	threshold := nth(s.bounds, m.pass.width)
	if threshold < m.pass.cutoff {
		m.pass.full = true
	}
	return threshold
}

// finish makes the surviving states the frontier.
func (m *merger) finish() {
	s, p := m.search, m.pass
	if m.table != &s.scratch {
		s.memoBytes += m.table.bytes() - m.bytes
	}
	cutoff, ties := m.cutoff, 0
	if len(s.next.states) > p.width {
		if threshold := m.threshold(); threshold < cutoff {
			cutoff, ties = threshold, p.width
			for _, bound := range s.bounds[:p.width] {
				if bound < threshold {
					ties--
				}
			}
		}
	}
	if !p.beam && cutoff < p.cutoff {
		p.cutoff, ties = cutoff, 0
	}
	kept, marks := 0, make([]mark, 0, min(len(s.next.states), p.width))
	for k := range s.next.states {
		st := &s.next.states[k]
		if st.bound == cutoff && ties > 0 {
			ties--
		} else if st.bound >= cutoff {
			p.bound = min(p.bound, st.bound)
			continue
		}
		if kept < k {
			s.next.states[kept] = *st
			copy(s.next.keys[kept*m.words:][:m.words], s.next.keys[k*m.words:])
		}
		kept, marks = kept+1, append(marks, mark{st.origin, st.choice})
	}
	s.next.states, s.next.keys = s.next.states[:kept], s.next.keys[:kept*m.words]
	s.frontier, s.next = s.next, s.frontier
	p.trail = append(p.trail, marks)
}

// nth reorders values so that the n least come first, and returns the next (Hoare's selection).
func nth(values []loss, n int) loss {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case n <= j:
			high = j
		case n >= i:
			low = i
		default:
			return values[n]
		}
	}
	return values[n]
}

// choices returns a completion's choice in each segment from the pass's first up to its checkpoint.
func (p *pass) choices(c completion) []uint32 {
	choices := make([]uint32, c.checkpoint-p.first)
	m := c.mark
	choices[len(choices)-1] = m.choice
	for depth := len(choices) - 2; depth >= 0; depth-- {
		if p.trail[depth] != nil {
			m = p.trail[depth][m.origin]
			choices[depth] = m.choice
		}
	}
	return choices
}
