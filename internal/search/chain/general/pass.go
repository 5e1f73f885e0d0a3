package general

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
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
	p.first = at
	if !exact {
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
		m.steps = s.stepStore[first:]
		if len(m.steps) > 0 {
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
