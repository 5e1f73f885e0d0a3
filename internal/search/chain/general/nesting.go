package general

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// nesting solves the dolls from the last to the first.
//
// Most of a doll's states arise where it starts, among decisions that nearly tie because they have lost some of their
// rows. So a doll that takes far longer than the others has mostly just an unlucky start, and is passed over with the bound that it has.
type nesting struct {
	current   *ascent // nil once the first is solved
	settled   int     // the number of dolls on the stack that are solved or passed over
	rate      float64 // by which a segment typically raises the bound
	pace      float64 // the work for each segment, lately
	spacer    spacer
	allowance work.Allowance

	spent           work.Units
	spentWhenSolved work.Units // up to the end of the last doll that was solved
}

func (s *search) newNesting() *nesting {
	const firstRate = 0.01 // in typical costs
	// Closer dolls would let a state touch rows beyond its lanes.
	n := &nesting{settled: 1, spacer: spacer{least: s.span/(lanes-1) + 1}}
	n.rate = firstRate * s.network.typicalCost() * float64(loss(1)<<s.scale.fraction)
	n.current = s.newAscent(n.spacer.next(), n.rate)
	return n
}

func (s *search) newAscent(spacing int, rate float64) *ascent {
	const firstStep = 0.5 // of the rise that is expected
	next := s.dolls.at(0)
	checkpoint := next.checkpoint - spacing
	if checkpoint <= spacing/2 {
		checkpoint = 0
	}
	return &ascent{doll: checkpoint, bound: next.bound, step: max(firstStep*rate*float64(next.checkpoint-checkpoint), 1)}
}

// push puts a doll on the stack, and returns the rate that follows its rise.
func (s *search) push(a *ascent, rate float64) float64 {
	const memory = 0.75
	next := s.dolls.at(0)
	s.dolls = append(slices.Clip(s.dolls), doll{a.doll, a.bound})
	return memory*rate + (1-memory)*float64(a.bound-next.bound)/float64(next.checkpoint-a.doll)
}

// nest goes on with the dolls for so much work.
func (s *search) nest(n *nesting, budget work.Units) {
	tail := 2.0 // times the usual work
	if s.hasDenseRows() {
		// A last pass follows, which is many times as hard along bounds that are not exact.
		tail = 12
	}
	s.dolls = s.dolls[:n.settled]
	for limit := n.spent + budget; n.current != nil && n.spent < limit && !s.done() && !s.exhausted; {
		a, before, allowed := n.current, n.current.spent, work.Unlimited
		if a.doll > 0 {
			allowed = n.allowance.Next(tail)
		}
		s.climb(a, min(limit-n.spent, allowed-a.spent))
		n.spent += a.spent - before
		if a.solved || a.spent >= allowed {
			s.settle(n)
		}
		s.forecast(n)
	}
}

// settle takes the bound of the current doll as it is, and moves on to the next.
func (s *search) settle(n *nesting) {
	const paceMemory = 4 // dolls
	a := n.current
	if a.solved {
		// The work of one that was passed over says nothing alone, so it counts with the next that is solved.
		pace := float64(n.spent-n.spentWhenSolved) / float64(s.dolls.at(n.allowance.Overruns()).checkpoint-a.doll)
		n.spacer.learn(pace)
		n.pace += (pace - n.pace) / min(float64(n.settled), paceMemory)
		n.spentWhenSolved = n.spent
	}
	n.allowance.Record(a.spent, a.solved)
	n.rate = s.push(a, n.rate)
	n.settled = len(s.dolls)
	switch {
	case a.doll == 0:
		n.current = nil
	case a.solved:
		n.current = s.newAscent(n.spacer.next(), n.rate)
	default:
		n.current = s.newAscent(n.spacer.spacing(n.spacer.best()), n.rate)
	}
}

// remaining estimates the work of the dolls that are left, from that of the earlier ones.
func (s *search) remaining(n *nesting) float64 {
	if n.current == nil {
		return 0
	}
	next := s.dolls[n.settled-1].checkpoint
	if n.settled >= manyDolls {
		// One hard doll among many says little of the others, and may take as long again.
		return float64(n.spent)*float64(next)/float64(s.network.end()-next) + float64(n.current.spent)
	}
	return float64(next) * max(n.pace, float64(n.current.spent)/float64(next-n.current.doll))
}

// forecast tells who runs the search when it looks to end, and reports whether that is soon.
// The last pass of a problem with dense rows cannot be foreseen.
func (s *search) forecast(n *nesting) (soon bool) {
	if s.hasDenseRows() {
		return work.Expect(s.ctx, 0)
	}
	return work.Expect(s.ctx, work.Units(min(s.remaining(n), math.MaxInt64/4)))
}

// sketch gives the dolls that are not yet solved rough bounds, so that a limit finds a good bound, and the beam a good guide.
func (s *search) sketch(n *nesting, budget work.Units) {
	if n.current == nil || n.current.doll == 0 {
		return
	}
	spacing, rate := n.spacer.spacing(n.spacer.best()), n.rate
	each := budget * work.Units(spacing) / work.Units(n.current.doll)
	for a := n.current; a.doll > 0 && !s.done(); {
		rate = s.push(a, rate)
		a = s.newAscent(spacing, rate)
		s.climb(a, each)
	}
}

// spacer spaces the dolls by their measured cost. A doll begins with a free
// choice of all that came before it, which costs the same however far the next
// doll is. What follows grows quickly with that distance. The best distance
// differs tenfold between models, so the neighbours of the best so far are tried now and then.
type spacer struct {
	least  int
	levels []level
	tried  int // the level of the last doll
	dolls  int
}

// level is the record of one distance.
type level struct {
	cost float64 // the logarithm of the work for each segment, recent dolls counting most
}

func (s *spacer) spacing(level int) int {
	const factor = 1.6
	return int(math.Ceil(float64(s.least) * math.Pow(factor, float64(level))))
}

func (s *spacer) best() (best int) {
	for k := range s.levels {
		if s.levels[k].cost < s.levels[best].cost {
			best = k
		}
	}
	return best
}

// next returns the distance for the next doll, in segments.
func (s *spacer) next() int {
	const period = 6 // dolls, of which one goes further and one less far
	s.tried = s.best()
	switch {
	case s.dolls < 2:
		// The first dolls are short, and cheap at any distance.
	case s.tried == len(s.levels)-1 || s.dolls%period == 0:
		s.tried++
	case s.dolls%period == period/2:
		s.tried = max(s.tried-1, 0)
	}
	s.dolls++
	return s.spacing(s.tried)
}

func (s *spacer) learn(workPerSegment float64) {
	const memory = 0.6
	cost := math.Log(workPerSegment + 1)
	if s.tried == len(s.levels) {
		s.levels = append(s.levels, level{cost})
		return
	}
	// Dolls are harder in some stretches than in others, so what changes for the usual distance changes for all.
	change := (1 - memory) * (cost - s.levels[s.tried].cost)
	if s.tried != s.best() {
		s.levels[s.tried].cost += change
		return
	}
	for k := range s.levels {
		s.levels[k].cost += change
	}
}
